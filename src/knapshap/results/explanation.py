"""Why an agent gets its share: its marginal contribution as the group around it grows."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from ..engine.arrays import Floats, frozen
from ..support.text import printable
from .digits import share_cells

PRINTED_CHANCES = np.array([0, 0.1, 0.25, 0.5, 0.75, 0.9, 1])
"""The values of p that a printed explanation shows. Every curve has them."""

_BAR_WIDTH = 30
"""The characters in the longest bar, with which a line fits a narrow terminal."""


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Explanation:
    """One agent's expected marginal contribution as the group around it grows, as `explain` returns it.

    The curve is m(p) = E[v(S + i) − v(S)], where each other agent is in S with probability p. The area under it is the
    agent's Shapley value, and its height at 1/2 is the Banzhaf value. Print it, or pass it to `plot`.

    Attributes
    ----------
    name : hashable
        The agent.
    p : numpy.ndarray
        Probabilities that rise from 0, where the agent is alone, to 1, where everybody is present.
    marginals : numpy.ndarray
        m(p) at each of them.
    errors : numpy.ndarray
        Zero if the curve is exact. Otherwise each point is within its error with 95% probability.

    References
    ----------
    Owen, Multilinear Extensions of Games, Management Science 18, 1972.

    Examples
    --------
    >>> import knapshap as ks
    >>> curve = ks.explain(ks.TopKGame(values=[8, 4], k=1), 0)
    >>> curve.marginals[curve.p == 0.5].tolist()
    [6.0]
    """

    name: Hashable
    p: Floats
    marginals: Floats
    errors: Floats

    def __post_init__(self) -> None:
        for array in (self.p, self.marginals, self.errors):
            frozen(array)

    def __repr__(self) -> str:
        largest = np.abs(self.marginals).max() or 1
        marks = np.flatnonzero(np.isin(self.p, PRINTED_CHANCES))
        cells = share_cells(self.marginals[marks], self.errors[marks], digits=5)
        amounts = [
            " ± ".join(map(str.strip, parts)).removesuffix(" ± 0") for parts in zip(*cells.values(), strict=True)
        ]
        lines = [f"What {printable(self.name)} adds on average, by how many of the others are present:"]
        for at, amount in zip(marks, amounts, strict=True):
            label = {0: "alone", 1: "all"}.get(self.p[at], f"{self.p[at]:.0%}")
            bar = ("#" if self.marginals[at] > 0 else "-") * round(_BAR_WIDTH * abs(self.marginals[at]) / largest)
            lines.append(f"  {label:>5}  {amount:>{max(map(len, amounts))}}  {bar}".rstrip())
        return "\n".join([*lines, "Its Shapley share is the average over all group sizes."])
