"""The public functions about who would do better apart: as a coalition, or alone."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import Any, Literal

from ..games.game import Game
from ..inputs.numbers import Number
from ..results.report import Objection
from ..results.result import Result
from .runner import ask, ask_about


def nucleolus(
    game: Game,
    *,
    cost_game: bool | None = None,
    method: Literal["auto", "exact", "enumeration"] = "auto",
    normalize: bool = False,
    time_limit: float | None = None,
    max_evaluations: int | None = None,
    memory_limit: float | str | None = None,
    workers: int | None = None,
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
    cost_game : bool, optional
        Whether v(S) is a cost. The shares are then costs, and the excess is what S pays beyond v(S) − v(∅). By default
        that is so of a minimised model, and of no game that cannot know.
    method, normalize, time_limit, max_evaluations, memory_limit, workers, progress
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
    return ask(Result, ["nucleolus"], **locals())


def prenucleolus(
    game: Game,
    *,
    cost_game: bool | None = None,
    method: Literal["auto", "exact", "enumeration"] = "auto",
    normalize: bool = False,
    time_limit: float | None = None,
    max_evaluations: int | None = None,
    memory_limit: float | str | None = None,
    workers: int | None = None,
    progress: Callable[[str, float], None] | None = None,
) -> Result:
    """Compute the prenucleolus, which is the nucleolus without a floor under each agent's share.

    Among all splits x of v(N) − v(∅), it makes the list of excesses, greatest first, lexicographically least::

        e(S) = v(S) − v(∅) − Σ x(i) over S

    Every game has one. A share may be less than the agent's value alone, and even negative.

    Parameters
    ----------
    game, cost_game, method, normalize, time_limit, max_evaluations, memory_limit, workers, progress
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
    return ask(Result, ["prenucleolus"], **locals())


def strongest_objection(
    game: Game,
    split: Result | Mapping[Any, Number] | Iterable[Number],
    *,
    cost_game: bool | None = None,
    time_limit: float | None = None,
    max_evaluations: int | None = None,
    memory_limit: float | str | None = None,
    workers: int | None = None,
    progress: Callable[[str, float], None] | None = None,
) -> Objection:
    """Find the coalition with the strongest case against a split, exactly.

    That is the one of greatest excess, among all but the empty coalition and the whole::

        e(S) = v(S) − v(∅) − Σ split(i) over S

    A split of the total is in the core just if that excess is not positive. A split with another sum brings a warning.

    Knapsacks, rules, owners and optimisation models are searched by one integer program, so they may be far too big for
    exact shares.

    Parameters
    ----------
    game : Game
        A game of two agents or more.
    split : Result or mapping or iterable of numbers
        Every agent's share, by name or in input order. Those of a normalised result are parts of the total.
    cost_game, time_limit, max_evaluations, memory_limit, workers, progress
        As for `nucleolus`.

    Returns
    -------
    Objection
        One coalition of greatest excess, and that excess.

    Raises
    ------
    LimitError
        If the game is too big. An objection is never estimated.

    References
    ----------
    Gillies, Solutions to General Non-Zero-Sum Games, Contributions to the Theory of Games IV, 1959.

    Examples
    --------
    >>> import knapshap as ks
    >>> game = ks.WeightedVotingGame(weights=[1, 1, 1], quota=2, names=["a", "b", "c"])
    >>> ks.strongest_objection(game, {"a": 0.5, "b": 0.25, "c": 0.25})
    Objection(coalition=('b', 'c'), value=1.0, allocated=0.5, excess=0.5)
    """
    return ask(Objection, ["given", "objection"], normalize=isinstance(split, Result) and split.normalized, **locals())


def with_alone(
    game: Game,
    shares: Result,
    *,
    cost_game: bool | None = None,
    time_limit: float | None = None,
    max_evaluations: int | None = None,
    memory_limit: float | str | None = None,
    workers: int | None = None,
    progress: Callable[[str, float], None] | None = None,
) -> Result:
    """Set each agent's share beside what it has on its own, v({i}) − v(∅).

    Parameters
    ----------
    game : Game
        The game that was solved.
    shares : Result
        Its shares, under any index but a power index. Normalised shares count as parts of the total.
    cost_game, time_limit, max_evaluations, memory_limit, workers, progress
        As for `nucleolus`.

    Returns
    -------
    Result
        The same shares, with ``result.alone``, and with what each agent gains by joining in ``result.gain``.

    Examples
    --------
    >>> import knapshap as ks
    >>> taxi = ks.TableGame(values={"a": 6, "b": 12, "a+b": 12})
    >>> ks.with_alone(taxi, ks.shapley(taxi), cost_game=True).gain.tolist()
    [3.0, 3.0]
    """
    return ask_about(Result, "alone", **locals())
