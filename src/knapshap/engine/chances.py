"""Binomial and beta-binomial probabilities that keep their digits for millions of agents, in plain float64.

Differences of log-gamma values lose nine digits at that size. Loader's saddle-point form subtracts only small numbers
(Fast and Accurate Computation of Binomial Probabilities, 2000). All functions work on arrays, entry by entry.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Floats

_SERIES_FROM = 16
"""From here on, five terms of Stirling's series are right to the last bit."""


def log_binomial(successes: ArrayLike, failures: ArrayLike, p: ArrayLike, q: ArrayLike) -> Floats:
    """The logarithm of C(s + f, s) p^s q^f, where q = 1 − p is given apart so that it keeps its digits."""
    s, f = np.asarray(successes, float), np.asarray(failures, float)
    return _log_peak(s, f) - _deviance(s, (s + f) * p) - _deviance(f, (s + f) * q)


def log_beta_binomial(successes: ArrayLike, failures: ArrayLike, a: float, b: float) -> Floats:
    """The logarithm of C(s + f, s) E[p^s (1 − p)^f], where p has the Beta(a, b) distribution.

    By Bayes' rule it is likelihood times prior over posterior, at any p. The posterior mean keeps all three moderate.
    """
    s, f = np.asarray(successes, float), np.asarray(failures, float)
    whole = (a + b) + (s + f)
    p, q = (a + s) / whole, (b + f) / whole
    scales = np.log(a * b / (a + b) / (whole * p * q))
    return np.asarray(log_binomial(s, f, p, q) + log_binomial(a, b, p, q) - _log_peak(a + s, b + f) + scales)


def log_choose(total: ArrayLike, chosen: ArrayLike) -> Floats:
    """The logarithm of C(total, chosen), with an error that is small beside the logarithm itself."""
    s, f = np.asarray(chosen, float), np.subtract(total, chosen, dtype=float)
    return np.asarray(_log_peak(s, f) + s * np.log1p(f / np.maximum(s, 1)) + f * np.log1p(s / np.maximum(f, 1)))


def running_sums(terms: Floats) -> Floats:
    """The cumulative sums, with the rounding error of each addition found by Knuth's two-sum and added back."""
    sums = np.cumsum(terms)
    before = np.concatenate([[0], sums[:-1]])
    added = sums - before
    return np.asarray(sums + np.cumsum((before - (sums - added)) + (terms - added)))


def _log_peak(s: Floats, f: Floats) -> Floats:
    """The logarithm of the binomial probability of s successes and f failures at p = s / (s + f), its maximum."""
    both = (s > 0) & (f > 0)
    s, f = np.where(both, s, 1.0), np.where(both, f, 1.0)
    corrections = _stirling_error(s + f) - _stirling_error(s) - _stirling_error(f)
    return np.where(both, corrections + 0.5 * np.log((s + f) / (2 * math.pi * s * f)), 0.0)


def _deviance(count: Floats, mean: Floats) -> Floats:
    """count · log(count / mean) − count + mean, which is 0 where the two are equal."""
    some = count > 0
    safe = np.where(some, count, 1.0)
    return np.where(some, (mean - count) + count * _log_ratio(safe, np.where(some, mean, 1.0)), mean)


def _log_ratio(top: Floats, bottom: Floats) -> Floats:
    """log(top / bottom), with all its digits even if the two are close."""
    return np.asarray(np.sign(top - bottom) * np.log1p(np.abs(top - bottom) / np.minimum(top, bottom)))


def _stirling_error(x: Floats) -> Floats:
    """log(x!) less Stirling's approximation of it, for positive x."""
    inverse = 1 / np.maximum(x, _SERIES_FROM)
    errors = np.array(inverse * np.polyval([1 / 1188, -1 / 1680, 1 / 1260, -1 / 360, 1 / 12], inverse**2))
    small, which = np.unique(x[x < _SERIES_FROM], return_inverse=True)
    direct = [math.lgamma(y + 1) - (y + 0.5) * math.log(y) + y - 0.5 * math.log(2 * math.pi) for y in small.tolist()]
    errors[x < _SERIES_FROM] = np.array(direct)[which]
    return errors
