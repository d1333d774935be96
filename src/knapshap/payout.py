"""Splits a pot of money in proportion to the shares, to the cent."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

from .engine.scaled import Scaled
from .errors import InputError
from .games.numbers import exact_number, shown
from .result import ByName, Result, check_result

TIE_RULE = "Spare cents go to the largest remainders; ties go to the larger share, then to the earlier row."


@dataclass(frozen=True, kw_only=True, eq=False)
class Payouts(ByName):
    """Amounts in the agents' input order, which add up to `pot`. ``payouts[name]`` is one of them."""

    names: Sequence[Hashable]
    pot: Decimal
    amounts: tuple[Decimal, ...]
    errors: tuple[Decimal, ...]
    """How far each amount may be from what exact shares would give, in the sense of the result's guarantee."""

    def __getitem__(self, name: Hashable) -> Decimal:
        return self.amounts[self._position(name)]


def pot_in_cents(pot: Any) -> int:
    cents = exact_number(pot, "the pot") * 100
    if cents <= 0 or cents.denominator != 1:
        raise InputError(f"the pot must be a positive amount with at most two decimals, not {pot}")
    return int(cents)


def payouts(result: Result, pot: float | Decimal) -> Payouts:
    """Each agent's part of the pot, rounded down to the cent; then the spare cents go to the largest remainders.

    Among equal remainders the larger share comes first, then the agent listed first.
    """
    check_result(result)
    cents = pot_in_cents(pot)
    if len(result) and result.values.min() < 0:
        worst = int(result.values.argmin())
        raise InputError(
            f"a pot cannot be split: {shown(result.names[worst])} has the negative share {result.values[worst]:.6g}"
        )
    shares = (Scaled.of(result.fractions) if result.fractions else Scaled.of_floats(result.values)).counts.tolist()
    if not (total := sum(shares)):
        raise InputError("a pot cannot be split: all shares are 0")
    amounts, remainders = (list(part) for part in zip(*(divmod(cents * share, total) for share in shares), strict=True))
    # Remainders that differ by no more than floating-point noise are ties.
    noise = 0 if result.fractions else min(cents * max(shares) // 10**12, total // 10**4)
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
        errors=tuple(
            _money(math.ceil(cents * Fraction(error)) + 1 if error else 0) for error in result._part_errors().tolist()
        ),
    )


def _money(cents: int) -> Decimal:
    return Decimal(f"{cents}e-2")
