"""The best selection in a game of claims, by branch and bound: for one coalition, or along sampled orders."""

from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np

from ...engine.arrays import Exact, Floats, Ints
from ...engine.compiler.kernels import for_dtype, kernel
from ...engine.runtime.run import Run
from ...engine.sampling.contract import Sampler, Walk
from ...engine.scaled import Scaled


class Search(Sampler):
    all_absent = False

    def __init__(
        self,
        positions: Ints,
        wanted: list[list[int]],
        claimed: list[list[int]],
        prices: Scaled,
        cliques: list[int],
        k: int,
    ) -> None:
        self.positions, self._prices, self._k = positions, prices, min(k, len(positions))
        self._lists = (*_packed(wanted), *_packed(claimed), np.array(cliques, dtype=np.int64))

    def _space(self, dtype: Any) -> tuple[Ints, ...]:
        """As `_best_above` unpacks it."""
        levels, agents, elements = self._k + 1, len(self.positions), len(self._prices.counts)
        counters = (
            np.zeros(shape, dtype=np.int64) for shape in ((levels, agents), (3, levels), elements, elements + agents)
        )
        return *counters, np.zeros((levels, agents + 2), dtype=dtype)

    def best(self, members: Sequence[int], run: Run) -> tuple[Exact, Ints]:
        """v(S), and the positions of a selection that reaches it."""
        prices, unit, _ = self._prices
        agents, space = np.flatnonzero(np.isin(self.positions, members)), self._space(prices.dtype)
        if not len(agents):
            return 0, agents
        space[0][0, : len(agents)] = agents
        chosen, search = np.zeros(self._k + 1, dtype=np.int64), for_dtype(_best_above, prices.dtype)
        pay, _ = run.interruptibly(
            lambda: search(self._lists, prices, len(agents), self._k, 0, space, chosen, run.halted)
        )
        return unit * int(pay), np.sort(self.positions[chosen[1 : chosen[0] + 1]])

    def add_up(self, walk: Walk, sums: Floats, work: Floats, run: Run) -> None:
        prices, unit, _ = self._prices.in_int64()
        chosen = np.zeros(self._k + 1, dtype=np.int64)
        _walk_claims(walk, self._lists, prices, self._k, self._space(np.int64), chosen, sums, work, run.halted)
        sums *= float(unit)


def _packed(lists: list[list[int]]) -> tuple[Ints, Ints]:
    return np.cumsum([0, *map(len, lists)]), np.array(list(chain(*lists)), dtype=np.int64)


@kernel
def _best_above(
    lists: tuple[Ints, ...],
    prices: Ints,
    count: int,
    picks: int,
    best: int,
    space: tuple[Ints, ...],
    chosen: Ints,
    halted: Ints,
) -> tuple[int, int]:
    """The most that `picks` of the first `count` agents in `candidates[0]` are paid, or `best` if that is more.

    Also returns the steps taken. `chosen` gets a count and then the agents. `claims` counts the claims on each element,
    and may start with some. Each level holds its candidates by falling pay; since pay only falls as elements are taken,
    the next few of them that are not cliques bound what a branch can add. So does the price of all they want.
    """
    wanted_from, wanted, claimed_from, claimed, cliques = lists
    candidates, counters, claims, seen, pays = space
    counts, cursors, path = counters[0], counters[1], counters[2]
    so_far, on_offer = pays.shape[1] - 1, pays.shape[1] - 2
    level, source, first, steps, stamp = 0, 0, 0, 0, 0
    pays[0, so_far], entering = 0, True
    for element in range(len(seen)):
        seen[element] = 0
    while level >= 0 and not halted[0]:
        if entering:
            if pays[level, so_far] > best:
                best, chosen[0] = pays[level, so_far], level
                for earlier in range(level):
                    chosen[earlier + 1] = path[earlier]
            stamp += 1
            counts[level] = cursors[level] = pays[level, on_offer] = 0
            for agent in candidates[source, first : count if level < picks else first]:
                pay = 0
                for element in wanted[wanted_from[agent] : wanted_from[agent + 1]]:
                    if claims[element] == 0:
                        pay += prices[element]
                        pays[level, on_offer] += prices[element] if seen[element] != stamp else 0
                        seen[element] = stamp
                steps += 4 + wanted_from[agent + 1] - wanted_from[agent]
                at = counts[level]
                while pay > 0 and at > 0 and pays[level, at - 1] < pay:
                    candidates[level, at], pays[level, at] = candidates[level, at - 1], pays[level, at - 1]
                    at, steps = at - 1, steps + 1
                if pay > 0:
                    candidates[level, at], pays[level, at] = agent, pay
                    counts[level] += 1
        stamp += 1
        bound, left = 0, picks - level
        for at in range(cursors[level], counts[level]):
            label = len(claims) + cliques[candidates[level, at]]
            if seen[label] != stamp:
                seen[label], bound, left = stamp, bound + pays[level, at], left - 1
                if left == 0:
                    break
        entering = bound > 0 and pays[level, so_far] + min(bound, pays[level, on_offer]) > best
        if entering:
            agent = path[level] = candidates[level, cursors[level]]
            pays[level + 1, so_far] = pays[level, so_far] + pays[level, cursors[level]]
            cursors[level] += 1
            source, first, count = level, cursors[level], counts[level]
        level += 1 if entering else -1
        if level >= 0:
            agent = path[level - entering]
            for element in claimed[claimed_from[agent] : claimed_from[agent + 1]]:
                claims[element] += 1 if entering else -1
    return best, steps


@kernel
def _walk_claims(
    walk: Walk,
    lists: tuple[Ints, ...],
    prices: Ints,
    k: int,
    space: tuple[Ints, ...],
    chosen: Ints,
    sums: Floats,
    work: Floats,
    halted: Ints,
) -> None:
    """Solves each prefix that has weight, with the newcomer picked and the last optimum to beat."""
    orders, _, _, depths, bands, _, weights = walk
    wanted_from, wanted, claimed_from, claimed, _ = lists
    candidates, claims = space[0], space[2]
    for walked in range(len(orders)):
        order, band, best = orders[walked], 0, 0
        for size in range(depths[walked]):
            band += size == bands[band + 1]
            newcomer = order[size]
            # The first size with any weight has no optimum to start from, so it is solved without the newcomer too.
            for joined in range(int(weights[size] > 0), 2 if weights[size + 1] > 0 else 0):
                head_start = 0
                for element in wanted[wanted_from[newcomer] : wanted_from[newcomer + 1]]:
                    head_start += joined * prices[element]
                for element in claimed[claimed_from[newcomer] : claimed_from[newcomer + 1]]:
                    claims[element] = joined
                for place in range(size):
                    candidates[0, place] = order[place]
                found, steps = _best_above(lists, prices, size, k - joined, best - head_start, space, chosen, halted)
                for element in claimed[claimed_from[newcomer] : claimed_from[newcomer + 1]]:
                    claims[element] = 0
                sums[band, newcomer] += joined * (found + head_start - best) * (weights[size + 1] - weights[size])
                work[band] += 2 * steps + size + len(claims) / 4
                best = found + head_start
