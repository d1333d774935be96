"""Why an agent gets its share: its marginal contribution as the group around it grows."""

from collections.abc import Hashable
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

import numpy as np

from .approximate import sampled_result
from .digits import share_cells
from .engine.arrays import Floats, frozen
from .engine.indices import Binomial
from .engine.run import Run
from .errors import InputError, TooBigError
from .exact import by_cheapest_form
from .games.base import Game, check_game
from .games.names import positions_of
from .games.numbers import seed_from, shown
from .text import printable

_MARKS = np.array([0, 0.1, 0.25, 0.5, 0.75, 0.9, 1])
_TOLERANCE = 0.02
_BAR = 30


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Explanation:
    """An agent's expected marginal contribution when each other agent is present with probability p.

    The area under this curve is its Shapley value, and the height at 1/2 its Banzhaf value.
    """

    name: Hashable
    p: Floats
    """Rising from 0, where the agent is alone, to 1, where everybody is present."""
    marginals: Floats
    errors: Floats
    """Zero if the curve is exact. Otherwise each point is within its error with 95% probability."""

    def __post_init__(self) -> None:
        for array in (self.p, self.marginals, self.errors):
            frozen(array)

    def __repr__(self) -> str:
        largest = np.abs(self.marginals).max() or 1
        marks = np.flatnonzero(np.isin(self.p, _MARKS))
        cells = share_cells(self.marginals[marks], self.errors[marks], digits=5)
        amounts = [
            " ± ".join(map(str.strip, parts)).removesuffix(" ± 0") for parts in zip(*cells.values(), strict=True)
        ]
        lines = [f"What {printable(self.name)} adds on average, by how many of the others are present:"]
        for at, amount in zip(marks, amounts, strict=True):
            label = {0: "alone", 1: "all"}.get(self.p[at], f"{self.p[at]:.0%}")
            bar = ("#" if self.marginals[at] > 0 else "-") * round(_BAR * abs(self.marginals[at]) / largest)
            lines.append(f"  {label:>5}  {amount:>{max(map(len, amounts))}}  {bar}".rstrip())
        return "\n".join([*lines, "Its Shapley share is the average over all group sizes."])


def explain(
    game: Game,
    name: Hashable,
    *,
    method: Literal["auto", "exact", "sampling"] = "auto",
    rng: int | np.random.Generator | None = 0,
    time_limit: float | None = None,
    memory_limit: float | str | None = None,
    workers: int | None = None,
) -> Explanation:
    """How the agent's marginal contribution changes from an empty group to the full one. Print it, or `plot` it."""
    check_game(game)
    if method not in ("auto", "exact", "sampling"):
        raise InputError(f"the method must be auto, exact or sampling, not {shown(method)}")
    with Run(time_limit=time_limit, memory_limit=memory_limit, workers=workers) as run:
        return explain_within(game, name, method, seed_from(rng), run)


def explain_within(game: Game, name: Hashable, method: str, seed: int, run: Run) -> Explanation:
    [agent] = positions_of([name], game._positions)
    others = [other for other in range(len(game)) if other != agent]
    alone = game._value([agent], run) - game._value([], run)
    last = game._value(range(len(game)), run) - game._value(others, run)
    inner = None
    if method != "sampling":
        try:
            inner = _exact_curve(game, agent, run, game._patience if method == "auto" else np.inf)
        except TooBigError as error:
            if method != "auto":
                raise TooBigError(f"this game is too big for an exact curve: {error}") from None
    p, marginals, errors = np.column_stack(
        [[0, float(alone), 0], _sampled_curve(game, agent, seed, run) if inner is None else inner, [1, float(last), 0]]
    )
    return Explanation(name=name, p=p, marginals=marginals, errors=errors)


def _exact_curve(game: Game, agent: int, run: Run, allowance: float) -> Floats:
    """Among many agents the curve can fall steeply at once, so there are extra points near 0."""
    steep = np.geomspace(0.5 / len(game), 0.02, 9) if len(game) > 40 else np.zeros(0)
    nodes = np.union1d(np.arange(1, 40) / 40, steep)
    marginals, noise = by_cheapest_form(game, lambda forms: forms(run, False).curves(nodes, run), run, allowance)
    return np.array([nodes, np.where(np.abs(marginals[agent]) <= noise, 0, marginals[agent]), 0 * nodes])


def _sampled_curve(game: Game, agent: int, seed: int, run: Run) -> Floats:
    points = []
    for done, p in enumerate(_MARKS[1:-1]):
        with run.attempt(np.inf, 1 / (len(_MARKS) - 2 - done)):
            result = sampled_result(game, Binomial(Fraction(p)), _TOLERANCE, seed, False, run, effort=0.05)
        if result.stopped_by == "interrupt":
            raise KeyboardInterrupt
        points.append((p, result.values[agent], result.errors[agent]))
    return np.array(points).T
