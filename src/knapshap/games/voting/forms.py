"""The two exact forms of a voting game: the distribution of total weight, and a diagram of the weight still needed.

Votes are whole numbers with a row per voter and a column per majority. Every majority can be reached.
"""

from bisect import bisect
from fractions import Fraction
from functools import lru_cache, partial
from itertools import accumulate

import numpy as np

from ...engine.arrays import Flags, Floats, Ints, Spares, relative
from ...engine.building import build_diagram
from ...engine.decomposition import RowDecomposition
from ...engine.forms import EPSILON, CurveForm, Curves, Form
from ...engine.indices import Index, nodes_needed
from ...engine.lanes import WIDTH
from ...engine.run import Run
from . import counting

_MOST_SUMS = 2**21
_CELL_WORK = 0.4
_STATE_WORK = 150
_WORK_PER_TASK, _LONG_WORK = 10**6, 10**8
_WHAT = "the distribution of its weights"


def voting_form(votes: Ints, needs: Ints, run: Run, exact: bool) -> Form:
    """The distribution costs voters × total weight; the diagram at most 2^(voters / 2) states a layer."""
    if len(needs) == 1 and not exact and votes.dtype != object:
        distribution = _Distribution(votes[:, 0], int(needs[0]))
        if distribution.work < _STATE_WORK * 2 ** min(len(votes) / 2 + 2, 100) + 1e5 * len(votes):
            return distribution
    return _diagram(votes, needs, run)


def _diagram(votes: Ints, needs: Ints, run: Run) -> Form:
    return build_diagram([_Needs(votes, needs, run)], 1, run)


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
        rising = sorted(votes.tolist())
        self.agents, self._given = len(votes), votes
        self._rising, self._weights = np.array(rising), np.array(list(dict.fromkeys(rising)))
        self._reaches = list(accumulate(rising))
        self._need, self._blocking = need, self._reaches[-1] - need + 1
        self.work = self._node_work(max(need, self._blocking)) * nodes_needed(len(votes)) / 2

    def _node_work(self, length: int) -> float:
        short = bisect(self._reaches, length)
        return _CELL_WORK * (sum(self._reaches[:short]) + length * (self.agents - short)) + 3 * length

    def fractions(self, index: Index, run: Run) -> list[Fraction]:
        return _diagram(self._given[:, None], np.array([self._need]), run).fractions(index, run)

    def curves(self, nodes: Floats, run: Run) -> Curves:
        chances, sides, rows = _folded(nodes.tobytes(), self._blocking < self._need)
        quotas = sides * (self._need, self._blocking)
        longest = max(quotas.ravel().tolist())
        work = self._node_work(longest)
        run.spend(work * len(chances))
        swings = partial(self._swings, longest, Spares())
        if work * len(chances) <= _WORK_PER_TASK:  # too little to be worth handing out
            run.require(8 * longest, _WHAT)
            found = swings((chances, quotas), run)
        else:
            step = max(1, int(_WORK_PER_TASK / work))
            tasks = [(chances[at : at + step], quotas[at : at + step]) for at in range(0, len(chances), step)]
            workers = run.workers_for(8 * longest, _WHAT)
            found = np.concatenate(run.gather("counting coalitions", swings, tasks, workers, work > _LONG_WORK))
        found = found.reshape(2 * len(chances), -1).take(rows, 0).T
        return Curves(found.take(self._weights.searchsorted(self._given), 0), 2 * EPSILON * np.sqrt(found[-1]))

    def _swings(self, longest: int, spares: Spares, task: tuple[Floats, Ints], run: Run) -> Floats:
        cells = spares.borrow(lambda: np.empty(longest + 2 * WIDTH))
        out = np.zeros((len(task[0]), 2, len(self._weights) + 1))
        counting.count_swings(self._rising, self._weights, *task, cells, out, run.halted)
        spares.give_back(cells)
        return out


@lru_cache(maxsize=64)
def _folded(nodes: bytes, half_is_dual: bool) -> tuple[Floats, Flags, Ints]:
    """The distinct values of min(p, 1 − p), up to rounding; whether each is wanted for the game and for its dual;
    and for each node, its place among those flags."""
    p = np.frombuffer(nodes)
    folded = np.minimum(p, 1 - p)
    rising = np.sort(folded)
    chances = rising[np.diff(rising, prepend=-1) > 8 * EPSILON]
    rows = 2 * (np.searchsorted(chances, folded, side="right") - 1) + (p >= 0.5 if half_is_dual else p > 0.5)
    return chances, np.isin(np.arange(2 * len(chances)), rows).reshape(-1, 2), rows
