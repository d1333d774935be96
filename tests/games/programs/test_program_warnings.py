"""What the user is told of a model's owners, of its infeasible coalitions, and of the empty one."""

import math
import re

import highspy
import pytest

import knapshap as ks


def farm(fields=(1, 2, 10)):
    model = highspy.Highs()
    model.silent()
    for field in fields:
        model.addConstr(model.addVariable(obj=-1, name=f"crop{field}_may") <= 6, f"water{field}")
    return model


@pytest.mark.parametrize(
    ("owners", "message"),
    [
        ({"a": "crop1*", "b": "crop10*"}, r"'crop1\*' of 'a' and 'crop10\*' of 'b' match 'crop10_may', so it is there"),
        ({"a": "crop1*", "b": "crop10_may"}, "match 'crop10_may'"),
        ({"a": "c*", "b": "*may"}, "in all, 3 parts"),
        ({"a": {"water1*": 2}, "b": {"water10*": 3}}, "'water10', so it takes the amounts of both"),
        ({"a": "crop1*"}, "matches 'crop10_may' as well as 'crop1_may'"),
        ({"a": {"water2": -2}, "b": {"water2": -4}}, "add up to -6, but its right-hand side is 6"),
    ],
)
def test_owners_that_were_hardly_meant_bring_one_warning(owners, message):
    with pytest.warns(ks.KnapshapWarning, match=message) as caught:
        ks.ProgramGame(farm(), owners=owners)
    assert len(caught) == 1


@pytest.mark.parametrize(
    ("owners", "values"),
    [
        ({"a": "crop1_*", "b": "crop10_*"}, [-6, -6]),
        ({"a": "crop2*", "b": "crop2*"}, [-3, -3]),
        ({"a": ["crop2*", "crop2_may"], "b": "crop2_may"}, [-3, -3]),
        ({"a": {"water*": 1}, "b": {"water2": 2}}, [-3, -2]),
    ],
)
def test_parts_that_are_shared_on_purpose_bring_none(owners, values):
    assert ks.shapley(ks.ProgramGame(farm(), owners=owners)).values == pytest.approx(values)


def batch(agents, least, whole=False, infeasible=0):
    """Each agent orders one unit, and no fewer than `least` can be made."""
    model = highspy.Highs()
    model.silent()
    made = (model.addIntegral if whole else model.addVariable)(lb=least, obj=3)
    model.addConstr(made == agents, "orders")
    return ks.ProgramGame(model, owners={agent: {"orders": 1} for agent in range(agents)}, infeasible=infeasible)


@pytest.mark.parametrize(
    ("agents", "whole", "method"),
    [(9, False, "exact"), (9, True, "exact"), (9, False, "enumeration"), (5, False, "sampling")],
)
def test_infeasible_coalitions_are_counted(agents, whole, method):
    count = sum(math.comb(agents, size) for size in range(3))
    with pytest.warns(ks.KnapshapWarning, match=f"^{count} of the {2**agents} coalitions .* given value 7$") as caught:
        ks.shapley(-batch(agents, 3, whole, infeasible=7), method=method)
    assert len(caught) == 1


def test_infeasible_coalitions_of_a_large_game_are_counted_in_a_sample():
    with pytest.warns(ks.KnapshapWarning, match="of 256 random coalitions") as caught:
        ks.shapley(batch(39, 20), method="sampling", tolerance=0.5)
    assert 100 < int(re.match(r"\d+", str(caught[0].message))[0]) < 156


@pytest.mark.parametrize(
    ("least", "message"), [(3, "^7 of the 8 .* without all the others"), (4, "^8 of the 8 .* coalition of all agents")]
)
def test_a_value_for_infeasible_coalitions_does_not_hide_a_faulty_model(least, message):
    with pytest.warns(ks.KnapshapWarning, match=message):
        ks.shapley(batch(3, least))


@pytest.mark.filterwarnings("error")
def test_nothing_is_said_if_all_are_feasible_and_nobody_is_worth_nothing():
    assert "empty_value" not in ks.shapley(batch(3, 0)).settings["game"]


FILES = {
    "model_lp": "Minimize\n 2 a1 + 2 a2 + 15\nSubject To\n need: a1 + a2 >= 4\nEnd\n",
    "owners_csv": "agent,part,amount\nAna,need,4\nAna,a*,\n",
}
RUN = "program model.lp --owners owners.csv"


def test_the_value_of_the_empty_coalition_is_shown(knapshap):
    assert re.search("nobody +15 is the value of the empty coalition", knapshap(RUN, **FILES).out)
    done = knapshap(f"{RUN} --savings --format json")
    assert (done.json["settings"]["game"]["empty_value"], "has the value -15" in done.err) == (-15, True)


def test_a_dry_run_shows_what_each_part_matched(knapshap):
    assert re.search(r"Ana +a\*: variables a1, a2\n", knapshap(f"{RUN} --dry-run", **FILES).out)
    assert knapshap(f"{RUN} --dry-run --format json").json["files"][1]["parts"] == [
        {"agent": "Ana", "part": "need", "amount": 4, "variables": [], "constraints": ["need"]},
        {"agent": "Ana", "part": "a*", "amount": None, "variables": ["a1", "a2"], "constraints": []},
    ]
