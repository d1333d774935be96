"""Users' numbers, checked once and then available both as floats and exactly.

A float stands for its shortest decimal form, so 0.1 is exactly one tenth.
"""

from collections.abc import Callable, Hashable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from numbers import Integral, Rational
from typing import Any

import numpy as np

from ..engine.arrays import Exact, Floats, frozen
from ..engine.runtime.run import Run
from ..errors import AgentError, InputError

LARGEST = 10**200
"""Numbers stay far enough below the largest float for sums and squares of shares not to overflow on the way."""

_MOST_PLACES = 1000
"""This is beyond every float, and keeps a `Decimal` with a huge exponent from becoming an enormous fraction."""

_SAMPLE = 256
"""So many numbers rule out most decimal places before all are looked at."""

Number = float | Decimal | Fraction
"""What users may give as a number. Integers and NumPy's numbers are taken too."""


def exact_number(number: Any, what: str) -> Exact:
    """One finite number. `what` starts the error message, as in "the budget"."""
    exact: Exact
    if type(number) is int and abs(number) <= LARGEST:
        return number
    if isinstance(number, np.ndarray) and not number.ndim:
        return exact_number(None if np.ma.is_masked(number) else number[()], what)
    if isinstance(number, Integral | np.bool_) and not isinstance(number, np.timedelta64):
        exact = int(number)
    elif isinstance(number, Rational) and not isinstance(number, np.timedelta64):
        exact = Fraction(int(number.numerator), int(number.denominator))
    elif isinstance(number, float | np.floating | Decimal):
        decimal = Decimal(str(number))
        if not decimal.is_finite():
            raise InputError(f"{what} must be a finite number, not {number}")
        if abs(decimal.adjusted()) > _MOST_PLACES:
            raise InputError(f"{what} has an exponent beyond ±{_MOST_PLACES}")
        exact = Fraction(decimal)
    else:
        raise InputError(f"{what} must be a number, not {shown(number)}")
    if not -LARGEST <= exact <= LARGEST:
        raise InputError(f"{what} must be at most 1e200 in size")
    return exact.numerator if exact.denominator == 1 else exact


def non_negative(number: Any, what: str) -> Exact:
    exact = exact_number(number, what)
    if exact < 0:
        raise InputError(f"{what} must not be negative, but is {float(exact):g}")
    return exact


def whole_number(number: Any, what: str) -> int:
    exact = non_negative(number, what)
    if not isinstance(exact, int):
        raise InputError(f"{what} must be a whole number, not {float(exact):g}")
    return exact


def true_or_false(flag: Any, what: str) -> bool:
    """A switch. Anything else is refused, since a text such as "no" would count as true."""
    if not isinstance(flag, bool | np.bool_):
        raise InputError(f"{what} must be True or False, not {shown(flag)}")
    return bool(flag)


def is_missing(cell: Any) -> bool:
    """Whether this is None, NaN or one of the missing values of pandas."""
    try:
        return cell is None or bool(cell != cell)
    except TypeError:  # The NA of pandas has no truth value.
        return True
    except ValueError:  # Nor has an array.
        return False


def check_between(number: float, what: str, least: float, most: float) -> float:
    """The number as it was given, once it is known to lie in this range."""
    if not least <= (number if isinstance(number, float) else float(exact_number(number, what))) <= most:
        raise InputError(f"{what} must be between {least:.10g} and {most:.10g}, not {number}")
    return number


def seed_from(rng: Any) -> int:
    """A seed: the number given, one drawn from the NumPy generator given, or a fresh one for None."""
    if rng is None or (not isinstance(rng, int) and isinstance(rng, np.random.Generator)):
        return int(np.random.default_rng(rng).integers(2**63))
    return whole_number(rng, "the seed")


def shown(thing: Any) -> str:
    """A repr short enough for a message."""
    text = repr(thing)
    return text if len(text) <= 60 else text[:57] + "..."


def as_sequence(things: Any, what: str) -> Any:
    """Any ordered iterable or data-frame column as a list or an array, which may share the caller's memory."""
    if type(things) is list or (type(things) is np.ndarray and things.ndim):
        return things
    if isinstance(things, np.ma.MaskedArray):
        return things.tolist()
    if hasattr(things, "__array__") and np.ndim(things):
        return np.asarray(things)
    if isinstance(things, Mapping):
        raise InputError(f"{what} must be a list or a column, not a dict; give its values here, and its keys as names")
    if isinstance(things, str | bytes | set | frozenset) or not np.iterable(things):
        raise InputError(f"{what} must be a list, an array or a column, not {shown(things)}")
    return list(things)


def as_list(things: Any, what: str) -> list[Any]:
    """A new list of plain Python objects. The rows of a data frame become lists."""
    listed = as_sequence(things, what)
    if not isinstance(listed, np.ndarray) or listed.dtype.kind in "mM":
        return list(listed)
    return list((listed.astype(str).astype(float) if listed.dtype in (np.float16, np.float32) else listed).tolist())


class Numbers:
    """One number per agent. The exact forms are worked out only if asked for, as a million of them take seconds."""

    def __init__(self, numbers: Any, what: str, names: Sequence[Hashable], *, signed: bool = True) -> None:
        """`what` names one such number in messages, as in "cost". Unless `signed`, negative numbers are refused."""
        numbers = as_sequence(numbers, f"the {what}s")
        if len(numbers) != len(names):
            raise InputError(f"there are {len(numbers)} {what}s for {len(names)} agents")
        check = exact_number if signed else non_negative
        self.floats_suffice = True
        """Whether numbers that differ always have different floats."""
        if (plain := _plain_floats(numbers)) is None:
            self.floats_suffice = False
            self.exact = [_checked(check, number, what, names, at) for at, number in enumerate(numbers)]
            plain = np.array([float(number) for number in self.exact])
        least, most = np.minimum.reduce(plain, initial=0), np.maximum.reduce(plain, initial=0)
        self._largest = max(most, -least)
        if self.floats_suffice and not ((signed or least >= 0) and self._largest < float(LARGEST)):
            for at in np.flatnonzero(~(np.abs(plain) < float(LARGEST)) | (plain < 0)).tolist():
                _checked(check, plain[at], what, names, at)
        self.floats: Floats = frozen(plain)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        frozen(self.floats)

    def __len__(self) -> int:
        return len(self.floats)

    @cached_property
    def exact(self) -> list[Exact]:
        """All the numbers as integers and fractions."""
        listed = self.floats.tolist()
        if self._largest < 2**53 and (whole := self.floats.astype(np.int64).tolist()) == listed:
            return list(whole)
        return list(map(_decimal_form, listed))

    def exact_within(self, run: Run) -> list[Exact]:
        """The same as `exact`, but it heeds the run's time limit."""
        if "exact" not in vars(self) and not np.array_equal(self.floats, np.rint(self.floats)):
            self.exact = list(run.map(_decimal_form, self.floats.tolist(), 1))
        return self.exact

    def at(self, position: int) -> Exact:
        """One number exactly, without working out all the others."""
        return _decimal_form(float(self.floats[position])) if self.floats_suffice else self.exact[position]


def decimal_places(arrays: list[Any], digits: int) -> int | None:
    """The fewest decimal places with which all these floats can be written, each in at most so many digits."""
    largest = float(max(max(each.max(initial=0), -each.min(initial=0)) for each in arrays))
    flat = [each.reshape(-1) for each in arrays]
    parts = [each[:_SAMPLE] for each in flat] + [
        each[at : at + 2**16] for each in flat for at in range(0, len(each), 2**16)
    ]
    for places in range(23):  # Larger powers of ten are not exact as floats.
        scale = np.float64(10**places)
        if largest * float(scale) >= 10**digits:
            break
        if all(np.array_equal((np.rint(part * scale) / scale).astype(part.dtype), part) for part in parts):
            return places
    return None


def _decimal_form(number: float) -> Exact:
    return int(number) if number.is_integer() and abs(number) < 2**53 else Fraction(Decimal(repr(number)))


def _checked(check: Callable[[Any, str], Exact], number: Any, what: str, names: Sequence[Hashable], at: int) -> Exact:
    try:
        return check(number, f"the {what}")
    except InputError as error:
        raise AgentError(str(error), at, names[at]) from None


def _plain_floats(numbers: Any) -> Floats | None:
    """The numbers as a new float array, if that loses nothing."""
    if isinstance(numbers, list):
        types = set(map(type, numbers))
        if not types <= {int, float, bool, np.float64} or (int in types and not max(map(abs, numbers)) < 2**53):
            return None
    elif numbers.ndim != 1 or numbers.dtype.kind not in "biuf" or numbers.itemsize > 8:
        return None
    elif numbers.dtype.kind == "f" and numbers.itemsize < 8:
        numbers = numbers.astype(str)
    elif numbers.dtype.kind in "iu" and max(int(numbers.max(initial=0)), -int(numbers.min(initial=0))) >= 2**53:
        return None
    return np.array(numbers, dtype=float)
