"""Power indices, each as a distribution of the probability p with which the other agents are present.

An agent's share is the mean of m(p), its expected marginal contribution at p, under that distribution.
Shapley is the uniform distribution and Banzhaf the single point 1/2.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Floats, frozen
from .chances import log_beta_binomial, log_binomial, running_sums

QUADRATURE_ERROR = 1e-21
"""The most that a rule from `Index.rule` can be off, as a fraction of the largest marginal contribution."""

_REMEMBERED_AGENTS = 64
"""Whole weights are cached up to this many agents, which covers enumeration and takes a few kilobytes."""


class Index(ABC):
    """A semivalue."""

    name: str

    @property
    def point(self) -> Fraction | None:
        """The one value that p takes, if it takes only one."""
        return None

    @property
    def is_symmetric(self) -> bool:
        """Whether p has the distribution of 1 − p, so that a coalition weighs as much as its complement."""
        present, absent = self.odds(0, 0)
        return present == absent

    def parameters(self) -> dict[str, float]:
        """The arguments with which `semivalue` gives this index. An index with a name of its own has none."""
        return {}

    @abstractmethod
    def rule(self, agents: int) -> tuple[Floats, Floats]:
        """Nodes and weights that average m(p) in a game of this many agents."""

    @abstractmethod
    def odds(self, present: int, absent: int) -> tuple[Fraction, Fraction]:
        """The odds for and against one more agent being present, given how many were seen present and absent."""

    @abstractmethod
    def log_count_chances(self, present: ArrayLike, absent: ArrayLike) -> Floats:
        """The logarithm of the probability that exactly `present` of `present + absent` given agents are present."""

    def chance_error(self, agents: ArrayLike) -> Floats:
        """A bound on the relative error of any probability from `log_count_chances` that does not underflow.

        Its logarithm is made of terms up to 745 in size, and of deviations from a mean of up to 20 √n, each of which
        is rounded a few times. A Beta distribution's parameters count towards n.
        """
        return np.asarray(2.0**-53 * (3000 + 60 * np.sqrt(np.add(agents, float(sum(self.odds(0, 0)))))))

    def chance(self, present: int, absent: int, check: Callable[[], None] = lambda: None) -> Fraction:
        """The probability that some given agents are all present and some others all absent.

        With many agents the fraction is long, so it grows one agent at a time, and `check` is called in between.
        """
        if self.point is not None:
            return self.point**present * (1 - self.point) ** absent
        chance = Fraction(1)
        for seen in range(present + absent):
            check()
            odds = self.odds(min(seen, present), max(seen - present, 0))
            chance *= odds[seen >= present] / sum(odds)
        return chance

    def coalition_weights(self, agents: int) -> list[Fraction]:
        """For each size, the probability of one given coalition of the other agents."""
        weights = [self.chance(0, agents - 1)] if agents else []
        for size in range(agents - 1):
            present, absent = self.odds(size, agents - 2 - size)
            weights.append(weights[-1] * present / absent)
        return weights

    def fewer_than(self, count: int, agents: int) -> Floats:
        """For each number of others from 0 to `agents` − 1, the chance that fewer than `count` of them are present.

        Going from j − 1 others to j loses the chance that the j-th is the `count`-th one present. Those losses are
        summed from the far end, which keeps the digits of a small chance.
        """
        chances = np.ones(agents)
        if count < agents:
            absent = np.arange(agents - count)
            losses = np.exp(self.log_count_chances(count, absent)) * (count / (count + absent))
            fewer = np.arange(count)
            chances[count:] = np.exp(self.log_count_chances(fewer, agents - 1 - fewer)).sum()
            chances[count:-1] += running_sums(losses[:0:-1])[::-1] if len(losses) > 1 else 0
        return chances

    def whole_weights(self, agents: int) -> tuple[tuple[int, ...], int]:
        """`coalition_weights` as numerators over one denominator."""
        if agents in self._known_weights:
            return self._known_weights[agents]
        weights = self.coalition_weights(agents)
        denominator = math.lcm(*(weight.denominator for weight in weights))
        whole = tuple(weight.numerator * (denominator // weight.denominator) for weight in weights), denominator
        return self._known_weights.setdefault(agents, whole) if agents <= _REMEMBERED_AGENTS else whole

    @cached_property
    def _known_weights(self) -> dict[int, tuple[tuple[int, ...], int]]:
        return {}

    def size_weights(self, agents: int) -> Floats:
        """For each size, the probability that so many of the other agents are present."""
        sizes = np.arange(agents)
        return np.exp(self.log_count_chances(sizes, agents - 1 - sizes))


@dataclass(frozen=True)
class Beta(Index):
    """p has a density proportional to p^(present − 1) (1 − p)^(absent − 1)."""

    present: Fraction
    absent: Fraction
    name: str = field(default="beta", compare=False)

    def parameters(self) -> dict[str, float]:
        return {"alpha": float(self.absent), "beta": float(self.present)} if self.name == "beta" else {}

    def rule(self, agents: int) -> tuple[Floats, Floats]:
        return _gauss_rule(float(self.present), float(self.absent), nodes_needed(agents))

    def odds(self, present: int, absent: int) -> tuple[Fraction, Fraction]:
        return self.present + present, self.absent + absent

    def log_count_chances(self, present: ArrayLike, absent: ArrayLike) -> Floats:
        return log_beta_binomial(present, absent, float(self.present), float(self.absent))


@dataclass(frozen=True)
class Binomial(Index):
    """p is fixed, strictly between 0 and 1."""

    p: Fraction
    name: str = field(default="binomial", compare=False)

    @property
    def point(self) -> Fraction:
        return self.p

    def parameters(self) -> dict[str, float]:
        return {"p": float(self.p)} if self.name == "binomial" else {}

    def rule(self, agents: int) -> tuple[Floats, Floats]:
        return np.array([float(self.p)]), np.ones(1)

    def odds(self, present: int, absent: int) -> tuple[Fraction, Fraction]:
        return self.p, 1 - self.p

    def log_count_chances(self, present: ArrayLike, absent: ArrayLike) -> Floats:
        return log_binomial(present, absent, float(self.p), float(1 - self.p))


class _Uniform(Beta):
    """The Shapley value's distribution, under which every number of agents present is equally likely."""

    def log_count_chances(self, present: ArrayLike, absent: ArrayLike) -> Floats:
        return np.asarray(-np.log1p(np.add(present, absent)))

    def size_weights(self, agents: int) -> Floats:
        return np.full(agents, 1 / agents)

    def chance(self, present: int, absent: int, check: Callable[[], None] = lambda: None) -> Fraction:
        return Fraction(1, (present + absent + 1) * math.comb(present + absent, present))

    def fewer_than(self, count: int, agents: int) -> Floats:
        return np.minimum(count / np.arange(1.0, agents + 1), 1)


SHAPLEY = _Uniform(Fraction(1), Fraction(1), "shapley")
BANZHAF = Binomial(Fraction(1, 2), "banzhaf")


@lru_cache(maxsize=256)
def nodes_needed(agents: int) -> int:
    """The fewest Gauss nodes that are proven to reach QUADRATURE_ERROR: about 5 √n, and never above ⌈n/2⌉.

    m(p) is a Bernstein polynomial of degree below n whose coefficients are mean marginals, at most M in size. So
    |m(z)| ≤ M (|z| + |1 − z|)^n, which is M cosh(t)^n on the ellipse with foci 0 and 1 and parameter e^t. The
    Chebyshev tail then bounds the error of K nodes by 4 M cosh(t)^n e^(−(2K − 1) t) / (e^t − 1), for every t.
    """
    exact = max(1, (agents + 1) // 2)
    for count in range(1, exact):
        t = math.atanh((2 * count - 1) / agents)
        log_error = agents * math.log(math.cosh(t)) - (2 * count - 1) * t + math.log(4 / math.expm1(t))
        if log_error <= math.log(QUADRATURE_ERROR):
            return count
    return exact


@lru_cache(maxsize=256)
def _gauss_rule(a: float, b: float, count: int) -> tuple[Floats, Floats]:
    """Golub and Welsch's method on the Beta(a, b) distribution's own recurrence, which overflows for no a or b."""
    k = np.arange(1.0, count)
    odd = np.concatenate([[a / (a + b)], (k + a) / (2 * k + a + b) * (k - 1 + a + b) / (2 * k - 1 + a + b)])
    even = k / (2 * k - 1 + a + b) * (k - 1 + b) / (2 * k - 2 + a + b)
    diagonal, beside = odd + np.concatenate([[0], even]), np.sqrt(odd[:-1] * even)
    if count < 500:
        nodes, vectors = np.linalg.eigh(np.diag(diagonal) + np.diag(beside, -1))
    else:  # From here the dense solver takes longer than SciPy takes to load.
        from scipy.linalg import eigh_tridiagonal

        nodes, vectors = eigh_tridiagonal(diagonal, beside)
    return frozen(np.clip(nodes, 0, 1)), frozen(vectors[0] ** 2 / np.sum(vectors[0] ** 2))
