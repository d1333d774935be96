"""Benchmark instances: the knapsacks of Pisinger, kplib and Jooken et al., and OR-Library's knapsacks and coverings."""

import re
from collections.abc import Iterator
from typing import Any

from .source import Source
from .words import Words

Problem = dict[str, Any]
"""The arguments of a knapsack game."""

_START = re.compile(r"\s*[0-9]+(?:[ \t]+[0-9.]+){0,2}[ \t]*\n\s*[0-9.]+(?:[ \t]+[0-9.]+)*[ \t]*(?:\n|$)")
_LABELLED = re.compile(r"\s*\S+\s+n +[0-9]+\s+c +[0-9]+\s+z ")
_TITLE = re.compile(r"(?im)^[ \t]*problem[ \t]+\S+[ \t]*\n(?=[\s+=*-]*+[0-9]+[ \t]+[0-9]+[ \t]*(?://.*)?$)")
_SIZES = re.compile(r"(?m)^ *+[0-9]++ ++[0-9]++ *+(?://.*)?\n\s*+[0-9.]++(?: ++[0-9.]++){2,}+ *+(?://.*)?$")

_HEAD = 100_000
"""The layout is told from this many characters. The prose on top of OR-Library's ``mknap2`` has about 80 lines."""


def is_instance(source: Source) -> bool:
    """Whether the file starts as an instance does, or has one under some prose. A table's rows are of one width."""
    return source.format is None and (is_bare(source) or bool(_LABELLED.match(source.text[:1000]) or _prose(source)))


def is_bare(source: Source) -> bool:
    """Whether the file starts with two lines of bare numbers, where a table would have a header."""
    return bool(_START.match(source.text[:_HEAD]))


def _prose(source: Source) -> re.Match[str] | None:
    """Where the first problem starts, in a file that has titles, comments or prose as ``mknap2`` does."""
    head = source.text[:_HEAD]
    if (title := _TITLE.search(head)) or is_bare(source) or source.reading.delimiter:
        return title
    sizes = _SIZES.search(head)
    return sizes if sizes and not head.count('"', 0, sizes.start()) % 2 else None  # A table's cell may quote numbers.


def read_instance(source: Source, problem: int | None) -> Problem:
    """One problem of the file. `problem` counts from 1, and so do the agents' names unless the file has ids."""
    kind, problems = _problems(source)
    if not 1 <= (problem or len(problems)) <= len(problems) or (problem is None and len(problems) > 1):
        raise source.error(f"the file has {len(problems)} problem(s); choose one with --problem 1 to {len(problems)}")
    game = problems[(problem or 1) - 1]
    title = game.pop("title", "")
    source.note(f"{kind}{title and f', {title}'}; {len(game['values']):,} agents")
    return {"names": [str(number + 1) for number in range(len(game["values"]))], **game}


def _problems(source: Source) -> tuple[str, list[Problem]]:
    """The layout's name and the problems. Layouts that start alike differ in how many numbers they hold."""
    words = Words(source)
    widths = [len(line.split()) for line in source.text[:_HEAD].split("\n") if line.strip()]
    if _LABELLED.match(source.text[:1000]):
        return "Pisinger's instances", [_labelled(words) for _ in iter(words.next, "")]
    if _prose(source) or (widths[0] == 2 and _is_mknap2(source, widths[1])):
        return "an OR-Library file in the mknap2 layout", list(_mknap2_problems(source))
    if widths[:2] == [1, 3] and _is_jooken(source, widths):
        kind, problems = "an instance in the layout of Jooken et al.", [_jooken(words)]
    elif widths[0] == 3 or widths[:2] == [1, 3]:
        count = 1 if widths[0] == 3 else words.count("the number of problems")
        kind, problems = "an OR-Library file", [_mknap1(words) for _ in range(count)]
    else:
        kind, problems = "a Pisinger or kplib instance", [_one_budget(words)]
    words.end()
    return kind, problems


def _is_mknap2(source: Source, second_width: int) -> bool:
    """Pisinger's layout has two or three numbers for each of the n agents that it announces, which is always fewer."""
    first, second, *rest = source.text.split()
    return len(rest) / max(_size(first), 1) not in (2, 3) and (second_width != 2 or second == "2")


def _is_jooken(source: Source, widths: list[int]) -> bool:
    """No ``mknap1`` file has so few numbers for its problems, or only lines of three that start with 0, 1 or 1, 2."""
    first, *rest = source.text.split()
    is_numbered = rest[:6:3] in (["0", "1"], ["1", "2"]) and set(widths[1:-1]) == {3} and len(rest) < 6 * _size(first)
    return len(rest) == 3 * _size(first) + 1 or is_numbered


def _size(digits: str) -> int:
    """The count that starts a bare file, cut to 15 digits, which is more than any file can list."""
    return int(digits[:15])


def _one_budget(words: Words) -> Problem:
    """Read n and the budget, then each agent's value and cost, then perhaps the 0s and 1s of a solution."""
    agents, budget = words.count("the number of agents"), words.number("the budget")
    pairs = [(words.number("a value"), words.number("a cost")) for _ in range(agents)]
    flags = [word for word in (words.next() for _ in range(agents)) if word]
    if flags and (len(flags) != agents or set(flags) - {"0", "1"}):
        raise words.source.error(f"there are more than the {agents} agents that the first line announces", words.line)
    return {"costs": [cost for _, cost in pairs], "values": [value for value, _ in pairs], "budget": budget}


def _jooken(words: Words) -> Problem:
    """Read n, then each agent's id, value and cost, then the budget."""
    agents = words.count("the number of agents")
    rows = [(str(words.number("an id")), words.number("a value"), words.number("a cost")) for _ in range(agents)]
    names, values, costs = map(list, zip(*rows, strict=True))
    if len(set(names)) < agents:
        raise words.source.error("this looks like lines of id, value and cost, but the ids repeat")
    return {"names": names, "costs": costs, "values": values, "budget": words.number("the budget")}


def _labelled(words: Words) -> Problem:
    """Read what follows a title: ``n``, ``c``, ``z`` and ``time``, the lines ``number,value,cost,flag``, and dashes."""
    (_, agents), (_, budget) = (words.next(), words.count("n")), (words.next(), words.number("c"))
    rows = [words.next().split(",") for _ in range(4 + agents + 1)][4:-1]
    if not all(len(row) == 4 and all(re.fullmatch("[0-9]{1,15}", cell) for cell in row) for row in rows):
        raise words.source.error(f"expected {agents} lines of number,value,cost,flag up to here", words.line)
    return {"costs": [int(row[2]) for row in rows], "values": [int(row[1]) for row in rows], "budget": budget}


def _mknap1(words: Words) -> Problem:
    """Read n, m and the optimum, then n values, m rows of n costs, and m budgets."""
    agents, budgets = words.count("the number of agents"), words.count("the number of budgets")
    words.number("the optimum")
    values = [words.number("a value") for _ in range(agents)]
    costs = {f"cost {row + 1}": [words.number("a cost") for _ in range(agents)] for row in range(budgets)}
    return {"costs": costs, "values": values, "budget": {label: words.number("a budget") for label in costs}}


def _mknap2_problems(source: Source) -> Iterator[Problem]:
    """Prose may stand before the first problem and between problems, but never among a problem's numbers."""
    start = prose.start() if (prose := _prose(source)) else 0
    lines = enumerate(source.text[start:].split("\n"), source.text.count("\n", 0, start) + 1)
    kept = {number: line.partition("//")[0] for number, line in lines}
    words, title = Words(source, kept.items()), ""
    while word := words.peek():
        if re.match(r"[-+]?[0-9.]", word):
            yield _mknap2(words) | {"title": title}
            title = ""
        else:
            words.skip_line()
            title = " ".join(kept[words.line].split()) if word.lower() == "problem" else title
    if title:
        raise source.error(f"the file ends before the numbers of {title}", words.line)


def _mknap2(words: Words) -> Problem:
    """Read m and n, then n values, m budgets, m rows of n costs, and the optimum."""
    count, agents = words.count("the number of budgets"), words.count("the number of agents")
    values = [words.number("a value") for _ in range(agents)]
    budgets = {f"cost {row + 1}": words.number("a budget") for row in range(count)}
    costs = {label: [words.number("a cost") for _ in range(agents)] for label in budgets}
    if words.number("the optimum") > sum(max(float(value), 0) for value in values) * (1 + 1e-9):
        raise words.source.error("in the mknap2 layout this is the optimum, but it exceeds all the values", words.line)
    return {"costs": costs, "values": values, "budget": budgets}


def read_covering(source: Source) -> dict[str, list[int]]:
    """The sets of an OR-Library ``scp`` file, which are named 1, 2, 3 and so on.

    It has the numbers of items and of sets, each set's cost, and for each item a count and the sets that cover it.
    """
    words = Words(source)
    items, count = words.count("the number of items"), words.count("the number of sets")
    costs = {words.number("a set's cost") for _ in range(count)}
    sets: dict[str, list[int]] = {str(number + 1): [] for number in range(count)}
    for item in range(1, items + 1):
        for _ in range(words.count(f"the number of sets that cover item {item}", least=0)):
            if (name := str(words.number(f"a set that covers item {item}"))) not in sets:
                raise source.error(f"item {item} names set {name}, but the sets are 1 to {count}", words.line)
            sets[name].append(item)
    words.end()
    source.note(f"an OR-Library set covering file; {count:,} sets as agents, {items:,} items")
    if len(costs) > 1:
        source.note("the sets' costs play no part: any K sets can be used")
    return sets
