"""Splits a pot of money in proportion to the shares, to the cent."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

import numpy as np

from ..engine.arrays import part_errors
from ..engine.scaled import Scaled
from ..errors import InputError
from ..inputs.numbers import exact_number
from .by_name import ByName
from .result import Result, check_result

TIE_RULE = "Spare cents go to the largest remainders; ties go to the larger share, then to the earlier row."

_CLEAR_OF_ZERO = 1e-7
"""A smaller sum, as a part of the sizes of the shares, could have lost its third digit to their rounding."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Payouts(ByName[Decimal]):
    """A pot of money split among the agents, as `payouts` returns it.

    ``paid[name]`` is one amount, and ``dict(paid)`` has all of them by name.

    Attributes
    ----------
    names : sequence of hashable
        The agents in input order.
    pot : decimal.Decimal
        The money that was split.
    amounts : tuple of decimal.Decimal
        What each agent gets. The amounts add up to the pot exactly.
    errors : tuple of decimal.Decimal
        How far each amount may be from what exact shares would give, in the sense of the result's guarantee.

    Examples
    --------
    >>> import knapshap as ks
    >>> ks.payouts(ks.shapley(ks.TopKGame(values=[8, 4], k=1, names=["a", "b"])), 100)["b"]
    Decimal('25.00')
    """

    names: Sequence[Hashable]
    pot: Decimal
    amounts: tuple[Decimal, ...]
    errors: tuple[Decimal, ...]

    def __getitem__(self, name: Hashable) -> Decimal:
        return self.amounts[self._position(name)]


def pot_in_cents(pot: float | Decimal) -> int:
    """The pot as a whole number of cents, which must be positive."""
    cents = exact_number(pot, "the pot") * 100
    if cents <= 0 or cents.denominator != 1:
        raise InputError(f"the pot must be a positive amount with at most two decimals, not {pot}")
    return int(cents)


def payouts(result: Result, pot: float | Decimal) -> Payouts:
    """Split a pot of money in proportion to the shares, to the cent.

    Agent i is due pot · φ(i) / Σ φ. That is rounded down to the cent, and the spare cents go to the largest remainders.
    Among equal remainders the larger share comes first, and then the agent listed first.

    Parameters
    ----------
    result : Result
        The shares. Some may be negative, if their sum is clearly not 0. A negative payout is a credit.
    pot : float or decimal.Decimal
        A positive amount with at most two decimals.

    Returns
    -------
    Payouts
        The amounts, which add up to the pot exactly.

    References
    ----------
    Balinski and Young, Fair Representation, 1982, where this is Hamilton's method.

    Examples
    --------
    >>> import knapshap as ks
    >>> ks.payouts(ks.shapley(ks.TopKGame(values=[1, 1, 1], k=2)), 10).amounts
    (Decimal('3.34'), Decimal('3.33'), Decimal('3.33'))
    """
    check_result(result)
    cents = pot_in_cents(pot)
    shares = (Scaled.of(result.fractions) if result.fractions else Scaled.of_floats(result.values)).counts.tolist()
    if not any(shares):
        raise InputError("a pot cannot be split: all shares are 0")
    size, sum_error = abs(result.values.sum()), result._sum_error()
    is_clear = result.fractions or size > sum_error + _CLEAR_OF_ZERO * np.abs(result.values).sum()
    if not sum(shares) or (min(shares) < 0 and not is_clear):
        raise InputError(f"a pot cannot be split: the shares {'may ' * bool(sum_error)}add up to 0")
    shares = shares if sum(shares) > 0 else [-share for share in shares]
    errors = part_errors(result.values, result.errors, sum_error) if sum_error < size else np.ones(len(result))
    total, errors = sum(shares), errors * result.errors.any()
    amounts, remainders = (list(part) for part in zip(*(divmod(cents * share, total) for share in shares), strict=True))
    # Remainders that differ by no more than floating-point noise are ties.
    noise = 0 if result.fractions else min(cents * max(map(abs, shares)) // 10**12, total // 10**4)
    ranked, tiers = sorted(range(len(shares)), key=lambda agent: -remainders[agent]), {}
    leader = ranked[0]
    for agent in ranked:
        leader = agent if remainders[leader] - remainders[agent] > noise else leader
        tiers[agent] = remainders[leader]
    for agent in sorted(ranked, key=lambda agent: (-tiers[agent], -shares[agent], agent))[: cents - sum(amounts)]:
        amounts[agent] += 1
    return Payouts(
        names=result.names,
        pot=_money(cents),
        amounts=tuple(map(_money, amounts)),
        errors=tuple(_money(math.ceil(cents * Fraction(error)) + 1 if error else 0) for error in errors.tolist()),
    )


def _money(cents: int) -> Decimal:
    return Decimal(f"{cents}e-2")
