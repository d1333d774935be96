"""The paper's results, each written the way its proof goes."""

import math
from fractions import Fraction

import brute_force as bf
import numpy as np
import pytest
from hypothesis import given, strategies as st
from specimens import groups

import knapshap as ks

NUMBERS = st.lists(st.integers(1, 9), min_size=1, max_size=20)
ITEMS = st.lists(st.tuples(st.integers(1, 6), st.integers(1, 40)), min_size=2, max_size=8)


def fractions(game):
    return ks.shapley(game, rational=True).fractions


@given(ITEMS, st.integers(1, 12))
def test_theorem_2_with_the_whole_table_as_state(items, budget):
    def update(table, item):
        cost, value = item
        return tuple(max(best, table[room - cost] + value) if room >= cost else best for room, best in enumerate(table))

    paper = ks.AlgorithmicGame(agents=items, initial=(0,) * (budget + 1), update=update, final=lambda table: table[-1])
    costs, values = zip(*items, strict=True)
    assert fractions(paper) == fractions(ks.KnapsackGame(costs=costs, values=values, budget=budget))


@given(ITEMS, st.sampled_from([0.05, 0.3]))
def test_theorem_3_gives_the_shares_of_the_rounded_game(items, epsilon):
    costs, values = zip(*items, (6, 1), (6, 2), strict=True)
    w_max = math.ceil(10 * max(map(Fraction, values, costs)))
    step = bf.exact(epsilon) * w_max / int((np.cumsum(sorted(costs)) <= 10).sum())
    rounded = ks.KnapsackGame(costs=costs, values=[value // step * step for value in values], budget=10)
    result = ks.shapley(ks.KnapsackGame(costs=costs, values=values, budget=10), method="rounding", epsilon=epsilon)
    bf.assert_close(result.values, fractions(rounded))
    assert result.errors.max() <= epsilon * w_max


def test_theorem_4_stops_at_the_first_misfit_and_can_punish():
    game = ks.GreedyKnapsackGame(costs=[1, 5, 5, 1], values=[3, 10, 10, 1], budget=10)
    assert game.best_selection() == (0, 1)
    assert (game.value([1, 2]), game.value([0, 1, 2, 3])) == (20, 13)
    assert ks.semivalue(game, p=0.99)[0] < 0


@given(NUMBERS, st.data())
def test_corollary_1_weighted_majority(weights, data):
    quota = data.draw(st.integers(0, sum(weights)))
    paper = ks.AlgorithmicGame(
        agents=weights,
        initial=0,
        update=lambda total, weight: min(quota, total + weight),
        final=lambda total: total == quota,
    )
    game = ks.WeightedVotingGame(weights=weights, quota=quota)
    assert fractions(paper) == fractions(game)
    bf.assert_close(ks.shapley(game).values, fractions(paper))


@given(
    st.lists(
        st.fixed_dictionaries({"present": groups(15), "absent": groups(15), "value": st.integers(-9, 9)}), max_size=8
    )
)
def test_corollary_2_mc_net(rules):
    paper = ks.PerElementGame(
        agents=range(15),
        elements=rules,
        weights=[rule["value"] for rule in rules],
        initial=lambda rule: (0, len(rule["absent"])),
        update=lambda rule, x, agent: (x[0] + (agent in rule["present"]), x[1] - (agent in rule["absent"])),
        final=lambda rule, x: x == (len(rule["present"]), len(rule["absent"])),
    )
    assert fractions(paper) == fractions(ks.MCNetGame(agents=15, rules=rules))


@given(st.lists(groups(15, 3), max_size=4), st.randoms())
def test_corollary_3_multi_issue(concerned, random):
    issues = [{members: random.randint(-9, 9) for members in bf.subsets(group)} for group in concerned]
    paper = ks.PerElementGame(
        agents=range(15),
        elements=[(group, members) for group, issue in zip(concerned, issues, strict=True) for members in issue],
        weights=[value for issue in issues for value in issue.values()],
        initial=0,
        # The paper counts only the members of C. Any other agent of the issue must spoil the count.
        update=lambda e, count, agent: count + (1 if agent in e[1] else -9 if agent in e[0] else 0),
        final=lambda e, count: count == len(e[1]),
    )
    assert fractions(paper) == fractions(ks.MultiIssueGame(agents=15, issues=issues))


@given(NUMBERS, st.integers(1, 5))
def test_corollary_4_top_k(values, k):
    ranks = [(value, -position) for position, value in enumerate(values)]
    paper = ks.PerElementGame(
        agents=ranks,
        elements=ranks,
        weights=values,
        initial=(0, False),
        # The paper leaves out the test that e itself is present.
        update=lambda e, x, agent: (min(k, x[0] + (agent > e)), x[1] or agent == e),
        final=lambda e, x: x[0] < k and x[1],
    )
    paper.check(lambda members: sum(value for value, _ in sorted(members)[-k:]), max_size=2)
    assert fractions(paper) == fractions(ks.TopKGame(values=values, k=k))


@pytest.mark.slow
@pytest.mark.parametrize("agents", [68, 171, 2000])
def test_nothing_overflows(agents):
    """One voter of weight 2 among voters of weight 1, and agents of whom half count, all have closed forms."""
    quota, others = agents // 2, agents - 1
    vote = ks.WeightedVotingGame(weights=[2] + [1] * others, quota=quota)
    swings = Fraction(math.comb(others, quota - 1) + math.comb(others, quota - 2), 2**others)
    power = [Fraction(2, agents)] + [Fraction(agents - 2, agents * others)] * others
    assert list(fractions(vote)) == power
    bf.assert_close(ks.shapley(vote).values, power)
    assert ks.banzhaf(vote, rational=True).fractions[0] == swings
    assert ks.banzhaf(vote)[0] == pytest.approx(float(swings), rel=1e-11)

    everyone = list(range(agents))
    equals = [
        ks.WeightedVotingGame(weights=[1] * agents, quota=agents),
        ks.TopKGame(values=[1] * agents, k=1),
        ks.KnapsackGame(costs=[1] * agents, values=[1] * agents, budget=1),
        ks.GreedyKnapsackGame(costs=[1] * agents, values=[1] * agents, budget=1),
        ks.MCNetGame(agents=agents, rules=[{"present": everyone, "value": 1}]),
        ks.AlgorithmicGame(agents=everyone, initial=0, update=lambda seen, _: 1, final=lambda seen: seen),
    ]
    for game in equals:
        for result in (
            ks.shapley(game),
            ks.banzhaf(game, normalize=True),
            ks.semivalue(game, alpha=4, beta=1, normalize=True),
        ):
            bf.assert_close(result.values, [Fraction(1, agents)] * agents)
        assert set(ks.banzhaf(game, rational=True).fractions) == {Fraction(1, 2**others)}
