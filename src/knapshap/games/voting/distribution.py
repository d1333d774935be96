"""Exact voting power from the distribution of the total weight that is present."""

from bisect import bisect
from fractions import Fraction
from functools import lru_cache, partial
from itertools import accumulate

import numpy as np

from ...engine.arrays import BufferPool, Flags, Floats, Ints
from ...engine.compiler.lanes import WIDTH
from ...engine.forms import EPSILON, CurveForm, Curves, Form
from ...engine.indices import Index, nodes_needed
from ...engine.runtime.limits import SECOND
from ...engine.runtime.run import Run
from . import counting
from .states import needs_diagram

_ENTRY_WORK = 0.4
"""Adding a voter takes about 0.4 ns for each total, since it is done a vector at a time."""

_STATE_WORK, _LAYER_WORK = 150, 1e5
"""What building and sweeping the diagram takes for each state and each layer, which decides whether it is cheaper."""

_WORK_PER_TASK = 10**6
"""A millisecond repays handing a task to a thread."""

_LONG_WORK = 10**8
"""A task of over a tenth of a second always gets a thread of its own, so that Ctrl-C is noticed meanwhile."""


_SPECTRUM_WORK = 3e8
"""Where the dense distribution takes longer than this, a few of its frequencies are tried first."""

PROVEN_WITHIN = 1e-13
"""The error allowed at each node, as a part of the mean Shapley share, which leaves room within the exact guarantee."""


def voting_form(votes: Ints, needs: Ints, run: Run, exact: bool) -> Form:
    """The cheaper of two forms. The distribution costs voters × total weight, and the diagram up to 2^(voters / 2)."""
    if len(needs) == 1 and not exact and votes.dtype != object:
        distribution = _Distribution(votes[:, 0], int(needs[0]))
        if distribution.work < _STATE_WORK * 2 ** min(len(votes) / 2 + 2, 100) + _LAYER_WORK * len(votes):
            return distribution
    return needs_diagram(votes, needs, run)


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
        """The work at one p, for totals below `length`. The first voters cost less, as they reach only small totals."""
        short = bisect(self._reaches, length)
        return _ENTRY_WORK * (sum(self._reaches[:short]) + length * (self.agents - short)) + 3 * length

    def fractions(self, index: Index, run: Run) -> list[Fraction]:
        return needs_diagram(self._given[:, None], np.array([self._need]), run).fractions(index, run)

    def curves(self, nodes: Floats, run: Run) -> Curves:
        """The nodes that the spectrum can prove with less work are taken from there, and the others are counted."""
        if (work := self._node_work(max(self._need, self._blocking)) * len(nodes) / 2) < _SPECTRUM_WORK:
            return self._counted(nodes, run)
        from .spectrum import Spectrum

        spectrum, error = Spectrum(self._given, self._need), PROVEN_WITHIN / self.agents
        (marginals, noise), proven = spectrum.curves(nodes, error, min(work / 4, run.allowance / 2, 60 * SECOND), run)
        if not proven.all():
            marginals[:, ~proven], noise[~proven] = self._counted(nodes[~proven], run)
        return Curves(marginals, noise)

    def _counted(self, nodes: Floats, run: Run) -> Curves:
        chances, sides, rows = _folded(nodes.tobytes(), self._blocking < self._need)
        quotas = sides * (self._need, self._blocking)
        longest = max(quotas.ravel().tolist())
        work = self._node_work(longest)
        run.spend(work * len(chances))
        step = max(1, int(_WORK_PER_TASK / work))
        tasks = [counting.Nodes(chances[at : at + step], quotas[at : at + step]) for at in range(0, len(chances), step)]
        workers = run.workers_for(8 * longest, "the distribution of its weights")
        swings = partial(self._swings, longest, BufferPool())
        found = np.concatenate(run.gather("counting coalitions", swings, tasks, workers, work > _LONG_WORK))
        found = found.reshape(2 * len(chances), -1).take(rows, 0).T
        return Curves(found.take(self._weights.searchsorted(self._given), 0), 2 * EPSILON * np.sqrt(found[-1]))

    def _swings(self, longest: int, buffers: BufferPool, nodes: counting.Nodes, run: Run) -> Floats:
        scratch = buffers.borrow(lambda: np.empty(longest + 2 * WIDTH))
        out = np.zeros((len(nodes.chances), 2, len(self._weights) + 1))
        counting.count_swings(self._rising, self._weights, nodes, scratch, out, run.halted)
        buffers.give_back(scratch)
        return out


@lru_cache(maxsize=64)
def _folded(nodes: bytes, half_is_dual: bool) -> tuple[Floats, Flags, Ints]:
    """Pair up the nodes p and 1 − p, given as the bytes of an array so that they can be cached.

    Returns the distinct values of min(p, 1 − p), up to rounding; a matrix that flags whether each is wanted for the
    game and for its dual; and each node's position in that matrix when it is flattened.
    """
    p = np.frombuffer(nodes)
    folded = np.minimum(p, 1 - p)
    rising = np.sort(folded)
    chances = rising[np.diff(rising, prepend=-1) > 8 * EPSILON]
    rows = 2 * (np.searchsorted(chances, folded, side="right") - 1) + (p >= 0.5 if half_is_dual else p > 0.5)
    return chances, np.isin(np.arange(2 * len(chances)), rows).reshape(-1, 2), rows
