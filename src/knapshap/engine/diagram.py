"""A layered decision diagram with values on its arcs, and the shares that sweeping it gives."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from itertools import accumulate, pairwise

import numpy as np

from . import modular, sweep
from .arrays import Exact, Floats, Ints, Spares, aligned_rows
from .forms import EPSILON, CurveForm, Curves, Shares
from .indices import Index, nodes_needed
from .lanes import WIDTH
from .run import Run
from .scaled import Scaled

CELL_BYTES = 8
"""A sweep takes WIDTH cells for each state, or just one where memory is short."""
_SWEEP_WORK, _NARROW_SWEEP_WORK = 12, 6
_STATES_PER_CALL = 2**21
_THREADS_FROM = 60_000
"""Below this many states, starting threads costs more than it saves."""


def state_bytes(gains: Ints) -> int:
    """The memory that a state's arcs and gain take."""
    return 8 + gains.itemsize


def sweep_work(states: float, agents: int) -> float:
    """The work of sweeping a diagram for Shapley values."""
    return _SWEEP_WORK * states * math.ceil(nodes_needed(agents) / WIDTH)


class Diagram(CurveForm):
    """One layer per agent. A coalition follows the take arc at its members' layers and the skip arc at the others.

    v(S) − v(∅) is the sum of the gains on the take arcs that S follows. `widths` counts each layer's states, and
    those of the layer under the last. `arcs` and `gains` are laid out as the `sweep` module describes.
    """

    def __init__(self, widths: Sequence[int], arcs: Ints, gains: Scaled, order: Ints | None = None) -> None:
        """`order` has the agent of each layer, which by default is the layer's number."""
        self.agents, self.states = len(widths) - 1, sum(widths)
        self._layer_of = np.arange(self.agents) if order is None else order.argsort()
        self._offsets = np.array([0, *accumulate(widths)])
        self._arcs, self._spares = arcs, Spares()
        self._gains = gains
        self._words = gains.in_words(self.agents)
        self.largest_marginal = 2 * self._longest_path(self._words.counts) * float(self._words.unit)
        self._spans = [(0, self.agents)]
        if self.states > _STATES_PER_CALL:
            cuts = np.flatnonzero(np.diff(self._offsets[: self.agents] // _STATES_PER_CALL)) + 1
            self._spans = list(pairwise([0, *cuts.tolist(), self.agents]))

    def total(self) -> Exact:
        """v(N) − v(∅)."""
        total = state = 0
        for first in self._offsets[: self.agents].tolist():
            total, state = total + self._gains.counts.item(first + state), self._arcs.item(first + state, 1)
        return total * self._gains.unit

    def curves(self, nodes: Floats, run: Run) -> Curves:
        lanes, workers = self._plan(run)
        blocks = _blocks(nodes, lanes)
        run.spend(_NARROW_SWEEP_WORK * self.states * len(blocks) if lanes == 1 else 0)
        parts = run.gather("sweeping the diagram", self._sweep_floats, blocks, workers)
        self._spares = Spares()
        out = np.concatenate(parts, axis=1)[:, : len(nodes)] * float(self._words.unit)
        return Curves(out[2 * self._layer_of], EPSILON * math.sqrt(self.agents) * out[1::2].max(axis=0))

    def floats(self, index: Index, run: Run) -> Shares:
        values, noise = super().floats(index, run)
        return Shares(values, noise + self._words.slack)

    def fractions(self, index: Index, run: Run) -> list[Fraction]:
        denominator = index.whole_weights(self.agents)[1]
        primes = modular.primes_covering(2 * (self._longest_path(self._gains.counts) + 1) * denominator, denominator)
        lanes, workers = self._plan(run)
        sweeps = len(primes) * (1 if index.point else math.ceil(self.agents / lanes))
        run.spend(_SWEEP_WORK * self.states * sweeps)
        task = partial(self._sweep_modulo, index, denominator, lanes)
        residues = run.gather("working out fractions", task, primes, workers)
        self._spares = Spares()
        return [self._gains.unit * Fraction(number, denominator) for number in modular.combine(residues, primes)]

    def _sweep_floats(self, block: Floats, run: Run) -> Floats:
        return self._sweep((partial(sweep.forward, None), sweep.backward), self._words.counts, block, run)

    def _sweep_modulo(self, index: Index, denominator: int, lanes: int, prime: int, run: Run) -> Ints:
        """The shares times `denominator`, modulo the prime."""
        nodes, weights = modular.modular_rule(index, self.agents, prime)
        passes = partial(sweep.forward, float(prime)), partial(sweep.backward_modulo, float(prime))
        gains = (self._gains.counts % prime).astype(np.int32)
        out = np.hstack([self._sweep(passes, gains, block, run) for block in _blocks(nodes, lanes)])
        shares = (out[2 * self._layer_of, : len(nodes)].astype(np.int64) * weights % prime).sum(axis=1) % prime
        return np.asarray(shares * (denominator % prime) % prime)

    def _longest_path(self, gains: Ints) -> int:
        """An upper bound on the size of the gains along any path."""
        layers = self._offsets[: self.agents]
        return int(sum(np.maximum(np.maximum.reduceat(gains, layers), -np.minimum.reduceat(gains, layers)).tolist()))

    def _plan(self, run: Run) -> tuple[int, int]:
        """How many values of p one sweep takes, and how many sweeps may run at once."""
        lanes = WIDTH if run.fits(self.states * CELL_BYTES * WIDTH) else 1
        if lanes == WIDTH and self.states < _THREADS_FROM:
            return lanes, 1
        return lanes, run.workers_for(self.states * CELL_BYTES * lanes, f"sweeping {self.states:,} states")

    def _sweep(self, passes: Sequence[Callable[..., None]], gains: Ints, p: Floats, run: Run) -> Floats:
        """Both passes for one block of nodes."""
        forward, backward = passes
        cells = self._spares.borrow(
            lambda: aligned_rows(self.states, WIDTH, float) if p.ndim > 1 else np.empty(self.states)
        )
        out = np.zeros((2 * self.agents, *p.shape[1:]))
        cells[: self._offsets[1]], cells[0] = 0, 1
        for first, last in self._spans:
            run.check()
            forward(self._offsets, self._arcs, p, cells, first, last)
        cells[self._offsets[-2] :] = 0
        for first, last in reversed(self._spans):
            run.check()
            backward(self._offsets, self._arcs, gains, p, cells, first, last, out)
        self._spares.give_back(cells)
        return out.reshape(len(out), -1)


def _blocks(nodes: Ints, lanes: int) -> list[Floats]:
    """The nodes, padded, as one row for each sweep in the shape that `sweep` takes."""
    padded = np.zeros(math.ceil(len(nodes) / lanes) * lanes)
    padded[: len(nodes)] = nodes
    return list(padded.reshape((-1, 1, lanes) if lanes > 1 else (-1, 1)))
