"""The answer: everybody's share, how it was found, and how far it can be trusted."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from ..engine.arrays import Flags, Floats, frozen, part_errors
from ..errors import InputError
from ..inputs.numbers import shown
from ..support.extras import optional
from ..support.text import fraction_text
from .by_name import ByName
from .notebook import notebook_table
from .ownership import Ownership, row_list

if TYPE_CHECKING:
    import pandas
    import polars

    from .by_budget import SharesByBudget
    from .explanation import Explanations
    from .interactions import Interactions

Guarantee = Literal["exact", "bound", "confidence"]
GUARANTEES = {
    "exact": "exact",
    "bound": "bound: every share is certainly within its ±",
    "confidence": "confidence: with 95% probability, all shares are within their ± at once",
}
RESULT_FORMAT, RESULT_VERSION = "knapshap-result", 1
_Selected = Flags | Callable[[], Flags | None] | None
_Ownership = Ownership | Callable[[], Ownership] | None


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
        How many solved coalitions a sampled result rests on.
    stopped_by : str or None
        Why sampling ended: ``"tolerance"``, or else ``"effort"``, ``"time limit"``, ``"interrupt"`` or ``"executor"``.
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
    unowned_value : float
        Among owners, what the rows with no owner are worth alone. This is v(∅), so `total` leaves it out.
    unions : tuple or None
        For Owen and Banzhaf–Owen values, each agent's union, which is None for an agent on its own.
    least_core_epsilon : float or None
        For the nucleolus and prenucleolus, the least that the greatest excess of any split can be.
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
    _selected: _Selected = None
    _ownership: _Ownership = None
    _explainer: Callable[[Result], Explanations] | None = None
    """Explains every agent, for a report. It needs the game, so a result that was loaded or pickled has none."""
    _seconds: float = 0.0
    """How long the shares took, which sets the time for those explanations."""

    def __post_init__(self) -> None:
        frozen(self.values)
        frozen(self.errors)
        self._describe(dict(self.inputs), dict(self.settings))

    def _describe(self, inputs: dict[str, Floats], settings: dict[str, Any], **private: Any) -> None:
        """Attach the game's description and the private fields. The solver does this before it hands the result out."""
        for column in inputs.values():
            frozen(column)
        vars(self).update(inputs=MappingProxyType(inputs), settings=MappingProxyType(settings))
        vars(self).update(private)

    @cached_property
    def selected(self) -> Flags | None:
        """Who is in one best selection, in a game that selects. It is worked out when first asked for."""
        if (rows := self.selected_rows) is not None:
            return frozen(np.array([bool(rows[name]) for name in self.names], dtype=bool))
        flags = self._selected() if callable(self._selected) else self._selected
        return None if flags is None else frozen(flags)

    @property
    def selected_rows(self) -> Mapping[Hashable, tuple[Hashable, ...]] | None:
        """The names of each owner's rows in one best selection, with None for the owner of rows that have none."""
        rows = self._owned.selected_rows
        return None if rows is None else MappingProxyType(rows)

    @property
    def unowned_value(self) -> float:
        """What the rows with no owner are worth alone, which `total` leaves out."""
        return self._owned.unowned_value

    @cached_property
    def _owned(self) -> Ownership:
        return self._ownership() if callable(self._ownership) else self._ownership or Ownership()

    def __getitem__(self, name: Hashable) -> float:
        return float(self.values[self._position(name)])

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Floats:
        return np.array(self.values, dtype=dtype, copy=copy)

    def __getstate__(self) -> dict[str, Any]:
        worked_out = {"_selected": self.selected, "_ownership": self._owned, "_explainer": None}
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

    def _columns(self) -> dict[str, Any]:
        """The columns of a table by heading. An input whose heading is taken gets ``input`` in front of it."""
        ours = {"name", "share", "error", "fraction", "percent", "selected", "payout", "payout_error", "guarantee"}
        ours |= set() if self.unions is None else {"union"}
        inputs = {f"input {label}" if label in ours else label: column for label, column in self.inputs.items()}
        unions = (
            {} if self.unions is None else {"union": ["" if label is None else str(label) for label in self.unions]}
        )
        columns = {"name": list(self.names), **unions, **inputs, "share": self.values, "error": self.errors}
        if self.fractions is not None:
            columns["fraction"] = list(map(fraction_text, self.fractions))
        return columns

    def _frame(self) -> dict[str, Any]:
        return self._columns() | ({} if self.selected is None else {"selected": self.selected}) | self._row_columns()

    def _row_columns(self, width: int | None = None) -> dict[str, list[str]]:
        """Each owner's selected rows as text of at most `width` characters. Those with no owner stand once, on top."""
        if (rows := self.selected_rows) is None:
            return {}
        columns = {"selected_rows": [row_list(rows[name], width) for name in self.names]}
        if None in rows:
            columns["unowned_selected_rows"] = [row_list(rows[None], width), *[""] * len(self)][: len(self)]
        return columns

    def _part_errors(self) -> Floats:
        """How far each share divided by the sum of all can be off. Sampled Shapley values have a known sum."""
        total = abs(self.values.sum())
        known = self.normalized or (self.index in ("shapley", "owen") and self.method == "sampling")
        doubt = self.total_error * (not self.normalized) if known else self.errors.sum()
        if doubt >= total:
            return np.ones(len(self)) * self.errors.any()
        return part_errors(self.values, self.errors, doubt)

    def __repr__(self) -> str:
        shares = [f"{name!r}: {value:.6g}" for name, value in zip(self.names[:6], self.values, strict=False)]
        more = f", ... {len(self) - 6} more" if len(self) > 6 else ""
        error = "" if self.guarantee == "exact" else f" ±{self.errors.max(initial=0):.2g}"
        return f"<Result {self.index}, {self.guarantee}{error}: {{{', '.join(shares)}{more}}}>"

    def _repr_html_(self) -> str:
        return notebook_table(self)


def normalized(result: Result, sum_error: float) -> Result:
    """An estimate divided by the sum of its shares, with errors that allow for the error of that sum."""
    total = result.values.sum()
    if abs(total) <= sum_error:
        raise InputError("the shares may add up to 0 within their errors, so they cannot be normalised")
    errors = part_errors(result.values, result.errors, sum_error)
    return replace(result, values=result.values / total, errors=errors, normalized=True)
