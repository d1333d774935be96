"""Why an agent gets its share: its marginal contribution as the group around it grows."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from ..engine.arrays import Floats, frozen
from ..support.text import printable
from .digits import share_cells
from .standing import Cost, Standing

PRINTED_CHANCES = np.array([0, 0.1, 0.25, 0.5, 0.75, 0.9, 1])
"""The values of p that a printed explanation shows. Every curve has them."""

_BAR_WIDTH = 30
"""The characters in the longest bar, with which a line fits a narrow terminal."""


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Explanation:
    """One agent's expected marginal contribution as the group grows, and what it takes to be selected.

    `explain` returns it. The curve is m(p) = E[v(S + i) − v(S)], where each other agent is in S with probability p. The
    area under it is the agent's Shapley value, and its height at 1/2 is the Banzhaf value. Print it, or pass it to
    `plot`.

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
    selected : bool or None
        Whether the agent is in the best selection that a result shows, or for an owner whether any of its rows is. It
        is None in a game that selects nothing.
    loss : float
        What the whole group would lose without the agent, v(N) − v(N − i).
    value_needed : float or None
        The least value with which the agent is in a best selection of all agents. It is None if no value would do, if
        the rules keep the agent in at any value, or if agents have no values of their own. In a greedy game it is the
        value above which the heuristic takes the agent.
    cost_allowed : float, dict or None
        The highest cost with which it is in a best selection, or None if there is none. With several budgets there is
        one for each label, with its other costs as they are. Either threshold is NaN, with a warning, if it was too
        hard to find. An owner has the thresholds of its row if it has just one.
    rivals : tuple of hashable
        Up to five agents that compete with it, closest first: those who come in without it, or make way for it.
    standing : object
        What the five attributes above are read from. Its own fields are internal.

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
    standing: Standing | None = None

    @property
    def selected(self) -> bool | None:
        """Whether the agent is in the best selection that a result shows."""
        return None if self.standing is None else self.standing.selected

    @property
    def loss(self) -> float:
        """What the whole group would lose without the agent."""
        return float(self.marginals[-1])

    @property
    def value_needed(self) -> float | None:
        """The least value with which the agent is in a best selection."""
        return None if self.standing is None else self.standing.value_needed

    @property
    def cost_allowed(self) -> Cost:
        """The highest cost with which the agent is in a best selection."""
        return None if self.standing is None else self.standing.cost_allowed

    @property
    def rivals(self) -> tuple[Hashable, ...]:
        """The agents that compete with it, closest first."""
        return () if self.standing is None else self.standing.rivals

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
        lines.append("Its Shapley share is the average over all group sizes.")
        return "\n".join(lines if self.standing is None else [*lines, "", *self.standing.sentences()])
