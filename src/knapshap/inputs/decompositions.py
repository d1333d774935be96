"""Checks a user's decomposition against their own v(S), and against itself in other orders."""

import math
from collections.abc import Callable, Hashable, Iterator, Sequence
from itertools import combinations, permutations
from typing import Any

import numpy as np

from ..engine.arrays import Exact
from ..errors import InputError
from .numbers import exact_number

_CHECKS_PER_SIZE = 100
"""A fault in one coalition of thirty is then found with 95% probability at each size."""


def check_decomposition(
    names: Sequence[Hashable],
    agents: list[Any],
    run: Callable[[Sequence[int]], Exact],
    order_specific: bool,
    value: Callable[[list[Any]], Any] | None,
    max_size: int,
) -> None:
    """Raise `InputError` at the first disagreement. `run` is the decomposition's value of positions in any order."""

    def named(members: Sequence[int]) -> str:
        return repr([names[member] for member in members])

    def differ(first: Exact, second: Exact) -> bool:
        return first != second and not math.isclose(first, second, rel_tol=1e-9, abs_tol=1e-12)

    random = np.random.default_rng(0)
    for members in _coalitions(len(names), max_size, random):
        found = run(members)
        if value and len(members) <= max_size:
            expected = exact_number(value([agents[member] for member in members]), f"your v({named(members)})")
            if differ(found, expected):
                raise InputError(
                    f"the decomposition gives {float(found)} for {named(members)}, but v gives {float(expected)}"
                )
        others = permutations(members) if len(members) <= 3 else (members[::-1], random.permutation(members).tolist())
        for order in () if order_specific else others:
            if differ(found, other := run(order)):
                raise InputError(
                    f"the order matters: {named(members)} gives {float(found)}, but {named(order)} gives "
                    f"{float(other)}; if that is meant, pass order_specific=True"
                )


def _coalitions(agents: int, max_size: int, random: np.random.Generator) -> Iterator[list[int]]:
    """Yield all coalitions of each small size, or a sample if there are many, then one each of some larger sizes."""
    for size in range(min(agents, max_size) + 1):
        if math.comb(agents, size) <= max(agents, 10 * _CHECKS_PER_SIZE):
            yield from map(list, combinations(range(agents), size))
        else:
            yield from (sorted(random.choice(agents, size, replace=False).tolist()) for _ in range(_CHECKS_PER_SIZE))
    for size in range(agents, max_size, -1 - agents // 30):
        yield sorted(random.choice(agents, size, replace=False).tolist())
