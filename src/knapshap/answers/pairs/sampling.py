"""Samples of all pairs' interactions, for any game."""

from functools import partial

import numpy as np

from ...engine.arrays import Flags, Floats
from ...engine.indices import Index
from ...engine.runtime.run import Run
from ...games.base import BaseGame
from ...results.result import Result
from ..averages import Evaluator, Sampler, averages
from ..question import Question
from .interactions import exact, scale_of, with_pairs


def sampled(game: BaseGame, question: Question, run: Run) -> Result:
    """Each sample has a second difference of v for every pair, in the order of `numpy.triu_indices`.

    That is a difference of two marginal contributions of either agent, which bounds it.
    """
    if len(game) < 2:
        return exact(game, question._replace(method="exact"), run)
    scale, (firsts, seconds) = scale_of(question, run), np.triu_indices(len(game), 1)
    spans = None
    if (bounds := game._marginal_range()) is not None:
        widths = bounds[1] - bounds[0]
        spans = 2 * np.minimum(widths[firsts], widths[seconds])
    sampler = Sampler(partial(_differences, len(game), question.semivalue), 1 + len(game) + len(firsts), spans, scale)
    found, matrices = averages(game, sampler, question, run), np.zeros((2, len(game), len(game)))
    matrices[:, firsts, seconds] = matrices[:, seconds, firsts] = found.values, found.errors
    return with_pairs(question, found._replace(values=matrices[0], errors=matrices[1]))


def _differences(agents: int, index: Index, values: Evaluator, random: np.random.Generator, samples: int) -> Floats:
    """Draw p and a coalition, and value it with no agent switched in or out, with each one, and with each pair."""
    if index.point is None:
        present, absent = index.odds(0, 0)
        p = random.beta(float(present), float(absent), (samples, 1))
    else:
        p = np.full((samples, 1), float(index.point))
    members, everyone = random.random((samples, agents)) < p, np.arange(agents)
    firsts, seconds = np.triu_indices(agents, 1)
    one, other = np.concatenate([[-1], everyone, firsts]), np.append(np.full(1 + agents, -1), seconds)

    def coalitions(part: slice) -> Flags:
        return np.asarray(members[:, None] ^ ((one[part, None] == everyone) | (other[part, None] == everyone)))

    neither, single, both = np.split(values.in_batches(len(one), coalitions, samples), [1, 1 + agents], axis=1)
    signs = np.where(members[:, firsts] == members[:, seconds], 1, -1)
    return np.asarray(signs * ((both - single[:, firsts]) - (single[:, seconds] - neither)))
