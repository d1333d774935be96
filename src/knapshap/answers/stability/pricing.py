"""The coalitions of greatest excess in a game that is a linear model underneath.

An integer program, in which the agents' shares are their prices, proves which excess is the greatest. That is slow, so
the linear programs first get whatever a local search among the known coalitions can find.
"""

import math

import numpy as np

from ...engine.arrays import Flags, Floats, Ints
from ...engine.runtime.run import Run
from ...errors import TooBigError
from ...games.base import BaseGame
from ...games.linear.model import Linear
from ...games.linear.search import IMPRECISE, Candidates, best_coalitions
from ..question import EXACT_WITHIN
from .span import Counting

_MOST_REFUTED = 20
"""A search is given up once the game has refuted so many of HiGHS's optima."""

_BELOW_KNOWN = 1e-6
"""HiGHS is asked for what beats the best known coalition less this part of the values, so it must find that one too."""

_ROUNDING = 1e-13
"""Batches of floats serve as values if they are within this part of the largest."""

_AT_ONCE, _RETURNED = 4, 30
"""A step of the local search tries the neighbours of so many coalitions, and a search returns so many."""

_MOST_ENTRIES = 2**21
"""When the known coalitions have this many entries together, the worse half is forgotten."""


class PricedSearch:
    """Searches the game `sign` · (v(S) − v(∅)) for the coalitions that a split treats worst."""

    def __init__(self, game: BaseGame, linear: Linear, sign: int, run: Run) -> None:
        if linear.sense != sign:
            kind, model = ("gains", "minimum") if sign > 0 else ("costs", "maximum")
            raise TooBigError(f"no integer program can search {kind} that are a {model}")
        run.require(32 * _MOST_ENTRIES * (len(game) > 16) + 1000 * linear.matrix.nnz, "its integer program")
        self._game, self._run, self._sign, self._unit = game, run, sign, float(sign)
        self._empty = game._value([], run)
        self._linear = linear._replace(offset=linear.offset - sign * float(self._empty))
        self._size = abs(float(game._total(run).value))
        """About the largest value in size, before any scaling."""
        self._known, self._values = np.zeros((0, len(game)), bool), np.zeros(0)
        self._is_tried, self._seen = np.zeros(0, bool), set[bytes]()

    def scale_to(self, size: float) -> float:
        """Scale the game so that its values are about this in size, and return the factor."""
        alone = np.eye(len(self._game), dtype=bool)
        self._learn(np.vstack([alone, ~alone]))
        self._size = max(self._size, np.abs(self._values).max()) or np.abs(self._linear.gains).max(initial=0) or size
        self._unit = self._sign * size / self._size
        return size / self._size

    def values(self, coalitions: Flags) -> Floats:
        """The value of each row of a boolean matrix."""
        return self._unit * self._evaluated(coalitions)

    def search(self, shares: Floats, counting: Counting, enough: float = math.inf) -> tuple[Flags, Floats]:
        """Coalitions that count, with their values. The first has an excess above `enough`, or else the greatest."""
        prices = shares / abs(self._unit)
        best, excesses = self._climbed(prices, counting, enough / abs(self._unit))
        if not len(best) or excesses[0] <= enough / abs(self._unit):
            self._prove(prices, counting, excesses[0] if len(best) else -math.inf)
            best, _ = self._ranked(prices, counting, _RETURNED)
        return self._known[best], self._unit * self._values[best]

    def _evaluated(self, coalitions: Flags, exactly: bool = False) -> Floats:
        game, run = self._game, self._run
        run.spend(len(coalitions) * game._workload().evaluation)
        if not exactly and game._evaluation_error() <= _ROUNDING * self._size:
            return game._evaluate(coalitions, run) - float(self._empty)
        members = (np.flatnonzero(row).tolist() for row in coalitions)
        return np.array(list(run.map(lambda each: float(game._value(each, run) - self._empty), members, 1)))

    def _learn(self, coalitions: Flags, exactly: bool = False) -> None:
        fresh = {key: at for at, row in enumerate(coalitions) if (key := row.tobytes()) not in self._seen}
        new = coalitions[list(fresh.values())]
        self._values = np.append(self._values, self._evaluated(new, exactly))
        self._known, self._is_tried = np.vstack([self._known, new]), np.pad(self._is_tried, (0, len(new)))
        self._seen.update(fresh)

    def _ranked(self, prices: Floats, counting: Counting, most: int) -> tuple[Ints, Floats]:
        """The positions and excesses of the best known coalitions that count."""
        self._run.spend(2 * self._known.size + 200 * len(self._known))
        at = np.flatnonzero(counting.holds_for(self._known))
        excesses = (self._sign * self._values - self._known @ prices)[at]
        order = np.argsort(-excesses, kind="stable")[:most]
        return at[order], excesses[order]

    def _climbed(self, prices: Floats, counting: Counting, enough: float) -> tuple[Ints, Floats]:
        """As `_ranked`, after letting one agent join or leave the best coalitions for as long as that promises more."""
        agents, most = len(prices), _MOST_ENTRIES // len(prices) + 4 * len(prices)
        while True:
            if len(self._known) > 2 * most:
                kept = self._ranked(prices, counting, most)[0]
                self._known, self._values, self._is_tried = self._known[kept], self._values[kept], self._is_tried[kept]
                self._seen = {row.tobytes() for row in self._known}
            best, excesses = self._ranked(prices, counting, 2 * agents)
            promising = best[:1] if len(best) and excesses[0] > enough else best
            if not len(untried := promising[~self._is_tried[promising]][:_AT_ONCE]):
                return best[:_RETURNED], excesses
            self._is_tried[untried] = True
            self._learn((self._known[untried, None] ^ np.eye(agents, dtype=bool)).reshape(-1, agents))

    def _prove(self, prices: Floats, counting: Counting, best: float) -> None:
        """Learn a coalition of the greatest excess, given the greatest that is known.

        HiGHS's tolerances, and a model that allows too much, can overrate a coalition. Its true value is then known, so
        the search is repeated without it.
        """
        size = max(self._size, float(np.abs(prices).sum())) or float(np.abs(self._linear.gains).max(initial=0)) or 1.0
        candidates = Candidates(len(prices), counting.normals())
        for refuted in range(_MOST_REFUTED):
            floor = best - _BELOW_KNOWN * size
            found, bound = best_coalitions(self._linear, prices, candidates, floor, size, self._run)
            self._learn(found, exactly=True)
            best = self._ranked(prices, counting, 1)[1].max(initial=-math.inf)
            within = EXACT_WITHIN * max(size, abs(best) if len(found) else 0)
            if not refuted and bound < best - within:
                break  # HiGHS has missed a coalition, so its bound proves nothing.
            if -math.inf < best >= bound - within:
                return
            if not len(found):
                break
            candidates.exclude(found[-1])
        raise TooBigError(IMPRECISE)
