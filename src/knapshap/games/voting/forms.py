"""The two exact forms of a voting game: the distribution of total weight, and a diagram of the weight still needed.

Votes are whole numbers with a row per voter and a column per majority. Every majority can be reached.
"""

from fractions import Fraction
from functools import partial

import numpy as np

from ...engine.arrays import Floats, Ints, Spares, relative
from ...engine.building import build_diagram
from ...engine.forms import EPSILON, CurveForm, Curves, Form, Sum
from ...engine.indices import Index, nodes_needed
from ...engine.intrinsics import WIDTH
from ...engine.layers import RowDecomposition
from ...engine.run import Run
from . import counting

_MOST_SUMS = 2**21
_CELL_WORK = 0.4
_STATE_WORK = 150
_THREADS_FROM = 10**6


def voting_form(votes: Ints, needs: Ints, run: Run, exact: bool) -> Form:
    """The distribution costs voters × total weight; the diagram at most 2^(voters / 2) states a layer."""
    if len(needs) == 1 and not exact and votes.dtype != object:
        distribution = _Distribution(votes[:, 0], int(needs[0]))
        if distribution.work < _STATE_WORK * 2 ** min(len(votes) / 2 + 2, 100) + 1e5 * len(votes):
            return distribution
    return _diagram(votes, needs, run)


def _diagram(votes: Ints, needs: Ints, run: Run) -> Form:
    return Sum(len(votes), [build_diagram([_Needs(votes, needs, run)], Fraction(1), run)])


class _Needs(RowDecomposition):
    """A state is the weight still needed in each majority, heaviest voters first. All zeros mean it is decided.

    A need is rounded up to a total that the later voters can make. So a layer has no more states than there are
    coalitions before it, nor than there are after it: the diagram meets in the middle.
    """

    word_work = 50.0

    def __init__(self, votes: Ints, needs: Ints, run: Run) -> None:
        self.order, self.root = np.argsort(-sum(map(relative, votes.T)), kind="stable"), needs
        self._votes = votes[self.order]
        self._later = self._votes.sum(axis=0) - np.cumsum(self._votes, axis=0)
        self._sums = [_later_sums(column, run) for column in self._votes.T]

    def step(self, layer: int, rows: Ints) -> tuple[Ints, Ints, Ints]:
        after = np.maximum(rows - self._votes[layer], 0)
        wins = (rows != 0).any(axis=1) & (after == 0).all(axis=1)
        return self._reduced(layer, rows), self._reduced(layer, after), wins.astype(np.int64)

    def _reduced(self, layer: int, rows: Ints) -> Ints:
        rows = np.where((rows <= self._later[layer]).all(axis=1, keepdims=True), rows, 0)
        for majority, sums in enumerate(self._sums):
            if layer in sums:
                rows[:, majority] = sums[layer][np.searchsorted(sums[layer], rows[:, majority])]
        return rows


def _later_sums(votes: Ints, run: Run) -> dict[int, Ints]:
    """For the last layers, where they are fewer than the coalitions before, the later voters' distinct totals."""
    found, sums = {}, np.zeros(1, dtype=votes.dtype)
    stored = 0
    for layer in reversed(range(len(votes))):
        found[layer] = sums
        stored += len(sums)
        if stored > _MOST_SUMS or len(sums).bit_length() > layer + 1 or not run.fits(64 * stored):
            break
        run.check()
        sums = np.sort(np.concatenate([sums, sums + votes[layer : layer + 1]]), kind="stable")
        sums = sums[np.concatenate([[True], sums[1:] != sums[:-1]])]
    return found


class _Distribution(CurveForm):
    """For each p, builds the distribution of the total weight present once, and divides each voter out of it.

    That is stable for p ≤ 1/2. Above, a voter swings the vote just when it swings the dual game, in which the absent
    voters block: that has p replaced by 1 − p, so the nodes p and 1 − p share one distribution.
    """

    largest_marginal = 1.0

    def __init__(self, votes: Ints, need: int) -> None:
        self.agents, self._given = len(votes), votes
        self._rising = np.sort(votes)
        self._weights, self._kind = np.unique(votes, return_inverse=True)
        self._need, self._blocking = need, int(votes.sum()) - need + 1
        self.work = self._node_work(max(need, self._blocking)) * nodes_needed(len(votes)) / 2

    def _node_work(self, length: int) -> float:
        return float(_CELL_WORK * np.minimum(np.cumsum(self._rising), length).sum(dtype=float) + 3 * length)

    def fractions(self, index: Index, run: Run) -> list[Fraction]:
        return _diagram(self._given[:, None], np.array([self._need]), run).fractions(index, run)

    def curves(self, nodes: Floats, run: Run) -> Curves:
        groups: dict[float, list[tuple[int, int]]] = {}  # from a folded p to its nodes, each with its quota
        for node, p in enumerate(nodes.tolist()):
            folded = min(p, 1 - p)
            folded = next((other for other in groups if abs(other - folded) < 8 * EPSILON), folded)
            dual = p > 0.5 or (p == 0.5 and self._blocking < self._need)
            groups.setdefault(folded, []).append((node, self._blocking if dual else self._need))
        longest = max(quota for group in groups.values() for _, quota in group)
        work = self._node_work(longest)
        workers = run.workers_for(8 * longest, "the distribution of its weights")
        run.spend(work * len(groups))
        swings, squares = np.zeros((len(nodes), len(self._weights))), np.zeros(len(nodes))
        tasks = [(p, [quota for _, quota in group]) for p, group in groups.items()]
        workers = min(workers, len(groups)) if work > _THREADS_FROM else 1
        found = run.distribute(partial(self._swings, longest, Spares()), tasks, workers)
        for done, (group, answers) in enumerate(zip(groups.values(), found, strict=True), 1):
            for (node, _), answer in zip(group, answers, strict=True):
                swings[node], squares[node] = answer
            run.report("counting coalitions", done / len(groups))
        return Curves(swings.T[self._kind], 2 * EPSILON * np.sqrt(squares))

    def _swings(
        self, longest: int, spares: Spares, task: tuple[float, list[int]], run: Run
    ) -> list[tuple[Floats, float]]:
        """At one p, for each of its quotas, what `counting.divide_out` finds."""
        p, quotas = task
        cells, length = spares.borrow(lambda: np.empty(longest + 2 * WIDTH)), max(quotas)
        voter = reach = 0
        cells[length - 1], cells[length : length + 2 * WIDTH] = 1, 0
        while voter < self.agents:
            run.check()
            voter, reach = counting.add_voters(self._rising, voter, reach, p, cells, length)
        counting.accumulate(cells, length)
        answers = []
        for quota in quotas:
            swings = np.empty(len(self._weights))
            answers.append(
                (swings, counting.divide_out(self._weights, self.agents, p, cells[length - quota : length], swings))
            )
        spares.give_back(cells)
        return answers
