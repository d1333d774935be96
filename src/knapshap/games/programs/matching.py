"""Finds the variables and constraints that the rows of an owners' table name."""

from bisect import bisect_left
from collections.abc import Hashable, Sequence
from difflib import get_close_matches
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from ...errors import AgentError, InputError
from ...inputs.numbers import shown
from .program import Model

_INFINITE = 1e20
"""HiGHS takes a bound of this size as infinite."""


class Holding(NamedTuple):
    """A row of the owners' table. An agent with no part takes part in the game, and owns nothing."""

    agent: Hashable
    part: str | None
    amount: float | None = None


class Match(NamedTuple):
    """A holding, with the positions of the variables and constraints that its part names."""

    agent: Hashable
    part: str
    amount: float | None
    columns: list[int]
    rows: list[int]

    def names(self, model: Model) -> list[str]:
        return [model.column_names[at] for at in self.columns] + [model.row_names[at] for at in self.rows]


def matched(model: Model, holdings: Sequence[Holding]) -> list[Match]:
    """A match for each holding. An `AgentError` has the position of the holding at fault."""
    columns, rows, matches = _Names(model.column_names), _Names(model.row_names), []
    for position, (agent, part, amount) in enumerate(holdings):
        if part is None:
            matches.append(Match(agent, "", None, [], []))
            continue
        match = Match(agent, part, amount, columns.matching(part), rows.matching(part))
        is_family = "*" not in part and not (match.columns or match.rows)
        if is_family:
            match = Match(agent, part, amount, columns.members(part), rows.members(part))
        try:
            _check_match(model, part, match.columns, match.rows)
            if "*" not in part and not is_family and (count := len(match.columns) + len(match.rows)) > 1:
                raise InputError(f"{shown(part)} names {count} parts of the model; give each its own name")
            if amount is not None:
                _check_amount(model, amount, match.columns, match.rows)
        except InputError as error:
            raise AgentError(str(error), position, agent) from None
        matches.append(match)
    return matches


def _check_match(model: Model, part: str, columns: list[int], rows: list[int]) -> None:
    if not columns and not rows:
        names = model.column_names + model.row_names
        # Modelling libraries put marks around a name when they write it, or change its brackets.
        close = [name for name in names if _letters(part) in _letters(name)][:3] if _letters(part) else []
        close = close or get_close_matches(part, names[:10_000], n=3)
        hint = f"did you mean {' or '.join(map(shown, close))}?" if close else f"the first is {shown(names[0])}"
        raise InputError(f"the part {shown(part)} matches no variable or constraint of the model; {hint}")
    if both := {model.column_names[at] for at in columns} & {model.row_names[at] for at in rows}:
        raise InputError(f"{shown(min(both))} names both a variable and a constraint; rename one of them in the model")


def _letters(name: str) -> str:
    return "".join(filter(str.isalnum, name.casefold()))


def _check_amount(model: Model, amount: float, columns: list[int], rows: list[int]) -> None:
    if columns:
        name = shown(model.column_names[columns[0]])
        raise InputError(f"{name} is a variable, and only a constraint can have an amount; leave the amount empty")
    if abs(amount) >= _INFINITE:
        raise InputError(f"an amount must be below {_INFINITE:g} in size, since HiGHS takes that as infinite")
    for row in rows:
        (lower, upper), name = model.rows[:, row], shown(model.row_names[row])
        if np.isinf(lower) and np.isinf(upper):
            raise InputError(f"the constraint {name} has no right-hand side for an amount to change")
        if -np.inf < lower != upper < np.inf:
            raise InputError(f"{name} is a ranged constraint, so an amount could change either side; write it as two")


class _Names:
    """Names in sorted order, so that a pattern is tried only on those that start as it does.

    Libraries differ on whether a comma in an index has a space after it, so that space does not count.
    """

    def __init__(self, names: list[str]) -> None:
        self._sorted = sorted((name.replace(", ", ","), position) for position, name in enumerate(names))

    def matching(self, pattern: str) -> list[int]:
        """The positions of the names that fit, where ``*`` stands for any text and nothing else is special."""
        first, *rest = pattern.replace(", ", ",").split("*")
        onward = map(self._sorted.__getitem__, range(bisect_left(self._sorted, (first, 0)), len(self._sorted)))
        near = takewhile(lambda entry: entry[0].startswith(first) if rest else entry[0] == first, onward)
        return sorted(position for name, position in near if not rest or _ends_as(name[len(first) :], rest))

    def members(self, name: str) -> list[int]:
        """The positions of the members of an indexed variable or constraint, or of a block of Pyomo's."""
        return sorted(position for mark in "[(." for position in self.matching(f"{name}{mark}*"))


def _ends_as(text: str, pieces: list[str]) -> bool:
    """Whether the text has these pieces in order, and ends with the last."""
    for piece in pieces[:-1]:
        if (at := text.find(piece)) < 0:
            return False
        text = text[at + len(piece) :]
    return text.endswith(pieces[-1])
