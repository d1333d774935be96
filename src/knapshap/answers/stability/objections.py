"""The coalition with the strongest case against a split."""

import warnings
from fractions import Fraction

import numpy as np

from ...engine.runtime.run import Run
from ...errors import InputError, KnapshapWarning
from ...games.base import BaseGame
from ...results.report import Objection
from ..diagrams import diagram_of
from ..question import EXACT_WITHIN, Question
from .paths import LongestPaths
from .span import proper_keys


def strongest(game: BaseGame, question: Question, run: Run) -> Objection:
    sign, shares = -1 if question.is_cost else 1, question.result._amounts()
    if len(game) < 2:
        raise InputError("no coalition can leave a game of fewer than two agents")
    diagram = diagram_of(game, None, run)
    coalitions, values = LongestPaths(diagram, sign, run).search(sign * shares, proper_keys(len(game)))
    noise = EXACT_WITHIN * float(np.abs(shares).sum())
    if abs(shares.sum() - (total := float(diagram.total()))) > noise:
        message = f"the split adds up to {shares.sum():,.12g}, but the game's total is {total:,.12g}"
        warnings.warn(message, KnapshapWarning, stacklevel=7)
    members = np.flatnonzero(coalitions[0]).tolist()
    value, allocated = sign * float(values[0]) + 0.0, float(sum(map(Fraction, shares[members].tolist())))
    excess = sign * (value - allocated) if abs(value - allocated) > noise else 0.0
    return Objection(coalition=tuple(game.names[at] for at in members), value=value, allocated=allocated, excess=excess)
