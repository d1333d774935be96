"""The shares of one game at each of several budgets."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from ..engine.arrays import Flags, Floats, frozen
from ..inputs.names import unknown_name
from ..support.extras import optional

if TYPE_CHECKING:
    import pandas

    from .result import Guarantee, Result


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class SharesByBudget:
    """Everybody's share at each of several budgets, k or quotas, as `shares_by_budget` returns them.

    ``table[name]`` gives one agent's shares. `plot` draws a line for each agent, and `save_result` writes the table
    beside the shares at the game's own budget, or at the last budget if that is not among them.

    Attributes
    ----------
    names : sequence of hashable
        The agents in input order.
    limit : str
        What varies: ``"budget"``, ``"k"``, ``"quota"``, or the label of one of several budgets or quotas.
    budgets : numpy.ndarray
        Its amounts, in the order given. A quota that was given as a part of the total stands here as a weight.
    totals, total_errors : numpy.ndarray
        The `total` and `total_error` of a `Result` at each budget.
    values, errors : numpy.ndarray
        The shares and their errors, with a row for each budget and a column for each agent.
    selected : numpy.ndarray or None
        In the same shape, who is in one best selection. None in a game that selects nothing.
    index : str
        The index of the shares.
    guarantees : tuple of str
        What the errors mean at each budget, as in a `Result`. Sampled errors hold for each budget by itself.
    results : tuple of Result
        The whole result at each budget, with its ``fractions`` and ``pairs`` if they were asked for.

    Examples
    --------
    >>> import knapshap as ks
    >>> ks.shares_by_budget(ks.TopKGame(values=[8, 4], k=1), [1, 2]).values.tolist()
    [[6.0, 2.0], [8.0, 4.0]]
    """

    names: Sequence[Hashable]
    limit: str
    budgets: Floats
    totals: Floats
    total_errors: Floats
    values: Floats
    errors: Floats
    selected: Flags | None
    index: str
    guarantees: tuple[Guarantee, ...]
    _results: tuple[Result, ...]
    _actual: float
    """The game's own amount of the limit, which need not be among the budgets."""

    def __post_init__(self) -> None:
        for array in (self.budgets, self.totals, self.total_errors, self.values, self.errors, self.selected):
            if array is not None:
                frozen(array)

    @property
    def results(self) -> tuple[Result, ...]:
        """The whole result at each budget."""
        return self._results

    def __getitem__(self, name: Hashable) -> Floats:
        if name not in self.names:
            raise KeyError(unknown_name(name, self.names))
        return self.values[:, list(self.names).index(name)]

    def to_pandas(self) -> pandas.DataFrame:
        """Make a pandas data frame of the shares, with a row for each budget and a column for each agent.

        Returns
        -------
        pandas.DataFrame
            The shares, indexed by the budgets.

        Examples
        --------
        >>> import knapshap as ks
        >>> ks.shares_by_budget(ks.TopKGame(values=[8, 4], k=1), [0, 1, 2]).to_pandas().shape
        (3, 2)
        """
        frame = optional("pandas", "pandas").DataFrame(self.values, self.budgets, list(self.names), copy=True)
        return frame.rename_axis(self.limit)

    def _as_result(self) -> Result:
        """The shares at the game's own budget, or else at the last one, with this table attached."""
        budgets = self.budgets.tolist()
        step = budgets.index(self._actual) if self._actual in budgets else -1
        return replace(self._results[step], by_budget=replace(self, _actual=budgets[step]))

    def __repr__(self) -> str:
        span = f"{self.limit} {self.budgets.min():,.12g} to {self.budgets.max():,.12g}"
        error = f"±{self.errors.max():.2g}" if self.errors.any() else "exact"
        size = f"{len(self.names)} agents at {len(self.budgets)} steps"
        return f"<SharesByBudget {self.index}, {error}: {size} of {span}>"


def table_of(limit: str, budgets: Sequence[float], results: Sequence[Result], actual: float) -> SharesByBudget:
    """Stack the results at these budgets. `actual` is the game's own amount."""
    return SharesByBudget(
        names=results[0].names,
        limit=limit,
        budgets=np.array(budgets, float),
        totals=np.array([result.total for result in results]),
        total_errors=np.array([result.total_error for result in results]),
        values=np.array([result.values for result in results]),
        errors=np.array([result.errors for result in results]),
        selected=None if results[0].selected is None else np.array([result.selected for result in results]),
        index=results[0].index,
        guarantees=tuple(result.guarantee for result in results),
        _results=tuple(results),
        _actual=actual,
    )
