import itertools
from unittest import mock

import definitions
import highspy
import numpy as np
import pytest
from hypothesis import assume, given, settings, strategies as st
from models import INFEASIBLE, written_models
from specimens import GAMES, coverage, independent_sets, knapsacks, owned, ruled, top_k

import knapshap as ks
from knapshap.answers.stability import best_coalitions as search, excesses, pool, pricing, searches
from knapshap.engine.runtime.run import Run
from knapshap.errors import TooBigError
from knapshap.games.rules.constraints import Constraints, Limit
from knapshap.games.rules.linear_models import selection_model

pytestmark = pytest.mark.filterwarnings("ignore::knapshap.KnapshapWarning")


@st.composite
def small_tables(draw):
    """Few distinct values make many ties, and so many rounds. Low values alone leave room for a nucleolus."""
    agents = draw(st.integers(2, 5))
    values = [draw(st.integers(-1, 2 * mask.bit_count() ** 2 // 3)) for mask in range(2**agents)]
    return ks.TableGame(values=values, order="binary"), lambda members: values[sum(2**agent for agent in members)]


@st.composite
def small_games(draw):
    agents = draw(st.integers(2, 7))
    costs, values = (draw(st.lists(st.integers(1, 6), min_size=agents, max_size=agents)) for _ in "cv")
    limit = draw(st.integers(1, sum(costs)))
    games = ks.KnapsackGame(costs=costs, values=values, budget=limit), ks.WeightedVotingGame(weights=costs, quota=limit)
    game = draw(st.sampled_from(games))
    return game, game.value


@pytest.mark.parametrize("games", [small_tables(), small_games()], ids=["tables", "diagrams"])
@given(data=st.data())
def test_both_nucleoli_meet_kohlbergs_criterion(games, data):
    (game, v), sign = data.draw(games), data.draw(st.sampled_from([1, 1, -1]))
    rows, values = definitions.proper_coalitions(len(game), lambda members: sign * v(members))
    alone, total = values[: len(game)], sign * (v(frozenset(range(len(game)))) - v(frozenset()))
    for solver in ks.prenucleolus, ks.nucleolus:
        if solver is ks.nucleolus and alone.sum() > total:
            with pytest.raises(ks.InputError, match="prenucleolus"):
                solver(game, cost_game=sign < 0)
            continue
        result = solver(game, cost_game=sign < 0)
        shares, floors = sign * result.values, alone if solver is ks.nucleolus else -np.inf
        assert shares.sum() == pytest.approx(total, abs=1e-10) and (shares >= floors - 1e-10).all()
        assert definitions.meets_kohlberg(rows, (values - rows @ shares).round(10), shares <= floors + 1e-9, 1e-9)
        assert result.least_core_epsilon == pytest.approx(definitions.least_core(rows, values, total), abs=1e-9)


@pytest.mark.parametrize("kind", GAMES)
@settings(max_examples=6)
@given(data=st.data())
def test_the_strongest_objection_has_the_greatest_excess(kind, data):
    (game, v), sign = data.draw(GAMES[kind]), data.draw(st.sampled_from([1, -1]))
    split = ks.prenucleolus(game, cost_game=sign < 0)
    if len(game) < 2:
        assert split.values.sum() == pytest.approx(float(v(frozenset(range(len(game)))) - v(frozenset())))
        return
    rows, values = definitions.proper_coalitions(len(game), v)
    within = 1e-9 * max(np.abs(values).max(), abs(split.total))
    assert (sign * (values - rows @ split.values)).max() == pytest.approx(split.least_core_epsilon, abs=within)
    shares = np.random.default_rng(0).dirichlet(np.ones(len(game))) * split.total
    found = ks.strongest_objection(game, shares, cost_game=sign < 0)
    assert found.excess == pytest.approx((sign * (values - rows @ shares)).max(), abs=within)
    assert found.value == pytest.approx(game.value(found.coalition) - game.value([]), abs=within)


def test_the_talmuds_estates_are_divided_by_the_nucleolus():
    for estate, shares in {100: [100 / 3] * 3, 200: [50, 75, 75], 300: [50, 100, 150]}.items():
        left = ks.FunctionGame(agents=[100, 200, 300], value=lambda claims, e=estate: max(0, e - 600 + sum(claims)))
        assert ks.nucleolus(left).values == pytest.approx(shares, rel=1e-10)


def test_a_vote_with_many_small_weights_has_them_as_its_nucleolus():
    weights = np.array([1] * 20 + [2] * 10 + [3, 4, 5, 7, 8, 9, 11] * 2 + [3])
    assert ks.nucleolus(ks.WeightedVotingGame(weights=weights)).values == pytest.approx(weights / weights.sum(), 1e-10)


def test_a_game_that_is_too_big_is_refused():
    with pytest.raises(ks.LimitError, match="never estimated"):
        ks.prenucleolus(ks.FunctionGame(agents=30, value=len))


@pytest.mark.parametrize(
    ("split", "cause"), [([1], "1 shares"), ({"a": 1}, "no share for 'b'"), ({"c": 1}, "'c'"), ([1, np.nan], "'b'")]
)
def test_a_split_must_fit_the_agents(split, cause):
    with pytest.raises(ks.InputError, match=cause):
        ks.strongest_objection(ks.TopKGame(values=[1, 2], k=1, names=["a", "b"]), split)


def test_a_split_of_another_total_brings_a_warning():
    with pytest.warns(ks.KnapshapWarning, match="adds up to 3, but the game's total is 2"):
        ks.strongest_objection(ks.TopKGame(values=[1, 2], k=1), [1, 2])


def without_diagrams():
    return mock.patch.object(searches, "diagram_of", side_effect=TooBigError("no diagram"))


def assert_as_brute_force(game, v, sign, seed):
    """The integer program's objection is the strongest, and its prenucleolus is that of all coalitions' values."""
    rows, values = definitions.proper_coalitions(len(game), v)
    size, random = np.abs(values).max() or 1, np.random.default_rng(seed)
    shares = random.normal(random.choice([0, 0.3, 2]), 0.3, len(game)) * size * sign
    expected = ks.prenucleolus(game, cost_game=sign < 0, method="enumeration")
    with without_diagrams():
        found = ks.strongest_objection(game, shares, cost_game=sign < 0)
        with mock.patch.object(pricing, "_AT_ONCE", 0):
            split = ks.prenucleolus(game, cost_game=sign < 0)
    assert found.excess == pytest.approx((sign * (values - rows @ shares)).max(), abs=1e-8 * size)
    assert found.value == pytest.approx(game.value(found.coalition) - game.value([]), abs=1e-9 * size)
    assert split.values == pytest.approx(expected.values, abs=1e-8 * max(size, abs(split.total)))
    assert split.least_core_epsilon == pytest.approx(expected.least_core_epsilon, abs=1e-8 * size)


SELECTIONS = st.one_of(ruled(), knapsacks(), top_k(), independent_sets(), coverage())


@pytest.mark.parametrize(
    "games",
    [ruled(), SELECTIONS | coverage(weighted=True), owned(SELECTIONS), owned(owned(ruled()))],
    ids=["rules", "any", "owners", "nested"],
)
@settings(max_examples=20)
@given(data=st.data(), factor=st.sampled_from([1, 1, -2, 3]), seed=st.integers(0, 99))
def test_the_integer_program_agrees_with_brute_force(games, data, factor, seed):
    game, v = data.draw(games.filter(lambda specimen: len(specimen[0]) > 1))
    assert_as_brute_force(factor * game, lambda members: factor * v(members), np.sign(factor), seed)


@settings(max_examples=15)
@given(specimen=st.one_of(GAMES["slots"], GAMES["minimums"], GAMES["inflows"]), seed=st.integers(0, 99))
def test_the_integer_program_is_right_or_gives_up_under_the_other_rules(specimen, seed):
    assume(len(specimen.game) > 1)
    try:
        assert_as_brute_force(*specimen, 1, seed)
    except TooBigError as error:
        assume("overrates" not in str(error) or not specimen.game._constraints.floors)
        raise


@settings(max_examples=10)
@given(st.integers(0, 10**6))
def test_the_integer_program_searches_sums_with_some_agents_in_common(seed):
    random = np.random.default_rng(seed)
    costs, values = random.integers(1, 9, (2, 5))
    first = ks.KnapsackGame(costs=costs, values=values - 2, budget=17, rules=[ks.Mandatory(0), ks.Requires(0, 3)])
    second = ks.TopKGame(values=costs, k=2, names=[6, 4, 5, 1, 9]).owned_by([6, 4, None, 1, 6])
    game = first + second / 3 - 0 * first
    assert_as_brute_force(game, lambda members: game.value([game.names[at] for at in members]), 1, seed)


@pytest.mark.parametrize("whole", [0, 0.5, 1])
@settings(max_examples=10)
@given(data=st.data(), seed=st.integers(0, 99))
def test_the_integer_program_searches_users_models(whole, data, seed):
    def is_feasible(written):
        agents = list(written.owners)
        coalitions = (set(itertools.compress(agents, row)) for row in itertools.product([0, 1], repeat=len(agents)))
        return all(written._replace(offset=10**6).by_scipy(members) != INFEASIBLE for members in coalitions)

    written = data.draw(written_models(st.integers(2, 3), variables=4, whole=whole).filter(is_feasible))
    assert_as_brute_force(written.game(None), written.by_scipy, 1 if written.maximize else -1, seed)


@settings(max_examples=10)
@given(data=st.data(), seed=st.integers(0, 99))
def test_the_integer_program_values_infeasible_coalitions_as_told(data, seed):
    written = data.draw(written_models(st.integers(2, 4), variables=4, whole=0.5))
    assert_as_brute_force(written.game(), written.by_scipy, 1 if written.maximize else -1, seed)


def plants(capacity=True, **options):
    """Each agent has a demand, and a plant that runs at 2 or more if at all. Only constraints bound the plants."""
    highs = highspy.Highs()
    highs.silent()
    kind = highspy.HighsVarType.kSemiContinuous
    made = [highs.addVariable(obj=1 + at, name=f"made{at}") for at in range(3)]
    made.append(highs.addVariable(2, 9, obj=0.5, type=kind, name="made3"))
    highs.addConstr(sum(made) + highs.addVariable(obj=7, name="bought") >= 10, name="demand")
    for at in range(3 * capacity):
        highs.addConstr(made[at] <= 3)
    return ks.ProgramGame(highs, owners={at: [f"made{at}", ("demand", 4 - at)] for at in range(4)}, **options)


def test_a_models_bounds_may_be_implied_by_its_constraints():
    assert_as_brute_force(game := plants(), game.value, -1, 0)


@pytest.mark.parametrize(
    ("make", "options", "cause"),
    [
        (lambda: plants(capacity=False), {}, "variable 'made0' unless you give it bounds"),
        (lambda: plants(infeasible=99) + plants(), {}, "infeasible coalitions have a value"),
        (plants, {"cost_game": False}, "gains that are a minimum"),
        (lambda: ks.TopKGame(values=[1, 2, 3, 4], k=2), {"cost_game": True}, "costs that are a maximum"),
        (lambda: plants() + ks.TopKGame(values=[1], k=1), {}, "sum of a maximum and a minimum"),
        (lambda: ks.TopKGame(values=[1, 2, 3, -1e15], k=2, rules=[ks.Requires(0, 3)]), {}, "too wide a range"),
    ],
)
def test_where_no_integer_program_serves_the_diagram_does(make, options, cause):
    with without_diagrams(), pytest.raises(ks.LimitError, match=cause):
        ks.strongest_objection(make(), [1, 1, 1, 1], **options)
    assert ks.strongest_objection(make(), [1, 1, 1, 1], **options).coalition


def test_a_selection_that_only_fits_within_a_tolerance_is_refuted():
    game = ks.KnapsackGame(costs=[10**12 + 1, 10**12, 10**12 - 1, 7], values=[10, 9, 5, 1], budget=2 * 10**12)
    with without_diagrams():
        assert ks.strongest_objection(game, [1, 1, 1, 2]).excess == 13


def test_a_negative_amount_can_make_a_loss_worth_selecting():
    model = selection_model(Constraints(range(4), [Limit({0: 3, 1: 3, 2: -2}, 4, "")]), [5, 5, -1, 0])
    with Run() as run:
        found = search.best_coalitions(model, np.full(4, 0.5), search.Candidates(4), -np.inf, 10, run)
    assert (found.coalitions[-1].tolist(), found.bound) == ([True, True, True, False], pytest.approx(7.5))


@given(st.lists(st.integers(-(10**20), 10**20), min_size=3, max_size=3), st.permutations(range(5)))
def test_coalitions_are_told_from_a_span_whose_normal_is_long(entries, order):
    normal = np.array([*entries, -sum(entries[:2]), -entries[2]], object)[order]
    rows, _ = definitions.proper_coalitions(5, len)
    outside = rows[rows.astype(int).astype(object) @ normal != 0]
    prices = np.where(np.array(order) % 2 + (np.array(order) == 0), -1.0, 1.0) * [1, 2, 3, 4, 5]
    model, candidates = selection_model(Constraints(range(5)), [0] * 5), search.Candidates(5, normal[None])
    with Run() as run:
        found = search.best_coalitions(model, prices, candidates, -99, 10, run)
    assert found.bound == pytest.approx((-outside @ prices).max(initial=-99))


@pytest.mark.parametrize("work", [2e5, 1e6])
def test_a_search_that_runs_out_of_work_goes_on_in_its_next_turn(work):
    game = large_portfolio(7)
    with without_diagrams(), mock.patch.object(excesses, "_NUCLEOLUS_WORK", work):
        split = ks.prenucleolus(game)
    rows, values = definitions.proper_coalitions(7, game.value)
    assert definitions.meets_kohlberg(rows, (values - rows @ split.values).round(7), np.zeros(7, bool), 1e-6)
    assert split.least_core_epsilon == pytest.approx(definitions.least_core(rows, values, split.total))


def test_forgetting_coalitions_changes_no_answer():
    game = large_portfolio(7)
    with without_diagrams(), mock.patch.object(pool, "_MOST_ENTRIES", 0):
        split = ks.prenucleolus(game)
    assert split.values == pytest.approx(ks.prenucleolus(game, method="enumeration").values, rel=1e-9)


def large_portfolio(rows):
    random = np.random.default_rng(0)
    costs = random.integers(10**4, 10**6, (rows, 2))
    values = costs.sum(axis=1) // 1000 + random.integers(0, 300, rows)
    return ks.KnapsackGame(costs=costs, values=values, budget=costs.sum(axis=0) // 3)


@pytest.mark.slow
def test_a_portfolio_with_no_diagram_has_an_objection_and_a_prenucleolus():
    game = large_portfolio(60)
    found = ks.strongest_objection(game, game.values / 4)
    assert found.value == game.value(found.coalition)
    assert found.excess == pytest.approx(0.75 * game.value(game.names))
    owners = game.owned_by(np.arange(60) % 8)
    with without_diagrams():
        split = ks.prenucleolus(owners)
    assert split.values == pytest.approx(ks.prenucleolus(owners, method="enumeration").values, rel=1e-9)


def test_the_integer_program_heeds_the_time_limit():
    costs = np.random.default_rng(0).integers(10**5, 10**6, (300, 30))
    game = ks.KnapsackGame(costs=costs, values=costs.sum(axis=1), budget=costs.sum(axis=0) // 2)
    with Run(time_limit=0.3) as run, pytest.raises(ks.LimitError, match="time limit"):
        search.best_coalitions(game._describe().linear(), np.zeros(300), search.Candidates(300), -np.inf, 1e9, run)
