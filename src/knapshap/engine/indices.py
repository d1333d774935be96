"""Power indices, each as a distribution of the probability p with which the other agents are present.

An agent's share is the mean of m(p), its expected marginal contribution at p, under that distribution.
Shapley is the uniform distribution and Banzhaf the single point 1/2.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from .arrays import Floats, frozen

QUADRATURE_ERROR = 1e-21
"""The most that a rule from `Index.rule` can be off, as a fraction of the largest marginal contribution."""

_REMEMBERED_AGENTS = 64


class Index(ABC):
    """A semivalue."""

    name: str

    @property
    def point(self) -> Fraction | None:
        """The one value that p takes, if it takes only one."""
        return None

    def parameters(self) -> dict[str, float]:
        """As `semivalue` takes them, unless the name says it all."""
        return {}

    @abstractmethod
    def rule(self, agents: int) -> tuple[Floats, Floats]:
        """Nodes and weights that average m(p) in a game of this many agents."""

    @abstractmethod
    def odds(self, present: Any, absent: Any, number: Any = Fraction) -> tuple[Any, Any]:
        """The odds for and against one more agent being present, given how many were seen present and absent.

        Parameters are converted by `number`, so that this serves fractions and float arrays alike.
        """

    def chance(self, present: int, absent: int) -> Fraction:
        """The probability that some given agents are all present and some others all absent."""
        first, second = self.odds(0, 0)
        step = self.odds(1, 0)[0] - first  # by how much an agent seen raises the odds of its like

        def rising(start: Fraction, count: int) -> Fraction:
            whole = (start.numerator + seen * step.numerator * start.denominator for seen in range(count))
            return Fraction(math.prod(whole), start.denominator**count) if step else start**count

        return rising(first, present) * rising(second, absent) / rising(first + second, present + absent)

    def coalition_weights(self, agents: int) -> list[Fraction]:
        """For each size, the probability of one given coalition of the other agents."""
        weights = [self.chance(0, agents - 1)] if agents else []
        for size in range(agents - 1):
            present, absent = self.odds(size, agents - 2 - size)
            weights.append(weights[-1] * present / absent)
        return weights

    def fewer_than(self, count: int, agents: int) -> Floats:
        """For each number of others from 0 to `agents` − 1, the chance that fewer than `count` of them are present.

        Each other agent takes away the chance that it is the count-th present. Summing those from the far end keeps
        the digits of a small chance.
        """
        chances = np.ones(agents)
        if count < agents:
            first = np.log(self._ratio(np.arange(count), 0, 0)).sum()
            absent = np.arange(agents - count - 1, dtype=np.longdouble)
            steps = np.log((count + absent) / (absent + 1) * self._ratio(count, absent, 1))
            taken = np.exp(first + np.concatenate([[0], np.cumsum(steps)]))
            chances[count - 1 :] = self.size_weights(agents)[:count].sum()
            chances[count - 1 : -1] += np.cumsum(taken[::-1])[::-1]
        return chances

    def _ratio(self, present: Any, absent: Any, outcome: int) -> Any:
        odds = self.odds(np.longdouble(1) * present, absent, float)
        return odds[outcome] / (odds[0] + odds[1])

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
        size = np.arange(agents - 1, dtype=np.longdouble)
        present, absent = self.odds(size, agents - 2 - size, float)
        logs = np.concatenate([[0], np.cumsum(np.log((agents - 1 - size) / (size + 1) * present / absent))])
        weights = np.exp(logs - logs.max())
        return np.asarray(weights / weights.sum(), dtype=float)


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

    def odds(self, present: Any, absent: Any, number: Any = Fraction) -> tuple[Any, Any]:
        return number(self.present) + present, number(self.absent) + absent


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

    def odds(self, present: Any, absent: Any, number: Any = Fraction) -> tuple[Any, Any]:
        return number(self.p) + 0 * present, number(1 - self.p) + 0 * absent


class _Uniform(Beta):
    def chance(self, present: int, absent: int) -> Fraction:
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
    else:  # worth the time that SciPy takes to load
        from scipy.linalg import eigh_tridiagonal

        nodes, vectors = eigh_tridiagonal(diagonal, beside)
    return frozen(np.clip(nodes, 0, 1)), frozen(vectors[0] ** 2 / np.sum(vectors[0] ** 2))
