"""Slots, minimums and negative costs: every method and every bound against brute force or HiGHS."""

import json
from unittest import mock

import brute_force as bf
import numpy as np
import pytest
from hypothesis import assume, given, settings, strategies as st
from scipy.optimize import LinearConstraint, milp
from specimens import UPPER_RULES, ruled

import knapshap as ks
from knapshap.engine.enumeration.tally import table_coalitions
from knapshap.engine.indices import SHAPLEY
from knapshap.engine.runtime.run import Run
from knapshap.engine.sampling.contract import Precision
from knapshap.games.packing import oracle
from knapshap.games.packing.game import PackingGame

SEEDS = st.integers(0, 10**6)
SIZES = st.sampled_from([7, 6, 5])
KINDS = {
    "slots": ruled(("minimum", "mandatory", "k"), budgets=(0,), sizes=SIZES, always=("slots",)),
    "nested": ruled(("cap", "mandatory", "minimum"), budgets=(0,), sizes=SIZES, always=("minimum",)),
    "minimums": ruled((*UPPER_RULES, "slots", "minimum", "inflows"), sizes=SIZES, always=("minimum",)),
    "inflows": ruled((*UPPER_RULES, "slots"), budgets=(2,), sizes=SIZES, always=("inflows",)),
}


def table_of(v, agents):
    coalitions = table_coalitions(0, 2**agents, agents)
    return coalitions, [v(frozenset(np.flatnonzero(row).tolist())) for row in coalitions]


@pytest.mark.parametrize("kind", KINDS)
@given(data=st.data())
@settings(max_examples=30)
def test_every_exact_method(kind, data):
    game, v = data.draw(KINDS[kind])
    (coalitions, values), shares = table_of(v, len(game)), bf.shares(len(game), v)
    with Run() as run:
        assert [game._value(np.flatnonzero(row).tolist(), run) for row in coalitions] == values
        assert np.abs(game._evaluate(coalitions, run) - np.array(values, float)).max() <= game._evaluation_error()
        assert game._enumerated(run, True).fractions(SHAPLEY, run) == shares
        for _, part, at in game._sampled_terms():
            groups = np.array(data.draw(st.lists(st.integers(0, 2), min_size=len(part), max_size=len(part))))
            for form in part._form(run, True), part._diagram(groups, run):
                assert form.fractions(SHAPLEY, run) == [shares[agent] for agent in at]


@pytest.mark.parametrize("kind", KINDS)
@given(data=st.data(), effort=st.sampled_from([0, 1000, np.inf]), slack=st.sampled_from([0, 0.3]))
@settings(max_examples=30)
def test_ranges_and_the_bounds_of_a_search_are_true(kind, data, effort, slack):
    game, v = data.draw(KINDS[kind])
    values, (least, most) = table_of(v, len(game))[1], game._marginal_range()
    for agent in range(len(game)):
        added = [float(values[mask | 1 << agent] - values[mask]) for mask in range(len(values)) if ~mask >> agent & 1]
        assert least[agent] <= min(added) and max(added) <= most[agent]
    with Run() as run:
        for _, part, at in game._sampled_terms():
            if isinstance(part, PackingGame):
                coalitions, own = table_of(lambda members, at=at: v(frozenset(at[list(members)].tolist())), len(part))
                oracles, error = part._oracles(run), part._evaluation_error()
                precision = Precision(slack * float(max(own)), effort)
                solved = [
                    each.solve(np.ascontiguousarray(coalitions[:, each.positions]), precision, run) for each in oracles
                ]
                off = sum(each.values for each in solved) - np.array(own, float)
                assert (
                    np.abs(off)
                    <= sum(each.errors for each in solved)
                    + error
                    + 1e-15 * np.abs([each.values for each in solved]).max()
                ).all()


@pytest.mark.parametrize("kind", KINDS)
@given(data=st.data())
@settings(max_examples=15)
def test_the_linear_model_never_underrates_a_coalition(kind, data):
    game, v = data.draw(KINDS[kind])
    members = data.draw(st.frozensets(st.integers(0, len(game) - 1), min_size=2))
    assert modelled(game, members) >= v(members) - 1e-6 * np.abs(game.values).max()


def modelled(game, members):
    model, scale = game._describe().linear(), np.abs(game.values).max() or 1
    rows = LinearConstraint(model.matrix, *(model.rows - model.presence @ np.isin(range(len(game)), list(members))))
    return (
        -scale
        * milp(
            -model.gains / scale, constraints=rows, integrality=1, bounds=model.columns, options={"mip_rel_gap": 0}
        ).fun
    )


@given(seed=SEEDS)
@settings(max_examples=5)
def test_the_linear_model_is_exact_where_any_members_of_the_minimums_fit(seed):
    random, regions = np.random.default_rng(seed), np.arange(30) % 3
    rules = [ks.Minimum({0: 2, None: 1}, by=regions), ks.Cap({1: 1}, by=regions)]
    values = random.integers(1, 40, 30) - 45 * (regions < 2)
    game = ks.KnapsackGame(costs=random.integers(5, 20, 30), values=values, budget=80, rules=rules)
    for size in 2, 5, 15:
        members = random.permutation(30)[:size].tolist()
        assert modelled(game, members) == pytest.approx(game.value(members), abs=1e-6)


def plan(seed, agents):
    """A game under all three, and the rows and limits of its integer program, in which rows are assigned to slots."""
    random = np.random.default_rng(seed)
    costs = np.column_stack([random.integers(1, 60, agents), random.integers(-25, 50, agents)])
    values, regions = random.integers(-20, 90, agents), np.arange(agents) % 3
    skills = random.random((agents, 3)) < 0.45
    skills[:3], costs[:6], places, budgets = np.eye(3), costs[:6] // 3, [2, 3, 2, 6], [random.integers(120, 300), 100]
    rules = [
        ks.Slots(dict(zip([0, 1, 2, "*"], places, strict=True)), by=[np.flatnonzero(row) for row in skills]),
        ks.Minimum({0: 2, None: 1}, by=regions),
        ks.Minimum(6),
    ]
    fits = np.column_stack([skills, np.ones(agents)])
    limits = [*zip(costs.T, budgets, strict=True), *((row, 1) for row in np.eye(agents))]
    limits = [(np.repeat(row, 4), bound) for row, bound in limits]
    limits += [(np.tile(row, agents), count) for row, count in zip(np.eye(4), places, strict=True)]
    minimums = [(regions == 0, 2), (regions == 1, 1), (regions == 2, 1), (np.ones(agents), 6)]
    return ks.KnapsackGame(costs=costs, values=values, budget=budgets, rules=rules), fits, limits, minimums


def by_highs(game, fits, limits, minimums, present):
    """Each minimum has a variable for its shortfall, which costs more than all values."""
    rows = [np.append(row, np.zeros(len(minimums))) for row, _ in limits]
    rows += [-np.append(np.repeat(row, 4), unit) for (row, _), unit in zip(minimums, np.eye(4), strict=True)]
    bounds = [bound for _, bound in limits] + [-least for _, least in minimums]
    gains, most = np.repeat(game.values, 4), np.append(fits * present[:, None], [9] * 4)
    found = milp(
        np.append(-gains, [10**4] * 4),
        constraints=LinearConstraint(np.array(rows), ub=bounds),
        integrality=1,
        bounds=(0, most),
        options={"mip_rel_gap": 0},
    )
    return gains @ found.x[:-4].round()


@pytest.mark.slow
@given(seed=SEEDS, agents=st.integers(20, 60), effort=st.sampled_from([0, 3000, 1e5]))
@settings(max_examples=5)
def test_larger_games_agree_with_an_assignment_model(seed, agents, effort):
    game, *model = plan(seed, agents)
    coalitions = np.random.default_rng(seed).random((20, agents)) < np.linspace(0.1, 1, 20)[:, None]
    with Run() as run:
        found, total = game._evaluate(coalitions, run), plan(seed, agents)[0]._total(run, effort)
    assert list(found[1::3]) == [by_highs(game, *model, present) for present in coalitions[1::3]]
    assert total.value <= found[-1] <= total.value + total.error


@pytest.mark.slow
@given(seed=SEEDS, has_minimums=st.booleans(), has_inflows=st.booleans(), mandatory=st.booleans())
@settings(max_examples=12)
def test_the_ranges_of_the_surrogates_are_true(seed, has_minimums, has_inflows, mandatory):
    random = np.random.default_rng(seed)
    costs = np.column_stack([random.integers(1, 9, 9), random.integers(-6 * has_inflows, 5, 9)])
    rules = [ks.Requires(3, 4), ks.Conflict(5, 6), ks.Mandatory(*[0] * mandatory)]
    rules += [ks.Minimum(1, by=np.arange(9) % 2)] * has_minimums
    game = ks.KnapsackGame(costs=costs, values=random.integers(-9, 30, 9), budget=[17, 8], rules=rules)
    with Run() as run, mock.patch.object(oracle, "in_levels", lambda whole, surrogates, _: [whole, *surrogates]):
        parts = [part for _, part, _ in game._sampled_terms() if isinstance(part, PackingGame)]
        for each in (each for part in parts for each in part._oracles(run) if each.marginals is not None):
            agents = len(each.positions)
            values = each.solve(table_coalitions(0, 2**agents, agents), Precision(), run).values
            for agent, (least, most) in enumerate(zip(*each.marginals, strict=True)):
                added = np.diff(values.reshape(-1, 2, 2**agent), axis=1)
                assert least <= added.min() and added.max() <= most


@pytest.mark.slow
@given(seed=SEEDS, agents=st.integers(17, 19))
@settings(max_examples=3)
def test_diagrams_enumeration_and_sampling_agree(seed, agents):
    game = plan(seed, agents)[0]
    truth = ks.shapley(game, method="enumeration").values
    with Run() as run:
        assert game._diagram(np.arange(agents) % 2, run).floats(SHAPLEY, run).values == pytest.approx(truth)
    sampled = ks.shapley(game, method="sampling", tolerance=0.1)
    assert (np.abs(sampled.values - truth) <= 1.5 * sampled.errors + 1e-9).all()


@given(data=st.data())
@settings(max_examples=40)
def test_thresholds_heed_minimums_slots_and_negative_costs(data):
    def column(least, most):
        return data.draw(st.lists(st.integers(least, most), min_size=5, max_size=5))

    costs, values, budgets = {"x": column(0, 5), "y": [-2, *column(-4, 6)[1:]]}, column(-5, 9), {"x": 9, "y": 3}
    agent, mandatory = data.draw(st.integers(0, 4)), data.draw(st.lists(st.integers(0, 4), max_size=1))
    minimums = [({0, 1, 2}, data.draw(st.integers(0, 2)))]
    places = [frozenset(each) for each in ([0, 1], [1, 2, 3], [1, 2, 3], range(5))]

    def best_selections(values, costs):
        limits = [(dict(enumerate(costs[label])), budgets[label]) for label in costs]
        if any(amounts[each] > bound for amounts, bound in limits for each in mandatory):
            return []
        worths = bf.ruled(values, limits, slots=[places]).worths
        allowed = [each for each in worths if each >= set(mandatory) and not bf.missing(each, minimums)]
        return [each for each in allowed if worths[each] == max(map(worths.get, allowed))]

    def is_in(value=values[agent], label="x", cost=costs["x"][agent]):
        changed = [[*own[:agent], new, *own[agent + 1 :]] for own, new in ((values, value), (costs[label], cost))]
        return any(agent in each for each in best_selections(changed[0], costs | {label: changed[1]}))

    assume(best_selections(values, costs))
    rules = [ks.Slots({"a": 1, "b": 2, "*": 1}, by=["a", "a/b", "b", "b", ""]), ks.Mandatory(*mandatory)]
    rules.append(ks.Minimum({"north": minimums[0][1]}, by=["north"] * 3 + [None] * 2))
    found = ks.explain(ks.KnapsackGame(costs=costs, values=values, budget=budgets, rules=rules), agent)
    if found.value_needed is None:
        assert is_in(-1000) == is_in(1000) == found.selected
        assert ("minimums cannot be met without it" in repr(found)) == (found.selected and agent not in mandatory)
    else:
        assert is_in(found.value_needed) and not is_in(found.value_needed - 0.5)
    for label, lowest in ("x", 0), ("y", -22):
        fitting = (cost for cost in range(20, lowest - 1, -1) if is_in(label=label, cost=cost))
        assert found.cost_allowed[label] == next(fitting, None)


@given(seed=SEEDS, agents=st.integers(8, 40))
@settings(max_examples=20)
def test_each_selected_agent_fills_a_place_that_it_fits(seed, agents):
    random, places = np.random.default_rng(seed), {"a": 1, "b": 2, "c": 1, "d": 1, "a/c": 1, "*": seed % 2}
    by = [*"abcd", *("/".join(random.choice([*"abcde"], 2)) for _ in range(agents - 4))]
    result = ks.shapley(ks.TopKGame(values=random.integers(1, 50, agents), k=9, rules=[ks.Slots(places, by=by)]))
    assert list(result.places) == list(np.flatnonzero(result.selected))
    assert all(place == "any" or set(place) & set(by[agent]) - {"/"} for agent, place in result.places.items())
    assert all([*result.places.values()].count(key.replace("*", "any")) <= most for key, most in places.items())
    assert result.values.sum() == pytest.approx(result.inputs["value"] @ result.selected)


def test_a_full_line_up_with_no_budget_is_exact_at_any_size():
    random = np.random.default_rng(0)
    by = random.choice(["PG", "SG", "SF", "PF", "C", "PG/SG", "SG/SF", "SF/PF", "PF/C"], 200)
    slots = ks.Slots(dict.fromkeys(["PG", "SG", "SF", "PF", "C", "PG/SG", "SF/PF", "*"], 1), by=by)
    game = ks.TopKGame(values=random.normal(10, 10, 200), k=8, rules=[slots, ks.Minimum(8)])
    result = ks.shapley(game)
    assert result.guarantee == "exact"
    assert result.values.sum() == pytest.approx(game.value(game.names), rel=1e-12)
    assert result.values.min() < 0


def trees(*rules, **changes):
    given = {"costs": [3, 4, 5, 9], "values": [4, 5, 7, 1], "budget": 8, "names": ["Ash", "Birch", "Cedar", "Elm"]}
    return ks.KnapsackGame(**given | changes, rules=rules)


SITES = ["hill", "hill", "vale", "vale"]
TWO_YEARS = {"costs": {"now": [3, 4, 5, 9], "later": [6, -5, 1, 0]}, "budget": [8, 2]}


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: trees(ks.Minimum(5)), "the minimum of 5 cannot be met: only 4 count"),
        (lambda: trees(ks.Minimum(3)), "the minimum of 3 cannot be met: .* at most 2"),
        (lambda: trees(ks.Minimum(2, SITES, column="site")), "of 2 for the site 'vale' cannot be met: .* at most 1"),
        (lambda: trees(ks.Minimum({"hill": 2, "vale": 1}, SITES)), "together with the other minimums: .* 1 short"),
        (lambda: trees(ks.Minimum({"vale": 1}, SITES), ks.Mandatory("Birch")), "'vale' cannot be met: .* at most 0"),
        (lambda: trees(ks.Minimum({"hil": 1}, SITES)), "a minimum for the label 'hil', .* did you mean 'hill'"),
        (lambda: trees(ks.Minimum(1, [None] * 4)), "a minimum for each label, but no agent has one"),
        (lambda: trees(ks.Minimum(-1)), "a minimum must not be negative"),
        (lambda: trees(ks.Slots({"hill/val": 1}, SITES)), "a slot for the label 'val', .* did you mean 'vale'"),
        (lambda: trees(ks.Slots({"": 1}, SITES)), "a slot needs a label"),
        (lambda: trees(ks.Slots(2, SITES)), "a dict from labels to numbers of places"),
        (lambda: trees(ks.Slots({"*": 0.5}, SITES)), "a number of places must be a whole number"),
        (lambda: trees(ks.Slots({"hill": 2}, SITES), ks.Mandatory("Cedar")), "'Cedar' fits no place"),
        (lambda: trees(ks.Slots({"hill": 1}, SITES), ks.Mandatory("Ash", "Birch")), "the 1 place that they fit"),
        (lambda: trees(costs=[3, -4, 5, 9]), "the cost must not be negative"),
        (lambda: trees(ks.Mandatory("Ash", "Birch"), **TWO_YEARS), "'Ash' is mandatory.* negative costs do not count"),
        (lambda: ks.shapley(trees(**TWO_YEARS), method="rounding"), "needs costs that are not negative"),
    ],
)
def test_bad_input_names_its_cause(make, message):
    with pytest.raises(ks.InputError, match=message):
        make()


def test_the_new_rules_survive_a_file(tmp_path):
    slots = ks.Slots({(1, "b"): 1, "*": 1}, by={"Ash": [1, "c"], "Birch": "b; c"}, column="role")
    game = trees(slots, ks.Minimum({"vale": 1}, SITES), ks.Minimum(2), **TWO_YEARS | {"budget": [9, 2]})
    ks.save_game(game, tmp_path / "game.json")
    assert json.loads((tmp_path / "game.json").read_text())["rules"][0]["slots"][0] == {"labels": [1, "b"], "places": 1}
    loaded, result = ks.shapley(ks.load_game(tmp_path / "game.json")), ks.shapley(game)
    assert (dict(loaded), loaded.settings["game"]) == (dict(result), result.settings["game"])
    assert loaded.places == {"Birch": "1/b", "Cedar": "any"}
