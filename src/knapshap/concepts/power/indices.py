"""The public function for the power indices of games of winning and losing."""

from collections.abc import Callable
from fractions import Fraction
from typing import Literal, cast, get_args

import numpy as np

from ...engine.arrays import Floats
from ...engine.diagrams.diagram import sweep_work
from ...engine.forms import EPSILON
from ...engine.indices import BANZHAF, QUADRATURE_ERROR, SHAPLEY
from ...engine.runtime.limits import PYTHON_PACE
from ...engine.runtime.run import Run
from ...errors import InputError, TooBigError
from ...games.base import Game, check_game
from ...games.choosing import FormMaker, by_cheapest_form
from ...games.voting.compound import is_simple_by_design
from ...games.voting.game import WeightedVotingGame
from ...games.voting.outcomes import outcomes
from ...games.voting.states import needs_diagram
from ...inputs.numbers import shown
from ...results.result import Result
from ...solvers.exact import EXACT_WITHIN, SMALLEST, exact_shares
from ..shared import Found, diagram_of, longest_work, result_of
from .counts import MOST_LAYERS, Counted, from_diagram, from_outcomes

_FROM_BANZHAF = ("coleman-prevent", "coleman-initiate", "rae")
POWER_INDICES = (*get_args(Counted), *_FROM_BANZHAF)

_FEW_VOTERS = 32
"""Up to here a game may be enumerated, whose curves round p to nine digits. A vote's diagram is small at this size."""


def power_index(
    game: Game,
    name: Literal["deegan-packel", "public-good", "johnston", "coleman-prevent", "coleman-initiate", "rae"],
    *,
    time_limit: float | None = None,
    memory_limit: float | str | None = None,
    progress: Callable[[str, float], None] | None = None,
) -> Result:
    """Compute a power index of a game of winning and losing, exactly.

    A member of a winning coalition is critical if it loses without that member, and the coalition is minimal if all
    its members are. With β(i) the Banzhaf value, and ω the part of all coalitions that win::

        deegan-packel     ∝ Σ 1 / |S|,  over the minimal winning coalitions S with i
        public-good       ∝ the number of minimal winning coalitions with i
        johnston          ∝ Σ 1 / (the number of critical members of S),  over the S in which i is critical
        coleman-prevent   = β(i) / (2 ω)
        coleman-initiate  = β(i) / (2 (1 − ω))
        rae               = (1 + β(i)) / 2

    The first three add up to 1.

    Parameters
    ----------
    game : Game
        A game with the values 0 and 1, in which no agent makes a winning coalition lose. A weighted vote is solved
        without listing its coalitions.
    name : {"deegan-packel", "public-good", "johnston", "coleman-prevent", "coleman-initiate", "rae"}
        The index.
    time_limit, memory_limit, progress
        As for `shapley`.

    Returns
    -------
    Result
        Each agent's index, in input order.

    Raises
    ------
    InputError
        If the game is not one of winning and losing, or if all its coalitions have the same outcome.
    LimitError
        If the game is too big. These indices are never estimated.

    References
    ----------
    Deegan and Packel, A New Index of Power for Simple n-Person Games, International Journal of Game Theory 7, 1978.

    Felsenthal and Machover, The Measurement of Voting Power, 1998.

    Examples
    --------
    >>> import knapshap as ks
    >>> ks.power_index(ks.WeightedVotingGame(weights=[2, 1, 1], quota=3), "deegan-packel")
    <Result deegan-packel, exact: {0: 0.5, 1: 0.25, 2: 0.25}>
    """
    with Run(time_limit=time_limit, memory_limit=memory_limit, progress=progress) as run:
        return power_index_within(game, name, run)


def power_index_within(game: Game, name: str, run: Run) -> Result:
    """The index, within the limits of `run`."""
    check_game(game)
    if not isinstance(name, str) or name not in POWER_INDICES:
        raise InputError(f"the power index must be one of {', '.join(POWER_INDICES)}, not {shown(name)}")
    asked = f"the {name} index"
    try:
        with run.attempt(longest_work(run)):
            listed = None if is_simple_by_design(game) else outcomes(game, asked, run)
            if not game._total(run).value:
                raise InputError(
                    f"{asked} is not defined when {'every' if game._value([], run) else 'no'} coalition wins"
                )
            if name in _FROM_BANZHAF:
                found = _from_banzhaf(game, name, run)
            elif (sums := _of_ordered_vote(game, cast(Counted, name), run)) is not None:
                found = Found(sums / sums.sum(), np.zeros(len(game)))
            else:
                sums = from_outcomes(listed or outcomes(game, asked, run), cast(Counted, name), run)
                found = Found(sums / sums.sum(), np.zeros(len(game)), "enumeration")
    except TooBigError as error:
        raise TooBigError(f"this game is too big for {asked}, which is never estimated: {error}") from None
    return result_of(game, name, found, {}, run)


def _of_ordered_vote(game: Game, name: Counted, run: Run) -> Floats | None:
    """The sums of a weighted vote whose majorities all rank the voters alike, or None for any other game."""
    if not isinstance(game, WeightedVotingGame) or len(game._voters) > MOST_LAYERS:
        return None
    diagram = needs_diagram(game._votes, game._needs, run)
    if (np.diff(game._votes[diagram.order], axis=0) > 0).any():
        return None
    sums, classes = np.zeros(len(game)), game._symmetry_classes()
    sums[game._voters] = np.maximum(from_diagram(diagram, name, run), 0)
    return np.asarray((np.bincount(classes, sums) / np.bincount(classes))[classes])


def _from_banzhaf(game: Game, name: str, run: Run) -> Found:
    swings = np.asarray(exact_shares(game, BANZHAF, run), float)
    if name == "rae":
        return Found((1 + swings) / 2, np.zeros(len(game)))
    return Found(swings / (2 * _chance_of(name == "coleman-prevent", game, run)), np.zeros(len(game)))


def _chance_of(winning: bool, game: Game, run: Run) -> float:
    """The part of all coalitions that win, or that lose.

    The chance of winning rises from 0 to 1 with p, and its slope is the sum of all agents' m(p). So the area under that
    sum is the chance of winning below p = 1/2, and of losing above. If rounding would spoil it, it is counted exactly.
    """
    nodes, weights = SHAPLEY.rule(len(game))

    def area(make_form: FormMaker) -> tuple[float, float]:
        marginals, noise = make_form(run, False).curves(nodes / 2 if winning else 1 - nodes / 2, run)
        slopes = marginals.sum(axis=0)
        doubt = len(game) * (noise @ weights + QUADRATURE_ERROR) + 8 * EPSILON * slopes @ np.sqrt(weights)
        return float(slopes @ weights) / 2, float(doubt) / 2

    if len(game) > _FEW_VOTERS and (found := by_cheapest_form(game, area, run))[1] <= EXACT_WITHIN * found[0]:
        return found[0]
    diagram = diagram_of(game, None, run)
    run.spend(PYTHON_PACE * sweep_work(diagram.states, 1))
    wins = np.zeros(diagram.widths[-1], object)
    for later in range(diagram.agents):
        run.check()
        skip, take, gains = diagram.arcs(diagram.agents - 1 - later)
        wins = wins[skip] + wins[take] + gains.astype(object) * 2**later
    part = Fraction(wins[0] * diagram.unit, 2 ** len(game))
    if (chance := float(part if winning else 1 - part)) < SMALLEST:
        raise TooBigError("one of its outcomes is too rare for floating point")
    return chance
