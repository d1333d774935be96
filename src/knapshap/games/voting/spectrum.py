"""Voting power among thousands of voters, from a few terms of the Fourier series of the weight that is present.

With each voter present with chance p, the characteristic function of that weight is Φ(θ) = Π (1 − p + p e^(iθw)). Its
size is at most exp(−p (1 − p) D(θ)), where D(θ) = Σ (1 − cos θw). Among many voters D is large at all but a few
frequencies: those near 0, and those at which round lots line up. Only they are summed, and the rest is bounded.

Where the quota is far from the expected weight, Chernoff's bound shows that nobody swings the vote.
"""

import math
from bisect import bisect_left
from functools import partial

import numpy as np

from ...engine.arrays import Flags, Floats, Ints
from ...engine.compiler.kernels import kernel, subkernel
from ...engine.forms import EPSILON, Curves
from ...engine.runtime.run import Run

_GRID = 2**21
"""D is bounded from below on this many points, by one FFT of some 30 ms. Weights above a third of it do not count."""

_TERM_WORK, _ANGLE_WORK = 1.5, 30.0
"""Nanoseconds for each frequency and distinct weight: for each p, and once for the sine and cosine."""

_TASKS = 16
"""The frequencies are dealt into a fixed number of tasks, so that the sums do not depend on the workers."""


class Spectrum:
    """The chance that each voter swings one majority, at those values of p where it can be proven."""

    def __init__(self, votes: Ints, need: int) -> None:
        self._weights, self._which, self._counts = np.unique(votes, return_inverse=True, return_counts=True)
        self._need, self._period = need, (int(votes.sum()) + 1) | 1
        # Between two points of the grid, cos θw rises above its chord by at most this.
        bulges = (2 * math.pi / _GRID * self._weights) ** 2 / 8
        light = bulges < 0.5
        cosines = np.fft.rfft(np.bincount(self._weights[light], self._counts[light], _GRID)).real
        self._floors = np.vecdot(self._counts[light], 1 - bulges[light]) - np.maximum(cosines[:-1], cosines[1:]) - 2.001
        """For each step of the grid up to π, a lower bound on D there, even without any one voter."""
        self._rising_floors = np.sort(self._floors)

    def curves(self, nodes: Floats, error: float, most_work: float, run: Run) -> tuple[Curves, Flags]:
        """Each voter's chance of a swing at each node, and which nodes are proven to within `error` by this much work.

        The others have chances of 0.
        """
        far = self._far_nodes(nodes, error)
        floors = math.log(math.log(self._period) / error) / np.maximum(nodes * (1 - nodes), 1e-300)
        steps = np.searchsorted(self._rising_floors, floors)
        each = (self._period / _GRID + 1) * len(self._weights) * (_ANGLE_WORK + _TERM_WORK * np.count_nonzero(~far))
        near = ~far & (steps * each <= most_work) & (steps < len(self._floors))
        marginals, noise = np.zeros((len(self._which), len(nodes))), np.full(len(nodes), error)
        if near.any():
            run.spend(each * steps[near].max())
            frequencies = self._frequencies(floors[near].max())
            tasks = [frequencies[first::_TASKS] for first in range(min(_TASKS, len(frequencies)))]
            workers = run.workers_for(32 * len(self._weights) * int(near.sum()), "the spectrum of its weights")
            task = partial(_swings, (self._weights, self._counts, self._need, self._period), nodes[near])
            sums = np.zeros((len(self._weights) + 1, int(near.sum())))
            for done, part in enumerate(run.distribute(task, tasks, workers, watched=True), 1):
                sums += part
                run.report("summing frequencies", done / len(tasks))
            marginals[:, near] = (sums[:-1] + self._weights[:, None] / self._period)[self._which]
            noise[near] += 8 * EPSILON * math.sqrt(len(self._which)) * (sums[-1] + self._weights[-1] / self._period)
        return Curves(marginals, noise), far | near

    def _frequencies(self, floor: float) -> Ints:
        """All k from 1 to half the period for which D(2πk / period) may be below this."""
        steps = np.flatnonzero(self._floors < floor).tolist()
        ranges = [np.arange(-(-step * self._period // _GRID), -(-(step + 1) * self._period // _GRID)) for step in steps]
        frequencies = np.concatenate(ranges)
        return np.asarray(frequencies[frequencies > 0])

    def _far_nodes(self, nodes: Floats, error: float) -> Flags:
        """The nodes at which any voter swings the vote with a chance below `error`. They lie at the two ends."""
        total, order, far = int(np.vecdot(self._weights, self._counts)), np.argsort(nodes), np.zeros(len(nodes), bool)
        # At a high p it is the absent voters who are too light: they cannot block the vote.
        for places, chances, need in ((order, nodes, self._need), (order[::-1], 1 - nodes, total - self._need + 1)):
            far[places[: bisect_left(chances[places].tolist(), math.log(error), key=partial(self._tail, need))]] = True
        return far

    def _tail(self, need: int, p: float) -> float:
        """The logarithm of a bound on the chance that the voters present and any one more reach `need`."""
        norm = math.sqrt(np.vecdot(self._weights.astype(float) ** 2, self._counts))
        rates = np.geomspace(0.01, 1e4, 40)[:, None] / norm
        p = min(max(p, 1e-300), 1 - 1e-16)
        logs = np.logaddexp(math.log1p(-p), math.log(p) + rates * self._weights)
        heaviest = rates[:, 0] * self._weights[-1] - logs[:, -1]
        return float((np.vecdot(logs, self._counts) + heaviest - rates[:, 0] * need).min())


def _swings(game: tuple[Ints, Ints, int, int], nodes: Floats, frequencies: Ints, run: Run) -> Floats:
    """The terms of these frequencies, with a row for each weight and a column for each node.

    A last row has the size of the terms, which tells how much rounding they carry.
    """
    weights, counts, need, period = game
    sums, scratch = np.zeros((len(weights) + 1, len(nodes))), np.empty((2, len(nodes)))
    weights = weights if int(weights[-1]) * period < 2**63 else weights.astype(object)
    for frequency in frequencies.tolist():
        run.check()
        turns = np.asarray((weights * frequency + period // 2) % period - period // 2, dtype=float) / period
        # The sum of e^(−iθt) over the totals t at which a weight w swings is this times (e^(iθw) − 1) period / 2.
        window = np.exp(-1j * math.pi * ((2 * need - 1) * frequency % (2 * period)) / period)
        window /= 1j * period * math.sin(math.pi * frequency / period)
        _add_frequency(np.expm1(2j * math.pi * turns), counts, nodes, complex(window), scratch, sums)
    return sums


@kernel
def _add_frequency(steps: Floats, counts: Ints, nodes: Floats, window: complex, scratch: Floats, sums: Floats) -> None:
    """Add one frequency's terms to `sums`, as `_swings` describes it. `steps` is e^(iθw) − 1 for each distinct weight.

    The product over all voters is taken once, in the two rows of `scratch`, and each weight is then divided out of it.
    """
    real, imaginary, largest = scratch[0], scratch[1], 0.0
    for node in range(len(nodes)):
        real[node], imaginary[node] = window.real, window.imag
    for weight in range(len(steps)):
        largest = max(largest, abs(steps[weight]))
        for _ in range(counts[weight]):
            _multiply(real, imaginary, steps[weight].real, steps[weight].imag, nodes)
    for weight in range(len(steps)):
        across, up, row = steps[weight].real, steps[weight].imag, sums[weight]
        for node in range(len(nodes)):
            factor_real, factor_imaginary = 1 + nodes[node] * across, nodes[node] * up
            top_real = real[node] * across - imaginary[node] * up
            top_imaginary = real[node] * up + imaginary[node] * across
            squared_modulus = factor_real**2 + factor_imaginary**2
            row[node] += (top_real * factor_real + top_imaginary * factor_imaginary) / squared_modulus
    for node in range(len(nodes)):
        sums[-1, node] += largest * math.hypot(real[node], imaginary[node])


@subkernel
def _multiply(real: Floats, imaginary: Floats, across: float, up: float, nodes: Floats) -> None:
    """Multiply the number at each node by 1 + p (across + i up). One that has become negligible is set to 0."""
    for node in range(len(nodes)):
        factor_real, factor_imaginary, x, y = 1 + nodes[node] * across, nodes[node] * up, real[node], imaginary[node]
        kept = 1.0 if abs(x) + abs(y) > 1e-140 else 0.0
        real[node] = kept * (x * factor_real - y * factor_imaginary)
        imaginary[node] = kept * (x * factor_imaginary + y * factor_real)
