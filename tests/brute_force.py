"""Shares straight from their definitions, in fractions. Nothing here comes from knapshap."""

from fractions import Fraction
from functools import cache
from itertools import combinations
from math import factorial, prod


def exact(number):
    return Fraction(repr(number)) if isinstance(number, float) else Fraction(number)


def subsets(members, most=None):
    members = list(members)
    sizes = range(len(members) + 1 if most is None else most + 1)
    return (frozenset(chosen) for size in sizes for chosen in combinations(members, size))


def shapley_weight(size, agents):
    return Fraction(factorial(size) * factorial(agents - 1 - size), factorial(agents))


def binomial_weight(p):
    return lambda size, agents: exact(p) ** size * (1 - exact(p)) ** (agents - 1 - size)


def beta_weight(alpha, beta):
    """B(size + beta, agents − 1 − size + alpha) / B(alpha, beta), by rising factorials."""

    def rising(start, count):
        return prod((exact(start) + step for step in range(count)), start=Fraction(1))

    return lambda size, agents: (
        rising(beta, size) * rising(alpha, agents - 1 - size) / rising(exact(alpha) + exact(beta), agents - 1)
    )


def shares(agents, v, weight=shapley_weight):
    v = cache(v)
    weights = [weight(size, agents) for size in range(agents)]
    return [
        sum(
            weights[len(others)] * (v(others | {agent}) - v(others)) for others in subsets(set(range(agents)) - {agent})
        )
        for agent in range(agents)
    ]


def best_allowed(worth):
    """The game in which S is worth its best subset. `worth` is 0 for a subset that is not allowed."""

    @cache
    def v(members):
        return max([worth(members), *(v(members - {member}) for member in members)])

    return v


def knapsack(cost_rows, values, budgets):
    def worth(chosen):
        fits = all(sum(exact(row[i]) for i in chosen) <= exact(b) for row, b in zip(cost_rows, budgets, strict=True))
        return sum(exact(values[i]) for i in chosen) if fits else 0

    return best_allowed(worth)


def assert_close(values, expected):
    """The `exact` guarantee."""
    largest = max(map(abs, expected), default=0)
    assert len(values) == len(expected)
    for value, share in zip(values, expected, strict=True):
        assert abs(Fraction(value) - Fraction(share)) <= Fraction(largest) / 10**10 + Fraction(5e-324), (
            list(values),
            expected,
        )


def ranking(table, weights, k):
    def v(members):
        total = 0
        for query, weight in enumerate(weights):
            rows = [row for row, own in enumerate(table["query"]) if own == query and table["name"][row] in members]
            first = sorted(rows, key=lambda row: -exact(table["score"][row]))[:k]
            gains = [table["value"][row] if "value" in table else max(table["score"][row], 0) for row in first]
            total += exact(weight) * sum(map(exact, gains))
        return total

    return v


def nearest_neighbours(train_x, train_y, test_x, test_y, k):
    def v(members):
        matches = 0
        for point, label in zip(test_x, test_y, strict=True):
            squares = {
                member: sum((exact(own) - exact(other)) ** 2 for own, other in zip(train_x[member], point, strict=True))
                for member in sorted(members)
            }
            matches += sum(train_y[member] == label for member in sorted(squares, key=squares.get)[:k])
        return Fraction(matches, k * len(test_y))

    return v


def greedy(costs, values, budget):
    """Algorithm 1, with free agents counted on top."""
    costs, values = [exact(cost) for cost in costs], [exact(value) for value in values]

    def v(members):
        queue = sorted((i for i in members if 0 < costs[i] <= budget), key=lambda i: (-values[i] / costs[i], i))
        fitting = [queue[:end] for end in range(len(queue) + 1) if sum(costs[i] for i in queue[:end]) <= budget][-1]
        best = max([sum(values[i] for i in fitting), *(values[i] for i in queue)])
        return best + sum(values[i] for i in members if costs[i] == 0)

    return v


def voting(weight_rows, quotas, min_members=0):
    def v(members):
        reached = (sum(exact(row[i]) for i in members) >= quota for row, quota in zip(weight_rows, quotas, strict=True))
        return int(all(reached) and len(members) >= min_members)

    return v


def graph_game(kind, nodes, edges, limits, directed=False):
    """`edges` maps pairs to weights, and `limits` has each node's k, distance or threshold."""
    arcs = {(a, b): exact(weight) for (a, b), weight in edges.items() if a != b}
    arcs |= {} if directed else {(b, a): weight for (a, b), weight in arcs.items()}

    def v(members):
        if kind == "induced":
            return sum(exact(weight) for pair, weight in edges.items() if members >= set(pair))
        distances = dict.fromkeys(members, Fraction(0))
        for _ in range(nodes if kind in ("radius", "closeness") else 0):
            for (tail, head), length in arcs.items():
                if tail in distances:
                    distances[head] = min(distances[tail] + length, distances.get(head, float("inf")))
        if kind == "closeness":
            return sum(1 / (1 + distance) for distance in distances.values())
        if kind == "radius":
            return sum(distance <= exact(limits[node]) for node, distance in distances.items())
        into = [
            [weight for (tail, head), weight in arcs.items() if head == node and tail in members]
            for node in range(nodes)
        ]
        measure = sum if kind == "influence" else len
        return sum(
            node in members or measure(into[node]) >= (1 if kind == "reach" else exact(limits[node]))
            for node in range(nodes)
        )

    return v


def can_be_placed(agents, places):
    """Each place is the set of the agents that fit it."""
    if not agents:
        return True
    agent = min(agents)
    firsts = {place: at for at, place in enumerate(places) if agent in place}.values()
    return any(can_be_placed(agents - {agent}, places[:at] + places[at + 1 :]) for at in firsts)


def missing(chosen, minimums):
    return sum(max(least - len(chosen & members), 0) for members, least in minimums)


def ruled(values, limits, needs=(), conflicts=(), mandatory=(), minimums=(), slots=()):
    """Each limit is a dict of amounts by agent and a bound. `needs` and `conflicts` are pairs.

    Each minimum is a set of agents and a number, and each rule of slots is a list of places. The function that is
    returned has the attribute `worths`, with the value of each allowed selection.
    """

    def allowed(chosen):
        return (
            all(sum(exact(amounts.get(i, 0)) for i in chosen) <= exact(bound) for amounts, bound in limits)
            and all(needed in chosen for i, needed in needs if i in chosen)
            and not any(i != j and {i, j} <= chosen for i, j in conflicts)
            and all(can_be_placed(chosen, places) for places in slots)
        )

    def required(agent):
        found = {agent}
        for _ in values:
            found |= {needed for i, needed in needs if i in found}
        return found

    worths = {
        chosen: sum(exact(values[i]) for i in chosen) for chosen in subsets(range(len(values))) if allowed(chosen)
    }

    def v(members):
        """None if the mandatory members cannot all be selected."""
        forced = {agent for agent in mandatory if required(agent) <= members}
        ranks = ((-missing(chosen, minimums), worth) for chosen, worth in worths.items() if forced <= chosen <= members)
        return max(ranks, default=(0, None))[1]

    v.worths = worths
    return v
