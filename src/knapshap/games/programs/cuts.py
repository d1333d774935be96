"""A cheap game that is close to a program's: the least of some linear functions of the coalition.

The duals of one solve price every part of the model, and so give a linear bound on the optimum of any coalition, as
Benders' cuts do. Sampling spends many coalitions on the envelope of the cuts, and few on its gap to the optimum. The
two add up to the game whatever the cuts are, so poor cuts cost time and never bias the shares.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from ...engine.arrays import Flags, Floats
from ...engine.compiler.kernels import kernel
from ...engine.runtime.limits import SECOND
from ...engine.runtime.run import Run
from ...engine.sampling.drawing import draw_coalitions, draw_sizes
from ...engine.sampling.weights import SizeWeights
from .highs import HighsSolver, Optimum, linear_work
from .program import Links, Program
from .values import game_values

_CUTS_PER_AGENT, _MOST_CUTS, _MOST_WORK = 20, 2000, 2 * SECOND
"""On a generated model of 100 homes, 2,500 cuts reached errors of 1% in two thirds of the time that 1,000 took."""

_TASKS = 8
"""Duals can depend on the basis that a solve starts from, so the cuts come from a fixed number of fresh solvers."""

_HELD_OUT = 5
"""One pair of coalitions in so many is kept from the cuts at first, to judge them."""

_ZERO, _HUGE = 1e-9, 1e20
"""A dual below a hundredth of HiGHS's tolerance counts as 0. 1e20 stands for infinity, as it does in HiGHS."""

_LEAST_GAIN = 4
"""The cuts must divide the variance by this, since sampling the gap gives up pairing coalitions with complements."""


class Envelope(NamedTuple):
    """The least of the cuts, kept within the range of the optima seen. All are in the terms of `Optimum.value`."""

    heights: Floats
    slopes: Floats
    """It has a row for each agent and a column for each cut."""
    least: float
    most: float

    def optima(self, coalitions: Flags) -> Floats:
        optima = np.empty(len(coalitions))
        _least_cuts(np.ascontiguousarray(coalitions), self.heights, self.slopes, np.empty(len(self.heights)), optima)
        return optima.clip(self.least, self.most)

    def values(self, program: Program, coalitions: Flags) -> Floats:
        return game_values(program, self.optima(coalitions))

    def work(self) -> float:
        """The work of one value: half of the agents are present, and a vector instruction adds several slopes."""
        return 100 + self.slopes.size / 6


@kernel
def _least_cuts(coalitions: Flags, heights: Floats, slopes: Floats, sums: Floats, optima: Floats) -> None:
    """Fill `optima` with the least cut of each row of `coalitions`. `sums` is scratch, as long as `heights`."""
    for row in range(len(coalitions)):
        for cut in range(len(sums)):
            sums[cut] = heights[cut]
        for agent in range(len(slopes)):
            if coalitions[row, agent]:
                own = slopes[agent]
                for cut in range(len(sums)):
                    sums[cut] += own[cut]
        least = sums[0]
        for cut in range(len(sums)):
            least = min(least, sums[cut])
        optima[row] = least


def helpful_envelope(program: Program, weights: SizeWeights, run: Run) -> Envelope | None:
    """The envelope of cuts at random coalitions, if it follows the optima of the relaxation well."""
    agents, affordable = len(program.names), min(_MOST_WORK, (run.time_limit or math.inf) * SECOND / 10)
    pairs = int(min(_CUTS_PER_AGENT * agents, _MOST_CUTS, affordable / linear_work(program.model))) // 2
    if pairs < 2 * _HELD_OUT or program.model.semi.any():
        return None
    random = np.random.default_rng(0)
    coalitions = draw_coalitions(draw_sizes(weights.root_mean_square(), pairs, random).repeat(2), agents, random)
    pieces = np.array_split(coalitions, _TASKS)
    found = run.gather("preparing to sample", partial(_cuts, program), pieces, run.workers, watched=True)
    optima, slopes = map(np.concatenate, zip(*found, strict=True))
    if not np.isfinite(optima).all():
        return None
    least, most = float(optima.min()), float(optima.max())
    slopes = slopes.clip(least - most, most - least)
    heights = optima - (slopes * coalitions).sum(axis=1)
    held = np.arange(2 * pairs) // 2 % _HELD_OUT == _HELD_OUT // 2
    gaps = optima[held] - Envelope(heights[~held], slopes[~held].T.copy(), least, most).optima(coalitions[held])
    # The two of a pair have one size, so their difference leaves out what the size alone explains.
    before, after = (np.square(each[::2] - each[1::2]).sum() for each in (optima[held], gaps))
    return Envelope(heights, slopes.T.copy(), least, most) if _LEAST_GAIN * after < before else None


def _cuts(program: Program, coalitions: Flags, run: Run) -> tuple[Floats, Floats]:
    """The optimum of each coalition's relaxation, and a row of slopes for it."""
    solver = HighsSolver(program).heeding(run)
    optima, slopes = np.zeros(len(coalitions)), np.zeros(coalitions.shape)
    for row, present in enumerate(coalitions):
        optimum = solver.relaxation(present)
        optima[row] = optimum.value
        if optimum.has_duals:
            slopes[row] = _slopes(program, present, optimum, solver.scale)
    return optima, slopes


def _slopes(program: Program, present: Flags, optimum: Optimum, scale: float) -> Floats:
    """What each agent's parts are worth at these duals. Huge slopes stand for parts on which the duals set no bound."""
    prices, reduced = np.array(optimum.solution.row_dual) / scale, np.array(optimum.solution.col_dual) / scale
    lower, upper = program.model.columns.clip(-_HUGE, _HUGE)
    profits = np.where(np.abs(reduced) * scale > _ZERO, np.maximum(reduced * lower, reduced * upper), 0)
    slopes = _among_owners(program.variables, profits, present)
    slopes += _among_owners(program.constraints, np.where(np.abs(prices) * scale > _ZERO, -_HUGE, 0), present)
    return slopes + np.bincount(program.supplies.agents, program.amounts * prices[program.supplies.parts], len(present))


def _among_owners(links: Links, profits: Floats, present: Flags) -> Floats:
    """Split each part's profit among its absent owners, or among all if none is absent."""
    counted = ~present[links.agents] | ~links.lacking(present, len(profits))[links.parts]
    agents, parts = links.agents[counted], links.parts[counted]
    return np.bincount(agents, profits[parts] / np.bincount(parts)[parts], len(present)).astype(float)
