"""The objection to a split, and a result together with the further answers that are shown beside it."""

from collections.abc import Hashable
from dataclasses import dataclass

from .explanation import Explanation, Explanations
from .payout import Payouts
from .result import Result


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


@dataclass(frozen=True)
class Report:
    result: Result
    payouts: Payouts | None = None
    explanation: Explanation | None = None
    objection: Objection | None = None
    explanations: Explanations | None = None
    warnings: tuple[str, ...] = ()
    """What was said while the answers were found, which a reader of the page would otherwise miss."""
