"""The answer: everybody's share, how it was found, and how far it can be trusted."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Literal

from .engine.arrays import Floats, frozen
from .games.names import unknown_name

Guarantee = Literal["exact", "bound", "confidence"]


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result:
    """Shares in the agents' input order. ``result[name]`` is one share, and ``dict(result)`` all of them by name."""

    names: Sequence[Hashable]
    values: Floats
    """The shares."""
    errors: Floats
    """How far each share may be from the true one, in the sense of `guarantee`."""
    total: float
    """v(N) − v(∅), to which Shapley shares add up."""
    index: str
    """``shapley``, ``banzhaf``, ``beta`` or ``binomial``."""
    method: str
    """``exact``, ``enumeration``, ``rounding`` or ``sampling``: what was done, so never ``auto``."""
    guarantee: Guarantee
    """``exact``: right to within 1e-10 of the largest share. ``bound``: every share is certainly within its error.
    ``confidence``: with 95% probability, all shares are within their errors at once."""
    normalized: bool = False
    """Whether the shares were divided by their sum."""
    fractions: tuple[Fraction, ...] | None = None
    """The shares with no rounding at all, if ``rational=True`` asked for them."""

    samples: int = 0
    """How many random orders a sampled result rests on."""
    stopped_by: str | None = None
    """Why sampling ended: ``tolerance``, or else ``effort``, ``time limit`` or ``interrupt``."""

    def __post_init__(self) -> None:
        frozen(self.values)
        frozen(self.errors)

    def __getitem__(self, name: Hashable) -> float:
        if name not in self._positions:
            raise KeyError(unknown_name(name, self.names))
        return float(self.values[self._positions[name]])

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self.names)

    def __len__(self) -> int:
        return len(self.names)

    def keys(self) -> Sequence[Hashable]:
        return self.names

    def __repr__(self) -> str:
        shares = [f"{name!r}: {value:.6g}" for name, value in zip(self.names[:6], self.values, strict=False)]
        more = f", ... {len(self) - 6} more" if len(self) > 6 else ""
        error = "" if self.guarantee == "exact" else f" ±{self.errors.max(initial=0):.2g}"
        return f"<Result {self.index}, {self.guarantee}{error}: {{{', '.join(shares)}{more}}}>"

    @cached_property
    def _positions(self) -> Mapping[Hashable, int]:
        return {name: position for position, name in enumerate(self.names)}
