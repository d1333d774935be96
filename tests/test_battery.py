"""Every answer, with every kind of game, under every wrapper and with every option, against brute force.

A game joins by its entry in `specimens.GAMES`, and an answer by its entry in `CHECKS`.
"""

import inspect
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from functools import cache, partial
from typing import NamedTuple

import brute_force as bf
import definitions
import numpy as np
import pytest
from hypothesis import Phase, assume, find, given, settings, strategies as st
from specimens import GAMES, compounds, plain_votes

import knapshap as ks
from knapshap.engine.runtime.run import Run
from knapshap.solvers.runner import Runner
from knapshap.solvers.table import ANSWERS, INDICES, POWER_INDICES

pytestmark = pytest.mark.filterwarnings("ignore::knapshap.KnapshapWarning")

KINDS = {kind: games for kind, games in GAMES.items() if not kind.startswith("owned")}
KINDS |= {"plain vote": plain_votes(), "compound": compounds(1)}
KINDS = {kind: games.filter(lambda each: 2 <= len(each.game) <= 5) for kind, games in KINDS.items()}


class Case(NamedTuple):
    """A game, with its v(S) over positions, and whether it must know that its values are costs."""

    game: ks.Game
    v: Callable
    is_cost: bool | None

    @classmethod
    def of(cls, game, v):
        is_cost = not game._program.model.maximize if isinstance(game, ks.ProgramGame) else None
        return cls(game, cache(lambda members: Fraction(v(frozenset(members)))), is_cost)

    def __len__(self):
        return len(self.game)

    def gained(self, members):
        return self.v(frozenset(members)) - self.v(frozenset())

    @property
    def size(self):
        return float(max(abs(self.v(members)) for members in bf.subsets(range(len(self)))))


def times(factor, case):
    is_cost = None if case.is_cost is None else case.is_cost == (factor > 0)
    return Case(factor * case.game, lambda members: factor * case.v(members), is_cost)


def owned(case, owners=(0, 1, None, 0, 2)):
    owners = owners[: len(case)]
    return Case(
        case.game.owned_by(owners),
        lambda members: case.v(frozenset(row for row, owner in enumerate(owners) if owner is None or owner in members)),
        case.is_cost,
    )


def summed(case):
    bonus = ks.MCNetGame(agents=case.game.names, rules=[{"present": case.game.names[:2], "value": 3}])
    return Case(case.game + bonus, lambda members: case.v(members) + 3 * ({0, 1} <= members), case.is_cost)


WRAPPERS = {
    "bare": lambda case: case,
    "owners": owned,
    "nested owners": lambda case: owned(owned(case), (0, 1, 1)),
    "scaled": partial(times, Fraction(5, 2)),
    "negated": partial(times, -1),
    "sum": summed,
    "scaled owners": lambda case: times(2, owned(case)),
    "owners of a multiple": lambda case: owned(times(3, case)),
}


EXECUTOR = ThreadPoolExecutor(2)
OPTIONS = {
    "default": {},
    "enumeration": {"method": "enumeration"},
    "sampling": {"method": "sampling", "tolerance": 0.3, "rng": 7},
    "rounding": {"method": "rounding", "epsilon": 0.2},
    "rational": {"rational": True},
    "normalize": {"normalize": True},
    "costs": {"cost_game": True},
    "executor": {"executor": EXECUTOR, "workers": 2},
    "sampling on an executor": {"method": "sampling", "tolerance": 0.3, "executor": EXECUTOR},
    "limits": {"time_limit": 600, "memory_limit": "1GB", "workers": 1, "progress": lambda *_: None},
}


@pytest.fixture(autouse=True)
def little_effort(monkeypatch):
    monkeypatch.setattr("knapshap.engine.sampling.estimate.MOST_WORK", 3e7)
    monkeypatch.setattr("knapshap.answers.explanations.curves._LEAST_SECONDS", 600)


def agrees(found, expected, scale=0.0):
    """Within its guarantee. Twice a 95% error leaves next to no chance of a miss."""
    values, expected = np.asarray(found.values, float), np.asarray(expected, float)
    rounding = 1e-10 * max(np.abs(expected).max(initial=0), scale)
    assert (np.abs(values - expected) <= found.errors * (1 + (found.guarantee == "confidence")) + rounding).all()
    assert found.guarantee != "exact" or not found.errors.any()


def check_shares(solve, expected, case, options):
    if options.get("normalize"):
        if abs(sum(expected)) <= 1e-6 * case.size:
            return None
        expected = [share / sum(expected) for share in expected]
    result = solve(case.game, **options)
    agrees(result, expected)
    assert list(result.names) == list(case.game.names)
    assert abs(result.total - case.gained(range(len(case)))) <= 1e-14 * abs(result.total) + result.total_error
    assert result.fractions == (tuple(expected) if options.get("rational") else None)
    assert result.guarantee in {"sampling": ("confidence", "exact")}.get(options.get("method"), ("exact", "bound"))
    return result


def semivalue(solve, weight, case, options):
    check_shares(solve, bf.shares(len(case), case.v, weight), case, options)


def with_unions(solve, weight, case, options):
    unions = [0, 1, 0, 2, 1][: len(case)]
    check_shares(partial(solve, owners=unions), list(definitions.owen(case.v, unions, weight, True)), case, options)


def power(name, case, options):
    coalitions = list(bf.subsets(range(len(case))))
    is_simple = all(
        case.v(members) in (0, 1) and all(case.v(members - {agent}) <= case.v(members) for agent in members)
        for members in coalitions
    )
    if not is_simple or not case.gained(range(len(case))):
        if all(float(case.v(members)) == case.v(members) for members in coalitions):
            with pytest.raises(ks.InputError, match=r"winning and losing|coalition wins"):
                ks.power_index(case.game, name, **options)
        return
    expected = list(definitions.power_indices(len(case), case.v, True)[name])
    check_shares(partial(ks.power_index, name=name), expected, case, options)


def sign_of(case, options):
    return -1 if options.get("cost_game", case.is_cost) else 1


def stable(solve, case, options):
    sign, size = sign_of(case, options), case.size or 1
    rows, values = definitions.proper_coalitions(len(case), lambda members: sign * case.v(members) / Fraction(size))
    total, floors = sign * case.gained(range(len(case))), [sign * case.gained([agent]) for agent in range(len(case))]
    if options.get("normalize") and abs(total) <= 1e-6 * size:
        return
    if solve is ks.nucleolus and sum(floors) > total:
        if sum(floors) > total + 1e-9 * size:
            with pytest.raises(ks.InputError, match="prenucleolus"):
                solve(case.game, **options)
        return
    result = solve(case.game, **options)
    shares = sign * result.values * (result.total if result.normalized else 1) / size
    assert shares.sum() == pytest.approx(total / size, abs=1e-9)
    assert result.least_core_epsilon / size == pytest.approx(
        definitions.least_core(rows, values, total / size), abs=1e-6
    )
    at_floor = shares <= np.array(floors, float) / size + 1e-9 if solve is ks.nucleolus else [False] * len(case)
    assert definitions.meets_kohlberg(rows, values - rows @ shares, at_floor, 1e-9)


def objection(case, options):
    sign, (rows, values) = sign_of(case, options), definitions.proper_coalitions(len(case), case.v)
    shares = ks.shapley(case.game)
    for split in shares, *([ks.shapley(case.game, normalize=True)] if abs(shares.total) > 1e-3 * case.size else []):
        found = ks.strongest_objection(case.game, split, **options)
        assert found.excess == pytest.approx((sign * (values - rows @ shares.values)).max(), abs=1e-8 * case.size)


def alone(case, options):
    shares = bf.shares(len(case), case.v)
    result, own = (
        ks.with_alone(case.game, ks.shapley(case.game), **options),
        [case.gained([at]) for at in range(len(case))],
    )
    assert result.alone.tolist() == list(map(float, own))
    gains = [float(sign_of(case, options) * (share - each)) for share, each in zip(shares, own, strict=True)]
    assert result.gain == pytest.approx(gains, abs=1e-9 * case.size)


def pairs(case, options):
    found, expected = ks.interactions(case.game, **options), definitions.pairs(len(case), case.v, exact=True)
    agrees(found, expected, np.abs(found.shares.values).max())
    assert found.fractions == (tuple(map(tuple, expected)) if options.get("rational") else None)


def marginal(case, agent, p):
    return float(bf.shares(len(case), case.v, bf.binomial_weight(p))[agent])


def explanation(case, options):
    found = ks.explain(case.game, case.game.names[-1], **options)
    for p in (0, 0.25, 0.9, 1):
        [at] = np.flatnonzero(found.p == p)
        assert abs(found.marginals[at] - marginal(case, -1, p)) <= 2 * found.errors[at] + 1e-9 * case.size
    assert ("would pay" in repr(found)) == (sign_of(case, options) < 0)


def explanations(case, options):
    runner = Runner(case.game, names := ["shapley", "explanations"], options)
    runner.carry_out(names)
    found = runner.found["explanations"]
    assert [each.loss for each in found.standings] == [marginal(case, agent, 1) for agent in range(len(case))]
    assert found.marginals[:, 3] == pytest.approx(
        [marginal(case, at, 0.5) for at in range(len(case))], abs=1e-9 * case.size
    )


def selection(case, options):
    """The selected agents reach v(N) by themselves, unless a heuristic has selected them."""
    result = ks.shapley(case.game)
    terms = result.settings["game"]
    if result.selected is not None and not terms.get("greedy") and "per cost" not in terms["definition"]:
        assert case.gained(np.flatnonzero(result.selected).tolist()) == case.gained(range(len(case)))


def paid(case, options):
    shares = bf.shares(len(case), case.v)
    if not sum(shares):
        with pytest.raises(ks.InputError, match="pot cannot be split"):
            ks.payouts(ks.shapley(case.game, rational=True), 100)
        return
    amounts = ks.payouts(ks.shapley(case.game, rational=True), 100).amounts
    assert sum(map(Fraction, amounts)) == 100
    assert all(
        abs(Fraction(paid) - 100 * share / sum(shares)) < 0.01 for paid, share in zip(amounts, shares, strict=True)
    )


CHECKS = {
    "shapley": (ks.shapley, partial(semivalue, ks.shapley, bf.shapley_weight)),
    "banzhaf": (ks.banzhaf, partial(semivalue, ks.banzhaf, bf.binomial_weight(0.5))),
    "beta": (ks.semivalue, partial(semivalue, partial(ks.semivalue, alpha=4, beta=1), bf.beta_weight(4, 1))),
    "binomial": (ks.semivalue, partial(semivalue, partial(ks.semivalue, p=0.3), bf.binomial_weight(0.3))),
    "owen": (ks.owen, partial(with_unions, ks.owen, bf.shapley_weight)),
    "banzhaf-owen": (ks.banzhaf_owen, partial(with_unions, ks.banzhaf_owen, bf.binomial_weight(0.5))),
    "nucleolus": (ks.nucleolus, partial(stable, ks.nucleolus)),
    "prenucleolus": (ks.prenucleolus, partial(stable, ks.prenucleolus)),
    **{name: (ks.power_index, partial(power, name)) for name in POWER_INDICES},
    "objection": (ks.strongest_objection, objection),
    "alone": (ks.with_alone, alone),
    "pairs": (ks.interactions, pairs),
    "explanation": (ks.explain, explanation),
    "explanations": (None, explanations),
    "selection": (None, selection),
    "payouts": (None, paid),
}
"""For each answer, its public function and its check. Other budgets have a test of their own, as they wrap these."""


def takes(name, options):
    answer = ANSWERS[name]
    own = options.keys() - {"time_limit", "memory_limit", "workers", "progress"}
    return all(map(answer.honours, own)) and options.get("method", "auto") in answer.methods()


def check(name, case, options):
    if options.get("method") == "rounding" and not can_be_rounded(case):
        with pytest.raises(ks.InputError, match="rounding method"):
            ks.shapley(case.game, **options)
    else:
        CHECKS[name][1](case, options)


def can_be_rounded(case):
    description = case.game._describe()
    terms = [game for _, game in getattr(case.game, "_terms", [(1, case.game)])]
    knapsacks = [game for game in terms if isinstance(game, ks.KnapsackGame)]
    return description.rounded and not any(game._rules or (game.costs < 0).any() for game in knapsacks)


def test_every_answer_and_every_public_game_is_listed():
    assert CHECKS.keys() | {"given", "budgets"} == ANSWERS.keys()
    public = {
        thing for name in ks.__all__ if inspect.isclass(thing := getattr(ks, name)) and issubclass(thing, ks.Game)
    }
    unshrunk = settings(phases=[Phase.generate])
    assert public - {type(find(games, lambda _: True, settings=unshrunk).game) for games in GAMES.values()} == {ks.Game}


@pytest.mark.parametrize("name", [name for name in CHECKS if CHECKS[name][0]])
def test_a_public_function_has_the_options_that_its_answer_honours(name):
    parameters = inspect.signature(CHECKS[name][0]).parameters.keys()
    assert {*ANSWERS[name].takes.split(), "time_limit", "memory_limit", "workers", "progress"} <= parameters


@pytest.mark.slow
@pytest.mark.parametrize("wrapper", WRAPPERS)
@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=2)
@given(data=st.data(), random=st.randoms(use_true_random=True))
def test_every_answer_with_every_game_and_wrapper(kind, wrapper, data, random):
    case = WRAPPERS[wrapper](Case.of(*data.draw(KINDS[kind])))
    for name in CHECKS:
        check(name, case, random.choice([each for each in OPTIONS.values() if takes(name, each)]))


@pytest.mark.parametrize("option", OPTIONS)
@pytest.mark.parametrize("name", CHECKS)
@settings(max_examples=6)
@given(data=st.data())
def test_every_option_is_honoured_or_refused_by_name(name, option, data):
    kinds = (
        ("plain vote", "compound") if name in POWER_INDICES else ("knapsack",) if option == "rounding" else tuple(KINDS)
    )
    case = Case.of(*data.draw(st.one_of(*map(KINDS.get, kinds))))
    case = data.draw(st.sampled_from(list(WRAPPERS.values())[: 3 if name in POWER_INDICES else None]))(case)
    if takes(name, OPTIONS[option]):
        check(name, case, OPTIONS[option])
    elif name in INDICES:
        needed = {key: {"owners": [0] * len(case)}.get(key, 0.5) for key in ANSWERS[name].needs.split()}
        with pytest.raises(ks.InputError, match="|".join(OPTIONS[option])):
            Runner(case.game, [name], OPTIONS[option] | needed)


@pytest.mark.slow
@pytest.mark.parametrize("wrapper", WRAPPERS)
@pytest.mark.parametrize(
    "kind",
    [
        "knapsack",
        "several budgets",
        "rules",
        "greedy",
        "top-k",
        "plain vote",
        "coverage",
        "budgeted",
        "ranking with values",
        "nearest neighbours",
    ],
)
@settings(max_examples=3)
@given(data=st.data(), index=st.sampled_from(["shapley", "owen", "pairs"]), rational=st.booleans())
def test_other_budgets_are_those_of_the_game_inside(kind, wrapper, data, index, rational):
    game = data.draw(KINDS[kind]).game
    label, limit = data.draw(st.sampled_from(list(game._describe().limits.items())))
    amounts = [int(limit.amount) + 1, int(limit.amount) // 2]
    try:
        inner = list(map(limit.changed_to, amounts))
    except ks.InputError:
        assume(False)
    whole = WRAPPERS[wrapper](Case.of(game, None)).game
    unions = [0, 1, 0, 2, 1][: len(whole)]
    asked = {"index": "owen", "owners": unions} if index == "owen" else {"pairs": index == "pairs"}
    table = ks.shares_by_budget(whole, amounts, label=label, rational=rational, **asked)
    for each, result in zip(inner, table.results, strict=True):
        with Run() as run:
            case = WRAPPERS[wrapper](Case.of(each, lambda members, each=each: each._value(sorted(members), run)))
            agrees(result, definitions.owen(case.v, unions) if index == "owen" else bf.shares(len(case), case.v))
            if index == "pairs":
                agrees(result.pairs, definitions.pairs(len(case), case.v), np.abs(result.values).max())
        assert (result.fractions is not None) == rational


@pytest.mark.parametrize("wrapper", [each for each in WRAPPERS if each != "sum"])
@pytest.mark.parametrize("kind", ["knapsack", "rules", "greedy", "top-k", "independent set"])
@settings(max_examples=3)
@given(data=st.data())
def test_thresholds_are_those_of_the_game_inside(kind, wrapper, data):
    case = Case.of(*data.draw(KINDS[kind]))
    own, wrapped = ks.explain(case.game, 0), ks.explain(WRAPPERS[wrapper](case).game, 0)._standing
    [row] = [row for row in wrapped.rows or [wrapped] if row.name == 0]
    assert (row.selected, row.value_needed, row.cost_allowed) == (own.selected, own.value_needed, own.cost_allowed)
