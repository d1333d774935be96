"""Finds the variables and constraints that the rows of an owners' table name."""

import warnings
from bisect import bisect_left
from collections.abc import Hashable, Sequence
from difflib import get_close_matches
from itertools import takewhile
from typing import NamedTuple
from unicodedata import normalize

import numpy as np

from ...errors import AgentError, InputError, KnapshapWarning
from ...inputs.numbers import shown
from .program import Links, Model, Program
from .rounding import with_switches

_INFINITE = 1e20
"""HiGHS takes a bound of this size as infinite."""


class Holding(NamedTuple):
    """A row of the owners' table. An agent with no part takes part in the game, and owns nothing."""

    agent: Hashable
    part: str | None
    amount: float | None = None


def owned_program(model: Model, holdings: Sequence[Holding], infeasible: float | None) -> Program:
    """Agents stand in order of first appearance. An `AgentError` has the position of the holding at fault."""
    agents = {agent: at for at, agent in enumerate(dict.fromkeys(holding.agent for holding in holdings))}
    columns, rows = _Names(model.column_names), _Names(model.row_names)
    variables: set[tuple[int, int]] = set()
    constraints: set[tuple[int, int]] = set()
    supplies: dict[tuple[int, int], float] = {}
    for position, (name, part, amount) in enumerate(holdings):
        if part is None:
            continue
        own_columns, own_rows, agent = columns.matching(part), rows.matching(part), agents[name]
        try:
            _check_match(model, part, own_columns, own_rows)
            if amount is not None:
                _check_amount(model, amount, own_columns, own_rows)
        except InputError as error:
            raise AgentError(str(error), position, name) from None
        variables.update((agent, column) for column in own_columns)
        for row in own_rows:
            if amount is None:
                constraints.add((agent, row))
            else:
                supplies[agent, row] = supplies.get((agent, row), 0) + amount
    _warn_of_slips(model, list(agents), constraints, supplies)
    supplies = {link: amount for link, amount in supplies.items() if amount}
    links = _links(sorted(variables)), _links(sorted(constraints)), _links(list(supplies))
    amounts = np.array(list(supplies.values()), dtype=float)
    return Program(with_switches(model), tuple(agents), *links, amounts, infeasible)


def _warn_of_slips(
    model: Model, agents: list[Hashable], constraints: set[tuple[int, int]], supplies: dict[tuple[int, int], float]
) -> None:
    """A forgotten amount or a name in two spellings still makes a valid game, but seldom the one that was meant."""
    supplied = {row for _, row in supplies}
    if bare := sorted(link for link in constraints if link[1] in supplied):
        agent, row = shown(agents[bare[0][0]]), shown(model.row_names[bare[0][1]])
        message = f"{row} has amounts, but a row of {agent} gives none, so it is dropped whenever {agent} is absent"
        warnings.warn(f"{message}; if that is not meant, fill in the amount", KnapshapWarning, stacklevel=4)
    spellings: dict[str, str] = {}
    for name in (agent for agent in agents if isinstance(agent, str)):
        if (first := spellings.setdefault(normalize("NFKC", name).casefold().rstrip("."), name)) != name:
            warnings.warn(f"{shown(first)} and {shown(name)} count as two agents", KnapshapWarning, stacklevel=4)
            break


def _links(pairs: list[tuple[int, int]]) -> Links:
    return Links(*np.array(pairs, dtype=np.int64).reshape(-1, 2).T.copy())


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
    if "*" not in part and len(columns) + len(rows) > 1:
        raise InputError(f"{shown(part)} names {len(columns) + len(rows)} parts of the model; give each its own name")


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
    """Names in sorted order, so that a pattern is tried only on those that start as it does."""

    def __init__(self, names: list[str]) -> None:
        self._sorted = sorted(zip(names, range(len(names)), strict=True))

    def matching(self, pattern: str) -> list[int]:
        """The positions of the names that fit, where ``*`` stands for any text and nothing else is special."""
        first, *rest = pattern.split("*")
        onward = map(self._sorted.__getitem__, range(bisect_left(self._sorted, (first, 0)), len(self._sorted)))
        near = takewhile(lambda entry: entry[0].startswith(first) if rest else entry[0] == first, onward)
        return [position for name, position in near if not rest or _ends_as(name[len(first) :], rest)]


def _ends_as(text: str, pieces: list[str]) -> bool:
    """Whether the text has these pieces in order, and ends with the last."""
    for piece in pieces[:-1]:
        if (at := text.find(piece)) < 0:
            return False
        text = text[at + len(piece) :]
    return text.endswith(pieces[-1])
