"""The coalitions of greatest excess in a game that is a linear model underneath.

An integer program, in which the agents' shares are their prices, proves which excess is the greatest. That is slow, so
the linear programs first get whatever a local search among the known coalitions can find.
"""

import math
from functools import partial

import numpy as np

from ...engine.arrays import Flags, Floats
from ...engine.runtime.run import Run
from ...errors import TooBigError
from ...games.base import BaseGame
from ...games.linear import Linear
from ..question import EXACT_WITHIN
from .best_coalitions import IMPRECISE, Candidates, best_coalitions
from .pool import Pool
from .span import Counting

_MOST_REFUTED = 20
"""A search is given up once the game has refuted so many of HiGHS's optima."""

_BELOW_KNOWN = 1e-6
"""HiGHS is asked for what beats the best known coalition less this part of the values, so it must find that one too."""

_ROUNDING = 1e-13
"""Batches of floats serve as values if they are within this part of the largest."""

_AT_ONCE, _RETURNED = 4, 30
"""A step of the local search tries the neighbours of so many coalitions, and a search returns so many."""

_ENTRY_BYTES = 1000
"""A generous allowance for HiGHS's copies of the model, its cuts and its tree, for each entry of the matrix."""


class PricedSearch:
    """Searches the game `sign` · (v(S) − v(∅)) for the coalitions that a split treats worst."""

    def __init__(self, game: BaseGame, linear: Linear, sign: int, run: Run) -> None:
        if linear.sense != sign:
            kind, model = ("gains", "minimum") if sign > 0 else ("costs", "maximum")
            raise TooBigError(f"no integer program can search {kind} that are a {model}")
        run.require(_ENTRY_BYTES * linear.matrix.nnz, "its integer program")
        self._game, self._run, self._sign, self._unit = game, run, sign, 1.0
        self._pool, self._empty = Pool(len(game), run), game._value([], run)
        self._linear = linear.plus(-sign * float(self._empty))
        self._size = abs(float(game._total(run).value))
        """About the largest value in size, before any scaling."""

    def scale_to(self, size: float) -> float:
        """Scale the game so that its values are about this in size, and return the factor."""
        self._run.require(100 * len(self._game) ** 2, "its linear programs")
        alone = np.eye(len(self._game), dtype=bool)
        self._pool.add(np.vstack([alone, ~alone]), self._evaluated)
        largest = max(self._size, np.abs(self._pool.values).max())
        self._size = largest or np.abs(self._linear.gains).max(initial=0) or size
        self._unit = size / self._size
        return self._unit

    def values(self, coalitions: Flags) -> Floats:
        """The value of each row of a boolean matrix."""
        return self._unit * self._evaluated(coalitions)

    def search(self, shares: Floats, counting: Counting, enough: float = math.inf) -> tuple[Flags, Floats]:
        """Coalitions that count, with their values. The first has an excess above `enough`, or else the greatest."""
        prices, pool = shares / self._unit, self._pool
        pool.price(prices, counting)
        self._climb(enough / self._unit)
        if pool.greatest_excess() <= enough / self._unit:
            self._prove(prices, counting)
        best = pool.best(_RETURNED)
        return pool.members(best), self._unit * pool.values[best]

    def _evaluated(self, coalitions: Flags, exactly: bool = False) -> Floats:
        game, run = self._game, self._run
        run.spend(len(coalitions) * game._workload().evaluation)
        if len(coalitions) and not exactly and game._evaluation_error() <= _ROUNDING * self._size:
            return self._sign * (game._evaluate(coalitions, run) - float(self._empty))
        values = run.map(lambda row: game._value(np.flatnonzero(row).tolist(), run) - self._empty, coalitions, 1)
        return np.array([self._sign * value for value in values], float)

    def _climb(self, enough: float) -> None:
        """Let one agent join or leave the best known coalitions, for as long as that promises more.

        Unless the best has enough, an integer program comes next, so many more are worth trying first.
        """
        pool, agents = self._pool, len(self._game)
        while True:
            promising = pool.best(1 if pool.greatest_excess() > enough else 2 * agents)
            if not len(untried := promising[~pool.is_tried[promising]][:_AT_ONCE]):
                return
            pool.is_tried[untried] = True
            pool.add((pool.members(untried)[:, None] ^ np.eye(agents, dtype=bool)).reshape(-1, agents), self._evaluated)

    def _prove(self, prices: Floats, counting: Counting) -> None:
        """Add a coalition of the greatest excess to the pool.

        HiGHS's tolerances, and a model that allows too much, can overrate a coalition. Its true value is then known, so
        the search is repeated without it.
        """
        size = max(self._size, float(np.abs(prices).sum())) or float(np.abs(self._linear.gains).max(initial=0)) or 1.0
        candidates, best = Candidates(len(prices), counting.normals()), self._pool.greatest_excess()
        for refuted in range(_MOST_REFUTED):
            floor = best - _BELOW_KNOWN * size
            found, bound = best_coalitions(self._linear, prices, candidates, floor, size, self._run)
            self._pool.add(found, partial(self._evaluated, exactly=True))
            best = self._pool.greatest_excess()
            within = EXACT_WITHIN * max(size, abs(best) if len(found) else 0)
            if not refuted and bound < best - within:
                break  # HiGHS has missed a coalition, so its bound proves nothing.
            if -math.inf < best >= bound - within:
                return
            if not len(found):
                break
            candidates.exclude(found[-1])
        else:
            raise TooBigError("its integer program overrates too many coalitions, as it can under tight minimums")
        raise TooBigError(IMPRECISE)
