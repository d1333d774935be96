"""Benchmark instances of the knapsack problem: Pisinger's, kplib's and OR-Library's ``mknap1``."""

import re
from collections.abc import Iterator
from typing import Any

from ..errors import InputError
from ..inputs.numbers import shown
from .numerals import lone_number
from .source import Source

_START = re.compile(r"\s*[0-9]+(?:[ \t]+[0-9.]+){0,2}[ \t]*\n\s*[0-9.]+(?:[ \t]+[0-9.]+)*[ \t]*(?:\n|$)")
_LABELLED = re.compile(r"\s*\S+\s+n +[0-9]+\s+c +[0-9]+\s+z ")


def is_instance(source: Source) -> bool:
    """Whether the file starts with two lines of bare numbers, where a table has a header, or as Pisinger's own do."""
    return bool(_START.match(source.text[:100_000]) or _LABELLED.match(source.text[:1000]))


def read_instance(source: Source, problem: int | None) -> dict[str, Any]:
    """The arguments of a knapsack game, with agents named 1, 2, 3 and so on. `problem` counts from 1."""
    first, second = [len(line.split()) for line in source.text[:100_000].split("\n") if line.strip()][:2]
    words = _Words(source)
    if _LABELLED.match(source.text[:1000]):
        problems, kind = [_labelled(words) for _ in iter(words.next, "")], "Pisinger's instances"
    elif first == 3 or (first, second) == (1, 3):
        problems = [_several_budgets(words) for _ in range(1 if first == 3 else words.count("the number of problems"))]
        kind = "an OR-Library file"
    else:
        problems, kind = [_one_budget(words)], "a Pisinger or kplib instance"
    if extra := words.next():
        raise source.error(f"{shown(extra)} stands after the end of the last problem", words.line)
    if not 1 <= (problem or len(problems)) <= len(problems) or (problem is None and len(problems) > 1):
        raise source.error(f"the file has {len(problems)} problem(s); choose one with --problem 1 to {len(problems)}")
    game = problems[(problem or 1) - 1]
    source.note(f"{kind}; {len(game['values']):,} agents")
    return {**game, "names": [str(number + 1) for number in range(len(game["values"]))]}


class _Words:
    """The file's numbers, however its lines wrap."""

    def __init__(self, source: Source) -> None:
        self.source, self.line = source, 1
        self._words = self._each()

    def _each(self) -> Iterator[str]:
        for number, line in enumerate(self.source.text.split("\n"), 1):
            for word in line.split():
                self.line = number
                yield word

    def next(self) -> str:
        return next(self._words, "")

    def number(self, what: str) -> Any:
        if not (word := self.next()):
            raise self.source.error(f"the file ends where {what} should be", self.line)
        if word.isascii() and word.isdigit() and len(word) < 16:
            return int(word)
        try:
            number = lone_number(word, what)
        except InputError as error:
            raise self.source.error(str(error), self.line) from None
        if number < 0 and what != "a value":
            raise self.source.error(f"{what} must not be negative, but is {word}", self.line)
        return number

    def count(self, what: str) -> int:
        number = self.number(what)
        if not isinstance(number, int) or not number:
            raise self.source.error(f"{what} must be a whole number from 1, not {number}", self.line)
        if number > len(self.source.text):
            raise self.source.error(f"{what} is {number:,}, but the file is far too short for that", self.line)
        return number


def _one_budget(words: _Words) -> dict[str, Any]:
    """n and the budget, then each agent's value and cost, then perhaps the 0s and 1s of a solution."""
    agents, budget = words.count("the number of agents"), words.number("the budget")
    pairs = [(words.number("a value"), words.number("a cost")) for _ in range(agents)]
    flags = [word for word in (words.next() for _ in range(agents)) if word]
    if flags and (len(flags) != agents or set(flags) - {"0", "1"}):
        raise words.source.error(f"there are more than the {agents} agents that the first line announces", words.line)
    return {"costs": [cost for _, cost in pairs], "values": [value for value, _ in pairs], "budget": budget}


def _labelled(words: _Words) -> dict[str, Any]:
    """After a title: ``n``, ``c``, ``z`` and ``time`` with a number each, lines ``number,value,cost,flag``, dashes."""
    (_, agents), (_, budget) = (words.next(), words.count("n")), (words.next(), words.number("c"))
    rows = [words.next().split(",") for _ in range(4 + agents + 1)][4:-1]
    if not all(len(row) == 4 and all(re.fullmatch("[0-9]{1,15}", cell) for cell in row) for row in rows):
        raise words.source.error(f"expected {agents} lines of number,value,cost,flag up to here", words.line)
    return {"costs": [int(row[2]) for row in rows], "values": [int(row[1]) for row in rows], "budget": budget}


def _several_budgets(words: _Words) -> dict[str, Any]:
    """n, m and the optimum, then n values, m rows of n costs, and m budgets."""
    agents, budgets = words.count("the number of agents"), words.count("the number of budgets")
    words.number("the optimum")
    values = [words.number("a value") for _ in range(agents)]
    costs = {f"cost {row + 1}": [words.number("a cost") for _ in range(agents)] for row in range(budgets)}
    return {"costs": costs, "values": values, "budget": {label: words.number("a budget") for label in costs}}
