"""A request under a limit on evaluations: what it can afford, and the method that keeps to it."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any

from ..answers.question import Question
from ..answers.semivalues.frugal import estimated, fewest_calls
from ..engine.runtime.run import Run
from ..errors import InputError, TimeUpError, TooBigError
from ..games.base import BaseGame
from ..games.metered import Metered
from ..inputs.numbers import whole_number
from ..results.explanation import Explanations
from .choice import by_method
from .table import ANSWERS, SEMIVALUES

_ALWAYS_AFFORDED = ("selection", "explanations", "payouts")
"""These answers make do with the values that the shares took."""

_PART_OF_TIME = 0.8
"""The part of a time limit that the values of all coalitions may take, if an estimate could do without them."""


def metered(game: BaseGame, names: Sequence[str], options: Mapping[str, Any], spelt: Callable[[str], str]) -> Metered:
    """The game under its limit, or `InputError` unless that is enough for all these answers. This makes no call."""
    option, method = spelt("max_evaluations"), options.get("method", "auto")
    limit = whole_number(options["max_evaluations"], option)
    if "budgets" in names:
        raise InputError(f"{option} does not go with {spelt('budgets')}, since each budget makes another game")
    if method == "rounding":
        raise InputError(f"{option} does not go with the rounding method, which solves another game")
    if options.get("executor") is not None:
        raise InputError(f"{option} does not go with {spelt('executor')}, since a cluster may run a task twice")
    try:
        game = Metered(game, limit)
    except InputError as error:
        raise InputError(f"{option} does not apply to this game: {error}") from None
    if limit >= (for_all := game._calls_for_all()):
        return game
    sizes, titles = [len(term.game) for term in game._paid], {name: ANSWERS[name].title for name in names}
    every = f"{for_all:,}" if for_all < 10**12 else f"at least 2^{max(sizes)}"
    if options.get("rational") or method in ("exact", "enumeration"):
        titles = {"": "exact fractions" if options.get("rational") else f"the {method} method"}
    for name, title in titles.items():
        if name not in (*SEMIVALUES, "alone", "given", *_ALWAYS_AFFORDED):
            raise InputError(f"{option} is {limit:,}, but for {title} every coalition is needed, which takes {every}")
    if names[0] in SEMIVALUES:
        least, title = sum(fewest_calls(size, "alone" in names) for size in sizes), titles[names[0]]
        title += " with the values alone" * ("alone" in names)
    else:
        least, title = sum(sizes) + len(sizes), ANSWERS["alone"].title
    if limit < least:
        raise InputError(f"{option} is {limit:,}, but {title} take at least {min(least, for_all):,} in this game")
    return game


def within_limit(name: str, names: Sequence[str], game: Metered, question: Question, run: Run) -> Any:
    """One of the answers `names`. It is exact if every value is affordable, unless a free term needs samples."""
    answer, may_estimate = ANSWERS[name], question.method in ("auto", "sampling") and not question.rational
    if name == "explanations" and question.result._is_rationed:
        return Explanations(None, None, [None] * len(game))
    if name in ("alone", "given", *_ALWAYS_AFFORDED):
        return by_method(answer, game, question, run)
    if name in SEMIVALUES and may_estimate and not _has_paid_for_all(game, run):
        plain = question._replace(normalize=False, method="auto")
        return estimated(game, question, run, "alone" in names, lambda rest: by_method(answer, rest, plain, run))
    for term in game._paid:
        term.game.table(run)
    method = "exact" if may_estimate and not game._free else question.method
    return by_method(answer, game, question._replace(method=method), run)


def _has_paid_for_all(game: Metered, run: Run) -> bool:
    """Try to value every coalition, if the limits on evaluations, time and memory allow."""
    if game._calls_for_all() <= game._ledger.limit:
        with suppress(TooBigError, TimeUpError), run.attempt(math.inf, _PART_OF_TIME):
            for term in game._paid:
                term.game.table(run)
            return True
    return False
