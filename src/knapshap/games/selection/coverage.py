"""The paper's set problem: the most items that k agents cover."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from itertools import chain
from typing import Any

import numpy as np

from ...engine.scaled import Scaled
from ...errors import InputError
from ...inputs.names import agent_names
from ...inputs.numbers import Number, as_list, true_or_false, whole_number
from ..base import BaseGame
from ..description import Description
from ..forwarding import Forwarding
from ..game import SelectingGame
from ..rules.linear_models import coverage_model
from .best_coverage import BestCoverage
from .greedy_coverage import GreedyCoverage
from .item_sets import ItemSets


class CoverageGame(Forwarding, SelectingGame):
    """The game in which a coalition is worth the most items that k of its members can cover.

    ::

        v(S) = max { Σ weight(item) over the union of the sets of T : T ⊆ S and |T| ≤ k }

    In TURF analysis the agents are products, the items are respondents, and v(S) is the reach of the best product line.

    Parameters
    ----------
    sets : dict or iterable of iterables
        Each agent's items, by name or in order. Items are any hashable values. A row of True and False marks items by
        position.
    k : int
        The most members in a selection.
    names : iterable of hashable, optional
        The agents' names, unless `sets` is a dict. By default agents go by their positions, from 0.
    weights : dict or iterable of numbers, optional
        Each item's weight, which is not negative and by default 1. A dict gives them by item, and a list for the items
        0, 1, 2 and so on. A pandas column goes by position beside rows of True and False, and otherwise by its index.
    greedy : bool, default False
        Whether T is the choice of the usual heuristic, in place of the best one: k times, take the member who adds
        most, and the earliest of those who tie. `best_selection` is then that choice too. A further member can lead the
        heuristic astray, so a share can be negative.

    References
    ----------
    Bhagat, Kim, Muthukrishnan and Weinsberg, The Shapley Value in Knapsack Budgeted Games, arXiv:1409.5200.

    Examples
    --------
    >>> import knapshap as ks
    >>> ks.CoverageGame(sets={"Ana": ["x", "y"], "Bo": ["y", "z"], "Cy": ["w"]}, k=2).value(["Ana", "Bo", "Cy"])
    3.0
    >>> sets, weights = [[0, 1], [1, 2], [2, 3]], [1, 1.35, 1.2, 0.8]
    >>> [ks.CoverageGame(sets=sets, k=2, weights=weights, greedy=greedy).value([0, 1, 2]) for greedy in (False, True)]
    [4.35, 3.55]
    """

    def __init__(
        self,
        *,
        sets: Mapping[Any, Iterable[Hashable]] | Iterable[Iterable[Hashable]],
        k: int,
        names: Iterable[Hashable] | None = None,
        weights: Mapping[Any, Number] | Iterable[Number] | None = None,
        greedy: bool = False,
    ) -> None:
        if isinstance(sets, Mapping):
            if names is not None:
                raise InputError("a dict of sets brings its own names")
            names, sets = list(sets), list(sets.values())
        if hasattr(sets, "columns"):
            raise InputError("the sets must be a dict or a list, not a data frame; group its items by name first")
        self._greedy = true_or_false(greedy, "greedy")
        listed = as_list(sets, "the sets")
        self._names = agent_names(names, len(listed), sets)
        self._sets, self._weights = ItemSets.of(listed, weights, self._names)
        self._played = (GreedyCoverage if greedy else BestCoverage)(*self._priced(), whole_number(k, "k"))

    def _priced(self) -> tuple[list[list[int]], Scaled]:
        """The sets without the items that weigh nothing, numbered anew, and the weights of the items that are left."""
        if self._weights is None:
            return self._sets, Scaled(np.ones(max(chain(*self._sets), default=-1) + 1, np.int64), 1)
        kept = [item for item, weight in enumerate(self._weights) if weight]
        numbers = {item: number for number, item in enumerate(kept)}
        sets = [[numbers[item] for item in items if item in numbers] for items in self._sets]
        return sets, Scaled.of([self._weights[item] for item in kept])

    @property
    def k(self) -> int:
        """The most members in a selection."""
        return self._played.k

    def _describe(self) -> Description[BaseGame]:
        columns = {"items": np.array(list(map(len, self._sets)), dtype=float)}
        if self._weights is not None:
            columns["weight"] = np.array([float(self._played.weight_of(agent)) for agent in range(len(self))])
        linear = None if self._greedy else lambda: coverage_model(*self._priced(), self.k)
        definition = "what the members that it selects cover together"
        return self._described(definition, self._settings(), columns, linear=linear)

    def _settings(self) -> dict[str, Any]:
        return {"k": self.k} | ({"greedy": True} if self._greedy else {})

    def _data(self) -> dict[str, Any]:
        """Defaults are left out, so that releases which do not know those fields can read the file."""
        weights = {} if self._weights is None else {"weights": self._weights}
        return {"names": list(self._names), "sets": self._sets} | self._settings() | weights

    @property
    def _inner(self) -> BaseGame:
        return self._played
