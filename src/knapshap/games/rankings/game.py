"""The game in which many queries rank the same agents by their scores."""

from __future__ import annotations

import copy
from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ...errors import InputError
from ...inputs.hits import read_hits
from ...inputs.matrices import Matrix
from ...inputs.numbers import LARGEST, Number, whole_number
from ..base import BaseGame
from ..description import Description
from ..forwarding import Forwarding
from ..game import Game
from .first_few import FirstFewGame
from .listed import Listed


class OverQueries(Forwarding, Game):
    """What the public games over queries share. Another k reuses the queries as they are."""

    _k: int

    @property
    def k(self) -> int:
        """How many agents a query takes."""
        return self._k

    def _checked_k(self, k: Any) -> int:
        return whole_number(k, "k")

    def _with_limit(self, key: str, label: str, amount: Any) -> BaseGame:
        game = copy.copy(self)
        vars(game).pop("_inner", None)
        game._k = self._checked_k(amount)
        return game


class RankingGame(OverQueries):
    """The game in which many queries rank the same agents, and each takes the first k that are present.

    ::

        v(S) = the sum over queries of weight × (the values of the query's first k candidates in S)

    Without values, a query gains the scores themselves, and takes none that is 0 or less, so the game is a sum of top-k
    games. With values, it takes the first k by falling score whatever their sign, and the earlier row or column wins a
    tie. An agent that a query does not list is no candidate for it.

    Every semivalue is exact at any size, among the agents or among their owners, and so are pairs and Owen values.

    Parameters
    ----------
    scores : table or matrix
        A long table has the columns ``query``, ``name`` and ``score``, and perhaps ``value`` and the query's
        ``weight``. It is a data frame, a dict of columns or a list of dicts. ``{query: {name: score}}`` serves too.

        A matrix has a row for each query and a column for each agent. In an array or in lists, an entry that is None or
        masked is not listed. A SciPy sparse matrix lists its stored entries. A data frame lists the cells that are not
        missing; its columns name the agents, and its index or a column ``query`` the queries.
    k : int
        How many agents a query takes.
    values : matrix or column, optional
        What a query gains from each candidate, in the shape of the scores.
    weights : iterable or mapping, optional
        Each query's weight, in order or by query. None may be negative. By default all are 1.
    names, queries : iterable of hashable, optional
        The names of the agents and of the queries. For a long table they fix the order, which is otherwise that of
        first appearance. In a plain matrix both go by their positions by default, from 0.

    Raises
    ------
    InputError
        If a query lists an agent twice, or a score, value or weight is not a finite number.

    See Also
    --------
    TopKGame : One query.
    KNNGame : Test points as queries, which rank training points by distance.

    References
    ----------
    Bhagat, Kim, Muthukrishnan and Weinsberg, The Shapley Value in Knapsack Budgeted Games, arXiv:1409.5200, Corollary
    4.

    Examples
    --------
    >>> import knapshap as ks
    >>> log = {"query": ["tea", "tea", "jam"], "name": ["a", "b", "b"], "score": [8, 4, 3]}
    >>> ks.shapley(ks.RankingGame(log, k=1))
    <Result shapley, exact: {'a': 6, 'b': 5}>
    >>> ks.RankingGame([[8, 4], [None, 3]], k=1, values=[[0, 1], [None, 1]]).value([0, 1])
    1.0
    """

    def __init__(
        self,
        scores: Matrix | Mapping[Any, Iterable[Any]] | Sequence[Mapping[str, Any]],
        *,
        k: int,
        values: Matrix | Mapping[Any, Mapping[Any, Number]] | None = None,
        weights: Iterable[Number] | Mapping[Any, Number] | None = None,
        names: Iterable[Hashable] | None = None,
        queries: Iterable[Hashable] | None = None,
    ) -> None:
        self._k = self._checked_k(k)
        self._hits = hits = read_hits(scores, values, weights, names, queries)
        self._names, self._queries = hits.names, Listed(hits)
        with np.errstate(over="ignore"):
            if hits.weights is not None and self._queries.largest_gain(1) > float(LARGEST) * len(hits.queries):
                raise InputError("a value times its query's weight must be at most 1e200 in size")

    @property
    def queries(self) -> Sequence[Hashable]:
        """The queries' names."""
        return self._hits.queries

    @cached_property
    def _inner(self) -> BaseGame:
        return FirstFewGame(self._queries, self._k)

    def _describe(self) -> Description[BaseGame]:
        gain = "k best scores" if self._hits.values is None else "values of the first k by score"
        definition = f"the {gain} among its members, added up over the queries"
        terms = {"k": self._k, "queries": len(self.queries)}
        return self._described(definition, terms, {"hits": self._queries.hits}, queries=self._inner._describe().queries)

    def _data(self) -> dict[str, Any]:
        hits = self._hits
        table: dict[str, list[Any]] = {
            "query": [hits.queries[row] for row in hits.rows.tolist()],
            "name": [hits.names[agent] for agent in hits.agents.tolist()],
        }
        for role, numbers in ("score", hits.scores), ("value", hits.values):
            if numbers is not None:
                table[role] = numbers.floats.tolist() if numbers.floats_suffice else numbers.exact
        weights = {} if hits.weights is None else {"weights": hits.weights.exact}
        return {"names": list(hits.names), "queries": list(hits.queries), "scores": table, "k": self._k} | weights
