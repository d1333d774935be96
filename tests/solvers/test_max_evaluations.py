"""The limit on calls of v(S): it is never exceeded, nothing is paid for twice, and what does not fit is refused."""

import math
import pickle
import re
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from functools import partial
from pathlib import Path

import brute_force
import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

import knapshap as ks
from knapshap.engine.runtime.clock import CLOCK

EXAMPLES = Path(__file__).parents[2] / "examples"
SEMIVALUES = [ks.shapley, ks.banzhaf, partial(ks.semivalue, p=0.3), partial(ks.semivalue, alpha=4, beta=1)]


def concave(members):
    return math.sqrt(sum(1 + member**2 % 7 for member in members))


def counted(agents, value=concave, batched=False):
    """A game, and the list of the coalitions that its function is called for."""
    calls = []

    def function(members):
        calls.append(members)
        return value(members)

    def of_rows(rows):
        return [function(frozenset(np.flatnonzero(row).tolist())) for row in rows]

    return ks.FunctionGame(agents=agents, value=of_rows if batched else function, batched=batched), calls


def assert_holds(found, exact, slack=1):
    assert (np.abs(found.values - exact.values) <= slack * found.errors + 1e-9).all()


WRAPPERS = {
    "plain": lambda game, other: game,
    "twice": lambda game, other: 3 * game - game,
    "owners": lambda game, other: game.owned_by([None, 0, 0, 1, 2, 3, 4]),
    "two functions": lambda game, other: game - other / 2,
    "a free term": lambda game, other: game + ks.TopKGame(values=[3, 1, 2], k=1, names=[5, "x", 0]),
    "owners of a sum": lambda game, other: (game + other + ks.TopKGame(values=[3, 1], k=1)).owned_by(list("aabcdde")),
    "with its own owners": lambda game, other: game + game.owned_by([0, 0, 1, 1, 2, 2, 3]),
}


@pytest.mark.parametrize("wrapper", WRAPPERS)
@given(limit=st.integers(15, 160), solver=st.sampled_from(SEMIVALUES), batched=st.booleans())
@settings(max_examples=4, deadline=None)
def test_every_call_is_counted_and_none_is_repeated(wrapper, limit, solver, batched):
    (game, calls), (other, more) = counted(7, batched=batched), counted(4, lambda members: len(members) ** 2)
    whole = WRAPPERS[wrapper](game, other)
    found = solver(whole, max_evaluations=limit, workers=2)
    pickle.dumps(found)
    assert len(set(calls)) + len(set(more)) == len(calls) + len(more) <= limit
    if found.guarantee != "exact":
        assert limit < 2**7 + len(more)
        assert (found.samples, found.interval_basis) == (len(calls) + len(more), "values seen")
    exact = solver(whole)
    assert_holds(found, exact, slack=2)  # One interval in twenty may miss.
    assert found.total == pytest.approx(exact.total)
    assert found.unowned_value == pytest.approx(exact.unowned_value)


@given(agents=st.integers(0, 4), seed=st.integers(0, 1000), method=st.sampled_from(["auto", "exact", "enumeration"]))
@settings(max_examples=10)
def test_all_coalitions_give_exact_fractions(agents, seed, method):
    def value(members):
        return Fraction((seed + sum(3**member for member in members)) ** 2 % 11, 3)

    game, calls = counted(agents, value)
    found = ks.shapley(game, max_evaluations=2**agents, rational=True, method=method)
    assert list(found.fractions) == brute_force.shares(agents, value)
    assert len(calls) == 2**agents


OTHER_ANSWERS = {
    "pairs": lambda game, **limit: ks.interactions(game, **limit).values,
    "Owen values": lambda game, **limit: ks.owen(game, list("aabbc"), **limit).values,
    "the prenucleolus": lambda game, **limit: ks.prenucleolus(game, **limit).values,
    "the strongest objection": lambda game, **limit: ks.strongest_objection(game, [0.2] * 5, **limit).excess,
    "the explanation": lambda game, **limit: ks.explain(game, 1, **limit).marginals,
    "the Johnston index": lambda game, **limit: ks.power_index(game, "johnston", **limit).values,
    "the exact method": lambda game, **limit: ks.shapley(game, method="exact", **limit).values,
    "exact fractions": lambda game, **limit: ks.shapley(game, rational=True, **limit).values,
}


@pytest.mark.slow
@pytest.mark.parametrize("title", OTHER_ANSWERS)
def test_other_answers_are_exact_or_refused_before_any_call(title):
    game, calls = counted(5, lambda members: int(sum(members) > 5))
    with pytest.raises(ks.InputError, match=f"max_evaluations is 31, but for {title} every .* takes 32"):
        OTHER_ANSWERS[title](game, max_evaluations=31)
    assert not calls
    found = OTHER_ANSWERS[title](game, max_evaluations=32)
    assert len(calls) == 32
    assert found == pytest.approx(OTHER_ANSWERS[title](game))


def test_what_cannot_keep_to_the_limit_is_refused():
    game, calls = counted(10)
    vote = ks.FunctionGame(agents=2, value=lambda members: int(len(members) == 2))
    with ThreadPoolExecutor(1) as pool:
        for refused, options, cause in [
            (game, {"max_evaluations": 11}, "take at least 12"),
            (game, {"max_evaluations": 20.5}, "whole number"),
            (game, {"max_evaluations": -1}, "negative"),
            (game, {"max_evaluations": "many"}, "number"),
            (game, {"executor": pool}, "executor"),
            (game, {"method": "rounding"}, "rounding"),
            (game + ks.BudgetedGame(agents=3, value=len, k=2), {}, "every selection"),
            (ks.AlgorithmicGame(agents=[1, 2], initial=0, update=max, final=float), {}, "update"),
            ((vote & vote).owned_by(["a", "a"]), {}, "& and |"),
        ]:
            with pytest.raises(ks.InputError, match=f"max_evaluations.*{re.escape(cause)}"):
                ks.shapley(refused, **{"max_evaluations": 50} | options)
    assert not calls


def test_later_questions_cost_nothing_or_have_their_own_limit(tmp_path):
    game, calls = counted(6)
    for limit, sentence in (64, "adds"), (20, "more evaluations than were allowed"):
        calls.clear()
        found = ks.shapley(game, max_evaluations=limit)
        for name in "r.html", "r.json":
            ks.save_result(found, tmp_path / name)
        assert len(calls) == limit
        assert sentence in (tmp_path / "r.html").read_text("utf-8")
    loaded = ks.load_result(tmp_path / "r.json")
    assert (loaded.stopped_by, loaded.settings["solver"]["max_evaluations"]) == ("evaluations", 20)
    with pytest.raises(ks.InputError, match="the values alone take at least 7"):
        ks.with_alone(game, found, max_evaluations=6)
    assert ks.with_alone(game, found, max_evaluations=7).alone.tolist() == [concave([agent]) for agent in range(6)]
    assert len(calls) == 27


@pytest.mark.parametrize("solver", SEMIVALUES)
def test_five_calls_an_agent_come_close_and_repeat(solver):
    game, _ = counted(10)
    found, exact = solver(game, max_evaluations=50), solver(game)
    assert_holds(found, exact)
    assert np.linalg.norm(found.values - exact.values) < 0.08 * np.linalg.norm(exact.values)
    assert found.errors.max() < 0.3 * exact.values.max()
    assert solver(game, max_evaluations=50, workers=1).values.tolist() == found.values.tolist()


@pytest.mark.parametrize("factor", [1e-90, 1e90])
def test_the_unit_does_not_matter(factor):
    game, _ = counted(6, lambda members: factor * concave(members))
    found = ks.shapley(game, max_evaluations=20)
    assert found.values == pytest.approx(ks.shapley(game).values, rel=0.2, abs=0)


def test_values_that_never_differ_get_a_warning():
    with pytest.warns(ks.KnapshapWarning, match="every value that was seen is the same"):
        assert not ks.shapley(counted(6, lambda members: 0.1)[0], max_evaluations=12).values.any()


def test_the_tolerance_saves_calls():
    game, calls = counted(12)
    found = ks.banzhaf(game, max_evaluations=500, tolerance=0.1, normalize=True)
    assert found.stopped_by == "tolerance"
    assert len(calls) < 200
    assert found.errors.max() <= 0.1 * found.values.max()
    assert_holds(found, ks.banzhaf(game, normalize=True))


@pytest.mark.parametrize("solver", SEMIVALUES[::2])
def test_calls_beyond_the_model_narrow_the_errors(monkeypatch, solver):
    monkeypatch.setattr("knapshap.engine.surrogate.estimate._MODELLED", (30, 30))
    game, calls = counted(12)
    found = solver(game, max_evaluations=1500, tolerance=1e-9)
    assert 1400 < len(set(calls)) == len(calls) <= 1500
    assert found.errors.max() < solver(game, max_evaluations=30).errors.max() / 4
    assert_holds(found, solver(game))


@pytest.mark.parametrize("limit", [100, 2**10])
def test_a_time_limit_keeps_what_has_been_paid_for(monkeypatch, limit):
    game, calls = counted(10)
    exact = ks.shapley(counted(10)[0])
    monkeypatch.setattr(CLOCK, "now", lambda: float(len(calls)))
    with pytest.warns(ks.KnapshapWarning, match="stopped at the time limit"):
        found = ks.shapley(game, max_evaluations=limit, time_limit=60)
    assert 40 < found.samples == len(set(calls)) == len(calls) <= 60
    assert_holds(found, exact)


def test_an_interrupt_keeps_what_has_been_paid_for():
    def value(members):
        if len(calls) == 31:
            raise KeyboardInterrupt
        return concave(members)

    game, calls = counted(10, value)
    with pytest.warns(ks.KnapshapWarning, match="interrupted, after 30 of the 100"):
        assert ks.shapley(game, max_evaluations=100).stopped_by == "interrupt"


def test_the_command_line_counts_the_values_of_any_game(knapshap):
    command = ["knapsack", str(EXAMPLES / "venture.csv"), "--budget", "100", "--format", "json", "--alone"]
    exact, found = (knapshap([*command, "--max-evaluations", limit]).json for limit in ("256", "40"))
    assert (exact["guarantee"], found["samples"], found["stopped_by"]) == ("exact", 40, "evaluations")
    for ours, true in zip(found["agents"], exact["agents"], strict=True):
        assert abs(ours["value"] - true["value"]) <= ours["error"]
        assert (ours["alone"], ours["selected"]) == (true["alone"], true["selected"])
    for more, cause in (["17"], "at least 18"), (["40", "--pairs"], "pairs"), (["999", "--budgets", "9"], "--budgets"):
        refused = knapshap([*command, "--max-evaluations", *more])
        assert refused.status == 2
        assert re.search(f"--max-evaluations .*{cause}", refused.err)
