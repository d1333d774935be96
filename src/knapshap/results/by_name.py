"""Looking up a result's numbers by the agents' names."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Generic, NoReturn, TypeVar

from ..inputs.names import unknown_name

_Amount = TypeVar("_Amount")


class ByName(ABC, Generic[_Amount]):
    """A base for amounts that are indexed by name. It makes ``dict(amounts)`` and ``name in amounts`` work."""

    names: Sequence[Hashable]

    def __iter__(self) -> NoReturn:
        """Refuse to iterate. Yielding the names, as a dict does, would make ``sum(result)`` add up positions."""
        raise TypeError(f"say what to go over: a {type(self).__name__} has .names, .items() and fields of numbers")

    def __contains__(self, name: Hashable) -> bool:
        return name in self._positions

    @abstractmethod
    def __getitem__(self, name: Hashable) -> _Amount: ...

    def items(self) -> Iterator[tuple[Hashable, _Amount]]:
        """Go over the agents in input order.

        Returns
        -------
        iterator of tuple
            Each agent's name and amount.

        Examples
        --------
        >>> import knapshap as ks
        >>> list(ks.shapley(ks.TopKGame(values=[8, 4], k=1, names=["a", "b"])).items())
        [('a', 6.0), ('b', 2.0)]
        """
        return ((name, self[name]) for name in self.names)

    def __len__(self) -> int:
        return len(self.names)

    def keys(self) -> Sequence[Hashable]:
        """List the agents, which lets `dict` take this object.

        Returns
        -------
        sequence of hashable
            The names in input order.

        Examples
        --------
        >>> import knapshap as ks
        >>> ks.shapley(ks.TopKGame(values=[8, 4], k=1, names=["a", "b"])).keys()
        ('a', 'b')
        """
        return self.names

    def _position(self, name: Hashable) -> int:
        if name not in self._positions:
            raise KeyError(unknown_name(name, self.names))
        return self._positions[name]

    @cached_property
    def _positions(self) -> Mapping[Hashable, int]:
        return {name: position for position, name in enumerate(self.names)}
