"""Coalitions as users write them: as collections of names, as text such as ``a+b``, or as the labels of a Series."""

import re
import warnings
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping
from typing import Any

import numpy as np

from ..errors import InputError, KnapshapWarning
from .headings import COALITION_HEADINGS, VALUE_HEADINGS, heading_key
from .numbers import as_list, is_missing, shown

SEPARATOR = re.compile(r"[-=]?>|[+,;→]")
_BRACKETED = re.compile(r"(?:frozenset\(|set\()?(?:\{([^{}]*)\}|\[([^\[\]]*)\])\)?|(?:frozenset|set)?\(([^()]*)\)")
_MEMBER = re.compile(rf"""\s*+(?:"([^"]*)"\s*|'([^']*)'\s*|(.*?))({SEPARATOR.pattern}|\Z)""", re.DOTALL)


def members_in(text: str, unquoted: Callable[[str], str] = str) -> tuple[str, ...]:
    """The distinct names in a text such as ``a+b``, ``{a, b}`` or ``a > b > a``. A name may be in quotation marks.

    Any other name is passed through `unquoted`.
    """
    inner = _unbracketed(text)
    if inner != text.strip():
        inner = inner.removesuffix(",")  # Python writes a tuple of one name with a comma.
    if inner in ("", "∅"):
        return ()
    names = []
    for member in _MEMBER.finditer(inner):
        names.append(member[1] or member[2] or unquoted(_unbracketed(member[3] or "")))
        if not member[4]:
            break
    if "" in names or any(name.count("{") != name.count("}") for name in names):
        raise InputError(f"{shown(text)} is not a list of names; put a name that has + , ; or > in quotation marks")
    return tuple(dict.fromkeys(names))


def _unbracketed(text: str) -> str:
    brackets = _BRACKETED.fullmatch(text.strip())
    return (brackets[1] or brackets[2] or brackets[3] or "").strip() if brackets else text.strip()


def labelled_values(values: Any) -> list[tuple[Any, Any]] | None:
    """The (label, value) pairs of a dict, a Series or a data frame. None for a vector, whose labels say nothing."""
    if isinstance(values, Mapping):
        return list(values.items())
    if hasattr(values, "columns"):
        columns = list(values.columns)
        if len(columns) == 1:
            return labelled_values(values[columns[0]])
        labels, numbers = (list(values[column]) for column in _frame_columns(columns))
        return list(zip(labels, numbers, strict=True))
    if not hasattr(values, "iloc"):
        return None
    if values.index.dtype.kind in "iu":
        if not values.index.is_monotonic_increasing:
            raise InputError("the values' index is out of order; sort by it, or give a list to keep the present order")
        return None
    return list(zip(_index_labels(values.index), as_list(values, "the values"), strict=True))


def _frame_columns(columns: list[Any]) -> list[Any]:
    """The column of coalitions and the column of values."""
    keys = {column: heading_key(str(column)) for column in columns}
    labels, numbers = ([at for at in columns if keys[at] in usual] for usual in (COALITION_HEADINGS, VALUE_HEADINGS))
    if len(labels) == len(numbers) == 1:
        return labels + numbers
    if len(columns) == len(keys) == 2:
        return columns[::-1] if labels == columns[1:] or numbers == columns[:1] else columns
    raise InputError(f"a data frame of values needs the columns coalition and value, unlike {shown(columns)}")


def _index_labels(index: Any) -> list[Any]:
    """The labels of a pandas index. Tuples of unequal length become a MultiIndex there, padded with missing values."""
    if index.nlevels == 1 and not hasattr(index, "levels"):
        return list(index)
    levels = [level.tolist() for level in index.levels]
    rows = [
        tuple(level[code] for level, code in zip(levels, codes, strict=True) if code >= 0)
        for codes in zip(*index.codes, strict=True)
    ]
    are_flags = all(len(row) == index.nlevels and set(row) <= {0, 1} for row in rows)
    if are_flags and None not in index.names:  # Each level is named after an agent, and says whether it is present.
        return [tuple(name for name, flag in zip(index.names, row, strict=True) if flag) for row in rows]
    return rows


def named_coalitions(pairs: list[tuple[Any, Any]], agents: Collection[Hashable]) -> list[tuple[Any, Any]]:
    """The pairs with each label as a tuple or frozenset of names.

    A text is one name if it is among the agents or inside another label, and is otherwise split into names.
    """
    pairs = [(_as_collection(label), value) for label, value in pairs]
    known = {*agents, *(name for label, _ in pairs if isinstance(label, tuple | frozenset) for name in label)}
    by_text = {str(name): name for name in known if isinstance(name, int)}

    def members(label: Any) -> Any:
        if isinstance(label, tuple | frozenset):
            return label
        if label not in known and is_missing(label):
            raise InputError(f"a coalition is missing ({label!r}); write the empty one as () or '{{}}'")
        if label in known or not isinstance(label, str):
            return (label,)
        return tuple(name if name in known else by_text.get(name, name) for name in members_in(label))

    return [(members(label), value) for label, value in pairs]


def _as_collection(label: Any) -> Any:
    """A cell of a data frame may hold a coalition as a set, a list or an array."""
    if isinstance(label, set):
        return frozenset(label)
    if isinstance(label, str | bytes | tuple | frozenset) or not np.iterable(label):
        return label
    names = tuple(as_list(label, "a coalition"))
    if not all(isinstance(name, Hashable) for name in names):
        raise InputError(f"a coalition is a collection of names, unlike {shown(label)}")
    return names


def by_coalition(pairs: Iterable[tuple[Any, Any]]) -> dict[Any, Any]:
    """The pairs as a dict, once it is sure that no coalition hides another."""
    values = {}
    for coalition, value in pairs:
        if coalition in values:
            raise InputError(f"coalition {shown(list(coalition))} is given twice")
        values[coalition] = value
    return values


def warn_of_unread_labels(cause: InputError, order: str) -> None:
    message = f"the labels are not a table of coalitions ({cause}), so the values are taken in {order} order"
    warnings.warn(message, KnapshapWarning, stacklevel=3)
