"""Checks the sets and the item weights that a user gives to a coverage game."""

import warnings
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...engine.arrays import Exact
from ...errors import AgentError, InputError, KnapshapWarning
from ...inputs.alignment import check_aligned
from ...inputs.numbers import as_list, non_negative, shown


class ItemSets(NamedTuple):
    """Each agent's items as rising numbers, and the weight of each number if weights were given."""

    sets: list[list[int]]
    weights: list[Exact] | None

    @classmethod
    def of(cls, given: list[Any], weights: Any, names: Sequence[Hashable]) -> "ItemSets":
        """Number the items from 0, in order of first appearance. The arguments are those of `CoverageGame`."""
        numbers: dict[Hashable, int] = {}
        sets, lengths, flag_rows = [], set(), {}
        for agent, items in enumerate(given):
            try:
                if isinstance(items, str | bytes):
                    raise TypeError
                listed = sorted(items, key=repr) if isinstance(items, set | frozenset) else list(items)
                lengths.add(len(listed))
                if listed and all(isinstance(flag, bool | np.bool_) for flag in listed):
                    flag_rows[agent], listed = len(listed), np.flatnonzero(listed).tolist()
                sets.append(sorted({numbers.setdefault(item, len(numbers)) for item in listed}))
            except TypeError:
                cause = f"its set must be a collection of hashable items, not {shown(items)}"
                raise AgentError(cause, agent, names[agent]) from None
        if not flag_rows and len(lengths) == 1 and min(lengths) > 2 and numbers.keys() <= {0, 1}:
            message = "the sets hold only the two items 0 and 1; to mark items by position, give rows of True and False"
            warnings.warn(message, KnapshapWarning, stacklevel=3)
        if weights is None:
            return cls(sets, None)
        if flag_rows and not isinstance(weights, Mapping):
            check_aligned(None, (*given, weights))
            weights = as_list(weights, "the weights")
            for agent, length in flag_rows.items():
                if length != len(weights):
                    cause = f"its row marks {length} items, but {len(weights)} have weights"
                    raise AgentError(cause, agent, names[agent])
        return cls(sets, _weights_of(numbers, weights))


def _weights_of(items: Iterable[Hashable], weights: Any) -> list[Exact]:
    """Look up each item in a dict or by a pandas label, or else take the item as a position in a list."""
    if isinstance(weights, Mapping):
        by_item, hint = weights, ""
    else:
        listed, labelled = as_list(weights, "the weights"), hasattr(weights, "iloc")
        by_item = dict(zip(weights.index if labelled else range(len(listed)), listed, strict=True))
        hint = "" if labelled else f"; a list weighs the items 0 to {len(listed) - 1}, and a dict any items"
        if len(by_item) < len(listed):
            raise InputError("the index of the weights lists an item more than once")
    found = []
    for item in items:
        try:
            weight = by_item[item]
        except KeyError:
            raise InputError(f"item {shown(item)} has no weight{hint}") from None
        found.append(non_negative(weight, f"the weight of item {shown(item)}"))
    return found
