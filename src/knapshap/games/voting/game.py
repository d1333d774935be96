"""Corollary 1: weighted voting games, with one majority or several at once."""

import re
import warnings
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from ...engine.arrays import INT_LIMIT, Exact, Floats, Ints
from ...engine.enumeration import FEW_AGENTS, check_size, enumeration_work, subset_sums, tally
from ...engine.forms import Form, Sum, placed
from ...engine.indices import Index
from ...engine.run import Run
from ...engine.sampling.contract import Sampler
from ...engine.scaled import Scaled
from ...errors import InputError, KnapshapWarning
from ..base import Game, kinds_of
from ..criteria import agent_count, as_data, as_limits, as_matrix, read_criteria
from ..names import agent_names
from ..numbers import non_negative, shown, whole_number

_DECIMAL = r"\s*([0-9]{1,50}(?:\.[0-9]{1,50})?)\s*"
_SLAB_AGENTS = 18


class WeightedVotingGame(Game):
    """v(S) is 1 if the weight of S is at least the quota, and 0 if not.

    `quota` is a number, or a part of the total weight written as ``"65%"`` or ``"2/3"``. By default it is a strict
    majority. For a double majority, `weights` and `quota` map the same labels to columns and to quotas, and all must
    be reached. `min_members` also asks for so many voters.

    >>> WeightedVotingGame(weights=[4, 3, 2], quota="2/3").value([0, 2])
    1.0
    """

    def __init__(self, *, weights: Any, quota: Any = None, names: Any = None, min_members: int = 0) -> None:
        weights = list(weights) if hasattr(weights, "__next__") else weights
        self._names = agent_names(names, agent_count(weights, "weight"))
        self._weights, quotas = read_criteria(weights, quota, "weight", "quota", self._names)
        self._min_members = whole_number(min_members, "min_members")
        self._quotas, rules = [], []
        for (label, column), given in zip(self._weights.items(), quotas, strict=True):
            counts, unit, _ = Scaled.of(column.exact)
            total = sum(listed := counts.tolist())
            self._quotas.append(_quota(given, total, unit))
            rules.append((listed, -(-self._quotas[-1] // unit)))
            if not isinstance(given, str) and 0 < self._quotas[-1] < 1 and unit.denominator == 1:
                message = (
                    f"any one voter reaches a quota of {float(self._quotas[-1]):.4g}; for a part of the total, write"
                )
                warnings.warn(f"{message} it as text, such as '2/3' or '50%'", KnapshapWarning, stacklevel=2)
            if rules[-1][1] > total:
                _warn(f"the quota of {float(self._quotas[-1]):g} is above the total {label} of {float(total * unit):g}")
        if self._min_members > len(self):
            _warn(f"{self._min_members} members are needed, but there are only {len(self)}")
        rules += [([1] * len(self), self._min_members)] if self._min_members else []
        self._voters, self._votes, self._needs = _contest(rules, len(self))
        self._few = 0 < len(self._voters) <= FEW_AGENTS and self._votes.dtype != object

    @property
    def weights(self) -> Floats:
        """One per voter, or with several majorities a row per voter."""
        return as_matrix(self._weights)

    @property
    def quota(self) -> float | tuple[float, ...]:
        """As a weight, however it was given."""
        return as_limits(self._quotas)

    @property
    def min_members(self) -> int:
        return self._min_members

    def _value(self, members: Sequence[int], run: Run) -> Exact:
        reached = (
            sum(column.exact[member] for member in members) >= quota
            for column, quota in zip(self._weights.values(), self._quotas, strict=True)
        )
        return int(len(members) >= self._min_members and all(reached))

    def _total(self, run: Run) -> float:
        return float(len(self._voters) > 0)

    def _form(self, run: Run, exact: bool) -> Form:
        from .forms import voting_form

        if not len(self._voters):
            return Sum(len(self), [])
        return placed(voting_form(self._votes, self._needs, run, exact), self._voters, len(self))

    def _enumerated(self, run: Run, exact: bool) -> Form:
        voters = len(self._voters)
        if self._few:
            from ...engine.linear_games import linear_form

            # Winning is worth 1, and having at least the need is having at most its negative.
            form, _ = linear_form(1, Scaled(np.zeros(voters, np.int64), 1), -self._votes, -self._needs, run)
            return placed(form, self._voters, len(self))
        check_size(voters, self._enumeration_work(), run)
        low = subset_sums(self._votes[:_SLAB_AGENTS]).T.copy()
        needs = self._needs - subset_sums(self._votes[_SLAB_AGENTS:])
        slabs = ((low >= need[:, None]).all(axis=0).view(np.int8) for need in needs)
        return placed(tally(voters, slabs, 1, run), self._voters, len(self))

    def _enumeration_work(self) -> float:
        return enumeration_work(len(self._voters), 5)

    def _sampler(self, index: Index, run: Run) -> Sampler:
        from .sampler import VotingSampler

        return VotingSampler(self._voters, self._votes, self._needs)

    def _kinds(self) -> Ints:
        if self._votes.shape == (len(self), 1):
            return kinds_of(self._votes.ravel().tolist())
        votes = np.zeros((len(self._needs), len(self)), dtype=self._votes.dtype)
        votes[:, self._voters] = self._votes.T
        return kinds_of(zip(*votes.tolist(), [0] * len(self), strict=True))

    def _marginal_range(self) -> tuple[Floats, Floats]:
        least, most = np.zeros((2, len(self)))
        most[self._voters] = 1
        return least, most

    def _limits(self) -> dict[str, Any]:
        quota = as_data(self._weights, list(map(float, self._quotas)), "weight")[1]
        return {"quota": quota, "min_members": self._min_members}

    def _columns(self) -> dict[str, Floats]:
        return {label: column.floats for label, column in self._weights.items()}

    def _data(self) -> dict[str, Any]:
        weights, quota = as_data(self._weights, self._quotas, "weight")
        return {"names": list(self._names), "weights": weights, "quota": quota, "min_members": self._min_members}


def _contest(rules: list[tuple[list[int], int]], agents: int) -> tuple[Ints, Ints, Ints]:
    """Those who have a say, their votes with a column for each majority that binds, and the votes needed.

    A rule is everybody's votes and the need. If the outcome is the same for every coalition, nobody has a say.
    """
    if any(need > sum(counts) for counts, need in rules):
        rules = []
    rules = [
        (counts if max(counts) <= need else [min(count, need) for count in counts], need)
        for counts, need in rules
        if need
    ]
    dtype = np.int64 if all(sum(counts) < INT_LIMIT for counts, _ in rules) else object
    votes = np.array([counts for counts, _ in rules], dtype).reshape(len(rules), agents).T
    needs = np.array([need for _, need in rules], dtype)
    if any(all(counts) for counts, _ in rules):
        return np.arange(agents), np.ascontiguousarray(votes), needs
    voters = np.flatnonzero((votes != 0).any(axis=1))
    return voters, np.ascontiguousarray(votes[voters]), needs


def _quota(given: Any, total: int, unit: Exact) -> Exact:
    """`total` is the whole weight in units."""
    if given is None:
        least = total * unit.numerator // 2 + 1
        return least if unit.denominator == 1 else Fraction(least, unit.denominator)
    if not isinstance(given, str):
        return non_negative(given, "the quota")
    match = re.fullmatch(rf"{_DECIMAL}(?:%\s*|/{_DECIMAL})", given)
    if not match or not Fraction(match[2] or 100):
        raise InputError(
            f"the quota must be a number, a percentage such as '65%' or a fraction such as '2/3', not {shown(given)}"
        )
    return total * unit * Fraction(match[1]) / Fraction(match[2] or 100)


def _warn(cause: str) -> None:
    warnings.warn(f"no coalition can win, so every share is 0: {cause}", KnapshapWarning, stacklevel=3)
