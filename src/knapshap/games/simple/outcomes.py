"""Who wins in a game of winning and losing, listed for every mix of its symmetry classes."""

import math
from typing import NamedTuple

import numpy as np

from ...engine.arrays import Flags, Ints
from ...engine.enumeration.tally import MOST_AGENTS
from ...engine.runtime.run import Run
from ...errors import InputError, TooBigError
from ...inputs.numbers import shown
from ..base import BaseGame

_BATCH_FLAGS = 2**21
"""A batch of coalitions has about this many flags, so that the limits are checked many times a second."""

_ENTRY_BYTES = 64
"""An entry of the table, with the positions, counts and weights that the power indices keep beside it."""


class Outcomes(NamedTuple):
    classes: Ints
    """Each agent's symmetry class."""
    wins: Flags
    """An axis for each class, on which the position is the number of its members who are present."""


def outcomes(game: BaseGame, asked: str, run: Run) -> Outcomes:
    """List the outcomes, and raise `InputError` unless all values are 0 or 1 and no agent turns a win into a loss.

    `asked` says in the message what needs such a game.
    """
    needs = f"{asked} needs a game of winning and losing"
    _check_values(game, np.tri(min(len(game), 8) + 1, len(game), -1, dtype=bool), needs, run)
    _check_values(game, np.ones((1, len(game)), bool), needs, run)
    classes = game._symmetry_classes()
    classes = np.arange(len(game)) if classes is None else classes
    shape = tuple((np.bincount(classes) + 1).tolist())
    if (entries := math.prod(shape)) > 2**MOST_AGENTS:
        raise TooBigError(f"the coalitions of its {len(game):,} agents would have to be listed, and are too many")
    run.require(_ENTRY_BYTES * entries, "the list of its coalitions")
    run.spend(entries * (game._workload().evaluation + 20 * len(game)))
    ranks = np.array([np.count_nonzero(classes[:agent] == label) for agent, label in enumerate(classes)], np.int64)

    def coalitions(numbers: Ints) -> Flags:
        counts = np.column_stack(np.unravel_index(numbers, shape or (1,)))
        return np.asarray(counts[:, classes] > ranks)

    wins, step = np.empty(entries, bool), max(1, _BATCH_FLAGS // max(len(game), 1))
    for first in range(0, entries, step):
        run.check()
        run.report("listing coalitions", first / entries)
        numbers = np.arange(first, min(first + step, entries))
        wins[numbers] = _check_values(game, coalitions(numbers), needs, run)
    wins = wins.reshape(shape)
    for label in range(len(shape)):
        along = np.moveaxis(wins, label, 0)
        if (along[:-1] & ~along[1:]).any():
            name = shown(game.names[int(np.argmax(classes == label))])
            raise InputError(f"{needs}, but {name} can make a winning coalition lose by joining it")
    return Outcomes(classes, wins)


def _check_values(game: BaseGame, coalitions: Flags, needs: str, run: Run) -> Flags:
    """Which of these coalitions win."""
    values = game._evaluate(coalitions, run)
    if len(odd := np.flatnonzero((values != 0) & (values != 1))):
        members = [game.names[at] for at in np.flatnonzero(coalitions[odd[0]]).tolist()]
        raise InputError(f"{needs}, with values 0 and 1, but the coalition {shown(members)} has {values[odd[0]]:.12g}")
    return np.asarray(values == 1)
