"""Corollary 1: weighted voting games, with one majority or several at once."""

from __future__ import annotations

import math
import re
import warnings
from collections.abc import Hashable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np

from ...engine.arrays import INT_LIMIT, Exact, Flags, Floats, Ints
from ...engine.enumeration.symmetry import classes_of
from ...engine.enumeration.tally import FEW_AGENTS, check_size, enumeration_work, subset_sums, tally
from ...engine.forms import Form, Sum, placed
from ...engine.indices import Index
from ...engine.runtime.run import Run
from ...engine.sampling.contract import Oracle
from ...engine.scaled import Scaled
from ...engine.workload import Workload, python_evaluation_work
from ...errors import InputError, KnapshapWarning
from ...inputs.criteria import agent_count, as_data, as_limits, as_matrix, read_criteria
from ...inputs.names import agent_names
from ...inputs.numbers import LARGEST, Number, non_negative, shown, whole_number
from ..base import BaseGame, Total
from ..description import WINNING, Description, Vote
from ..game import Game

if TYPE_CHECKING:
    from ...engine.diagrams.diagram import Diagram


_DECIMAL = r"\s*([0-9]{1,50}(?:\.[0-9]{1,50})?)\s*"

_SLAB_AGENTS = 18
"""The weights of 2^18 coalitions take 2 MB, which stays in the cache."""


class WeightedVotingGame(Game):
    """The game in which a coalition wins if its weight reaches the quota.

    ::

        v(S) = 1 if Σ weight(i) over S ≥ quota, and 0 if not

    Its Shapley value is the Shapley–Shubik power index. With several majorities, a coalition must reach all quotas.

    Parameters
    ----------
    weights : iterable of numbers, or dict or data frame of columns, or matrix
        Each voter's weight, which is not negative. For several majorities, give a column for each majority's label, or
        a row for each voter.
    quota : number or str, or dict or list of them, optional
        A weight, or a part of the total weight written as ``"65%"`` or ``"2/3"``. The default is a strict majority.
    names : iterable of hashable, optional
        The agents' names. By default agents go by their positions, from 0. A repeated name is numbered.
    min_members : int, default 0
        The fewest voters that can win.

    References
    ----------
    Shapley and Shubik, A Method for Evaluating the Distribution of Power in a Committee System, American Political
    Science Review 48, 1954.

    Examples
    --------
    >>> import knapshap as ks
    >>> ks.WeightedVotingGame(weights=[4, 3, 2], quota="2/3").value([0, 2])
    1.0
    """

    def __init__(
        self,
        *,
        weights: Iterable[Number] | Iterable[Iterable[Number]] | Mapping[str, Iterable[Number]],
        quota: Number | str | Iterable[Number | str] | Mapping[str, Number | str | None] | None = None,
        names: Iterable[Hashable] | None = None,
        min_members: int = 0,
    ) -> None:
        columns = list(weights) if hasattr(weights, "__next__") else weights
        self._names = agent_names(names, agent_count(columns, "weight"), columns)
        self._weights, quotas = read_criteria(columns, quota, "weight", "quota", self._names)
        self._min_members = whole_number(min_members, "min_members")
        self._quotas, rules = [], []
        for (label, column), given in zip(self._weights.items(), quotas, strict=True):
            counts, unit, _ = Scaled.of(column.exact)
            total = sum(listed := counts.tolist())
            self._quotas.append(_quota(given, total, unit))
            rules.append((listed, -(-self._quotas[-1] // unit)))
            if not isinstance(given, str) and 0 < self._quotas[-1] < 1 and unit.denominator == 1:
                cause = f"any one voter reaches a quota of {float(self._quotas[-1]):.4g}"
                mend = "for a part of the total, write it as text, such as '2/3' or '50%'"
                warnings.warn(f"{cause}; {mend}", KnapshapWarning, stacklevel=2)
            if rules[-1][1] > total:
                _warn(f"the quota of {float(self._quotas[-1]):g} is above the total {label} of {float(total * unit):g}")
        if self._min_members > len(self):
            _warn(f"{self._min_members} members are needed, but there are only {len(self)}")
        rules += [([1] * len(self), self._min_members)] if self._min_members else []
        self._voters, self._votes, self._needs = _presolve(rules, len(self))

    @property
    def weights(self) -> Floats:
        """Each voter's weight, or with several majorities a row of weights for each voter."""
        return as_matrix(self._weights)

    @property
    def quota(self) -> float | tuple[float, ...]:
        """The weight needed to win, however it was given, or a tuple with that of each majority."""
        return as_limits(self._quotas)

    @property
    def min_members(self) -> int:
        """The fewest voters that can win."""
        return self._min_members

    def _value(self, members: Sequence[int], run: Run) -> Exact:
        majorities = zip(self._weights.values(), self._quotas, strict=True)
        reached = (sum(column.exact[member] for member in members) >= quota for column, quota in majorities)
        return int(len(members) >= self._min_members and all(reached))

    def _evaluate(self, coalitions: Flags, run: Run) -> Floats:
        if not len(self._voters):
            return np.full(len(coalitions), float(self._value([], run)))
        return np.asarray((coalitions[:, self._voters] @ self._votes >= self._needs).all(axis=1), dtype=float)

    def _total(self, run: Run, effort: float = math.inf) -> Total:
        return Total(int(len(self._voters) > 0))

    def _form(self, run: Run, exact: bool) -> Form:
        from .distribution import voting_form

        if not len(self._voters):
            return Sum(len(self), [])
        return placed(voting_form(self._votes, self._needs, run, exact), self._voters, len(self))

    def _enumerated(self, run: Run, exact: bool) -> Form:
        voters = len(self._voters)
        check_size(voters, self._workload().enumeration, run)
        low = subset_sums(self._votes[:_SLAB_AGENTS]).T.copy()
        needs = self._needs - subset_sums(self._votes[_SLAB_AGENTS:])
        slabs = ((low >= need[:, None]).all(axis=0).view(np.int8) for need in needs)
        return placed(tally(voters, slabs, 1, run), self._voters, len(self))

    def _diagram(self, groups: Ints, run: Run) -> Diagram:
        from ...engine.diagrams.grouping import with_all_agents
        from .states import needs_diagram

        inner = needs_diagram(self._votes, self._needs, run, groups[self._voters]) if len(self._voters) else None
        return with_all_agents(inner, self._voters, [0] * len(self), groups)

    def _merged(self, owners: Ints) -> BaseGame | None:
        """An owner votes with the weight of all its voters, and the voters without one lower the quota."""
        if not len(self._voters) or self._votes.sum(dtype=object) > LARGEST:
            return None
        votes = np.zeros((int(owners.max()) + 2, len(self._needs)), dtype=object)
        np.add.at(votes, owners[self._voters], self._votes.astype(object))
        return WeightedVotingGame(weights=votes[:-1].tolist(), quota=np.maximum(self._needs - votes[-1], 0).tolist())

    def _workload(self) -> Workload:
        """NumPy takes about 5 ns a coalition to compare the weights and add up the table, and v(S) is one product."""
        voters, is_long = len(self._voters), self._votes.dtype == object
        evaluation = python_evaluation_work(len(self)) if is_long else 20 + 2 * self._votes.size
        is_quick = 0 < voters <= FEW_AGENTS and not is_long
        return Workload(enumeration_work(voters, 5), evaluation, enumerate_first=is_quick)

    def _gap_to_companion(self, index: Index, tolerance: float, run: Run) -> Oracle:
        from .oracle import VotingOracle

        return VotingOracle(self._voters, self._votes, self._needs, index, tolerance, run)

    def _symmetry_classes(self) -> Ints:
        if self._votes.shape == (len(self), 1):
            return classes_of(self._votes.ravel().tolist())
        votes = np.zeros((len(self._needs), len(self)), dtype=self._votes.dtype)
        votes[:, self._voters] = self._votes.T
        return classes_of(zip(*votes.tolist(), [0] * len(self), strict=True))

    def _marginal_range(self) -> tuple[Floats, Floats]:
        least, most = np.zeros((2, len(self)))
        most[self._voters] = 1
        return least, most

    def _describe(self) -> Description[BaseGame]:
        quota = as_data(self._weights, list(map(float, self._quotas)), "weight")[1]
        terms = {"quota": quota, "min_members": self._min_members}
        columns = {label: column.floats for label, column in self._weights.items()}
        vote = Vote(self._voters, self._votes, self._needs, not (any(self._quotas) or self._min_members))
        return self._described(WINNING, terms, columns, is_simple=True, vote=vote)

    def _data(self) -> dict[str, Any]:
        weights, quota = as_data(self._weights, self._quotas, "weight")
        return {"names": list(self._names), "weights": weights, "quota": quota, "min_members": self._min_members}


def _presolve(rules: list[tuple[list[int], int]], agents: int) -> tuple[Ints, Ints, Ints]:
    """The voters who can matter, their votes with a column for each majority that binds, and the votes needed.

    Each rule is one majority: everybody's votes, and how many are needed. Votes above the need are cut down to it. If
    the outcome is the same for every coalition, no voter is left.
    """
    can_win = all(need <= sum(counts) for counts, need in rules)
    binding = [(counts, need) for counts, need in rules if need] if can_win else []
    rules = [
        (counts if max(counts) <= need else [min(each, need) for each in counts], need) for counts, need in binding
    ]
    dtype = np.int64 if all(sum(counts) < INT_LIMIT for counts, _ in rules) else object
    votes = np.array([counts for counts, _ in rules], dtype).reshape(len(rules), agents).T
    needs = np.array([need for _, need in rules], dtype)
    if any(all(counts) for counts, _ in rules):
        return np.arange(agents), np.ascontiguousarray(votes), needs
    voters = np.flatnonzero((votes != 0).any(axis=1))
    return voters, np.ascontiguousarray(votes[voters]), needs


def _quota(given: Any, total: int, unit: Exact) -> Exact:
    """The quota as a weight. `total` is the weight of all voters, as a multiple of `unit`."""
    if given is None:
        least = total * unit.numerator // 2 + 1
        return least if unit.denominator == 1 else Fraction(least, unit.denominator)
    if not isinstance(given, str):
        return non_negative(given, "the quota")
    match = re.fullmatch(rf"{_DECIMAL}(?:%\s*|/{_DECIMAL})", given)
    if not match or not Fraction(match[2] or 100):
        kinds = "a number, a percentage such as '65%' or a fraction such as '2/3'"
        raise InputError(f"the quota must be {kinds}, not {shown(given)}")
    return total * unit * Fraction(match[1]) / Fraction(match[2] or 100)


def _warn(cause: str) -> None:
    warnings.warn(f"no coalition can win, so every share is 0: {cause}", KnapshapWarning, stacklevel=3)
