"""A surrogate of a program that takes some table lookups in place of a search.

With a price on each wide constraint, such as a budget, only the narrow rules are left. Those join agents into small
clusters, and the best selection of each cluster can be tabulated for every set of its members. The prices' worth plus
the clusters' entries bounds v(S), and the least such bound over a list of typical prices is close to it.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...engine.arrays import Flags, Floats, Ints
from ...engine.compiler.kernels import kernel
from ...engine.runtime.run import Run
from ...engine.sampling.contract import Ranges
from .restricting import Packing

_WIDEST, _PACKED = 8, 5
"""A table has at most eight agents. Small ones share a table of up to five, which takes fewer lookups."""

_MOST_BYTES = 2**27
"""With larger tables, building them would take seconds, and a lookup would wait for memory."""

_SUM_BITS = 30
"""Entries are whole numbers whose sums fit in int32, so that a vector holds many and their sum is exact."""


class Envelope(NamedTuple):
    """Table t has the agents members[starts[t]:starts[t + 1]]. Its row for a set of them is firsts[t] plus its bits."""

    starts: Ints
    members: Ints
    firsts: Ints
    entries: NDArray[np.int32]
    """The rows of all tables, with a column for each list of prices. Row 0 has the worth of the priced constraints."""
    unit: float

    @classmethod
    def of(cls, problem: Packing, prices: Floats, run: Run) -> "Envelope | None":
        """`prices` has a row for each list of prices. None if the tables would be too large."""
        rules = _Rules(problem, prices)
        terms = _packed(list(rules.terms()))
        rows = np.cumsum([1, *(2 ** len(agents) for agents, _ in terms)])
        if (size := 4 * rows[-1] * len(rules.worth)) > _MOST_BYTES or not run.fits(4 * size):
            return None
        tables = [rules.worth[None]]
        for agents, parts in terms:
            run.check()
            tables.append(sum(sign * rules.table(agents, *part) for sign, *part in parts))
        unit = sum(float(np.abs(table).max()) for table in tables) / 2**_SUM_BITS or 1.0
        starts, members = np.cumsum([0, *(len(agents) for agents, _ in terms)]), [a for each, _ in terms for a in each]
        entries = np.vstack([np.rint(table / unit).astype(np.int32) for table in tables])
        return cls(starts, np.array(members, np.int64), rows[:-1], entries, unit)

    def values(self, coalitions: Flags) -> Floats:
        """The surrogate of each row. The first unit is that of the program's `scaled_values`."""
        values = np.empty(len(coalitions))
        _evaluate(self, np.ascontiguousarray(coalitions), np.empty(self.entries.shape[1], np.int32), values)
        return values

    def work(self) -> float:
        return len(self.members) + (1 + len(self.firsts)) * (5 + len(self.entries[0]) / 6)

    def marginals(self, agents: int) -> Ranges:
        """An agent moves the least of the bounds by no more than it moves one of them."""
        least, most = np.zeros((2, agents))
        for table, first in enumerate(self.firsts.tolist()):
            members = self.members[self.starts[table] : self.starts[table + 1]].tolist()
            for bit, agent in enumerate(members):
                halves = self.entries[first : first + 2 ** len(members)].reshape(-1, 2, 2**bit * self.entries.shape[1])
                steps = halves[:, 1].astype(np.int64) - halves[:, 0]
                least[agent], most[agent] = least[agent] + steps.min(), most[agent] + steps.max()
        return self.unit * least, self.unit * most


_Part = tuple[int, list[int], list[int]]
"""A sign, some agents, and the narrow constraints that they keep."""

_Term = tuple[list[int], list[_Part]]
"""The agents of a table, and the parts that add up to it."""


class _Rules:
    """The narrow constraints of a program, and each agent's value less its charges for the others."""

    def __init__(self, problem: Packing, prices: Floats) -> None:
        (starts, rows, amounts), values = problem.columns, problem.scaled_values
        holders = np.repeat(np.arange(len(values)), np.diff(starts).tolist())
        self._rooms = np.asarray(problem.bounds[0] / problem.scales, float)
        self._amounts: list[dict[int, float]] = [{} for _ in self._rooms]
        for agent, row, amount in zip(holders.tolist(), rows.tolist(), amounts.tolist(), strict=True):
            self._amounts[row][agent] = amount
        is_wide = np.array([len(each) > _WIDEST for each in self._amounts]) | (self._rooms < 0)  # A minimum too.
        prices = np.unique(prices * is_wide, axis=0)
        self.worth = prices @ self._rooms
        self._gains = values[:, None] - np.column_stack(
            [np.bincount(holders, amounts * each[rows], len(values)) for each in prices]
        )
        self._is_mandatory = np.isin(np.arange(len(values)), problem.mandatory)
        stakes = np.maximum(self._gains, 0).mean(axis=1) + self._is_mandatory

        def importance(row: int) -> tuple[bool, float]:
            ranked = sorted(stakes[list(self._amounts[row])].tolist(), reverse=True)
            return (True, ranked[0]) if self._is_need(row) else (False, sum(ranked[1:]))

        self._narrow = sorted((row for row in np.flatnonzero(~is_wide).tolist() if self._amounts[row]), key=importance)

    def _is_need(self, row: int) -> bool:
        return min(self._amounts[row].values()) < 0

    def terms(self) -> Iterator[_Term]:
        """The most important rules join agents into clusters, as long as those stay small.

        Each other rule gets a table of the difference that it makes among the agents nearest to it.
        """
        clusters: list[tuple[list[int], list[int]]] = [([agent], []) for agent in range(len(self._gains))]
        rules_of: list[list[int]] = [[] for _ in clusters]
        left = []
        for row in reversed(self._narrow):
            joined = {id(clusters[agent]): clusters[agent] for agent in self._amounts[row]}.values()
            if sum(len(agents) for agents, _ in joined) > _WIDEST:
                left.append(row)
                continue
            cluster = [a for agents, _ in joined for a in agents], [row, *(r for _, rows in joined for r in rows)]
            for agent in cluster[0]:
                clusters[agent] = cluster
            for agent in self._amounts[row]:
                rules_of[agent].append(row)
        for agents, rows in {id(cluster): cluster for cluster in clusters}.values():
            yield agents, [(1, agents, rows)]
        for row in left:
            near = list(self._amounts[row])
            for agent in near:  # The list grows as it is read, so this is a search by breadth.
                others = dict.fromkeys(other for each in rules_of[agent] for other in self._amounts[each])
                near += [other for other in others if other not in near][: _WIDEST - len(near)]
            rows = sorted({each for agent in near for each in rules_of[agent]})
            yield near, [(1, near, [*rows, row]), (-1, near, rows)]
            for agent in self._amounts[row]:
                rules_of[agent].append(row)

    def table(self, columns: list[int], agents: list[int], rows: list[int]) -> Floats:
        """The most that `agents` gain under these rules, for each set of `columns`. Other agents are left aside."""
        sets = np.arange(2 ** len(agents))[:, None] >> np.arange(len(agents)) & 1
        kept = [row for row in rows if not self._is_need(row) or self._amounts[row].keys() <= set(agents)]
        amounts = np.array([[self._amounts[row].get(agent, 0) for row in kept] for agent in agents])
        is_allowed = (sets @ amounts <= self._rooms[kept] + 1e-9).all(axis=1)
        # A bonus for mandatory agents outweighs all gains. The last column has the bonuses alone, to take them off.
        gains = np.pad(self._gains[agents], ((0, 0), (0, 1)))
        gains += (1 + 2 * np.abs(gains).sum(axis=0).max()) * self._is_mandatory[agents, None]
        best = np.where(is_allowed[:, None], sets @ gains, -np.inf)
        for bit in range(len(agents)):
            halves = best.reshape(-1, 2, 2**bit * best.shape[1])
            np.maximum(halves[:, 0], halves[:, 1], out=halves[:, 1])
        own = np.arange(2 ** len(columns)) >> columns.index(agents[0]) & len(sets) - 1
        return np.asarray(best[own, :-1] - best[own, -1:])


def _packed(terms: list[_Term]) -> list[_Term]:
    """Small clusters side by side in one table."""
    tables: list[_Term] = []
    for agents, parts in sorted(terms, key=lambda term: (len(term[1]), len(term[0]))):
        if tables and len(parts) == 1 and len(tables[-1][0]) + len(agents) <= _PACKED:
            tables[-1] = tables[-1][0] + agents, tables[-1][1] + parts
        else:
            tables.append((agents, parts))
    return tables


@kernel
def _evaluate(envelope: Envelope, coalitions: Flags, sums: NDArray[np.int32], out: Floats) -> None:
    """Write the value of each row of `coalitions` to `out`. `sums` is scratch space for a row of the entries."""
    starts, members, firsts, entries, unit = envelope
    for row in range(len(coalitions)):
        present = coalitions[row]
        for column in range(len(sums)):
            sums[column] = entries[0, column]
        for table in range(len(firsts)):
            bits = 0
            for at in range(starts[table + 1] - 1, starts[table] - 1, -1):
                bits = 2 * bits + present[np.uint64(members[np.uint64(at)])]
            own = entries[firsts[table] + bits]
            for column in range(len(sums) if bits else 0):
                sums[column] += own[column]
        least = sums[0]
        for column in range(len(sums)):
            least = min(least, sums[column])
        out[row] = unit * least
