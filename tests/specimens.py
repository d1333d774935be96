"""Hypothesis strategies for every game, each paired with its v(S) written from the definition."""

import operator
from collections.abc import Callable
from typing import NamedTuple

import brute_force as bf
import networkx as nx
from hypothesis import strategies as st
from models import written_models

import knapshap as ks


class Specimen(NamedTuple):
    game: ks.Game
    v: Callable


SMALL = st.integers(0, 12)
TENTHS = st.integers(0, 30).map(lambda tenths: tenths / 10)
MILLIONS = st.integers(1, 10**7)
HUGE = st.integers(2**58, 2**60)
COSTS = st.sampled_from([SMALL, SMALL, TENTHS, MILLIONS, HUGE, st.floats(0, 1)])
VALUES = st.sampled_from([st.integers(-2, 20), st.integers(1, 3), TENTHS, MILLIONS, st.floats(-1, 100), HUGE])
SIZES = st.sampled_from([6, 8, 5, 7, 4, 3, 2, 1, 0])


def numbers(draw, kinds, count):
    return draw(st.lists(draw(kinds), min_size=count, max_size=count))


def budget_for(draw, costs):
    """Often exactly the cost of some agents, where rounding would show."""
    return min(sum(bf.exact(cost) for cost in costs if draw(st.booleans())) + draw(st.sampled_from([0, 0, 1])), 2**61)


@st.composite
def knapsack_numbers(draw, sizes=SIZES):
    count = draw(sizes)
    costs = numbers(draw, COSTS, count)
    return {"costs": costs, "values": numbers(draw, VALUES, count), "budget": budget_for(draw, costs)}


@st.composite
def knapsacks(draw):
    given = draw(knapsack_numbers())
    return Specimen(ks.KnapsackGame(**given), bf.knapsack([given["costs"]], given["values"], [given["budget"]]))


@st.composite
def several_budgets(draw):
    count = draw(SIZES)
    costs = {label: numbers(draw, COSTS, count) for label in "xyz"[: draw(st.integers(2, 3))]}
    budgets = {label: budget_for(draw, column) for label, column in costs.items()}
    values = numbers(draw, VALUES, count)
    game = ks.KnapsackGame(costs=costs, values=values, budget=budgets)
    return Specimen(game, bf.knapsack(costs.values(), values, budgets.values()))


@st.composite
def greedy(draw):
    given = draw(knapsack_numbers())
    given["values"] = [abs(value) for value in given["values"]]
    return Specimen(ks.GreedyKnapsackGame(**given), bf.greedy(**given))


@st.composite
def top_k(draw):
    values, k = numbers(draw, VALUES, draw(SIZES)), draw(st.integers(0, 9))
    return Specimen(ks.TopKGame(values=values, k=k), bf.knapsack([[1] * len(values)], values, [k]))


@st.composite
def rankings(draw, with_values=False, sizes=SIZES):
    """The rows of a long table come in any order, so that ties go by row and not by agent."""
    count, queries, k = draw(sizes), draw(st.sampled_from([3, 2, 1, 0])), draw(st.sampled_from([2, 1, 3, 9, 0]))
    cells = [(query, agent) for query in range(queries) for agent in range(count)]
    cells = [cell for cell in draw(st.permutations(cells)) if draw(st.sampled_from([True, True, False, True]))]
    table = {"query": [query for query, _ in cells], "name": [agent for _, agent in cells]}
    table |= {role: numbers(draw, VALUES, len(cells)) for role in ["score", "value"][: 1 + with_values]}
    weights = numbers(draw, st.sampled_from([SMALL, TENTHS]), queries) if draw(st.booleans()) else None
    game = ks.RankingGame(table, k=k, weights=weights, names=range(count), queries=range(queries))
    return Specimen(game, bf.ranking(table, weights or [1] * queries, k))


@st.composite
def neighbours(draw, sizes=SIZES):
    """Short decimals make many ties. Far from the origin, matrix products lose the digits that tell points apart."""
    count, tests, features, k = draw(sizes), draw(st.integers(1, 3)), draw(st.integers(1, 3)), draw(st.integers(1, 4))
    kind = draw(st.sampled_from([TENTHS, st.integers(-2, 2), MILLIONS, SMALL.map(lambda small: small + 10**12)]))
    points = [numbers(draw, st.just(kind), features) for _ in range(count + tests)]
    labels = numbers(draw, st.just(st.sampled_from("aab")), count + tests)
    labels[-1] = labels[0]
    given = points[:count], labels[:count], points[count:], labels[count:], k
    return Specimen(ks.KNNGame(*given), bf.nearest_neighbours(*given))


def label_rule(draw, kind, amounts, limits, **options):
    """A cap or a sub-budget. Its limits by the definition are appended to `limits`."""
    cell = st.sampled_from(["a", "b", "a", "c", None, ["a", "b"]][: draw(st.sampled_from([3, 5, 6]))])
    by = draw(st.lists(cell, min_size=len(amounts), max_size=len(amounts)))
    groups = {label: {i: amounts[i] for i, cell in enumerate(by) if label in (cell or "")} for label in "abc"}
    bounds = {
        label: draw(st.sampled_from([1, 2, 1, 0]))
        if kind is ks.Cap
        else budget_for(draw, map(abs, groups.get(label, groups["a"]).values()))
        for label in [None, *(label for label in groups if groups[label])]
        if draw(st.sampled_from([True, label is None, False]))
    }
    limits += [
        (own, bounds.get(label, bounds.get(None))) for label, own in groups.items() if {label, None} & bounds.keys()
    ]
    return kind(bounds, by=by, **options)


def slots_rule(draw, count, slots):
    """A rule of slots. Its places by the definition are appended to `slots`."""
    by = draw(st.lists(st.sampled_from(["a", "b", "c", "a/b", "b; c", "c,a", ""]), min_size=count, max_size=count))
    keys = [key for key in ("*", "a", "b", "c", "a/b", "b/c") if set(key) <= {"*", "/", *"".join(by)}]
    counts = draw(st.dictionaries(st.sampled_from(keys[::-1]), st.sampled_from([1, 1, 2, 0]), min_size=1, max_size=4))
    fitting = {key: [i for i, cell in enumerate(by) if key == "*" or set(key) & set(cell) - {"/"}] for key in counts}
    slots.append([frozenset(fitting[key]) for key in counts for _ in range(counts[key])])
    return ks.Slots(counts, by=by)


def minimum_rule(draw, witness, count, minimums):
    """A minimum that this selection meets, often only just. It is appended to `minimums` by the definition."""
    by = draw(st.lists(st.sampled_from(["a", "b", None, ["a", "b"]]), min_size=count, max_size=count))
    groups = {label: {i for i, cell in enumerate(by) if label in (cell or "")} for label in "ab"}
    if is_overall := draw(st.booleans()):
        groups = {None: set(range(count))}
    spare = draw(st.sampled_from([0, 0, 1]))
    fewest = {label: max(len(members & witness) - spare, 0) for label, members in groups.items() if members}
    minimums += [(groups[label], least) for label, least in fewest.items()]
    return ks.Minimum(fewest, by=None if is_overall else by)


UPPER_RULES = ("cap", "sub-budget", "k", "requires", "conflict", "mandatory")


@st.composite
def ruled(draw, kinds=UPPER_RULES, budgets=(1, 0, 2), sizes=SIZES, always=()):
    """A knapsack game, or with no budget a top-k game, under a random combination of rules and those in `always`."""
    count = draw(sizes)
    values = numbers(draw, VALUES | st.just(st.integers(-9, 12)), count)
    costs = {label: numbers(draw, COSTS, count) for label in "xy"[: draw(st.sampled_from(budgets))]}
    own = {label: budget_for(draw, column) for label, column in costs.items()} or draw(st.integers(1, 6))
    drawn = [*always, *draw(st.lists(st.sampled_from(kinds), min_size=not always, max_size=6 - 2 * len(always)))]
    for label in draw(st.sampled_from(["y", "x", "xy"])) if "inflows" in drawn and len(costs) > 1 else ():
        costs[label] = [cost * draw(st.sampled_from([1, -1, 1])) for cost in costs[label]]
        own[label] = budget_for(draw, [abs(cost) for cost in costs[label][:3]])
    everyone = dict.fromkeys(range(count), 1)
    limits = [(dict(enumerate(costs[label])), own[label]) for label in costs] or [(everyone, own)]
    rules, pairs, mandatory = [], {"requires": [], "conflict": []}, []
    minimums, slots = [], []
    for kind in drawn:
        if kind == "k":
            limits.append((everyone, draw(st.integers(1, 4))))
            rules.append(ks.Cap(limits[-1][1]))
        elif kind == "cap":
            rules.append(label_rule(draw, ks.Cap, [1] * count, limits))
        elif kind == "sub-budget" and costs:
            rules.append(label_rule(draw, ks.SubBudget, costs["x"], limits, cost="x"))
        elif kind in pairs and len(named := draw(groups(count, 3))) > 1:
            rules.append((ks.Requires if kind == "requires" else ks.Conflict)(*named))
            pairs[kind] += [(named[0], other) for other in named[1:]]
        elif kind == "mandatory":
            mandatory += draw(groups(count, 2))
        elif kind == "slots":
            rules.append(slots_rule(draw, count, slots))
    unhelped = [({i: max(amount, 0) for i, amount in amounts.items()}, bound) for amounts, bound in limits]
    while bf.ruled(values, unhelped, *pairs.values(), mandatory, slots=slots)(frozenset(everyone)) is None:
        mandatory.pop()
    rules.append(ks.Mandatory(*mandatory))
    v = bf.ruled(values, limits, *pairs.values(), mandatory, minimums, slots)
    if "minimum" in drawn:
        witness = draw(st.sampled_from([chosen for chosen in v.worths if chosen >= set(mandatory)][::-1]))
        rules += [minimum_rule(draw, witness, count, minimums) for _ in range(drawn.count("minimum"))]
    if costs:
        return Specimen(ks.KnapsackGame(costs=costs, values=values, budget=own, rules=rules), v)
    return Specimen(ks.TopKGame(values=values, k=own, rules=rules), v)


@st.composite
def voting(draw):
    count = draw(SIZES)
    kinds = st.sampled_from([SMALL, SMALL, TENTHS, MILLIONS, st.floats(0, 1)])
    weights = {label: numbers(draw, kinds, count) for label in draw(st.sampled_from(["w", "w", "vw"]))}
    quotas = {label: sum(bf.exact(w) for w in column if draw(st.booleans())) for label, column in weights.items()}
    members = draw(st.sampled_from([0, 0, 0, count // 2]))
    game = ks.WeightedVotingGame(weights=weights, quota=quotas, min_members=members)
    return Specimen(game, bf.voting(weights.values(), quotas.values(), members))


@st.composite
def compounds(draw, depth=2):
    """Votes, some of them given as plain functions, joined by & and |."""
    if not depth or (depth == 1 and draw(st.booleans())):
        game, v = draw(voting())
        is_plain = draw(st.integers(0, 7)) == 7
        return Specimen(ks.FunctionGame(agents=len(game), value=game.value) if is_plain else game, v)
    parts, join = [draw(compounds(depth - 1)) for _ in "ab"], draw(st.sampled_from([operator.or_, operator.and_]))
    return Specimen(
        join(parts[0].game, parts[1].game), lambda members: join(*(int(v(members & set(g.names))) for g, v in parts))
    )


@st.composite
def plain_votes(draw):
    weights = draw(st.lists(st.integers(0, 20), min_size=1, max_size=9).filter(any))
    quota, members = draw(st.integers(1, sum(weights))), draw(st.sampled_from([0, 0, len(weights) // 2]))
    game = ks.WeightedVotingGame(weights=weights, quota=quota, min_members=members)
    return Specimen(game, bf.voting([weights], [quota], members))


def groups(count, most=4):
    return st.lists(st.sampled_from(range(count)), unique=True, max_size=most) if count else st.just([])


@st.composite
def mc_nets(draw):
    count = draw(SIZES)
    rule = st.fixed_dictionaries({"present": groups(count), "absent": groups(count, 2), "value": draw(VALUES)})
    rules = draw(st.lists(rule, max_size=6))

    def v(members):
        holding = (rule for rule in rules if members >= set(rule["present"]) and members.isdisjoint(rule["absent"]))
        return sum(bf.exact(rule["value"]) for rule in holding)

    return Specimen(ks.MCNetGame(agents=count, rules=rules), v)


def table(draw, agents):
    coalitions = list(bf.subsets(agents))
    return dict(zip(coalitions, numbers(draw, VALUES, len(coalitions)), strict=True))


@st.composite
def multi_issue(draw):
    count = draw(SIZES)
    issues = [(frozenset(group), table(draw, group)) for group in draw(st.lists(groups(count), max_size=3))]
    game = ks.MultiIssueGame(agents=count, issues=[values for _, values in issues])
    return Specimen(game, lambda members: sum(bf.exact(values[members & group]) for group, values in issues))


@st.composite
def tables(draw):
    count = draw(st.integers(1, 5))
    values = table(draw, range(count))
    binary = sorted(values, key=lambda members: sum(2**member for member in members))
    games = [
        ks.TableGame(values=values, agents=count),
        ks.TableGame(values={"+".join(map(str, members)): value for members, value in values.items()}, agents=count),
        ks.TableGame(values=list(values.values()), order="size"),
        ks.TableGame(values=[values[members] for members in binary], order="binary"),
    ]
    return Specimen(draw(st.sampled_from(games)), lambda members: bf.exact(values[members]))


@st.composite
def functions(draw):
    count = draw(st.integers(0, 5))
    values = table(draw, range(count))

    def of_rows(rows):
        return [values[frozenset(row.nonzero()[0].tolist())] for row in rows]

    batched = draw(st.booleans())
    game = ks.FunctionGame(agents=count, value=of_rows if batched else values.get, batched=batched)
    return Specimen(game, lambda members: bf.exact(values[members]))


@st.composite
def automata(draw):
    """Any machine with four states, so the order matters."""
    count = draw(SIZES)
    moves = [[(draw(st.integers(0, 3)), gain) for gain in numbers(draw, VALUES, 4)] for _ in range(count)]
    finals = numbers(draw, VALUES, 4)

    def v(members):
        state = total = 0
        for member in sorted(members):
            state, gain = moves[member][state]
            total += bf.exact(gain)
        return total + bf.exact(finals[state])

    game = ks.AlgorithmicGame(
        agents=moves,
        initial=0,
        update=lambda at, move: ks.Emit(*move[at]),
        final=finals.__getitem__,
        order_specific=True,
    )
    return Specimen(game, v)


@st.composite
def per_element(draw):
    """An element counts when exactly one member lists it."""
    lists = [draw(groups(4)) for _ in range(draw(SIZES))]
    weights = numbers(draw, VALUES, 4)
    game = ks.PerElementGame(
        agents=lists,
        elements=range(4),
        weights=weights,
        initial=0,
        update=lambda element, seen, listed: min(2, seen + (element in listed)),
        final=lambda element, seen: seen == 1,
    )
    return Specimen(
        game, lambda members: sum(bf.exact(weights[e]) for e in range(4) if sum(e in lists[i] for i in members) == 1)
    )


@st.composite
def sums(draw):
    first, second, factor = draw(knapsacks()), draw(voting() | mc_nets()), draw(TENTHS)

    def part(specimen, members):
        return specimen.v(members & set(specimen.game.names))

    game = sum([first.game * factor, first.game]) - second.game / 3
    return Specimen(
        game, lambda members: (bf.exact(factor) + 1) * part(first, members) - bf.exact(part(second, members)) / 3
    )


@st.composite
def owned(draw, games):
    rows = draw(games)
    labels = [draw(st.sampled_from([0, 1, 2, 3, None])) for _ in rows.game.names]
    positions = {label: at for at, label in enumerate(dict.fromkeys(label for label in labels if label is not None))}
    owners = dict(zip(rows.game.names, map(positions.get, labels), strict=True))
    return Specimen(
        rows.game.owned_by(list(owners.values())),
        lambda members: rows.v(frozenset(name for name, owner in owners.items() if owner is None or owner in members)),
    )


@st.composite
def coverage(draw, weighted=False, greedy=False):
    """Weights that differ only in their last digits make near ties, which floats and single limbs cannot decide."""
    sets, k = (
        [draw(groups(draw(st.sampled_from([9, 9, 70])), 5)) for _ in range(draw(SIZES))],
        draw(st.sampled_from([2, 3, 1, 0, 9])),
    )
    items = sorted({item for own in sets for item in own})
    kinds = st.sampled_from([st.integers(0, 2), TENTHS, st.integers(10**30 - 2, 10**30 + 2), HUGE, st.floats(0, 100)])
    weights = dict(zip(items, numbers(draw, kinds, len(items)), strict=True)) if weighted else None
    v = (greedy_coverage if greedy else best_coverage)(sets, weights, k)
    return Specimen(ks.CoverageGame(sets=sets, k=k, weights=weights, greedy=greedy), v)


def reach(sets, weights, chosen):
    return sum(bf.exact(weights[item]) if weights else 1 for item in {item for agent in chosen for item in sets[agent]})


def best_coverage(sets, weights, k):
    return bf.best_allowed(lambda chosen: reach(sets, weights, chosen) * (len(chosen) <= k))


def greedy_coverage(sets, weights, k):
    def v(members):
        chosen = []
        for _ in range(min(k, len(members))):
            chosen.append(max(sorted(members), key=lambda agent: reach(sets, weights, [*chosen, agent])))
        return reach(sets, weights, chosen)

    return v


def edges(draw, count, weights, loops=True, directed=False):
    """A dict from pairs of nodes to weights."""
    pairs = [
        (first, second) for first in range(count) for second in range(0 if directed else first + (not loops), count)
    ]
    chosen = draw(st.lists(st.sampled_from(pairs), unique=True, max_size=12)) if pairs else []
    return dict(zip(chosen, numbers(draw, weights, len(chosen)), strict=True))


@st.composite
def independent_sets(draw):
    count, k = draw(SIZES), draw(st.sampled_from([2, 3, 1, 0, 9]))
    joined, values = edges(draw, count, VALUES, loops=False), numbers(draw, VALUES, count)

    def worth(chosen):
        allowed = len(chosen) <= k and not any(chosen >= set(edge) for edge in joined)
        return sum(bf.exact(values[node]) for node in chosen) * allowed

    return Specimen(ks.IndependentSetGame(list(joined), values=values, k=k), bf.best_allowed(worth))


@st.composite
def budgeted(draw):
    count, k = draw(st.integers(0, 5)), draw(st.integers(0, 5))
    values, costs = table(draw, range(count)), numbers(draw, COSTS, count)
    values |= dict.fromkeys(draw(st.lists(st.sampled_from(list(values)))))
    budget = budget_for(draw, costs)

    def v(members):
        within = (
            chosen for chosen in bf.subsets(members, k) if sum(bf.exact(costs[agent]) for agent in chosen) <= budget
        )
        return max(bf.exact(values[chosen] or 0) for chosen in within if values[chosen] is not None or not chosen)

    return Specimen(ks.BudgetedGame(agents=count, value=values.get, k=k, costs=costs, budget=budget), v)


@st.composite
def graphs(draw, kind, directed=False):
    count = draw(SIZES)
    weights = VALUES if kind == "induced" else st.sampled_from([SMALL, TENTHS, st.floats(0, 1)])
    joined = edges(draw, count, weights, directed=directed)
    limits = numbers(draw, st.just(st.integers(0, 3) if kind == "neighbors" else TENTHS), count)
    given = [(*edge, weight) for edge, weight in joined.items()]
    game, options = {
        "induced": (ks.InducedSubgraphGame, {}),
        "reach": (ks.ReachGame, {}),
        "neighbors": (ks.NeighborsGame, {"k": limits}),
        "radius": (ks.RadiusGame, {"distance": limits}),
        "closeness": (ks.ClosenessGame, {}),
        "influence": (ks.InfluenceGame, {"threshold": dict(enumerate(limits))}),
    }[kind]
    repeated = [(second, first, weight) for first, second, weight in given[:2]]
    graph = (
        nx.DiGraph([(*edge, {"weight": weight}) for edge, weight in joined.items()]) if directed else given + repeated
    )
    return Specimen(game(graph, names=count, **options), bf.graph_game(kind, count, joined, limits, directed))


@st.composite
def decision_diagrams(draw):
    count = draw(SIZES)
    nodes = dict(enumerate(numbers(draw, VALUES, 3)))
    for agent in draw(st.permutations(range(count))):
        below = st.sampled_from(list(nodes)[::-1])
        for _ in range(draw(st.sampled_from([2, 1, 0]))):
            nodes[len(nodes)] = {"agent": agent, "present": draw(below), "absent": draw(below)}

    def v(members):
        node = nodes[len(nodes) - 1]
        while isinstance(node, dict):
            node = nodes[node["present" if node["agent"] in members else "absent"]]
        return bf.exact(node)

    return Specimen(ks.DecisionDiagramGame(agents=count, nodes=nodes, root=len(nodes) - 1), v)


GRAPH_GAMES = ("induced", "reach", "neighbors", "radius", "closeness", "influence")
PLAIN_GAMES = {
    "coverage": coverage(),
    "weighted coverage": coverage(weighted=True),
    "greedy coverage": coverage(greedy=True),
    "weighted greedy coverage": coverage(weighted=True, greedy=True),
    "independent set": independent_sets(),
    "decision diagram": decision_diagrams(),
    **{kind: graphs(kind) for kind in GRAPH_GAMES},
    **{f"directed {kind}": graphs(kind, directed=True) for kind in GRAPH_GAMES},
    "knapsack": knapsacks(),
    "several budgets": several_budgets(),
    "greedy": greedy(),
    "top-k": top_k(),
    "ranking": rankings(),
    "ranking with values": rankings(with_values=True),
    "nearest neighbours": neighbours(),
    "rules": ruled(),
    "caps": ruled(kinds=("cap", "mandatory", "conflict"), budgets=(0,)),
    "slots": ruled(kinds=("slots", "minimum", "mandatory"), budgets=(0, 1), always=("slots",)),
    "minimums": ruled(kinds=(*UPPER_RULES, "slots", "minimum", "inflows"), always=("minimum",)),
    "inflows": ruled(kinds=(*UPPER_RULES, "slots", "minimum"), budgets=(2,), always=("inflows",)),
    "voting": voting(),
    "mc-net": mc_nets(),
    "multi-issue": multi_issue(),
    "table": tables(),
    "sum": sums(),
}
GAMES = {
    **PLAIN_GAMES,
    "budgeted": budgeted(),
    "function": functions(),
    "program": written_models(st.sampled_from([4, 3, 2, 1, 0]), variables=3, whole=1).map(
        lambda written: Specimen(written.game(), written.by_trying_all)
    ),
    "algorithmic": automata(),
    "per-element": per_element(),
}
GAMES["owned"] = owned(st.one_of(*(GAMES[kind] for kind in ("program", "knapsack", "voting", "coverage", "function"))))
GAMES["owned rules"] = owned(st.one_of(*(GAMES[kind] for kind in ("rules", "caps", "top-k", "slots", "minimums"))))
GAMES["owned rankings"] = owned(st.one_of(rankings(), rankings(with_values=True), neighbours()))
GAMES["owned sums"] = owned(st.one_of(*(GAMES[kind] for kind in ("sum", "mc-net", "reach", "greedy"))))
PLAIN_GAMES["owned rules"] = GAMES["owned rules"]
