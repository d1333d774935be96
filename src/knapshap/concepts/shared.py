"""What the concepts have in common: the choice of a method, a game's diagram, and the making of a result."""

import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from ..engine.arrays import Floats, Ints
from ..engine.diagrams.diagram import Diagram
from ..engine.runtime.limits import SECOND
from ..engine.runtime.run import Run
from ..errors import InputError, TooBigError
from ..games.base import Game
from ..inputs.numbers import seed_from, shown, true_or_false
from ..results.result import Guarantee, Result
from ..solvers.choice import checked_tolerance, exact_else_sampled
from ..solvers.dispatch import described
from ..solvers.exact import EXACT_WITHIN

LONGEST_WORK = 200 * SECOND
"""Beyond this a concept is sampled or refused, as enumeration is. Their samples are dear, so it pays to wait."""

SUMMAND_WORK = 100_000
"""The calls from Python around one small game or one layer: ten times what building a layer is counted as."""


class Found(NamedTuple):
    """Numbers of any shape, with the fields of a `Result` that say how far they can be trusted."""

    values: Floats
    errors: Floats
    method: str = "exact"
    guarantee: Guarantee = "exact"
    samples: int = 0
    stopped_by: str | None = None

    @classmethod
    def rounded(cls, values: Floats, noise: float, method: str = "exact", scale: float = 0.0) -> "Found":
        """Numbers that only rounding has moved, by about `noise`.

        They are exact if that is negligible beside the largest of them or beside `scale`. Otherwise they get a bound,
        which is ten times the noise since that is itself an estimate.
        """
        values = np.where(np.abs(values) <= noise, 0.0, values)
        if noise <= EXACT_WITHIN * np.abs(values).max(initial=scale):
            return cls(values, np.zeros(values.shape), method)
        return cls(values, np.full(values.shape, 10 * noise), method, "bound")


def by_method(
    game: Game, exact: Callable[[str], Found], sampled: Callable[[float, int], Found], options: dict[str, Any], run: Run
) -> Found:
    """Call `exact` with its method, or `sampled` with a tolerance and a seed, as `checked_options` ask."""
    method, tolerance = options["method"], options["tolerance"]

    def sample() -> Found:
        with run.attempt(math.inf):
            return sampled(tolerance, options["seed"])

    try:
        if method == "auto":
            return exact_else_sampled(game, lambda: exact("exact"), sample, tolerance, run, LONGEST_WORK)
        with run.attempt(math.inf):
            return sample() if method == "sampling" else exact(method)
    except TooBigError as error:
        last = "sampling" if method == "auto" else method
        advice = "" if last == "sampling" else ". Try the sampling method, which gives error bars."
        raise TooBigError(f"this game is too big for the {last} method: {error}{advice}") from None


def checked_options(what: str, method: str, tolerance: float, rng: int | np.random.Generator | None) -> dict[str, Any]:
    """The options of a concept that can be sampled, as a result's settings show them."""
    if method not in ("auto", "exact", "enumeration", "sampling"):
        raise InputError(f"the method for {what} must be auto, exact, enumeration or sampling, not {shown(method)}")
    return {"method": method, "tolerance": checked_tolerance(tolerance), "seed": seed_from(rng)}


def longest_work(run: Run) -> float:
    """The work allowed to a concept that is exact or refused. A time limit replaces the usual bound."""
    return LONGEST_WORK if run.time_limit is None else math.inf


def summands(
    game: Game, run: Run, factor: float = 1.0, positions: Ints | None = None
) -> Iterator[tuple[float, Game, Ints]]:
    """The smallest games that add up to this one but for a constant, each with its factor and its agents' positions."""
    positions = np.arange(len(game)) if positions is None else positions
    if (parts := game._summands(run)) is None:
        yield factor, game, positions
    for inner, part, at in parts or ():
        if inner and len(part):
            yield from summands(part, run, factor * float(inner), positions[at])


def sign_of(cost_game: object) -> int:
    """The factor that turns a game into one of gains."""
    return -1 if true_or_false(cost_game, "cost_game") else 1


def diagram_of(game: Game, groups: Ints | None, run: Run, method: str = "exact") -> Diagram:
    """The game's own diagram with the groups kept together, or for enumeration the one from every coalition's value."""
    groups = np.arange(len(game)) if groups is None else groups
    run.spend(SUMMAND_WORK * len(game))
    return Game._diagram(game, groups, run) if method == "enumeration" else game._diagram(groups, run)


def result_of(game: Game, index: str, found: Found, options: dict[str, Any], run: Run, **fields: Any) -> Result:
    """The result with these shares. `fields` are any further ones of `Result`."""
    with run.attempt(math.inf):
        total = fields.pop("total") if "total" in fields else game._total(run)
    result = Result(
        names=game.names, total=total.value, total_error=total.error, index=index, **found._asdict(), **fields
    )
    return described(result, game, options | run.settings(), run)
