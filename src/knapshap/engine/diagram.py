"""A layered decision diagram with values on its arcs, and the shares that sweeping it gives."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from itertools import pairwise

import numpy as np

from . import modular, sweep
from .arrays import Floats, Ints, Scaled, Spares, aligned_rows
from .forms import EPSILON, CurveForm, Curves, Shares
from .indices import Index, nodes_needed
from .intrinsics import WIDTH
from .run import Run

STATE_BYTES = 16
SWEEP_BYTES = 8 * WIDTH
_SWEEP_WORK = 12
_STATES_PER_CALL = 2**21
_THREADS_FROM = 20_000
"""Below this many states a sweep is over before a thread has started."""


def sweep_work(states: float, agents: int) -> float:
    """The work of sweeping a diagram for Shapley values."""
    return _SWEEP_WORK * states * math.ceil(nodes_needed(agents) / WIDTH)


class Diagram(CurveForm):
    """One layer per agent. A coalition follows the take arc at its members' layers and the skip arc at the others.

    v(S) − v(∅) is the sum of the gains on the take arcs that S follows. `widths` counts each layer's states, and
    those of the layer under the last. `arcs` and `gains` are laid out as the `sweep` module describes.
    """

    def __init__(self, widths: Sequence[int], arcs: Ints, gains: Scaled) -> None:
        self.agents = len(widths) - 1
        self._offsets = np.cumsum([0, *widths])
        self._arcs, self._spares = arcs, Spares()
        self._gains = gains
        self._words = gains.in_words(self.agents)
        self.largest_marginal = 2 * self._longest_path(self._words.counts) * float(self._words.unit)
        cuts = np.flatnonzero(np.diff(self._offsets[: self.agents] // _STATES_PER_CALL)) + 1
        self._spans = list(pairwise([0, *cuts.tolist(), self.agents]))

    @property
    def states(self) -> int:
        return int(self._offsets[-1])

    def curves(self, nodes: Floats, run: Run) -> Curves:
        blocks = _blocks(nodes)
        parts = []
        for part in run.distribute(self._sweep_floats, blocks, self._workers(len(blocks), run)):
            parts.append(part)
            run.report("sweeping the diagram", len(parts) / len(blocks))
        self._spares = Spares()
        out = np.hstack(parts)[:, : len(nodes)] * float(self._words.unit)
        return Curves(out[0::2], EPSILON * math.sqrt(self.agents) * out[1::2].max(axis=0))

    def floats(self, index: Index, run: Run) -> Shares:
        values, noise = super().floats(index, run)
        return Shares(values, noise + self._words.slack)

    def fractions(self, index: Index, run: Run) -> list[Fraction]:
        denominator = index.whole_weights(self.agents)[1]
        primes = modular.primes_covering(2 * (self._longest_path(self._gains.counts) + 1) * denominator, denominator)
        sweeps = len(primes) * (1 if index.point else math.ceil(self.agents / WIDTH))
        run.spend(_SWEEP_WORK * self.states * sweeps)

        residues = []
        for part in run.distribute(
            partial(self._sweep_modulo, index, denominator), primes, self._workers(len(primes), run)
        ):
            residues.append(part)
            run.report("working out fractions", len(residues) / len(primes))
        self._spares = Spares()
        return [self._gains.unit * Fraction(number, denominator) for number in modular.combine(residues, primes)]

    def _sweep_floats(self, block: Floats, run: Run) -> Floats:
        return self._sweep((sweep.forward, sweep.backward), self._words.counts, block, run)

    def _sweep_modulo(self, index: Index, denominator: int, prime: int, run: Run) -> Ints:
        """The shares times `denominator`, modulo the prime."""
        nodes, weights = modular.modular_rule(index, self.agents, prime)
        passes = partial(sweep.forward_modulo, float(prime)), partial(sweep.backward_modulo, float(prime))
        gains = (self._gains.counts % prime).astype(np.int64)
        out = np.hstack([self._sweep(passes, gains, block, run) for block in _blocks(nodes)])
        shares = (out[0::2, : len(nodes)].astype(np.int64) * weights % prime).sum(axis=1) % prime
        return np.asarray(shares * (denominator % prime) % prime)

    def _longest_path(self, gains: Ints) -> int:
        """An upper bound on the size of the gains along any path."""
        layers = self._offsets[: self.agents]
        return int(sum(np.maximum(np.maximum.reduceat(gains, layers), -np.minimum.reduceat(gains, layers)).tolist()))

    def _workers(self, tasks: int, run: Run) -> int:
        workers = run.workers_for(self.states * SWEEP_BYTES, f"sweeping {self.states:,} states")
        return min(workers, tasks) if self.states >= _THREADS_FROM else 1

    def _sweep(self, passes: Sequence[Callable[..., None]], gains: Ints, p: Floats, run: Run) -> Floats:
        """Both passes for one block of nodes."""
        forward, backward = passes
        cells = self._spares.borrow(partial(aligned_rows, self.states, WIDTH, float))
        out = np.zeros((2 * self.agents, WIDTH))
        cells[: self._offsets[1]], cells[0] = 0, 1
        for first, last in self._spans:
            run.check()
            forward(self._offsets, self._arcs, p, cells, first, last)
        cells[self._offsets[-2] :] = 0
        for first, last in reversed(self._spans):
            run.check()
            backward(self._offsets, self._arcs, gains, p, cells, first, last, out)
        self._spares.give_back(cells)
        return out


def _blocks(nodes: Ints) -> Floats:
    """The nodes, padded, as rows of one vector each."""
    padded = np.zeros(math.ceil(len(nodes) / WIDTH) * WIDTH)
    padded[: len(nodes)] = nodes
    return padded.reshape(-1, 1, WIDTH)
