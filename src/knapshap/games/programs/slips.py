"""Warns of owners' tables that make a valid game, but seldom the one that was meant."""

import math
import re
import warnings
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from unicodedata import normalize

import numpy as np

from ...errors import KnapshapWarning
from ...inputs.numbers import shown
from .matching import Match
from .program import Model


def warn_of_slips(model: Model, matches: Sequence[Match]) -> None:
    """There is at most one warning of each kind."""
    kinds = (
        next(_accidental_co_owners(model, matches), None) or next(_longer_numbers(model, matches), None),
        next(_missing_amounts(model, matches), None),
        next(_turned_round(model, matches), None),
        next(_two_spellings(matches), None),
    )
    for message in filter(None, kinds):
        warnings.warn(message, KnapshapWarning, stacklevel=4)


def _accidental_co_owners(model: Model, matches: Sequence[Match]) -> Iterator[str]:
    """Agents who name a part in the same words mean to share it. Different patterns may only happen to overlap."""
    if not any("*" in match.part for match in matches):
        return
    words: dict[tuple[str, bool], dict[Hashable, set[str]]] = defaultdict(lambda: defaultdict(set))
    for match in matches:
        # Many agents add to one right-hand side, so an amount under the constraint's own name is no surprise.
        if match.amount is None or "*" in match.part:
            for name in match.names(model):
                words[name, match.amount is None][match.agent].add(match.part)
    shared = [
        (name, is_owned, owners)
        for (name, is_owned), owners in words.items()
        if len(owners) > 1 and not set.intersection(*owners.values())
    ]
    for name, is_owned, owners in shared:
        first = next(iter(owners))
        second = next((agent for agent in owners if not owners[agent] & owners[first]), list(owners)[1])
        both = " and ".join(f"{shown(min(owners[agent]))} of {shown(agent)}" for agent in (first, second))
        effect = "it is there only if both are" if is_owned else "it takes the amounts of both"
        more = f" (in all, {len(shared):,} parts are shared in this way)" * (len(shared) > 1)
        yield f"{both} match {shown(name)}, so {effect}{more}; if that is meant, name it in the same way for each"


def _longer_numbers(model: Model, matches: Sequence[Match]) -> Iterator[str]:
    """A pattern such as roof1* that matches roof10 as well as roof1."""
    for match in matches:
        for piece in match.part.split("*") if "*" in match.part else ():
            if piece[:1].isdigit() or piece[-1:].isdigit():
                whole = re.compile(r"(?<!\d)" * piece[0].isdigit() + re.escape(piece) + r"(?!\d)" * piece[-1].isdigit())
                names = match.names(model)
                if 0 < len(longer := [name for name in names if not whole.search(name)]) < len(names):
                    own = shown(next(filter(whole.search, names)))
                    yield f"{shown(match.part)} of {shown(match.agent)} matches {shown(longer[0])} as well as {own}"


def _missing_amounts(model: Model, matches: Sequence[Match]) -> Iterator[str]:
    supplied = {row for match in matches if match.amount is not None for row in match.rows}
    for match in matches:
        for row in supplied.intersection(match.rows) if match.amount is None else ():
            agent, name = shown(match.agent), shown(model.row_names[row])
            message = (
                f"{name} has amounts, but a row of {agent} gives none, so it is dropped whenever {agent} is absent"
            )
            yield f"{message}; if that is not meant, fill in the amount"


def _turned_round(model: Model, matches: Sequence[Match]) -> Iterator[str]:
    """Pyomo writes x >= y + 10 as y - x <= -10, so that the amounts of the 10 need the other sign."""
    totals = np.zeros(model.rows.shape[1])
    for match in matches:
        totals[match.rows] += match.amount or 0
    for row in np.flatnonzero(totals):
        side = min(model.rows[:, row], key=abs)
        if math.isclose(side, -totals[row], rel_tol=1e-6):
            yield (
                f"the amounts of {shown(model.row_names[row])} add up to {totals[row]:,.12g}, but its right-hand side "
                f"is {side:,.12g}; if the constraint was turned round when it was written, negate the amounts"
            )


def _two_spellings(matches: Sequence[Match]) -> Iterator[str]:
    spellings: dict[str, str] = {}
    for name in (match.agent for match in matches if isinstance(match.agent, str)):
        if (first := spellings.setdefault(normalize("NFKC", name).casefold().rstrip("."), name)) != name:
            yield f"{shown(first)} and {shown(name)} count as two agents"
