"""How each pair of agents works together."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np

from ..engine.arrays import Floats, frozen
from ..inputs.numbers import shown, whole_number
from ..support.extras import optional
from .digits import ranking

if TYPE_CHECKING:
    import pandas

    from .result import Guarantee, IntervalBasis, Result


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Interactions:
    """The interaction index of every pair of agents, as `interactions` returns it.

    ``pairs[a, b]`` is negative if the two stand in for each other, and positive if they need each other. For costs it
    is the reverse. `plot` draws a heat map, and `save_result` writes the pairs beside the shares.

    Attributes
    ----------
    shares : Result
        The agents' own shares under the same index.
    values : numpy.ndarray
        A symmetric matrix in input order, with 0 on the diagonal.
    errors : numpy.ndarray
        How far each entry may be from the true one, in the sense of `guarantee`.
    method, guarantee, samples, stopped_by, interval_basis
        As in a `Result`, but of the pairs.
    fractions : tuple of tuples of fractions.Fraction, or None
        The matrix with no rounding at all, if ``rational=True`` asked for it.

    Examples
    --------
    >>> import knapshap as ks
    >>> ks.interactions(ks.TopKGame(values=[8, 4], k=1)).values.tolist()
    [[0.0, -4.0], [-4.0, 0.0]]
    """

    shares: Result
    values: Floats
    errors: Floats
    method: str
    guarantee: Guarantee
    samples: int = 0
    stopped_by: str | None = None
    fractions: tuple[tuple[Fraction, ...], ...] | None = None
    interval_basis: IntervalBasis | None = None

    def __post_init__(self) -> None:
        frozen(self.values)
        frozen(self.errors)

    @property
    def names(self) -> Sequence[Hashable]:
        """The agents in input order."""
        return self.shares.names

    def __getitem__(self, pair: tuple[Hashable, Hashable]) -> float:
        if not (isinstance(pair, tuple) and len(pair) == 2):
            raise TypeError(f"name two agents, as in pairs['a', 'b'], not {shown(pair)}")
        return float(self.values[self.shares._position(pair[0]), self.shares._position(pair[1])])

    def strongest(self, count: int = 10) -> list[tuple[Hashable, Hashable, float]]:
        """List the pairs whose interactions are largest in size, of either sign.

        Parameters
        ----------
        count : int, default 10
            The most pairs to list. Pairs that do not interact are left out.

        Returns
        -------
        list of tuple
            The two names and their interaction, strongest first.

        Examples
        --------
        >>> import knapshap as ks
        >>> ks.interactions(ks.TopKGame(values=[8, 4], k=1, names=["a", "b"])).strongest()
        [('a', 'b', -4.0)]
        """
        pairs = self._ranked(np.abs(self.values), whole_number(count, "count"))
        return [(self.names[first], self.names[second], float(self.values[first, second])) for first, second in pairs]

    def to_pandas(self) -> pandas.DataFrame:
        """Make a pandas data frame with a row and a column for each agent.

        Returns
        -------
        pandas.DataFrame
            The matrix of interactions, labelled with the names.

        Examples
        --------
        >>> import knapshap as ks
        >>> ks.interactions(ks.TopKGame(values=[8, 4], k=1)).to_pandas().shape
        (2, 2)
        """
        return optional("pandas", "pandas").DataFrame(self.values, list(self.names), list(self.names), copy=True)

    def _relations(self) -> tuple[str, str]:
        """What a negative and a positive interaction mean."""
        relations = "stand in for each other", "need each other"
        return ("save together", "cost more together") if self.shares._is_cost else relations

    def _ranked(self, scores: Floats, count: int) -> list[tuple[int, int]]:
        """The positions of at most so many pairs with a positive score, highest first."""
        firsts, seconds = np.nonzero(np.triu(scores > 0, 1))
        return [(int(firsts[at]), int(seconds[at])) for at in ranking(scores[firsts, seconds])[:count]]

    def __repr__(self) -> str:
        pairs = ", ".join(f"({first!r}, {second!r}): {value:.6g}" for first, second, value in self.strongest(3))
        error = "" if self.guarantee == "exact" else f" ±{self.errors.max(initial=0):.2g}"
        error += " from the values seen" * (self.interval_basis == "values seen")
        return f"<Interactions {self.shares.index}, {self.guarantee}{error}, strongest: {{{pairs}}}>"
