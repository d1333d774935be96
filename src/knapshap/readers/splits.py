"""Reads a proposed split: a table with a name and a share for each agent."""

from collections.abc import Hashable, Sequence
from typing import Any

from ..inputs.names import unknown_name
from ..inputs.numbers import shown
from .agents import read_agents
from .source import Reading, Source


def read_split(path: str, reading: Reading, names: Sequence[Hashable]) -> list[Any]:
    """The shares in the order of `names`, whatever that of the rows. Options for reading are about the game's file."""
    source = Source.open(path, reading.for_another_file())
    rows, known = read_agents(source, {"=share": "share"}, None, limited="share"), dict.fromkeys(map(str, names))
    shares = {}
    for name, share in zip(rows.names, rows.numbers["=share"], strict=True):
        if name not in known:
            raise source.error(unknown_name(name, list(known)))
        if name in shares:
            raise source.error(f"there are two shares for {shown(name)}")
        shares[name] = share
    if missing := [name for name in known if name not in shares]:
        raise source.error(f"there is no share for {shown(missing[0])}")
    return [shares[str(name)] for name in names]
