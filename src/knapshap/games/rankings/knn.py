"""The game in which training points are credited for the test points that they are nearest to."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from fractions import Fraction
from functools import cached_property
from typing import Any

from ...errors import InputError
from ...inputs.features import read_points
from ...inputs.matrices import Matrix, is_sparse
from ...inputs.names import agent_names
from ..base import BaseGame
from ..description import Description
from .first_few import FirstFewGame
from .game import OverQueries
from .neighbours import Neighbours

_DEFINITION = "the part of a test point's k nearest members that have its label, averaged over the test points"


class KNNGame(OverQueries):
    """The game among the training points of a k-nearest-neighbour classifier.

    ::

        v(S) = the mean over the test points of (matching labels among the nearest k points of S) / k

    It is a `RankingGame` whose queries are the test points, which go by their positions. They rank by Euclidean
    distance, and the earlier training point wins a tie. Every semivalue is exact at any size, among the points or among
    their owners. Distances are taken in blocks, and never held as a whole.

    Squared distances are sums of floats. If all features are short decimals, they are made whole numbers first, so that
    0.1 and 0.3 are exactly as far from 0.2.

    Parameters
    ----------
    train_x, test_x : matrix
        The features, with a row for each point: an array, lists, a SciPy sparse matrix or a data frame. Two data frames
        must have the same columns in the same order.
    train_y, test_y : iterable of hashable
        Each point's label.
    k : int, default 5
        How many neighbours count, from 1.
    names : iterable of hashable, optional
        The training points' names. By default they go by their positions, from 0. A repeated name is numbered.

    Raises
    ------
    InputError
        If shapes or columns do not match, a feature is not a finite number, or a label is missing.

    References
    ----------
    Jia et al., Efficient Task-Specific Data Valuation for Nearest Neighbor Algorithms, PVLDB 12, 2019.

    Examples
    --------
    >>> import knapshap as ks
    >>> ks.shapley(ks.KNNGame([[0], [1], [5]], ["cat", "dog", "dog"], [[0.8]], ["cat"], k=1))
    <Result shapley, exact: {0: 0.5, 1: -0.5, 2: 0}>
    """

    def __init__(
        self,
        train_x: Matrix,
        train_y: Iterable[Hashable],
        test_x: Matrix,
        test_y: Iterable[Hashable],
        k: int = 5,
        *,
        names: Iterable[Hashable] | None = None,
    ) -> None:
        self._k = self._checked_k(k)
        self._train, self._test, self._labels = read_points(train_x, train_y, test_x, test_y)
        self._names = agent_names(names, len(self._train.labels), train_x, train_y)
        self._queries = Neighbours(self._train, self._test)

    def _checked_k(self, k: Any) -> int:
        if not (whole := super()._checked_k(k)):
            raise InputError("k must be at least 1, since the matching labels are divided by it")
        return whole

    @cached_property
    def _inner(self) -> BaseGame:
        return FirstFewGame(self._queries, self._k, Fraction(1, self._k * len(self._test.labels)))

    def _describe(self) -> Description[BaseGame]:
        terms = {"k": self._k, "queries": len(self._test.labels)}
        return self._described(_DEFINITION, terms, {}, queries=self._inner._describe().queries)

    def _data(self) -> dict[str, Any]:
        data: dict[str, Any] = {"names": list(self._names), "k": self._k}
        for which, (features, labels) in ("train", self._train), ("test", self._test):
            data[f"{which}_x"] = (features.toarray() if is_sparse(features) else features).tolist()
            data[f"{which}_y"] = [self._labels[label] for label in labels.tolist()]
        return data
