"""Sampled interactions."""

from functools import partial

import numpy as np

from ...engine.arrays import Floats, Ints
from ...engine.runtime.run import Run
from ...engine.sampling.blas import one_blas_thread
from ...engine.sampling.contract import ranges_at
from ...engine.sampling.estimate import Part
from ...engine.sampling.intervals import Target
from ...engine.sampling.pairs import Pairs, PairWeights
from ...engine.sampling.stream import Stream
from ...games.base import BaseGame
from ...results.result import Result
from ..question import Question
from ..sampling import Sampler, leaves_nothing_to_chance
from .interactions import exact, in_floats, scale_of, with_pairs

_PAIR_BYTES = 600
"""The sums, summaries and intervals of two streams, and the rounds that are on their way."""


def sampled(game: BaseGame, question: Question, run: Run) -> Result:
    """An interaction is a difference of two marginal contributions of either agent, which bounds it."""
    if len(game) < 2 or leaves_nothing_to_chance(game):
        return exact(game, question._replace(method="exact"), run)
    scale, (firsts, seconds) = scale_of(question, run), np.triu_indices(len(game), 1)
    run.require(_PAIR_BYTES * len(firsts), f"sampling the pairs of {len(game):,} agents")
    widths = np.full(len(game), np.inf) if (bounds := game._marginal_range()) is None else bounds[1] - bounds[0]
    widest = np.minimum(widths[firsts], widths[seconds])
    target = Target(np.zeros(len(firsts)), (-widest, widest), None, 0.0, question.tolerance, False, scale=scale)
    with one_blas_thread():
        found = _Interactions(game, question, run).found(target)
    matrices = np.zeros((2, len(game), len(game)))
    matrices[:, firsts, seconds] = matrices[:, seconds, firsts] = found.values, found.errors
    return with_pairs(question, found._replace(values=matrices[0], errors=matrices[1]))


def _numbers(agents: Ints, count: int) -> Ints:
    """Where the pairs of these agents stand among the pairs of `count` agents, both as in `numpy.triu_indices`."""
    low, high = np.sort(agents[np.array(np.triu_indices(len(agents), 1))], axis=0)
    return np.asarray(low * (2 * count - low - 3) // 2 + high - 1)


class _Interactions(Sampler):
    def places(self, agents: Ints) -> Ints:
        return _numbers(agents, len(self.game))

    def additive(self, amounts: Floats) -> Floats:
        return np.zeros(len(amounts) * (len(amounts) - 1) // 2)

    def exact(self, term: BaseGame, agents: Ints) -> Floats:
        pairs = in_floats(term, self.question._replace(method="exact"), self.run)
        return pairs.values[np.triu_indices(len(term), 1)]

    def streams(self, term: BaseGame, agents: Ints) -> list[Part]:
        bounds, parts = term._marginal_range(), []
        for oracle in term._oracles(self.run):
            if len(at := oracle.positions) > 1:
                weights = PairWeights.of(self.question.semivalue.size_weights(len(at) - 1))
                stream = partial(Stream, oracle, weights, Pairs(len(at)), ranges_at(bounds, at))
                parts.append(Part(stream, 1, _numbers(at, len(term))))
        return parts
