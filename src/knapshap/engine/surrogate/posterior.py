"""What the values seen so far say about the shares, and which coalitions would say the most."""

from collections.abc import Iterator

import numpy as np
from scipy.linalg import cholesky, solve_triangular
from scipy.optimize import minimize

from ..arrays import Flags, Floats
from ..indices import Index
from ..runtime.run import Run
from .prior import Prior, hyperprior

_MOST_DEVIATIONS = 4
"""No parameter strays further from its prior mean than so many standard deviations."""

_SEARCH_STEPS = 12
"""The likelihoods worked out in one refit. It starts from the last one's parameters, so it need not converge."""

_LEAPS = 6
"""The leapfrog steps in one move of Hamiltonian Monte Carlo."""


class Posterior:
    """The Gaussian process given the values of distinct coalitions, under one setting of the prior's parameters.

    Attributes
    ----------
    shares : numpy.ndarray
        The shares of the posterior mean.
    """

    def __init__(self, rows: Flags, values: Floats, index: Index, scores: Floats | None = None) -> None:
        """`scores` are the parameters as standard deviations from their prior means, and 0 by default."""
        self.rows, self.values, self.index = rows, values, index
        self._means, self._deviations = hyperprior(rows.shape[1])
        self._scores = np.zeros(len(self._means)) if scores is None else scores
        self._prior = prior = Prior(self._means + self._deviations * self._scores)
        self._level, self.scale, self._standard = _standardised(values)
        matrix = prior.covariances(rows, rows) + np.diag(prior.roughness(rows))
        self._factor = cholesky(matrix, lower=True, check_finite=False)
        self._white, self._loadings = self._whitened(self._standard), self._whitened(prior.with_shares(rows, index))
        self.shares: Floats = self.scale * (self._white @ self._loadings)

    def _whitened(self, columns: Floats) -> Floats:
        return np.asarray(solve_triangular(self._factor, columns, lower=True, check_finite=False))

    def variances(self) -> Floats:
        """Those of the shares, and last that of their sum, in units of `scale` squared."""
        matrix = self._prior.of_shares(self.index) - self._loadings.T @ self._loadings
        return np.maximum(np.append(matrix.diagonal(), matrix.sum()), 0)

    def predictions(self, rows: Flags) -> Floats:
        """The posterior mean at coalitions that have not been seen."""
        weights = solve_triangular(self._factor, self._white, lower=True, trans="T", check_finite=False)
        return np.asarray(self._level + self.scale * (self._prior.covariances(rows, self.rows) @ weights))

    def given(self, rows: Flags, values: Floats) -> "Posterior":
        """With these values too, under the same parameters."""
        return Posterior(np.vstack([self.rows, rows]), np.append(self.values, values), self.index, self._scores)

    def _energy(self, scores: Floats) -> tuple[float, Floats]:
        """The negative log posterior density of the parameters, and its gradient."""
        misfit, gradient = Prior(self._means + self._deviations * scores).misfit(self.rows, self._standard)
        return misfit + float(scores @ scores) / 2, gradient * self._deviations + scores

    def refitted(self, run: Run) -> "Posterior":
        """The same values under more probable parameters."""

        def energy(scores: Floats) -> tuple[float, Floats]:
            run.check()
            return self._energy(scores)

        bounds, options = [(-_MOST_DEVIATIONS, _MOST_DEVIATIONS)] * len(self._scores), {"maxfun": _SEARCH_STEPS}
        best = minimize(energy, self._scores, jac=True, method="L-BFGS-B", bounds=bounds, options=options)
        return Posterior(self.rows, self.values, self.index, best.x)

    def alternatives(self, random: np.random.Generator) -> Iterator["Posterior"]:
        """The same values under one draw after another from the posterior of the parameters.

        It is Hamiltonian Monte Carlo from the present parameters, with a step that adapts to how often moves succeed.
        """
        scores, step, current = self._scores, min(0.25, 2 / len(self.rows) ** 0.5), self
        energy, gradient = self._energy(scores)
        while True:
            momentum, moved, slope = random.normal(size=len(scores)), scores, gradient
            start = energy + momentum @ momentum / 2
            for _ in range(_LEAPS):
                momentum = momentum - step / 2 * slope
                moved = moved + step * momentum
                beyond = moved - moved.clip(-_MOST_DEVIATIONS, _MOST_DEVIATIONS)  # It bounces off the bounds.
                moved = (moved - 2 * beyond).clip(-_MOST_DEVIATIONS, _MOST_DEVIATIONS)
                reached, slope = self._energy(moved)
                momentum = np.where(beyond == 0, momentum, -momentum) - step / 2 * slope
            if random.exponential() > reached + momentum @ momentum / 2 - start:
                scores, energy, gradient, step = moved, reached, slope, step * 1.1
                current = Posterior(self.rows, self.values, self.index, scores)
            else:
                step *= 0.7
            yield current

    def best(self, pool: Flags, count: int, run: Run) -> Flags:
        """So many of these unseen coalitions, each of which in turn most reduces the sum of the shares' variances."""
        seen, prior = len(self.rows), self._prior
        basis = np.empty((seen + count, len(pool)))
        basis[:seen] = self._whitened(prior.covariances(self.rows, pool))
        variances, least = prior.variances(pool) - (basis[:seen] ** 2).sum(axis=0), prior.roughness(pool)
        links = prior.with_shares(pool, self.index) - basis[:seen].T @ self._loadings
        # A row by itself costs a few passes over the pool, so the whole matrix pays if many rows are needed.
        whole = prior.covariances(pool, pool) if count * pool.shape[1] > 2 * len(pool) else None
        picked: list[int] = []
        for done in range(seen, seen + count):
            run.check()
            variances = np.maximum(variances, least)
            gains = np.vecdot(links, links) / variances
            gains[picked] = -1
            picked.append(best := int(gains.argmax()))
            own = prior.covariances(pool[best : best + 1], pool)[0] if whole is None else whole[best]
            basis[done] = (own - basis[:done, best] @ basis[:done]) / variances[best] ** 0.5
            basis[done, picked] = 0
            links -= np.outer(basis[done], links[best] / variances[best] ** 0.5)
            variances -= basis[done] ** 2
        return pool[picked]


def _standardised(values: Floats) -> tuple[float, float, Floats]:
    """The mean, the standard deviation, and the values in those terms. No value is squared, which could overflow."""
    if not (span := float(np.ptp(values))):
        return float(values[0]), 0.0, np.zeros(len(values))
    parts = (values - values[0]) / span
    return float(values[0] + span * parts.mean()), span * float(parts.std()), (parts - parts.mean()) / parts.std()
