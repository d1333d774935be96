"""Sampled shares, with confidence intervals."""

from fractions import Fraction
from functools import partial

import numpy as np

from ...engine.arrays import Floats, Ints
from ...engine.indices import SHAPLEY
from ...engine.runtime.run import Run
from ...engine.sampling.contract import Learning, Oracle, ranges_at
from ...engine.sampling.derived import OddPart
from ...engine.sampling.drawing import Classes
from ...engine.sampling.estimate import Part
from ...engine.sampling.intervals import Target
from ...engine.sampling.stream import Stream
from ...engine.sampling.weights import SizeWeights
from ...games.base import BaseGame
from ..question import EXACT_WITHIN, Found, Question
from ..sampling import Sampler, leaves_nothing_to_chance, sampled_shares
from .exact import exact, exact_shares

_MOST_CANCELLED = 1000
"""Exact terms whose shares are this many times their sum are added up in fractions."""


def sampled(game: BaseGame, question: Question, run: Run, effort: float = 1) -> Found:
    """`effort` is as for `Sampler.found`."""
    if leaves_nothing_to_chance(game):
        return exact(game, question._replace(method="exact"), run)
    return sampled_shares(_Semivalues(game, question, run), question.semivalue == SHAPLEY, effort)


class _Semivalues(Sampler):
    def exact(self, term: BaseGame, agents: Ints) -> Floats:
        return np.asarray(exact_shares(term, self.question.semivalue, self.run), dtype=float)

    def streams(self, term: BaseGame, agents: Ints) -> list[Part]:
        bounds, labels = term._marginal_range(), term._symmetry_classes()
        gap = term._gap_to_companion(self.question.semivalue, self.question.tolerance, self.run)
        parts = []
        for oracle in [gap] if gap else map(self._paired, term._oracles(self.run)):
            at = oracle.positions
            weights = oracle.weights or SizeWeights.of(self.question.semivalue.size_weights(len(at)))
            classes = Classes.of(at if labels is None else labels[at])
            parts.append(Part(partial(Stream, oracle, weights, classes, ranges_at(bounds, at)), 1, at))
        return parts

    def _paired(self, oracle: Oracle) -> Oracle:
        """Dear values are taken in pairs of complements, unless that would stand in the way of a proof."""
        if oracle.learning == Learning.ALL and oracle.marginals is None and self.question.semivalue.is_symmetric:
            return OddPart(oracle, SizeWeights.of(self.question.semivalue.size_weights(len(oracle.positions))))
        return oracle

    def parts(self, target: Target) -> tuple[Target, list[Part]]:
        placed, parts = super().parts(target)
        if parts or np.max(placed.known_errors) <= _MOST_CANCELLED * EXACT_WITHIN * np.abs(placed.known).max():
            return placed, parts
        whole = np.full(len(self.game), Fraction(0))
        for factor, term, at in self.game._sampled_terms():
            whole[at] += factor * np.array(exact_shares(term, self.question.semivalue, self.run, rational=True), object)
        return target._replace(known=whole.astype(float)), parts
