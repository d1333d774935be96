"""A Gaussian prior over games, under which the covariances of any semivalue with the values have closed forms.

Let x and y be the 0/1 vectors of two coalitions of sizes s and t, and r_j the relevance of agent j. The covariance of
their values is a weighted sum of these terms:

- Σ r_j (x_j − ½)(y_j − ½), for what each agent adds by itself;
- h(s, t), a Matérn kernel of the sizes times g(s) g(t), for returns to scale;
- h(s, t) Σ r_j (x_j − s/n)(y_j − t/n), for contributions that change with the size;
- exp(θ Σ r_j (x_j − c)(y_j − c)) at three centres c, for interactions of all orders. At ½ it is the Hamming kernel. At
  0 it suits agents who need each other, and at 1 agents who stand in for each other;
- g(s)² if x = y, for whatever follows no pattern.

The profile g says at which sizes the values vary most.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import cholesky, lapack

from ..arrays import Flags, Floats
from ..indices import Index
from .drawing import coalition_weights, coefficients

_CENTRES = (0.0, 0.5, 1.0)

_ADDITIVE, _SIZE, _SLOPES, _ROUGH = range(4)
_PRODUCTS, _RATES, _PROFILE, _RELEVANCES = slice(4, 7), slice(7, 10), slice(10, 13), slice(13, None)
"""Where the parameters stand: the logarithms of the terms' weights and of each θ, the coefficients of log g, and the
logarithm of each n r_j."""

_HYPERPRIOR = [(0, 2), (-1, 2), (-1.5, 2), (-6, 3), *[(-1, 2)] * 3, *[(1, 0.7)] * 3, *[(0, 0.7)] * 3]
"""The mean and the standard deviation of each parameter but the relevances, for values of variance 1."""

_LEVEL = 10.0
"""The variance of a constant and of a trend in the size, which is wide beside that of the values."""

_JITTER = 1e-11
"""The last term is at least this part of the others, which keeps covariance matrices positive definite in floats."""

_SIZE_SCALE = 0.5
"""The length scale of h, on an axis on which the sizes run from 0 to 1."""


def hyperprior(agents: int) -> tuple[Floats, Floats]:
    """The means and the standard deviations of the parameters, which are independent and normal."""
    means, deviations = np.array([*_HYPERPRIOR, *[(0, 1)] * agents]).T
    return means, deviations


class Prior:
    """The prior with one setting of its parameters."""

    def __init__(self, parameters: Floats) -> None:
        self.parameters, self._weights = parameters, np.exp(parameters)
        self._agents = len(parameters[_RELEVANCES])
        self._relevances = self._weights[_RELEVANCES] / self._agents
        self._products = [
            _Product(centre, weight, rate * self._relevances)
            for centre, weight, rate in zip(_CENTRES, self._weights[_PRODUCTS], self._weights[_RATES], strict=True)
        ]
        parts = np.arange(self._agents + 1) / self._agents
        axis = np.arccos(1 - 2 * parts) / np.pi  # Values change fastest among the smallest and the largest sizes.
        distances = np.abs(axis[:, None] - axis) * (3**0.5 / _SIZE_SCALE)
        self._waves = np.cos(np.pi * np.outer(axis, [1, 2, 3])) - [0, -1, 0]  # They are 0 at half of the agents.
        profile = np.exp(self._waves @ parameters[_PROFILE] / 2)
        self._smooth = (1 + distances) * np.exp(-distances) * np.outer(profile, profile)
        self._by_size = _LEVEL + _LEVEL * np.outer(parts - 0.5, parts - 0.5) + self._weights[_SIZE] * self._smooth
        self._additive = 4 * self._weights[_ADDITIVE] * self._relevances
        self._slopes = 4 * self._weights[_SLOPES] * self._relevances
        scaled = (self._slopes.sum() + self._weights[_SIZE]) * profile.max() ** 2
        self._jitter = _JITTER * (_LEVEL + scaled + self._additive.sum() + self._weights[_PRODUCTS].sum())
        self._rough = self._weights[_ROUGH] * profile**2 + self._jitter

    def roughness(self, rows: Flags) -> Floats:
        """The variance of the last term for each of these coalitions."""
        return np.asarray(self._rough[rows.sum(axis=1)])

    def covariances(self, first: Flags, second: Flags) -> Floats:
        """Those of the values of two lists of coalitions, without the last term."""
        return self._sum(first, second, [product.covariances(first, second) for product in self._products])

    def _sum(self, first: Flags, second: Flags, products: list[Floats]) -> Floats:
        matrix = ((_contrasts(first) * self._slopes) @ _contrasts(second).T) * _at_sizes(self._smooth, first, second)
        matrix += _at_sizes(self._by_size, first, second)
        matrix += ((first - 0.5) * self._additive) @ (second - 0.5).T
        for product in products:
            matrix += product
        return np.asarray(matrix)

    def variances(self, rows: Flags) -> Floats:
        """Those of these coalitions' values, with the last term."""
        products = sum(product.variances(rows) for product in self._products)
        sizes = rows.sum(axis=1)
        linear = self._additive.sum() / 4 + self._smooth[sizes, sizes] * (_contrasts(rows) ** 2 @ self._slopes)
        return np.asarray(self._by_size[sizes, sizes] + linear + products + self._rough[sizes])

    def misfit(self, rows: Flags, values: Floats) -> tuple[float, Floats]:
        """The negative log likelihood of the values of distinct coalitions, and its gradient in the parameters."""
        products = [product.covariances(rows, rows) for product in self._products]
        matrix = self._sum(rows, rows, products)
        matrix[np.diag_indices(len(rows))] += self.roughness(rows)
        factor = cholesky(matrix, lower=True, check_finite=False)
        inverse = lapack.dpotri(factor, lower=True)[0]
        inverse += np.tril(inverse, -1).T
        solved = inverse @ values
        pull = (inverse - np.outer(solved, solved)) / 2  # This is the gradient in the matrix.
        smoothed = pull * _at_sizes(self._smooth, rows, rows)
        additive = self._additive * _quadratic(pull, rows.astype(float) - 0.5)
        slopes = self._slopes * (smoothed @ _contrasts(rows)) * _contrasts(rows)
        sizes = self._weights[_SIZE] * smoothed.sum(axis=1)
        rough = (self.roughness(rows) - self._jitter) * pull.diagonal()
        profile = (sizes + slopes.sum(axis=1) + rough) @ self._waves[rows.sum(axis=1)]
        pulls = [pull * each for each in products]
        rates = np.array([each.gradient(own, rows) for each, own in zip(self._products, pulls, strict=True)])
        weights = additive.sum(), sizes.sum(), slopes.sum(), rough.sum()
        relevances = additive + slopes.sum(axis=0) + rates.sum(axis=0)
        gradient = np.hstack([weights, [own.sum() for own in pulls], rates.sum(axis=1), profile, relevances])
        return float(values @ solved / 2 + np.log(factor.diagonal()).sum()), gradient

    def with_shares(self, rows: Flags, index: Index) -> Floats:
        """The covariance of each coalition's value, in a row, with each agent's share."""
        steps, blends = _size_effects(index, self._agents)
        sizes, tilts = rows.sum(axis=1), _contrasts(rows) * self._slopes
        slopes = (self._smooth @ blends)[sizes, None] * (tilts - tilts.mean(axis=1, keepdims=True))
        linear = (self._by_size @ steps)[sizes, None] + slopes + (rows - 0.5) * self._additive
        products = sum(each.with_shares(rows, index) for each in self._products)
        return np.asarray(linear + products + self._rough[sizes, None] * coefficients(rows, index))

    def of_shares(self, index: Index) -> Floats:
        """The covariance matrix of the shares."""
        agents = self._agents
        steps, blends = _size_effects(index, agents)
        tilts = np.diag(self._slopes) - (self._slopes[:, None] + self._slopes - self._slopes.mean()) / agents
        linear = steps @ self._by_size @ steps + blends @ self._smooth @ blends * tilts + np.diag(self._additive)
        chances, weights = index.size_weights(agents), coalition_weights(index, agents)
        # The coefficients of two agents differ only in the coalitions that have exactly one of them.
        apart = index.size_weights(agents - 1) @ (self._rough[1:-1] * (weights[:-1] + weights[1:]))
        rough = chances @ (weights * (self._rough[:-1] + self._rough[1:])) - apart * (1 - np.eye(agents))
        return np.asarray(linear + sum(each.of_shares(index) for each in self._products) + rough)


class _Product(NamedTuple):
    """`weight` times exp(Σ rates_j (x_j − centre)(y_j − centre) − top), which has a factor for each agent."""

    centre: float
    weight: float
    rates: Floats

    @property
    def _widest(self) -> float:
        return max(self.centre, 1 - self.centre) ** 2

    @property
    def top(self) -> float:
        """The most that the sum can be."""
        return self._widest * float(self.rates.sum())

    def covariances(self, first: Flags, second: Flags) -> Floats:
        exponents = ((first - self.centre) * self.rates) @ (second - self.centre).T
        exponents += np.log(self.weight) - self.top
        return np.asarray(np.exp(exponents, out=exponents))

    def variances(self, rows: Flags) -> Floats:
        return np.asarray(self.weight * np.exp((rows - self.centre) ** 2 @ self.rates - self.top))

    def gradient(self, pull: Floats, rows: Flags) -> Floats:
        """The gradient in the logarithms of the rates, from that in the logarithms of the covariances."""
        return np.asarray(self.rates * (_quadratic(pull, rows.astype(float) - self.centre) - self._widest * pull.sum()))

    def _factors(self) -> Floats:
        """Each agent's factor if it is in neither coalition, in one, and in both."""
        low, high = -self.centre, 1 - self.centre
        exponents = np.outer(np.array([low * low, low * high, high * high]) - self._widest, self.rates)
        return np.asarray(np.exp(np.maximum(exponents, -100)))  # No factor may underflow, since they are divided by.

    def with_shares(self, rows: Flags, index: Index) -> Floats:
        """With each agent present with chance p, the mean of a product is the product of its factors' means."""
        (nodes, weights), (neither, one, both) = index.rule(len(self.rates)), self._factors()
        p = nodes[:, None]
        absent, present = (1 - p) * neither + p * one, (1 - p) * one + p * both
        means = self.weight * weights * np.exp(rows @ np.log(present).T + ~rows @ np.log(absent).T)
        return np.asarray(np.where(rows, means @ ((both - one) / present), means @ ((one - neither) / absent)))

    def of_shares(self, index: Index) -> Floats:
        """The same with a chance p for the one coalition and q for the other, differentiated in both."""
        (nodes, weights), (neither, one, both) = index.rule(len(self.rates)), self._factors()
        p, q = np.repeat(nodes, len(nodes))[:, None], np.tile(nodes, len(nodes))[:, None]
        bend = both - 2 * one + neither
        factors = neither + (p + q) * (one - neither) + p * q * bend
        means = self.weight * np.outer(weights, weights).ravel() * factors.prod(axis=1)
        matrix = ((one - neither + q * bend) / factors).T * means @ ((one - neither + p * bend) / factors)
        np.fill_diagonal(matrix, means @ (bend / factors))
        return np.asarray(matrix)


def _at_sizes(by_size: Floats, first: Flags, second: Flags) -> Floats:
    return np.asarray(by_size.take(first.sum(axis=1), axis=0).take(second.sum(axis=1), axis=1))


def _contrasts(rows: Flags) -> Floats:
    return np.asarray(rows - rows.sum(axis=1, keepdims=True) / rows.shape[1])


def _quadratic(matrix: Floats, columns: Floats) -> Floats:
    """The quadratic form of the matrix in each column."""
    return np.asarray((matrix @ columns * columns).sum(axis=0))


def _size_effects(index: Index, agents: int) -> tuple[Floats, Floats]:
    """For each size s, the shares of two games that are 0 at all other sizes.

    Where the game is 1, every agent has the first number. Where it is x_j − s/n, agent i has the second number times
    δ_ij − 1/n.
    """
    chances, parts = index.size_weights(agents), np.arange(agents + 1) / agents
    joins, stays = np.append(0, chances), np.append(chances, 0)
    return joins - stays, (joins * (1 - parts) + stays * parts) * agents / (agents - 1)
