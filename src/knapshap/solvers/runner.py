"""The one way from a question to its answers."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeVar, cast

from ..answers.question import Found, Question, total_effort
from ..engine.runtime.run import Run
from ..errors import InputError, KnapshapError, LimitError
from ..games.base import BaseGame
from ..games.game import check_game
from ..games.metered import Metered
from ..inputs.numbers import as_list, shown
from ..results.by_budget import table_of
from ..results.result import Origin, Result, check_result, normalized
from ..support.text import prose_list
from .choice import by_method
from .metering import metered, within_limit
from .table import ANSWERS, check_options

_Kind = TypeVar("_Kind")

_LIMITS = ("time_limit", "memory_limit", "workers", "progress", "executor")


class Runner:
    """Works out several answers about one game, each within the full limits.

    Attributes
    ----------
    found : dict
        The answers by name. The shares stand under ``result``, with all that is attached to them.
    finished : list of str
        The answers that have been found.
    failures : dict
        The error that each failed answer ended with. Later answers are still tried.
    interrupted : bool
        Whether Ctrl-C ended the work. What has finished is kept then too.
    """

    def __init__(
        self,
        game: BaseGame,
        names: Sequence[str],
        options: Mapping[str, Any],
        spelt: Callable[[str], str] = str,
        has_shares: bool = False,
    ) -> None:
        """Check everything that can be checked without solving. The arguments are those of `check_options`.

        With `has_shares`, the first answer will be handed to `carry_out`, and not worked out.
        """
        check_game(game)
        check_options(names, options, spelt)
        if options.get("max_evaluations") is not None:
            game = metered(game, names[has_shares:], options, spelt)
        self._game, self._names, self._options, self._description = game, names, options, game._describe()
        self._question = Question.of(game, names[0], options, ANSWERS[names[0]].tolerance, self._description.is_cost)
        self._variants: list[tuple[float, BaseGame]] = []
        if "budgets" in names:
            try:
                self._vary(options["budgets"], options.get("label"))
            except InputError as error:
                raise InputError(f"{spelt('budgets')}: {error}") from None
        self.found: dict[str, Any] = {}
        self.finished: list[str] = []
        self.failures: dict[str, KnapshapError] = {}
        self.interrupted = False

    def _vary(self, budgets: Any, label: str | None) -> None:
        limits = self._description.limits
        if not limits:
            raise InputError("this game has no budget, k or quota to vary")
        own = [each for each in limits if each != "k"] or ["k"]
        label = own[0] if label is None and len(own) == 1 else label
        if label is None or label not in limits:
            labels = prose_list(list(map(shown, limits)), "or")
            given = "" if label is None else f", not {shown(label)}"
            raise InputError(f"say by its label which limit varies: {labels}{given}")
        self._label = label
        for budget in as_list(budgets, "the budgets"):
            try:
                game = limits[label].changed_to(budget)
            except InputError as error:
                amount = f"{float(budget):,.12g}" if isinstance(budget, float | Fraction | Decimal) else shown(budget)
                raise InputError(f"at {label} {amount}: {getattr(error, 'cause', error)}") from None
            self._variants.append((game._describe().limits[label].amount, game))
        if not self._variants:
            raise InputError("there are no budgets to try")

    def carry_out(self, names: Sequence[str], shares: Result | None = None) -> None:
        """Work out these of its answers, about any shares given. An error is raised only if nothing has been found."""
        self.found |= {} if shares is None else {"result": shares}
        for name in names:
            if self.interrupted and name != "payouts":
                continue
            try:
                with Run(**{limit: self._options.get(limit) for limit in _LIMITS}) as run:
                    if name == "budgets":
                        self._at_other_budgets(run)
                    else:
                        found = self._answer(name, self._game, self.found.get("result"), run)
                        self.found["result" if isinstance(found, Result) else name] = found
                self.finished.append(name)
            except (KnapshapError, KeyboardInterrupt) as error:
                if not self.found:
                    raise
                if isinstance(error, KnapshapError):
                    self.failures[name] = error
                self.interrupted |= isinstance(error, KeyboardInterrupt)

    def _answer(self, name: str, game: BaseGame, shares: Result | None, run: Run) -> Any:
        question, answer = self._question._replace(shares=shares), ANSWERS[name]
        if shares is not None and answer.illustrates:
            method = question.method if shares.guarantee == "exact" else "sampling"
            question = question._replace(method=method, tolerance=max(question.tolerance, answer.tolerance))
        if isinstance(game, Metered):
            found = within_limit(name, self._names, game, question, run)
        else:
            found = by_method(answer, game, question, run)
        found = self._result(found, game, run) if isinstance(found, Found) else found
        if isinstance(found, Result):
            self.interrupted |= (found.pairs or found).stopped_by == "interrupt"
        return found

    def _at_other_budgets(self, run: Run) -> None:
        """Each budget gets an equal part of the time that is left. Those that are done are kept if one fails."""
        own, actual = self.found.get("result"), self._description.limits[self._label].amount
        further = [name for name in self._names[1:] if ANSWERS[name].varies and name not in self.failures]
        names = [self._names[0], *further]
        results: list[Result] = []
        try:
            for done, (budget, game) in enumerate(self._variants):
                result = own if budget == actual else None
                with run.attempt(math.inf, 1 / (len(self._variants) - done)):
                    for name in names if result is None else ():
                        # The shares leave half of the time to any answer that follows and may be sampled too.
                        with run.attempt(math.inf, 0.5 if "pairs" in names and result is None else 1):
                            result = self._answer(name, game, result, run)
                assert result is not None
                results.append(result)
                if self.interrupted:
                    break
        except (InputError, LimitError) as error:
            raise type(error)(f"at {self._label} {budget:,.12g}: {error}") from None
        finally:
            if results:
                table = table_of(self._label, [budget for budget, _ in self._variants[: len(results)]], results, actual)
                self.found |= {"budgets": table} if own is None else {"result": replace(own, by_budget=table)}

    def _result(self, found: Found, game: BaseGame, run: Run) -> Result:
        """The shares, with the game's own numbers and what it takes to repeat the run."""
        question, answer = self._question, ANSWERS[self._names[0]]
        description = self._description if game is self._game else game._describe()
        with run.untimed():
            total = found.total or game._total(run)
        terms = dict(description.terms)
        if description.definition:
            terms["definition"] = description.definition
        if description.is_cost is not None:
            terms["objective"] = "minimize" if description.is_cost else "maximize"
        if total.nobody:
            terms["empty_value"] = float(total.nobody)
        accuracy = {"tolerance": question.tolerance, "seed": question.seed}
        options: dict[str, Any] = {"method": question.method, "rational": question.rational}
        options |= {"epsilon": question.epsilon} if question.method == "rounding" else accuracy
        options = {key: each for key, each in options.items() if answer.honours("rng" if key == "seed" else key)}
        if answer.honours("cost_game") or self._options.get("cost_game") is not None:
            options["cost_game"] = question.is_cost
        if isinstance(game, Metered):
            options["max_evaluations"] = game._ledger.limit
        result = Result(
            names=game.names,
            values=found.values,
            errors=found.errors,
            total=float(total.value),
            total_error=total.error,
            index=question.name,
            method=found.method,
            guarantee=found.guarantee,
            normalized=found.normalized,
            fractions=None if found.fractions is None else tuple(map(Fraction, found.fractions)),
            samples=found.samples,
            stopped_by=found.stopped_by,
            interval_basis=found.interval_basis,
            inputs=description.columns,
            settings={"game": terms, "solver": question.semivalue.parameters() | options | run.settings()},
            unions=question.unions,
            least_core_epsilon=found.least_core_epsilon,
            _explainer=Origin(game, total_effort(run) if total.error else math.inf, self._options.get("workers")),
            _seconds=run.seconds_used(),
        )
        return normalized(result, found.sum_error) if question.normalize and not found.normalized else result


def ask(
    kind: type[_Kind], names: Sequence[str], /, game: BaseGame, shares: Result | None = None, **options: Any
) -> _Kind:
    """The last of these answers, for a public function. With `shares`, the first is theirs and is not found again."""
    runner = Runner(game, names, options, has_shares=shares is not None)
    if shares is not None and list(shares.names) != list(game.names):
        raise InputError("these shares are not those of this game's agents, in its order")
    runner.carry_out(["budgets"] if "budgets" in names else names[shares is not None :], shares)
    for error in runner.failures.values():
        raise error
    if names[-1] not in runner.finished:
        raise KeyboardInterrupt
    return cast(_Kind, runner.found["result" if kind is Result else names[-1]])


def ask_about(kind: type[_Kind], name: str, /, game: BaseGame, shares: Result, **options: Any) -> _Kind:
    """A further answer about shares that have been found, under the options that they were found with."""
    check_result(shares)
    index, known = shares.index if shares.index in ANSWERS else "given", shares.settings.get("solver", {})
    earlier = {key: known.get(key) for key in ("alpha", "beta", "p", "cost_game", "memory_limit")}
    split = shares.values if index == "given" else None
    earlier |= {"owners": shares.unions, "split": split, "rng": known.get("seed", 0)}
    asked = {key: each for key, each in options.items() if each is not None}
    return ask(kind, [index, name], game, shares, **earlier | asked)
