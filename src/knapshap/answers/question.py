"""What a method is asked, and the numbers that it finds."""

import warnings
from collections.abc import Hashable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ..engine.arrays import Floats
from ..engine.indices import BANZHAF, SHAPLEY, Beta, Binomial, Index
from ..engine.runtime.limits import SECOND
from ..engine.runtime.run import Run
from ..errors import InputError, KnapshapWarning
from ..games.base import BaseGame, Total
from ..inputs.names import positions_of, unknown_name
from ..inputs.numbers import as_list, check_between, exact_number, seed_from, shown, true_or_false
from ..inputs.unions import union_labels
from ..results.payout import pot_in_cents
from ..results.result import Guarantee, IntervalBasis, Result

EXACT_WITHIN = 1e-10
"""The promise of the `exact` guarantee, as a part of the largest share."""

_TOTAL_WORK = 10 * SECOND
"""The work that the search for v(N) may take, which is a tenth of what sampling may."""


class Question(NamedTuple):
    """The options of the public functions, once they have been checked against the game."""

    name: str
    """That of the index."""
    semivalue: Index
    """The distribution of the coalitions that the index averages over, if it does."""
    method: str
    normalize: bool
    rational: bool
    epsilon: float
    tolerance: float
    seed: int
    is_cost: bool
    unions: tuple[Hashable, ...] | None
    agent: int
    """The position of the agent to explain."""
    split: Floats | None
    pot: float | Decimal | None
    shares: Result | None = None
    """The shares that a further answer is about."""

    @classmethod
    def of(
        cls, game: BaseGame, index: str, options: Mapping[str, Any], tolerance: float, is_cost: bool | None
    ) -> "Question":
        """`tolerance` is the default, and `is_cost` is what the game knows of itself."""
        owners, split, pot, told, epsilon = map(options.get, ("owners", "split", "pot", "cost_game", "epsilon"))
        if told is not None and true_or_false(told, "cost_game") != is_cost and is_cost is not None:
            asked, own = ("costs", "gains") if told else ("gains", "costs")
            message = f"the values count as {asked}, as asked, though the model makes them {own}"
            warnings.warn(message, KnapshapWarning, stacklevel=5)
        if pot is not None:
            pot_in_cents(pot)
        return cls(
            index,
            _semivalue(index, options),
            options.get("method", "auto"),
            true_or_false(options.get("normalize", False), "normalize"),
            true_or_false(options.get("rational", False), "rational"),
            check_between(0.1 if epsilon is None else epsilon, "epsilon", 1e-12, 1e6),
            # The finest tolerance is ten times the rounding that even exact shares may have.
            float(check_between(options.get("tolerance", tolerance), "the tolerance", 1e-9, 1)),
            seed_from(options.get("rng", 0)),
            bool(is_cost if told is None else told),
            None if owners is None else tuple(union_labels(owners, game.names)),
            positions_of(options["agent"], game._positions)[0] if "agent" in options else 0,
            None if split is None else _in_order(split, game),
            pot,
        )

    @property
    def result(self) -> Result:
        assert self.shares is not None
        return self.shares


def _semivalue(index: str, options: Mapping[str, Any]) -> Index:
    def parameter(name: str, least: float, most: float) -> Fraction:
        return Fraction(exact_number(check_between(options[name], name, least, most), name))

    if index == "binomial":
        return Binomial(parameter("p", 1e-9, 1 - 1e-9))
    if index == "beta":
        return Beta(parameter("beta", 1e-3, 1e6), parameter("alpha", 1e-3, 1e6))
    return BANZHAF if index.startswith("banzhaf") else SHAPLEY


def _in_order(split: Any, game: BaseGame) -> Floats:
    """The shares of anything that has them by name, such as a result or a pandas series, or else of a list."""
    if hasattr(split, "items"):
        by_name: dict[Hashable, Any] = {}
        for name, share in split.items():
            if name not in game._positions:
                raise InputError(f"the split: {unknown_name(name, game.names)}")
            if name in by_name:
                raise InputError(f"the split has two shares for {shown(name)}")
            by_name[name] = share
        if missing := [name for name in game.names if name not in by_name]:
            raise InputError(f"the split has no share for {shown(missing[0])}")
        split = [by_name[name] for name in game.names]
    if len(shares := as_list(split, "the split")) != len(game):
        raise InputError(f"the split has {len(shares)} shares, but the game has {len(game)} agents")
    pairs = zip(game.names, shares, strict=True)
    return np.array([float(exact_number(share, f"the share of {shown(name)}")) for name, share in pairs])


class Found(NamedTuple):
    """Numbers of any shape, with the fields of a `Result` that say how far they can be trusted."""

    values: Floats
    errors: Floats
    method: str = "exact"
    guarantee: Guarantee = "exact"
    samples: int = 0
    stopped_by: str | None = None
    fractions: Any = None
    total: Total | None = None
    """It is found afterwards if it is None, so a method that may use up the time finds it first."""
    sum_error: float | None = None
    """The error of the sum of the values, if that is less than the sum of their errors."""
    normalized: bool = False
    least_core_epsilon: float | None = None
    interval_basis: IntervalBasis | None = None

    @classmethod
    def exactly(cls, numbers: Any, question: Question, **more: Any) -> "Found":
        """Exact numbers, which are fractions if the question asks for those."""
        values, fractions = np.asarray(numbers, float), numbers if question.rational else None
        return cls(values, np.zeros(values.shape), question.method, fractions=fractions, **more)

    @classmethod
    def rounded(cls, values: Floats, noise: float, question: Question, scale: float = 0.0) -> "Found":
        """Numbers that only rounding has moved, by about `noise`.

        They are exact if that is negligible beside the largest of them or beside `scale`. Otherwise they get a bound,
        which is ten times the noise since that is itself an estimate.
        """
        values = np.where(np.abs(values) <= noise, 0.0, values)
        if noise <= EXACT_WITHIN * np.abs(values).max(initial=scale):
            return cls.exactly(values, question)
        return cls(values, np.full(values.shape, 10 * noise), question.method, "bound")


def total_effort(run: Run) -> float:
    """The work that an estimate spends on v(N) and its selection before it settles for bounds."""
    return _TOTAL_WORK if run.time_limit is None else run.time_limit * SECOND / 8
