"""Which answer the options ask for, and the call that gives it.

The concepts are imported only when they are asked for, since they load Numba and HiGHS.
"""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..engine.indices import BANZHAF, SHAPLEY, Index
from ..engine.runtime.run import Run
from ..errors import InputError
from ..games.base import Game
from ..results.objection import Objection
from ..results.result import Result, normalized
from ..solvers.budgets import Variants, by_budget_from
from ..solvers.dispatch import solve
from ..solvers.semivalues import semivalue_index
from .options import Showing, Solving

SEMIVALUES = ("shapley", "banzhaf", "beta", "binomial")
WITH_UNIONS = ("owen", "banzhaf-owen")
NUCLEOLI = ("nucleolus", "prenucleolus")


def check_question(solving: Solving, showing: Showing) -> None:
    """Raise `InputError` for options that do not go together, before any file is read."""
    index, given = solving.index, {name for name in ("alpha", "beta", "p") if getattr(solving, name) is not None}
    if given != {"beta": {"alpha", "beta"}, "binomial": {"p"}}.get(index, set()):
        raise InputError("--index beta goes with --alpha and --beta, and --index binomial with --p")
    _semivalue(solving)
    if index in WITH_UNIONS and solving.owner is None and solving.owned_by is None:
        raise InputError(
            "--index owen and banzhaf-owen go with --owner, the column with each row's union, or with --owned-by"
        )
    if showing.split is not None and (solving.index != "shapley" or showing.pairs or solving.rational):
        raise InputError("--split gives the shares itself, so it goes with none of --index, --pairs and --rational")
    if index not in SEMIVALUES:
        flags = {"--pairs": showing.pairs, "--rational": solving.rational, "--epsilon": solving.epsilon is not None}
        if flag := next((flag for flag, is_set in flags.items() if is_set), None):
            raise InputError(f"{flag} goes with --index shapley, banzhaf, beta or binomial, and not with {index}")
        if index not in WITH_UNIONS and solving.method not in ("auto", "exact"):
            raise InputError(f"--index {index} is exact or refused, so it does not take --method {solving.method}")
    if solving.cost_game and not (index in NUCLEOLI or showing.objection or showing.split is not None):
        raise InputError("--cost-game matters only to --index nucleolus or prenucleolus, --objection and --split")
    if showing.split is not None and showing.budgets is not None:
        raise InputError("--split gives the shares at one budget, so it does not go with --budgets")
    if showing.pairs and solving.method == "rounding":
        raise InputError("--pairs cannot come from the rounding method")
    if showing.pairs and showing.plot is not None and showing.explain is not None:
        raise InputError("--plot draws one chart, so give it only one of --pairs and --explain")


def shares(game: Game, owners: Sequence[Hashable] | None, solving: Solving, run: Run) -> Result:
    """The shares under the index asked for. `owners` are the unions, for an index that has them."""
    name = solving.index
    if name in SEMIVALUES:
        options = {key: getattr(solving, key) for key in ("method", "normalize", "rational", "epsilon", "tolerance")}
        return solve(game, _semivalue(solving), run, rng=solving.seed, **options)
    if name in WITH_UNIONS:
        from ..concepts.owen.values import owen_within

        return owen_within(game, owners, _semivalue(solving), _options("unions", solving), solving.normalize, run)
    if name in NUCLEOLI:
        from ..concepts.stability.nucleolus import nucleolus_within

        result = nucleolus_within(game, name, solving.cost_game, run)
    else:
        from ..concepts.power.indices import power_index_within

        result = power_index_within(game, name, run)
    return normalized(result, 0) if solving.normalize else result


def given_shares(game: Game, split: Sequence[Any], solving: Solving, run: Run) -> Result:
    """A user's own split as a result."""
    from ..concepts.shared import Found, result_of

    result = result_of(game, "given", Found(np.array(split, float), np.zeros(len(game)), "given"), {}, run)
    return normalized(result, 0) if solving.normalize else result


def with_pairs(game: Game, result: Result, solving: Solving, run: Run) -> Result:
    from ..concepts.pairs.interactions import interactions_within

    return replace(
        result, pairs=interactions_within(game, _semivalue(solving), result, _options("pairs", solving), run)
    )


def with_budgets(
    games: Variants, owners: Sequence[Hashable] | None, result: Result, solving: Solving, run: Run
) -> Result:
    """`result` stands for the budget that the game itself has, if that is among the others."""
    known = [game for budget, game in zip(games.budgets, games.games, strict=True) if budget == games.actual]

    def solver(game: Game) -> Result:
        return result if any(game is each for each in known) else shares(game, owners, solving, run)

    return replace(result, by_budget=by_budget_from(games, solver, run))


def objection(game: Game, result: Result, solving: Solving, run: Run) -> Objection:
    from ..concepts.stability.objections import objection_within

    return objection_within(game, result, solving.cost_game, run)


def _semivalue(solving: Solving) -> Index:
    if solving.index in ("beta", "binomial"):
        return semivalue_index(solving.alpha, solving.beta, solving.p)
    return BANZHAF if solving.index in ("banzhaf", "banzhaf-owen") else SHAPLEY


def _options(what: str, solving: Solving) -> dict[str, Any]:
    from ..concepts.shared import checked_options

    return checked_options(what, solving.method, solving.tolerance, solving.seed)
