"""Sampled Owen and Banzhaf–Owen values."""

from functools import partial

from ...engine.arrays import Floats, Ints
from ...engine.enumeration.symmetry import classes_of
from ...engine.indices import SHAPLEY
from ...engine.runtime.run import Run
from ...engine.sampling.contract import ranges_at
from ...engine.sampling.estimate import MOST_WORK, Part
from ...engine.sampling.marginals import FEWEST_SOLVES, MarginalStream
from ...errors import TooBigError
from ...games.base import BaseGame
from ..question import Found, Question
from ..sampling import Sampler, leaves_nothing_to_chance, sampled_shares
from .values import exact, in_floats, union_numbers


def sampled(game: BaseGame, question: Question, run: Run) -> Found:
    if leaves_nothing_to_chance(game):
        return exact(game, question._replace(method="exact"), run)
    return sampled_shares(_OwenValues(game, question, run), question.semivalue == SHAPLEY)


class _OwenValues(Sampler):
    """Agents who add nothing do not change the others' values, so each term keeps only its own agents' unions."""

    def __init__(self, game: BaseGame, question: Question, run: Run) -> None:
        super().__init__(game, question, run)
        self._unions = union_numbers(question)

    def exact(self, term: BaseGame, agents: Ints) -> Floats:
        return in_floats(term, self._unions[agents], self.question._replace(method="exact"), self.run).values

    def streams(self, term: BaseGame, agents: Ints) -> list[Part]:
        bounds, labels, index, parts = term._marginal_range(), term._symmetry_classes(), self.question.semivalue, []
        if self.run.time_limit is None and FEWEST_SOLVES * len(term) * term._workload().evaluation > 3 * MOST_WORK:
            raise TooBigError("even a few samples would take many minutes; a time limit lets it try")
        for oracle in term._oracles(self.run):
            at, unions = oracle.positions, self._unions[agents[oracle.positions]]
            alike = at if labels is None else classes_of(zip(labels[at].tolist(), unions.tolist(), strict=True))
            parts.append(Part(partial(MarginalStream, oracle, index, unions, alike, ranges_at(bounds, at)), 1, at))
        return parts
