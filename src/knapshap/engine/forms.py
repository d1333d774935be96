"""The contract between games and the engine: a game hands over a `Form`, from which exact shares follow."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from operator import mul
from typing import NamedTuple

import numpy as np

from .arrays import Exact, Floats, Ints
from .indices import QUADRATURE_ERROR, Binomial, Index
from .runtime.run import Run

EPSILON = 2.0**-53
"""The relative error of one floating-point operation."""

_FLUSHED = 1e-140
"""Kernels drop probabilities below 1e-150, and do so fewer than 1e10 times, so they lose less than this in all."""


class Shares(NamedTuple):
    """Shares in floating point, and an estimate of the most that rounding has moved any of them.

    The noise is 0 only if each is the float nearest to the true share.
    """

    values: Floats
    noise: float


class Curves(NamedTuple):
    """Expected marginal contributions m(p), shape (agents, nodes), and the rounding noise at each node."""

    marginals: Floats
    noise: Floats


class Form(ABC):
    """A game in a shape that gives every agent's exact share."""

    @abstractmethod
    def fractions(self, index: Index, run: Run) -> list[Fraction]:
        """The shares with no rounding at all."""

    def floats(self, index: Index, run: Run) -> Shares:
        """The shares in floating point. Override this where that is faster than fractions."""
        return Shares(np.array([float(share) for share in self.fractions(index, run)]), 0.0)

    def curves(self, nodes: Floats, run: Run) -> Curves:
        """Every agent's m(p) at these nodes, which lie strictly between 0 and 1."""
        shares = [self.floats(Binomial(Fraction(p).limit_denominator(10**9)), run) for p in nodes.tolist()]
        return Curves(np.column_stack([values for values, _ in shares]), np.array([noise for _, noise in shares]))


class CurveForm(Form):
    """A form that finds every agent's m(p) at any p, and so its share under any index, by quadrature."""

    agents: int
    largest_marginal: float
    """An upper bound on the size of any marginal contribution."""

    @abstractmethod
    def curves(self, nodes: Floats, run: Run) -> Curves: ...

    def floats(self, index: Index, run: Run) -> Shares:
        nodes, weights = index.rule(self.agents)
        marginals, noise = self.curves(nodes, run)
        # A Gauss weight is the square of an eigenvector's entry, and that entry has an absolute error.
        weight_noise = 8 * EPSILON * np.vecdot(np.abs(marginals), np.sqrt(weights)).max(initial=0)
        cut_off = (_FLUSHED if index.point else QUADRATURE_ERROR) * self.largest_marginal
        total_noise = float(np.vecdot(noise, weights) + weight_noise + cut_off)
        shares = np.vecdot(marginals, weights)
        shares[np.abs(shares) <= total_noise] = 0
        return Shares(shares, total_noise)


@dataclass(frozen=True)
class Additive(Form):
    """Each agent adds its own amount to every coalition."""

    amounts: Sequence[Exact]

    def fractions(self, index: Index, run: Run) -> list[Fraction]:
        return [Fraction(amount) for amount in self.amounts]


@dataclass
class SizeTotals(Form):
    """Lemma 1: for each agent and coalition size, the sum of its marginal contributions, in whole units.

    `totals` has a row for each agent or symmetry class, and a column for each size. `rounding` bounds the error of
    the values behind it.
    """

    totals: Ints
    unit: Exact
    rounding: float = 0.0

    def fractions(self, index: Index, run: Run) -> list[Fraction]:
        numerators, denominator = self._ratios(index)
        return [Fraction(numerator, denominator) for numerator in numerators]

    def floats(self, index: Index, run: Run) -> Shares:
        numerators, denominator = self._ratios(index)
        return Shares(np.array([numerator / denominator for numerator in numerators]), self.rounding)

    def _ratios(self, index: Index) -> tuple[list[int], int]:
        """The shares as numerators over one denominator."""
        weights, denominator = index.whole_weights(self.totals.shape[1])
        factor, divisor = self.unit.as_integer_ratio()
        return [factor * sum(map(mul, row, weights)) for row in self.totals.tolist()], divisor * denominator


class Term(NamedTuple):
    """`factor` times a form whose agents stand at `positions` in a larger game."""

    positions: Ints
    form: Form
    factor: Exact = 1


@dataclass(frozen=True)
class Sum(Form):
    """A sum of smaller games. Shares add by linearity, and an agent in no term gets exactly 0."""

    agents: int
    terms: Iterable[Term]
    """If this is a generator, only one term is in memory at a time, and the form can be used only once."""

    def fractions(self, index: Index, run: Run) -> list[Fraction]:
        shares = [Fraction(0)] * self.agents
        for positions, form, factor in self.terms:
            run.check()
            for position, share in zip(positions.tolist(), form.fractions(index, run), strict=True):
                shares[position] += factor * share
        return shares

    def floats(self, index: Index, run: Run) -> Shares:
        values, noise = np.zeros(self.agents), np.zeros(self.agents)
        for positions, form, factor in self.terms:
            run.check()
            part = form.floats(index, run)
            scaled = float(factor) * part.values
            values[positions] += scaled
            noise[positions] += abs(float(factor)) * part.noise + EPSILON * np.abs(scaled)
        return Shares(values, float(noise.max(initial=0)))

    def curves(self, nodes: Floats, run: Run) -> Curves:
        marginals, noise = np.zeros((self.agents, len(nodes))), np.zeros(len(nodes))
        for positions, form, factor in self.terms:
            run.check()
            part = form.curves(nodes, run)
            marginals[positions] += float(factor) * part.marginals
            noise += abs(float(factor)) * part.noise
        return Curves(marginals, noise)


def own_values(agents: list[int], values: Sequence[Exact]) -> Term:
    """The term for agents who add their own value to every coalition. `values` has those of the whole game."""
    return Term(np.array(agents, np.int64), Additive([values[agent] for agent in agents]))


def placed(form: Form, positions: Ints, agents: int) -> Form:
    """The form in a game of `agents`, in which its own stand at these rising positions and all others get 0."""
    return form if len(positions) == agents else Sum(agents, [Term(positions, form)])
