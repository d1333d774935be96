"""The coalition with the strongest case against a split."""

from collections.abc import Hashable
from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Objection:
    """The coalition that would gain most by leaving a split, as `strongest_objection` returns it.

    Attributes
    ----------
    coalition : tuple of hashable
        Its members' names, in input order.
    value : float
        What it is worth on its own, v(S) − v(∅). In a cost game, that is what it would pay on its own.
    allocated : float
        The sum of its members' shares.
    excess : float
        What it would gain by leaving. If that is not positive, no coalition gains, and the split is stable.

    Examples
    --------
    >>> import knapshap as ks
    >>> ks.strongest_objection(ks.TopKGame(values=[8, 4], k=1, names=["a", "b"]), [7, 1])
    Objection(coalition=('b',), value=4.0, allocated=1.0, excess=3.0)
    """

    coalition: tuple[Hashable, ...]
    value: float
    allocated: float
    excess: float
