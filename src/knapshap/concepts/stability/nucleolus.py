"""The public functions for the nucleolus and the prenucleolus."""

from collections.abc import Callable

import numpy as np

from ...engine.arrays import Floats
from ...engine.runtime.run import Run
from ...errors import InputError, TooBigError
from ...games.base import Game, check_game
from ...results.result import Result
from ..shared import Found, diagram_of, longest_work, result_of, sign_of
from .paths import LongestPaths
from .programs import NEGLIGIBLE, SCALE, Programs


def nucleolus(
    game: Game,
    *,
    cost_game: bool = False,
    time_limit: float | None = None,
    memory_limit: float | str | None = None,
    progress: Callable[[str, float], None] | None = None,
) -> Result:
    """Compute the nucleolus, the split that leaves the least cause for complaint.

    A coalition's excess under a split x is what it would gain by leaving::

        e(S) = v(S) − v(∅) − Σ x(i) over S

    Among the splits of v(N) − v(∅) that give every agent at least its value alone, the nucleolus makes the greatest
    excess as small as it can be, then the second greatest, and so on. It is in the core if the core is not empty.

    Parameters
    ----------
    game : Game
        The game to solve.
    cost_game : bool, default False
        Whether v(S) is a cost. The shares are then costs, and the excess is what S pays beyond v(S) − v(∅).
    time_limit, memory_limit, progress
        As for `shapley`. Without a time limit, a game that needs more than a few minutes is refused.

    Returns
    -------
    Result
        The shares in input order. ``result.least_core_epsilon`` is the least that the greatest excess of any split can
        be, so the core is empty just if it is positive.

    Raises
    ------
    InputError
        If the agents' values alone add up to more than the total, as in most budgeted games. `prenucleolus` has no
        such condition.
    LimitError
        If the game is too big. The nucleolus is never estimated.

    See Also
    --------
    strongest_objection : The greatest excess under any given split.

    References
    ----------
    Schmeidler, The Nucleolus of a Characteristic Function Game, SIAM Journal on Applied Mathematics 17, 1969.

    Examples
    --------
    >>> import knapshap as ks
    >>> ks.nucleolus(ks.WeightedVotingGame(weights=[2, 1, 1, 1], quota=3))
    <Result nucleolus, exact: {0: 0.4, 1: 0.2, 2: 0.2, 3: 0.2}>
    """
    with Run(time_limit=time_limit, memory_limit=memory_limit, progress=progress) as run:
        return nucleolus_within(game, "nucleolus", cost_game, run)


def prenucleolus(
    game: Game,
    *,
    cost_game: bool = False,
    time_limit: float | None = None,
    memory_limit: float | str | None = None,
    progress: Callable[[str, float], None] | None = None,
) -> Result:
    """Compute the prenucleolus, which is the nucleolus without a floor under each agent's share.

    Among all splits x of v(N) − v(∅), it makes the list of excesses, greatest first, lexicographically least::

        e(S) = v(S) − v(∅) − Σ x(i) over S

    Every game has one. A share may be less than the agent's value alone, and even negative.

    Parameters
    ----------
    game, cost_game, time_limit, memory_limit, progress
        As for `nucleolus`.

    Returns
    -------
    Result
        The shares in input order, with their greatest excess in ``result.least_core_epsilon``.

    References
    ----------
    Maschler, Peleg and Shapley, Geometric Properties of the Kernel, Nucleolus, and Related Solution Concepts,
    Mathematics of Operations Research 4, 1979.

    Examples
    --------
    >>> import knapshap as ks
    >>> result = ks.prenucleolus(ks.TopKGame(values=[8, 4], k=1))
    >>> result, round(result.least_core_epsilon, 9)
    (<Result prenucleolus, exact: {0: 6, 1: 2}>, 2.0)
    """
    with Run(time_limit=time_limit, memory_limit=memory_limit, progress=progress) as run:
        return nucleolus_within(game, "prenucleolus", cost_game, run)


def nucleolus_within(game: Game, name: str, cost_game: bool, run: Run) -> Result:
    """The nucleolus or the prenucleolus, as `name` says, within the limits of `run`."""
    check_game(game)
    sign = sign_of(cost_game)
    try:
        with run.attempt(longest_work(run)):
            if name == "nucleolus":
                _check_floors(game, sign, run)
            if len(game) < 2:
                shares, epsilon = np.full(len(game), game._total(run).value), None
            else:
                shares, epsilon = _solve(game, name == "nucleolus", sign, run)
    except TooBigError as error:
        raise TooBigError(f"this game is too big for the {name}, which is never estimated: {error}") from None
    found = Found(shares, np.zeros(len(game)))
    return result_of(game, name, found, {"cost_game": bool(cost_game)}, run, least_core_epsilon=epsilon)


def _check_floors(game: Game, sign: int, run: Run) -> None:
    """Raise unless some split gives every agent at least what it has alone."""
    empty = game._value([], run)
    alone = sum(run.map(lambda agent: game._value([agent], run) - empty, range(len(game)), 1))
    total = game._value(range(len(game)), run) - empty
    if sign * (alone - total) > NEGLIGIBLE / SCALE / 100 * abs(float(total)):
        kind, beyond = ("values", "more") if sign > 0 else ("costs", "less")
        costs = " If the values are costs, say so with --cost-game or cost_game=True." * (sign > 0)
        raise InputError(
            f"there is no nucleolus: the agents' {kind} alone add up to {float(alone):,.12g}, which is {beyond} than "
            f"the total of {float(total):,.12g}. Ask for the prenucleolus, which every game has.{costs}"
        )


def _solve(game: Game, floors: bool, sign: int, run: Run) -> tuple[Floats, float]:
    """The shares and the least core's ε."""
    paths, classes = LongestPaths(diagram_of(game, None, run), sign, run), game._symmetry_classes()
    classes = np.arange(len(game)) if classes is None else classes
    scale = paths.scale_to(SCALE)
    programs = Programs(paths, classes, run)
    epsilon = programs.least_core()
    programs.solve(programs.solo_values if floors else np.full(len(programs.shares), -np.inf))
    shares = np.where(np.abs(programs.shares) > NEGLIGIBLE / 10, sign * programs.shares / scale, 0.0)
    return shares[classes], epsilon / scale if abs(epsilon) > NEGLIGIBLE else 0.0
