"""How the input was understood, as plain data: what a dry run shows."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

from ..games.game import Game
from .findings import Findings


@dataclass(frozen=True)
class Owner:
    """An owner or union, with the names of its rows. The rows with no owner stand under None."""

    name: str | None
    rows: list[str]


@dataclass(frozen=True)
class Understanding:
    """All names are text, so `dataclasses.asdict` gives data for JSON."""

    files: list[Findings]
    agents: list[str]
    definition: str | None
    """The words that end the sentence "A group is worth ..."."""
    is_cost: bool | None
    terms: dict[str, Any]
    """The game's budget, k, quota and the like."""
    rules: list[str]
    owners: list[Owner]
    notes: list[str]
    warnings: list[str]


def understood(
    game: Game,
    files: Sequence[Findings],
    owned_rows: Sequence[tuple[Hashable, Hashable]],
    notes: Sequence[str],
    warnings: Sequence[str],
) -> Understanding:
    """Nothing is solved. `owned_rows` pairs each row's name with its owner, or with None."""
    description, rows = game._describe(), dict[Hashable, list[str]]()
    for name, owner in owned_rows:
        rows.setdefault(owner, []).append(str(name))
    return Understanding(
        files=list(files),
        agents=list(map(str, game.names)),
        definition=description.definition,
        is_cost=description.is_cost,
        terms={key: term for key, term in description.terms.items() if key not in ("rules", "agents")},
        rules=list(description.terms.get("rules", ())),
        owners=[Owner(None if owner is None else str(owner), names) for owner, names in rows.items()],
        notes=list(dict.fromkeys(notes)),
        warnings=list(warnings),
    )
