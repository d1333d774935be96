"""Checks that all agents together can meet the minimums."""

from collections.abc import Sequence
from dataclasses import replace

from ...engine.arrays import Exact
from ...engine.runtime.run import Run
from ...errors import InputError
from ..base import BaseGame
from ..rules.constraints import Constraints
from .splitting import split

_FIRST_EFFORT = 1e5
"""A search goes on until it has come as close to the minimums as any can, so it need not be given more."""


def check_minimums(game: BaseGame, constraints: Constraints, values: Sequence[Exact]) -> None:
    """Raise `InputError` unless the best selection of this game, which has these constraints, meets its minimums.

    The message names a minimum that cannot be met even by itself, if there is one.
    """
    for floor in constraints.floors:
        if (count := len(floor.members)) < floor.least:
            raise InputError(
                f"{floor.title} cannot be met: only {count:,} {'counts' if count == 1 else 'count'} for it"
            )
    with Run() as run:
        chosen = set(game._selection(run, _FIRST_EFFORT).tolist())
        missed = [floor for floor in constraints.floors if floor.missing(chosen)]
        for floor in missed:
            alone = split(replace(constraints, floors=[floor]), values)
            if missing := floor.missing(set(alone._selection(run, _FIRST_EFFORT).tolist())):
                most = floor.least - missing
                raise InputError(f"{floor.title} cannot be met: the limits and rules allow at most {most:,}")
    if missed:
        short = sum(floor.missing(chosen) for floor in missed)
        cause = f"the closest selection is {short:,} short"
        raise InputError(f"{missed[0].title} cannot be met together with the other minimums: {cause}")
