"""The places of a `Slots` rule: the caps that they come to, and who fills which.

By Hall's theorem, some agents can each have a place of their own if and only if, for every set of slots, those of them
who fit only these slots number at most their places. Sets of slots are bit masks here.
"""

from collections import Counter, deque
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ...errors import InputError

_MOST_CAPS = 4096
"""Twelve slots never make more. The solver's basis then takes 130 MB."""

_MOST_SETS = 2**16
"""So many sets of slots are looked through in a few seconds."""


class Places(NamedTuple):
    column: str
    titles: list[str]
    counts: list[int]
    """These two have an entry for each slot."""
    fits: list[int]
    """For each agent, the set of slots that it fits."""

    def caps(self) -> Iterator[tuple[list[int], int]]:
        """Groups of agents, each with the most of them that can be placed. Those who fit no slot are in none.

        A set of slots is left out if its agents cannot overfill it, or if that follows from a set with one slot less.
        """
        kinds = Counter(fit for fit in self.fits if fit)

        def surplus(slots: int) -> int:
            return sum(count for fit, count in kinds.items() if fit | slots == slots) - self._size(slots)

        surpluses = {slots: surplus(slots) for slots in self._joined(list(kinds))}
        needed = [
            slots
            for slots, over in surpluses.items()
            if over > max(0, *(surpluses.get(slots ^ 1 << slot, 0) for slot in _members(slots)))
        ]
        if len(needed) > _MOST_CAPS:
            raise self._too_many()
        for slots in needed:
            yield [agent for agent, fit in enumerate(self.fits) if fit and fit | slots == slots], self._size(slots)

    def filled_by(self, chosen: Iterable[int]) -> dict[int, str]:
        """The slot of each of these agents, who can all be placed.

        Each is placed along an augmenting path. The slots that fewest agents fit are tried first, so that a place for
        anybody goes to one who is left over.
        """
        demand = Counter(slot for fit in self.fits for slot in _members(fit))
        holders: list[list[int]] = [[] for _ in self.counts]
        for newcomer in sorted(chosen, key=lambda agent: self.fits[agent].bit_count()):
            arrivals: dict[int, tuple[int, int | None]] = {}
            waiting = deque[tuple[int, int | None]]([(newcomer, None)])
            while not (free := [slot for slot in arrivals if len(holders[slot]) < self.counts[slot]]):
                mover, origin = waiting.popleft()
                for slot in sorted(set(_members(self.fits[mover])) - arrivals.keys(), key=lambda at: (demand[at], at)):
                    arrivals[slot] = mover, origin
                    waiting += [(holder, slot) for holder in holders[slot]]
            target: int | None = free[0]
            while target is not None:
                mover, origin = arrivals[target]
                holders[target].append(mover)
                if (target := origin) is not None:
                    holders[target].remove(mover)
        return {agent: title for title, own in zip(self.titles, holders, strict=True) for agent in own}

    def _joined(self, fits: list[int]) -> list[int]:
        """The unions of these sets that chains of overlaps join. Hall's condition for any other set follows."""
        found, seen = list(fits), set(fits)
        for slots in found:
            new = {slots | fit for fit in fits if slots & fit} - seen
            seen |= new
            found += new
            if len(found) > _MOST_SETS:
                raise self._too_many()
        return sorted(found, key=lambda slots: (slots.bit_count(), slots))

    def _size(self, slots: int) -> int:
        return sum(self.counts[slot] for slot in _members(slots))

    def _too_many(self) -> InputError:
        return InputError(
            f"the {len(self.counts)} slots by {self.column} overlap in too many ways; join some of them, or give an "
            "agent a row for each slot that it fits, with its name as their owner and a cap of 1 on that name"
        )


def _members(slots: int) -> list[int]:
    return [slot for slot in range(slots.bit_length()) if slots >> slot & 1]
