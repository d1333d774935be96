"""The answer: everybody's share, how it was found, and how far it can be trusted."""

import html
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from types import MappingProxyType
from typing import Any, Literal, NoReturn

import numpy as np

from .digits import ranking, share_cells
from .engine.arrays import Flags, Floats, frozen, part_errors
from .errors import InputError
from .extras import optional
from .games.names import unknown_name
from .games.numbers import shown
from .text import fraction_text, printable

Guarantee = Literal["exact", "bound", "confidence"]
GUARANTEES = {
    "exact": "exact",
    "bound": "bound: every share is certainly within its ±",
    "confidence": "confidence: with 95% probability, all shares are within their ± at once",
}
RESULT_FORMAT, RESULT_VERSION = "knapshap-result", 1
_NOTEBOOK_ROWS = 60
_Selected = Flags | Callable[[], Flags | None] | None


def check_result(result: Any) -> None:
    if not isinstance(result, Result):
        raise InputError(f"expected the result of a solver such as shapley, not {shown(result)}")


class ByName(ABC):
    """For something indexed by the agents' names: lets ``dict(thing)`` and ``name in thing`` work."""

    names: Sequence[Hashable]

    def __iter__(self) -> NoReturn:
        """Going over the names, as a dict does, would make ``sum(result)`` the sum of the agents' positions."""
        raise TypeError(f"say what to go over: a {type(self).__name__} has .names, .items() and fields of numbers")

    def __contains__(self, name: Hashable) -> bool:
        return name in self._positions

    @abstractmethod
    def __getitem__(self, name: Hashable) -> Any: ...

    def items(self) -> Iterator[tuple[Hashable, Any]]:
        return ((name, self[name]) for name in self.names)

    def __len__(self) -> int:
        return len(self.names)

    def keys(self) -> Sequence[Hashable]:
        return self.names

    def _position(self, name: Hashable) -> int:
        if name not in self._positions:
            raise KeyError(unknown_name(name, self.names))
        return self._positions[name]

    @cached_property
    def _positions(self) -> Mapping[Hashable, int]:
        return {name: position for position, name in enumerate(self.names)}


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result(ByName):
    """Shares in the agents' input order. ``result[name]`` is one share, and ``dict(result)`` all of them by name."""

    names: Sequence[Hashable]
    values: Floats
    """The shares."""
    errors: Floats
    """How far each share may be from the true one, in the sense of `guarantee`."""
    total: float
    """v(N) − v(∅), to which Shapley shares add up."""
    index: str
    """``shapley``, ``banzhaf``, ``beta`` or ``binomial``."""
    method: str
    """``exact``, ``enumeration``, ``rounding`` or ``sampling``: what was done, so never ``auto``."""
    guarantee: Guarantee
    """``exact``: right to within 1e-10 of the largest share. ``bound``: every share is certainly within its error.
    ``confidence``: with 95% probability, all shares are within their errors at once."""
    normalized: bool = False
    """Whether the shares were divided by their sum."""
    fractions: tuple[Fraction, ...] | None = None
    """The shares with no rounding at all, if ``rational=True`` asked for them."""
    samples: int = 0
    """How many random orders a sampled result rests on."""
    stopped_by: str | None = None
    """Why sampling ended: ``tolerance``, or else ``effort``, ``time limit`` or ``interrupt``."""
    inputs: Mapping[str, Floats] = field(default_factory=dict)
    """The agents' own numbers, such as ``cost`` and ``value``."""
    settings: Mapping[str, Any] = field(default_factory=dict)
    """What it takes to repeat the run, as plain data: the ``game``'s limits and the ``solver``'s options."""
    _selected: _Selected = None

    def __post_init__(self) -> None:
        frozen(self.values)
        frozen(self.errors)
        self._describe(dict(self.inputs), dict(self.settings), self._selected)

    def _describe(self, inputs: dict[str, Floats], settings: dict[str, Any], selected: _Selected) -> None:
        """For the solver, before it hands the result out."""
        for column in inputs.values():
            frozen(column)
        vars(self).update(inputs=MappingProxyType(inputs), settings=MappingProxyType(settings), _selected=selected)

    @cached_property
    def selected(self) -> Flags | None:
        """Who is in one best selection, in a game that selects. It is worked out when first asked for."""
        flags = self._selected() if callable(self._selected) else self._selected
        return None if flags is None else frozen(flags)

    def __getitem__(self, name: Hashable) -> float:
        return float(self.values[self._position(name)])

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Floats:
        return np.array(self.values, dtype=dtype, copy=copy)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"inputs": dict(self.inputs), "settings": dict(self.settings), "_selected": self.selected}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.__post_init__()

    def to_pandas(self) -> Any:
        """A pandas data frame with a row per agent: name, inputs, share, error, and selected where that applies."""
        return optional("pandas", "pandas").DataFrame(self._frame())

    def to_polars(self) -> Any:
        """The same as a Polars data frame. Names of mixed types become text."""
        columns = self._frame()
        if set(map(type, self.names)) not in ({int}, {str}):
            columns["name"] = list(map(str, self.names))
        return optional("polars", "polars").DataFrame(columns)

    def _columns(self) -> dict[str, Any]:
        """An input whose heading is also one of ours is called ``input`` and then that heading."""
        ours = {"name", "share", "error", "fraction", "percent", "selected", "payout", "payout_error", "guarantee"}
        inputs = {f"input {label}" if label in ours else label: column for label, column in self.inputs.items()}
        columns = {"name": list(self.names), **inputs, "share": self.values, "error": self.errors}
        if self.fractions is not None:
            columns["fraction"] = list(map(fraction_text, self.fractions))
        return columns

    def _frame(self) -> dict[str, Any]:
        return self._columns() | ({} if self.selected is None else {"selected": self.selected})

    def _part_errors(self) -> Floats:
        """How far each share's part of the sum can be off. The sum itself is known for Shapley values by sampling."""
        total = abs(self.values.sum())
        known = self.normalized or (self.index, self.method) == ("shapley", "sampling")
        doubt = 0 if known else self.errors.sum()
        if doubt >= total:
            return np.ones(len(self)) * self.errors.any()
        return part_errors(self.values, self.errors, doubt)

    def __repr__(self) -> str:
        shares = [f"{name!r}: {value:.6g}" for name, value in zip(self.names[:6], self.values, strict=False)]
        more = f", ... {len(self) - 6} more" if len(self) > 6 else ""
        error = "" if self.guarantee == "exact" else f" ±{self.errors.max(initial=0):.2g}"
        return f"<Result {self.index}, {self.guarantee}{error}: {{{', '.join(shares)}{more}}}>"

    def _repr_html_(self) -> str:
        """The largest shares. The two classes stop a notebook from typesetting a name that has dollar signs."""
        listed = ranking(self.values)[:_NOTEBOOK_ROWS]
        columns = {"name": [printable(self.names[at]) for at in listed]}
        columns |= {label: [f"{number:,.12g}" for number in numbers[listed]] for label, numbers in self.inputs.items()}
        columns |= share_cells(self.values[listed], self.errors[listed])
        head = "".join(f"<th>{html.escape(printable(heading))}</th>" for heading in columns)
        rows = ("".join(f"<td>{html.escape(cell)}</td>" for cell in row) for row in zip(*columns.values(), strict=True))
        more = f"; the largest {len(listed)} of {len(self):,}" if len(listed) < len(self) else ""
        caption = html.escape(
            f"{self.index}, {self.method}, guarantee: {self.guarantee}; total {self.total:,.12g}{more}"
        )
        body = "".join(f"<tr>{row}</tr>" for row in rows)
        return f'<table class="tex2jax_ignore mathjax_ignore"><caption>{caption}</caption><tr>{head}</tr>{body}</table>'
