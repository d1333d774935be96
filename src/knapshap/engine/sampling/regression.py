"""Controls that are polynomials in the membership flags, with coefficients that depend on the coalition's size."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import Flags, Floats, Ints
from ..compiler.kernels import kernel
from ..compiler.vectors import dot
from .controls import FOLDS, Control, Training
from .pairs import PairWeights
from .products import Products
from .weights import SizeWeights

_MOST_KNOTS, _SAMPLES_PER_KNOT = 40, 25
"""Each fitted number adds about 1 / samples to the variance, so 25 samples for each keep that to 4%."""

_Map = Callable[[Floats], Floats]


def _solved(gram: NDArray[Any], sums: NDArray[Any]) -> Floats:
    """Solve normal equations. A slight ridge keeps coefficients small where the samples do not fix them."""
    ridge = 1e-9 * (np.diag(gram) + np.diag(gram).mean() / 100) + 1e-300
    return np.asarray(np.linalg.solve(gram + np.diag(ridge), sums))


def _least_squares(columns: Floats, targets: Floats, weights: Floats) -> Floats:
    """Weighted least-squares coefficients, with a column for each fold."""
    weighted = (columns.T * weights[:, fold] for fold in range(FOLDS))
    return np.column_stack([_solved(each @ columns, each @ targets[:, fold]) for fold, each in enumerate(weighted)])


def _knots(sizes: Ints) -> Ints:
    """Sizes at even quantiles of the samples."""
    count = min(max(len(sizes) // _SAMPLES_PER_KNOT, 2), _MOST_KNOTS)
    return np.asarray(np.unique(np.sort(sizes)[np.linspace(0, len(sizes) - 1, count).astype(int)]))


def _hats(sizes: Ints, knots: Ints) -> Floats:
    """A column for each knot, such that their combinations are the functions that are linear between the knots."""
    hats: Floats = np.array([np.interp(sizes, knots, row) for row in np.eye(len(knots))])
    return hats.T


def _chebyshev(sizes: Ints, agents: int, count: int) -> Floats:
    """The first Chebyshev polynomials in the size. They vary fastest at the ends, as marginal contributions do."""
    return np.asarray(np.cos(np.arccos(2 * sizes / agents - 1)[:, None] * np.arange(count)))


@dataclass
class Linear(Control):
    """A function of the size, plus a linear function of the members whose coefficients vary smoothly with the size.

    The game may name groups of agents that interact, whose products then count as further members.
    """

    knots: Ints
    heights: Floats
    """The function of the size at each knot, with a column for each fold."""
    slopes: Floats
    """The shape is (folds, polynomials, agents and products), and each row's agents add up to 0. It may be empty."""
    products: Products
    _known_terms: dict[int, tuple[Floats, Floats, Floats, Floats]] = field(default_factory=dict)

    @classmethod
    def of_size(cls, training: Training) -> "Linear":
        """Fit the function of the size alone.

        Each sample touches two knots, so the normal equations are tridiagonal.
        """
        knots = _knots(training.sizes)
        lower, near = np.divmod(np.interp(training.sizes, knots, np.arange(len(knots))), 1)
        pairs, parts = lower.astype(int)[:, None] + [0, 1], np.column_stack([1 - near, near])
        cells, count = (pairs[:, :, None] * (len(knots) + 1) + pairs[:, None, :]).ravel(), len(knots) + 1
        heights = np.zeros((len(knots), FOLDS))
        for fold in range(FOLDS):
            weighted = parts * training.weights[:, fold, None]
            gram = np.bincount(cells, (weighted[:, :, None] * parts[:, None, :]).ravel(), count**2).reshape(count, -1)
            sums = np.bincount(pairs.ravel(), (weighted * training.targets[:, fold, None]).ravel(), count)
            heights[:, fold] = _solved(gram, sums)[:-1]
        agents = training.coalitions.shape[1]
        return cls(knots, heights, np.zeros((FOLDS, 0, agents)), Products.of([], agents))

    @classmethod
    def fit(cls, training: Training, polynomials: int, products: Products, steps: int) -> "Linear":
        """Weighted least squares for all folds at once, by conjugate gradients.

        Stopping early acts as a ridge, so each fold keeps the step at which its held-out samples were predicted best.
        """
        (samples, agents), sizes, weights = training.coalitions.shape, training.sizes, training.weights
        knots, basis = _knots(sizes), _chebyshev(sizes, agents, polynomials)
        lengths = np.append(np.ones(agents, np.int64), products.lengths)
        hats, chances = _hats(sizes, knots), products.chances[:, sizes].T
        flags = chances.astype(np.float32)[:, lengths]
        np.subtract(products.beside(training.coalitions), flags, out=flags)

        def predict(both: Floats) -> Floats:
            by_degree = flags @ both[len(knots) :].reshape(len(lengths), -1).astype(np.float32)
            linear = np.einsum("swf,sw->sf", by_degree.reshape(samples, polynomials, -1), basis)
            return np.asarray(hats @ both[: len(knots)] + linear)

        def correlate(errors: Floats) -> Floats:
            by_degree = (basis[:, :, None] * errors[:, None, :]).reshape(samples, -1).astype(np.float32)
            return np.vstack([hats.T @ errors, (flags.T @ by_degree).reshape(-1, FOLDS)])

        of_knots, of_columns = (hats**2).T @ weights + 1e-30, products.precision(agents, polynomials / samples)
        spreads = basis.T * (weights.mean(axis=1) * chances[:, 1] * (1 - chances[:, 1])) @ basis
        # This damps the higher degrees, which matter less, as far as the samples are few for the coefficients.
        damping = min(polynomials * len(lengths) / samples, 1) * (1 + np.arange(polynomials)) ** 2 + 1e-6
        of_degrees = np.linalg.inv(spreads + np.diag(damping * np.diag(spreads) + 1e-30))

        def precondition(gradient: Floats) -> Floats:
            by_column = of_columns(gradient[len(knots) :].reshape(len(lengths), -1))
            by_degree = of_degrees @ by_column.reshape(len(lengths), polynomials, FOLDS)
            return np.vstack([gradient[: len(knots)] / of_knots, by_degree.reshape(-1, FOLDS)])

        both = _conjugate_gradients(predict, correlate, precondition, training, steps)
        slopes = both[len(knots) :].reshape(-1, polynomials, FOLDS).transpose(2, 1, 0).copy()
        slopes[:, :, :agents] -= slopes[:, :, :agents].mean(axis=2, keepdims=True)
        return cls(knots, both[: len(knots)], slopes, products)

    def predict(self, coalitions: Flags, sizes: Ints, fold: int) -> Floats:
        if not len(slopes := self.slopes[fold]):
            return np.asarray(np.interp(sizes, self.knots, self.heights[:, fold]))
        heights, basis, _, _ = self._terms(coalitions.shape[1], fold)
        values, order, scratch = heights[sizes], np.argsort(sizes, kind="stable"), np.empty((2, slopes.shape[1]))
        _add_linear(self.products.beside(coalitions), (sizes, order), basis, slopes, scratch, values)
        return values

    def _terms(self, agents: int, fold: int) -> tuple[Floats, Floats, Floats, Floats]:
        """The constant and the polynomials at each size, and the coefficients of the agents and of the products."""
        if fold in self._known_terms:
            return self._known_terms[fold]
        sizes, (slopes, factors) = np.arange(agents + 1), np.hsplit(self.slopes[fold], [agents])
        basis = _chebyshev(sizes, agents, len(slopes))
        heights = np.interp(sizes, self.knots, self.heights[:, fold]) - np.vecdot(self.products.means(factors).T, basis)
        return self._known_terms.setdefault(fold, (heights, basis, slopes, factors))

    def shares(self, weights: SizeWeights, fold: int) -> Floats:
        heights, basis, slopes, factors = self._terms(weights.agents, fold)
        linear = np.vecdot(weights.of_constant(), heights) + weights.of_linear() @ basis @ slopes
        return np.asarray(linear + self.products.shares(weights, factors, basis))

    def interactions(self, weights: PairWeights, fold: int) -> Floats:
        heights, basis, _, _ = self._terms(weights.agents, fold)
        members, amounts = self.products.padded(weights.agents), self.slopes[fold].T
        nobody = np.full((1, 1), -1)
        constant = weights.of_patterns(nobody, nobody >= 0, np.ones((1, 1)), heights[:, None])
        return constant + weights.of_patterns(members, members >= 0, amounts, basis) if amounts.size else constant

    def steps(self, agents: int, fold: int) -> Floats:
        """A newcomer brings its own terms, and changes the size and with it the coefficients of all the others."""
        heights, basis, slopes, factors = self._terms(agents, fold)
        fewer = np.minimum(np.arange(agents), agents - np.arange(agents))[:, None]
        # The agents' coefficients add up to 0, so the members' sum is also that of the others, with its sign turned.
        most = np.minimum(np.abs(slopes).sum(axis=1) / 2, fewer * np.abs(slopes).max(axis=1))
        others = np.vecdot(np.abs(np.diff(basis, axis=0)), most + np.abs(factors).sum(axis=1))
        by_product = np.repeat(np.abs(factors).sum(axis=0), self.products.lengths)
        own = np.abs(slopes).sum(axis=0) + np.bincount(self.products.members, by_product, agents)
        return np.asarray(own + (np.abs(np.diff(heights)) + others).max())


def _conjugate_gradients(predict: _Map, correlate: _Map, precondition: _Map, training: Training, steps: int) -> Floats:
    """`predict` multiplies coefficients by the design matrix, and `correlate` multiplies errors by its transpose.

    `precondition` multiplies by a guess at the inverse of the normal equations.
    """
    weights, predictions = training.weights, np.zeros_like(training.targets)
    gradient = correlate(weights * training.targets)
    best = coefficients = direction = np.zeros_like(gradient)
    least, since_best, last_size = training.losses(0), np.zeros(FOLDS), np.ones(FOLDS)
    for _ in range(steps):
        size = (gradient * (guess := precondition(gradient))).sum(axis=0)
        direction, last_size = guess + direction * (size / last_size), size + 1e-300
        change = predict(direction)
        step = size / ((weights * change**2).sum(axis=0) + 1e-300)
        coefficients, predictions = coefficients + step * direction, predictions + step * change
        losses = np.where(since_best < 3, training.losses(predictions), np.inf)
        since_best = np.where(losses < 0.995 * least, 0, since_best + 1)
        best, least = np.where(losses < least, coefficients, best), np.minimum(losses, least)
        if since_best.min() >= 3:
            break
        gradient = correlate(weights * (training.targets - predictions))
    return best


@dataclass
class Quadratic(Control):
    """In each band of sizes, a quadratic in the totals of a few features that the game supplies."""

    edges: Ints
    """Band b has the sizes from edges[b] up to edges[b + 1]."""
    features: list[Floats]
    """For each band, a matrix with a row for each feature, whose entries add up to 0."""
    coefficients: list[Floats]
    """For each band, a row for each of `_terms` and a column for each fold."""

    @classmethod
    def fit(cls, training: Training, features: Callable[[int], Floats | None]) -> "Quadratic | None":
        """The bands are as narrow as the samples allow. None if there are no features, or too few samples."""
        sizes, agents = training.sizes, training.coalitions.shape[1]
        if (some := features(agents // 2)) is None:
            return None
        bands = min(2 * len(sizes) // (_SAMPLES_PER_KNOT * (2 + len(some) * (len(some) + 3) // 2)), _MOST_KNOTS)
        if not bands:
            return None
        inner = np.sort(sizes)[len(sizes) * np.arange(1, bands) // bands]
        fitted = cls(np.unique([0, *inner[inner > sizes.min()], agents + 1]), [], [])
        for band in range(len(fitted.edges) - 1):
            rows = np.flatnonzero(fitted._bands(sizes) == band)
            given = features(int(np.median(sizes[rows])))
            assert given is not None
            centred = given - given.mean(axis=1, keepdims=True)
            fitted.features.append(centred / (np.linalg.norm(centred, axis=1, keepdims=True) + 1e-300))
            terms = fitted._terms(band, training.coalitions[rows], sizes[rows])
            fitted.coefficients.append(_least_squares(terms, training.targets[rows], training.weights[rows]))
        return fitted

    def _bands(self, sizes: Ints) -> Ints:
        return np.searchsorted(self.edges, sizes, side="right") - 1

    def _terms(self, band: int, coalitions: Flags, sizes: Ints) -> Floats:
        """A column for 1, one for the size, one for each total, and one for each product of two totals."""
        sums = totals(coalitions, self.features[band])
        first, second = np.triu_indices(sums.shape[1])
        return np.column_stack([np.ones(len(sizes)), sizes - self.edges[band], sums, sums[:, first] * sums[:, second]])

    def predict(self, coalitions: Flags, sizes: Ints, fold: int) -> Floats:
        return self._predictions(coalitions, sizes, [fold])[:, 0]

    def predict_all(self, coalitions: Flags, sizes: Ints) -> Floats:
        return self._predictions(coalitions, sizes, list(range(FOLDS)))

    def _predictions(self, coalitions: Flags, sizes: Ints, folds: list[int]) -> Floats:
        values, bands = np.zeros((len(sizes), len(folds))), self._bands(sizes)
        for band in np.unique(bands).tolist():
            rows = np.flatnonzero(bands == band)
            terms = self._terms(band, coalitions[rows], sizes[rows])
            values[rows] = np.vecdot(terms[:, None], self.coefficients[band].T[folds])
        return values

    def shares(self, weights: SizeWeights, fold: int) -> Floats:
        shares, constant = np.zeros(weights.agents), weights.of_constant()
        by_size = [constant, weights.of_linear(), weights.of_quadratic(), constant * weights.variances()]
        for band, (features, coefficients) in enumerate(zip(self.features, self.coefficients, strict=True)):
            sizes = np.arange(self.edges[band], self.edges[band + 1])
            of_one, of_linear, of_quadratic, of_mean = (each[sizes].sum() for each in by_size)
            (height, slope), linear, quadratic = np.split(coefficients[:, fold], [2, 2 + len(features)])
            first, second = np.triu_indices(len(features))
            products = quadratic @ (features[first] * features[second])
            shares += height * of_one + slope * np.vecdot(constant[sizes], sizes - sizes[0]) + of_mean * products.sum()
            shares += of_linear * (linear @ features) + of_quadratic * (products - products.mean())
        return shares

    def interactions(self, weights: PairWeights, fold: int) -> Floats:
        pairs = np.zeros(weights.agents * (weights.agents - 1) // 2)
        for band, (features, coefficients) in enumerate(zip(self.features, self.coefficients, strict=True)):
            sizes, square = np.arange(self.edges[band], self.edges[band + 1]), np.zeros((len(features),) * 2)
            (height, slope), linear, square[np.triu_indices(len(features))] = np.split(
                coefficients[:, fold], [2, 2 + len(features)]
            )
            heights = height + slope * (sizes - sizes[0])
            pairs += weights.of_quadratic(sizes, heights, linear @ features, features.T @ square @ features)
        return pairs

    def steps(self, agents: int, fold: int) -> Floats:
        """A newcomer can move a coalition into the next band, so this is twice the largest value."""
        largest = 0.0
        for band, (features, coefficients) in enumerate(zip(self.features, self.coefficients, strict=True)):
            sums = np.abs(features).sum(axis=1) / 2
            terms = [
                1,
                self.edges[band + 1] - self.edges[band],
                *sums,
                *np.outer(sums, sums)[np.triu_indices(len(sums))],
            ]
            largest = max(largest, float(np.abs(coefficients[:, fold]) @ terms))
        return np.full(agents, 2 * largest)


def totals(coalitions: Flags, numbers: Floats) -> Floats:
    """Each row of `numbers` added up over each coalition. BLAS is avoided, since its threads would fight ours."""
    sums = np.empty((len(coalitions), len(numbers)))
    _add_up(np.ascontiguousarray(coalitions), np.ascontiguousarray(numbers, float), np.empty(numbers.shape[1]), sums)
    return sums


@kernel
def _add_linear(
    columns: Flags, sorting: tuple[Ints, Ints], basis: Floats, slopes: Floats, scratch: Floats, out: Floats
) -> None:
    """Add to `out` the sum of each row's coefficients, which are its size's row of `basis` times `slopes`.

    `sorting` has the size of each row, and the rows in order of size. The scratch space has two rows like `slopes`.
    """
    (sizes, order), coefficients, flags, size = sorting, scratch[0], scratch[1], -1
    for row in order:
        if sizes[row] != size:
            size = sizes[row]
            for column in range(len(flags)):
                coefficients[column] = 0
            for degree in range(len(slopes)):
                factor, own = basis[size, degree], slopes[degree]
                for column in range(len(flags)):
                    coefficients[column] += factor * own[column]
        for column in range(len(flags)):
            flags[column] = columns[row, column]
        out[row] += dot(flags, coefficients)


@kernel
def _add_up(coalitions: Flags, numbers: Floats, scratch: Floats, sums: Floats) -> None:
    """Write the `totals` to `sums`. The scratch space has an entry for each agent."""
    for row in range(len(coalitions)):
        for agent in range(len(scratch)):
            scratch[agent] = coalitions[row, agent]
        for feature in range(len(numbers)):
            sums[row, feature] = dot(scratch, numbers[feature])
