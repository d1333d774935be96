"""Why an agent gets its share: its marginal contribution as the group around it grows."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..engine.arrays import Floats, frozen
from ..support.text import printable
from .digits import with_errors
from .standing import Cost, Standing

_LABELS = {0: "alone", 0.1: "10%", 0.25: "25%", 0.5: "50%", 0.75: "75%", 0.9: "90%", 1: "all"}
PRINTED_CHANCES = np.array(list(_LABELS))
"""The values of p that a printed explanation shows. Every curve has them."""

MEAN_OF_CURVE = {
    "shapley": "Its Shapley share is the average over all group sizes.",
    "banzhaf": "Its Banzhaf value is what it adds at 50%.",
    "beta": "Its Beta Shapley share is an average over the group sizes, with weights that alpha and beta set.",
    "binomial": "Its share is what it adds when the part p of the others is present.",
}
"""How a share follows from the curve, for each index that the curve explains."""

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
        What the whole group would lose without the agent, v(N) − v(N − i). If the values are costs, it is what the
        group would save.
    value_needed : float or None
        The least value with which the agent is in a best selection of all agents. It is None if no value would do, if
        the rules keep the agent in at any value, or if agents have no values of their own. In a greedy game it is the
        value above which the heuristic takes the agent.
    cost_allowed : float, dict or None
        The highest cost with which it is in a best selection, or None if there is none. With several budgets there is
        one for each label, with its other costs as they are. Either threshold is NaN, with a warning, if it was too
        hard to find. An owner has the thresholds of its row if it has just one.
    rivals : tuple of hashable
        Up to five agents that compete with it. Where agents have values of their own, these are the most valuable of
        those who come in without it, or make way for it. Elsewhere they are those whom the group would miss more if it
        were gone, by how much more.
    queries : dict
        In a `RankingGame` or a `KNNGame`, the five queries that add most to the agent's share and the five that take
        most from it, each with its part of the share, falling. Elsewhere it is empty.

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
    _standing: Standing | None = None
    _index: str = "shapley"

    @property
    def selected(self) -> bool | None:
        """Whether the agent is in the best selection that a result shows."""
        return None if self._standing is None else self._standing.selected

    @property
    def loss(self) -> float:
        """What the whole group would lose without the agent."""
        return float(self.marginals[-1])

    @property
    def value_needed(self) -> float | None:
        """The least value with which the agent is in a best selection."""
        return None if self._standing is None else self._standing.value_needed

    @property
    def cost_allowed(self) -> Cost:
        """The highest cost with which the agent is in a best selection."""
        return None if self._standing is None else self._standing.cost_allowed

    @property
    def rivals(self) -> tuple[Hashable, ...]:
        """The agents that compete with it."""
        return () if self._standing is None else self._standing.rivals

    @property
    def queries(self) -> dict[Hashable, float]:
        """The queries that add most to its share or take most from it, each with its part of the share."""
        return {} if self._standing is None else dict(self._standing.queries)

    def __post_init__(self) -> None:
        for array in (self.p, self.marginals, self.errors):
            frozen(array)

    def __repr__(self) -> str:
        return "\n".join(self._lines())

    def _lines(self, room: int = 100) -> list[str]:
        """The bars are shortened to fit in `room` characters."""
        points = curve_points(self.p, self.marginals, self.errors)
        width = max(len(amount) for _, amount, _ in points)
        lines = [f"What {printable(self.name)} adds on average, by how many of the others are present:"]
        for label, amount, part in points:
            bar = ("#" if part > 0 else "-") * round(min(room - width - 11, _BAR_WIDTH) * abs(part))
            lines.append(f"  {label:>5}  {amount:>{width}}  {bar}".rstrip())
        lines.append(MEAN_OF_CURVE[self._index])
        return lines if self._standing is None else [*lines, "", *self._standing.sentences()]


class Explanations(NamedTuple):
    """As much about every agent as could be worked out in the time."""

    marginals: Floats | None
    errors: Floats | None
    """A row for each agent and a column for each of `PRINTED_CHANCES`, or None if the curves did not fit."""
    standings: list[Standing | None]
    """An entry for each agent, which is None if it did not fit. The largest shares are taken first."""


def curve_points(p: Floats, marginals: Floats, errors: Floats) -> list[tuple[str, str, float]]:
    """For each of `PRINTED_CHANCES`: its label, the marginal as text, and that as a part of the largest in size."""
    largest = np.abs(marginals).max() or 1
    marks = [at for at, chance in enumerate(p.tolist()) if chance in _LABELS]
    amounts = with_errors(marginals[marks], errors[marks], digits=5)
    return [(_LABELS[p[at]], amount, marginals[at] / largest) for at, amount in zip(marks, amounts, strict=True)]
