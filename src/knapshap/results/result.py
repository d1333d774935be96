"""The answer: everybody's share, how it was found, and how far it can be trusted."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np

from ..engine.arrays import Flags, Floats, frozen, part_errors
from ..engine.runtime.run import Run
from ..errors import InputError
from ..games.base import BaseGame
from ..inputs.numbers import shown
from ..support.extras import optional
from .by_name import ByName
from .columns import as_data, notebook_table
from .ownership import Ownership, best_selection

if TYPE_CHECKING:
    import pandas
    import polars

    from .by_budget import SharesByBudget
    from .interactions import Interactions

Guarantee = Literal["exact", "bound", "confidence"]
GUARANTEES = {
    "exact": "exact",
    "bound": "bound: every share is certainly within its ±",
    "confidence": "confidence: with 95% probability, all shares are within their ± at once",
}
IntervalBasis = Literal["proof", "bounds", "values seen"]
INTERVAL_BASES = {
    "proof": "proven from the game's own bounds",
    "bounds": "a normal approximation, with room for rare events up to the game's own bounds",
    "values seen": "rest on the values seen, so a rare large value could be missed",
}
RESULT_FORMAT, RESULT_VERSION = "knapshap-result", 1


class Origin(NamedTuple):
    """The game behind a result, for the questions that `Result.selected` and `save_result` ask of it later."""

    game: BaseGame
    effort: float
    """The work with which the total was searched for, which finds the selection that goes with it."""
    workers: int | None


def check_result(result: object) -> None:
    """Raise `InputError` unless this is a result."""
    if not isinstance(result, Result):
        raise InputError(f"expected the result of a solver such as shapley, not {shown(result)}")


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result(ByName[float]):
    """Every agent's share, how it was found, and how far it can be trusted, as the solvers return it.

    ``result[name]`` is one share, and ``dict(result)`` has all of them by name. Arrays are in the agents' input order.

    Attributes
    ----------
    names : sequence of hashable
        The agents.
    values : numpy.ndarray
        The shares.
    errors : numpy.ndarray
        How far each share may be from the true one, in the sense of `guarantee`.
    total : float
        v(N) − v(∅), to which Shapley shares add up.
    total_error : float
        How far the true total may be from `total`. It is 0 unless sampling had to stop short of proving v(N).
    index : str
        What the shares are: ``"shapley"``, ``"banzhaf"``, ``"beta"``, ``"binomial"``, ``"owen"``, ``"banzhaf-owen"``,
        ``"nucleolus"``, ``"prenucleolus"``, or the name of a `power_index`.
        A split that was only checked is ``"given"``.
    method : {"exact", "enumeration", "rounding", "sampling"}
        What was done. It is never ``"auto"``.
    guarantee : {"exact", "bound", "confidence"}
        Exact shares are right to within 1e-10 of the largest share. With a bound, every share is certainly within its
        error. With confidence, all shares are within their errors at once with 95% probability.
    normalized : bool
        Whether the shares were divided by their sum.
    fractions : tuple of fractions.Fraction or None
        The shares with no rounding at all, if ``rational=True`` asked for them.
    samples : int
        How many solved coalitions a sampled result rests on. Under ``max_evaluations``, it is the calls made.
    stopped_by : str or None
        Why sampling ended: ``"tolerance"``, or else ``"effort"``, ``"evaluations"``, ``"time limit"``, ``"interrupt"``
        or ``"executor"``.
    interval_basis : {"proof", "bounds", "values seen"} or None
        What the 95% of a sampled result rests on. With ``"proof"`` it is a theorem. With ``"bounds"`` it is a normal
        approximation, widened for events too rare to have been seen, as far as the game's own bounds allow them. With
        ``"values seen"`` the game has no known bounds, or its evaluations were limited, so a rare coalition of unusual
        value could lie outside.
    inputs : mapping of str to numpy.ndarray
        The agents' own numbers, such as ``"cost"`` and ``"value"``. Owners have their number of ``"rows"``.
    settings : mapping
        What it takes to repeat the run, as plain data: the limits and rules of the ``"game"`` and the options of the
        ``"solver"``.
    selected : numpy.ndarray or None
        Who is in one best selection, in a game that selects. Among owners, it is who has a row in that selection.
    selected_rows : mapping or None
        Among the owners of a game that selects, the names of each owner's rows in one best selection. Selected rows
        with no owner, if there are any, stand under the key None.
    places : mapping or None
        Under `Slots`, the slot that each agent of that selection fills, by name. Among owners it is that of each row.
    unowned_value : float
        Among owners, what the rows with no owner are worth alone. This is v(∅), so `total` leaves it out.
    unions : tuple or None
        For Owen and Banzhaf–Owen values, each agent's union, which is None for an agent on its own.
    least_core_epsilon : float or None
        For the nucleolus and prenucleolus, the least that the greatest excess of any split can be.
    alone, gain : numpy.ndarray or None
        From `with_alone`: what each agent has on its own, v({i}) − v(∅), and what it gains by joining. That is its
        share less the former, or the reverse if the values are costs.
    pairs : Interactions or None
        The interactions of all pairs, in a result that was loaded from a file that has them.
    by_budget : SharesByBudget or None
        The shares at other budgets, in a result that was loaded from a file that has them.

    See Also
    --------
    payouts, plot, save_result : What to do with a result.

    Examples
    --------
    >>> import knapshap as ks
    >>> result = ks.shapley(ks.TopKGame(values=[8, 4], k=1, names=["a", "b"]))
    >>> result["a"], result.guarantee, result.selected.tolist()
    (6.0, 'exact', [True, False])
    """

    names: Sequence[Hashable]
    values: Floats
    errors: Floats
    total: float
    index: str
    method: str
    guarantee: Guarantee
    normalized: bool = False
    fractions: tuple[Fraction, ...] | None = None
    samples: int = 0
    stopped_by: str | None = None
    inputs: Mapping[str, Floats] = field(default_factory=dict)
    settings: Mapping[str, Any] = field(default_factory=dict)
    total_error: float = 0.0
    unions: tuple[Hashable, ...] | None = None
    least_core_epsilon: float | None = None
    pairs: Interactions | None = None
    by_budget: SharesByBudget | None = None
    alone: Floats | None = None
    _selected: Flags | None = None
    _ownership: Ownership | None = None
    """This is None until the selection has been asked for."""
    _explainer: Origin | None = None
    """A result that was loaded or pickled has none."""
    _seconds: float = 0.0
    """How long the shares took, which sets the time for a report's explanations."""
    interval_basis: IntervalBasis | None = None

    def __post_init__(self) -> None:
        for array in (self.values, self.errors, self.alone, self._selected, *self.inputs.values()):
            if array is not None:
                frozen(array)
        vars(self).update(inputs=MappingProxyType(dict(self.inputs)), settings=MappingProxyType(dict(self.settings)))

    def _with_selection(self, run: Run) -> Result:
        if self._ownership is not None or self._explainer is None:
            return self
        selected, ownership = best_selection(self._explainer.game, self._explainer.effort, run)
        return replace(self, _selected=selected, _ownership=ownership)

    @cached_property
    def _selection(self) -> tuple[Flags | None, Ownership]:
        """A solver that was asked only for shares spares the search, so it is made on first use."""
        with Run(memory_limit=self.settings.get("solver", {}).get("memory_limit")) as run:
            whole = self._with_selection(run)
        return whole._selected, whole._ownership or Ownership()

    @property
    def selected(self) -> Flags | None:
        """Who is in one best selection, in a game that selects."""
        return self._selection[0]

    @property
    def selected_rows(self) -> Mapping[Hashable, tuple[Hashable, ...]] | None:
        """The names of each owner's rows in one best selection, with None for the owner of rows that have none."""
        rows = self._selection[1].selected_rows
        return None if rows is None else MappingProxyType(rows)

    @property
    def places(self) -> Mapping[Hashable, str] | None:
        """The slot that each agent of one best selection fills, or among owners each row, in a game with slots."""
        places = self._selection[1].places
        return None if places is None else MappingProxyType(places)

    def _rows_of(self, owner: Hashable) -> Sequence[Hashable]:
        return self._selection[1].rows_of(owner)

    @property
    def unowned_value(self) -> float:
        """What the rows with no owner are worth alone, which `total` leaves out."""
        return self._selection[1].unowned_value

    @property
    def gain(self) -> Floats | None:
        """What each agent gains by joining, in a result from `with_alone`."""
        if self.alone is None:
            return None
        gain = self.alone - self._amounts() if self._is_cost else self._amounts() - self.alone
        return np.where(np.abs(gain) > 1e-13 * np.abs(self.alone), gain, 0.0)

    @property
    def _is_cost(self) -> bool:
        minimised = self.settings.get("game", {}).get("objective") == "minimize"
        return bool(self.settings.get("solver", {}).get("cost_game", minimised))

    @property
    def _is_rationed(self) -> bool:
        """Whether these are estimates under a limit on evaluations, which leaves none for later questions."""
        return self.method == "sampling" and "max_evaluations" in self.settings.get("solver", {})

    def _amounts(self) -> Floats:
        """The shares in the game's own units. Normalised ones are parts of the total."""
        return self.values * self.total if self.normalized else self.values

    def __getitem__(self, name: Hashable) -> float:
        return float(self.values[self._position(name)])

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Floats:
        return np.array(self.values, dtype=dtype, copy=copy)

    def __getstate__(self) -> dict[str, Any]:
        worked_out = {"_selected": self.selected, "_ownership": self._selection[1], "_explainer": None}
        return vars(self) | {"inputs": dict(self.inputs), "settings": dict(self.settings)} | worked_out

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.__post_init__()

    def to_pandas(self) -> pandas.DataFrame:
        """Make a pandas data frame with a row for each agent.

        Returns
        -------
        pandas.DataFrame
            The name, the inputs, the share and its error, and the fraction and selection where there are such.

        Examples
        --------
        >>> import knapshap as ks
        >>> list(ks.shapley(ks.TopKGame(values=[8, 4], k=1)).to_pandas().columns)
        ['name', 'value', 'share', 'error', 'selected']
        """
        return optional("pandas", "pandas").DataFrame(self._frame())

    def to_polars(self) -> polars.DataFrame:
        """Make a Polars data frame with a row for each agent. Names of mixed types become text.

        Returns
        -------
        polars.DataFrame
            The name, the inputs, the share and its error, and the fraction and selection where there are such.

        Examples
        --------
        >>> import knapshap as ks
        >>> list(ks.shapley(ks.TopKGame(values=[8, 4], k=1)).to_polars().columns)
        ['name', 'value', 'share', 'error', 'selected']
        """
        columns = self._frame()
        if set(map(type, self.names)) not in ({int}, {str}):
            columns["name"] = list(map(str, self.names))
        frame: polars.DataFrame = optional("polars", "polars").DataFrame(columns)
        return frame

    def _frame(self) -> dict[str, Any]:
        return {heading: cells for heading, cells in as_data(self).items() if heading != "percent"}

    def _sum_error(self) -> float:
        """How far the sum of the shares can be off. Sampled Shapley values have a known sum."""
        known = self.normalized or (self.index in ("shapley", "owen") and self.method == "sampling")
        return self.total_error * (not self.normalized) if known else float(self.errors.sum())

    def __repr__(self) -> str:
        shares = [f"{name!r}: {value:.6g}" for name, value in zip(self.names[:6], self.values, strict=False)]
        more = f", ... {len(self) - 6} more" if len(self) > 6 else ""
        error = "" if self.guarantee == "exact" else f" ±{self.errors.max(initial=0):.2g}"
        error += " from the values seen" * (self.interval_basis == "values seen")
        return f"<Result {self.index}, {self.guarantee}{error}: {{{', '.join(shares)}{more}}}>"

    def _repr_html_(self) -> str:
        return notebook_table(self)


def normalized(result: Result, sum_error: float | None) -> Result:
    """The shares divided by their sum, with errors that allow for the error of that sum, if that is known better."""
    if result.fractions is not None and (whole := sum(result.fractions)):
        fractions = tuple(share / whole for share in result.fractions)
        return replace(result, values=np.array(fractions, float), fractions=fractions, normalized=True)
    total, sum_error = result.values.sum(), float(result.errors.sum()) if sum_error is None else sum_error
    if abs(total) <= sum_error + 1e-12 * np.abs(result.values).sum():
        within = "may add up to 0 within their errors" if sum_error else "add up to 0"
        raise InputError(f"the shares {within}, so they cannot be normalised")
    errors = part_errors(result.values, result.errors, sum_error)
    return replace(result, values=result.values / total, errors=errors, normalized=True)
