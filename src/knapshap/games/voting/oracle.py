"""Samples a voting game, as far as its shares cannot be computed.

Among many voters the spectrum proves most values of p, and only the others are sampled. Among fewer, the companion is
the same vote with its weights rounded, which differs only for the few coalitions that come close to the quota.
"""

import math
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ...engine.arrays import INT_LIMIT, Flags, Floats, Ints
from ...engine.chances import log_binomial
from ...engine.compiler.kernels import kernel
from ...engine.indices import Index
from ...engine.runtime.limits import SECOND
from ...engine.runtime.run import Run
from ...engine.sampling.contract import Oracle, Precision, Solved
from ...engine.sampling.weights import SizeWeights
from ...errors import TooBigError
from .distribution import voting_form
from .spectrum import Spectrum

_COMPANION_WORK = SECOND
"""What a companion may take at the default tolerance. Its noise falls with the root of its work, as sampling's does."""

_TOTALS = [4**power for power in range(12, 2, -1)]
"""The total weights to which a vote may be rounded, the finest first."""

_UNPROVEN = 0.2
"""The spectrum is used if the values of p that it cannot prove weigh less than this."""


class _Vote(NamedTuple):
    """Votes in int64 with a row for each majority, and the votes needed in each."""

    votes: Ints
    needs: Ints

    @classmethod
    def rounded(cls, votes: Ints, needs: Ints, total: int, halves: int = 1) -> "_Vote":
        """The vote in units of which each majority has about `total` at most. `halves` of a unit are added first."""
        units = np.array([-(-int(column.sum()) // total) for column in votes.T], dtype=object)
        counts = (2 * votes.astype(object) + np.minimum(halves * units, 2 * units - 1)) // (2 * units)
        # Rounding to the nearest may move the total weight, so the need moves in proportion.
        moved = counts.sum(axis=0) * needs.astype(object) * 2 // votes.sum(axis=0).astype(object)
        needed = np.where(units > 1, (moved + 2) // 2, needs) if halves == 1 else -(-needs.astype(object) // units)
        return cls(np.ascontiguousarray(counts.T, dtype=np.int64), np.array(needed, dtype=np.int64))

    def winning_sizes(self) -> tuple[int, int]:
        """A size below which no coalition wins, and one from which all do."""
        rising = np.sort(self.votes, axis=1)
        short = [np.cumsum(each, axis=1) < self.needs[:, None] for each in (rising[:, ::-1], rising)]
        heaviest, lightest = 1 + np.sum(short, axis=2)
        return int(heaviest.max()), int(lightest.max())

    def wins(self, coalitions: Flags) -> Floats:
        values = np.empty(len(coalitions))
        _wins(self, coalitions, values)
        return values


class VotingOracle(Oracle):
    spread = 1.0

    def __init__(self, positions: Ints, votes: Ints, needs: Ints, index: Index, tolerance: float, run: Run) -> None:
        self.positions = positions
        self._companion: _Vote | None = None
        sides = (0, 2) if votes.sum(axis=0).max() > INT_LIMIT // 2 else (0,)
        self._bounds = [_Vote.rounded(votes, needs, INT_LIMIT // 2, halves) for halves in sides]
        """The vote itself. Weights too long for int64 are rounded down and up, which bounds it."""
        work = min(_COMPANION_WORK * min(max(1e-3 / tolerance, 0.1), 10), (run.time_limit or math.inf) * SECOND / 8)
        has_spectrum = len(sides) == len(needs) == 1
        chances = self._unproven_sizes(index, tolerance / 1000, 10 * work, run) if has_spectrum else None
        if chances is None:
            chances = index.size_weights(len(votes))
            self._find_companion(votes, needs, index, work, run)
        self.marginals = np.full(len(votes), -1.0 * bool(self._companion)), np.ones(len(votes))
        # The gap is 0 at sizes where neither vote can win, and where both must.
        ranges = [each.winning_sizes() for each in (*self._bounds, *filter(None, [self._companion]))]
        sizes, last = np.arange(len(votes) + 1), max(end for _, end in ranges) if self._companion else len(votes) + 1
        first = min(start for start, _ in ranges)
        self.weights = SizeWeights.of(chances).times(1.0 * (first <= sizes) * (sizes < last))

    def _unproven_sizes(self, index: Index, tolerance: float, work: float, run: Run) -> Floats | None:
        """Take as known what the spectrum proves, and return the chance of each size under the other values of p.

        If it proves too little, nothing is taken and the result is None.
        """
        ([votes], [need]), agents = self._bounds[0], len(self.positions)
        nodes, weights = index.rule(agents)
        if agents < 100:  # So few voters never make the characteristic function small enough.
            return None
        with run.attempt(math.inf):
            (marginals, noise), proven = Spectrum(votes, int(need)).curves(nodes, tolerance / agents, work, run)
        known = np.vecdot(marginals, weights)
        if weights[~proven].sum() > _UNPROVEN or known.max() < 0.1 / agents:
            return None
        self.known, self.known_error, sizes = known, float(np.vecdot(noise, weights * proven)), np.arange(agents)
        chances = np.zeros(agents)
        for p, weight in zip(nodes[~proven].tolist(), weights[~proven].tolist(), strict=True):
            chances += weight * np.exp(log_binomial(sizes, agents - 1 - sizes, p, 1 - p))
        return chances

    def _find_companion(self, votes: Ints, needs: Ints, index: Index, work: float, run: Run) -> None:
        """Take the finest rounding whose exact shares need no more than this work."""
        for total in _TOTALS:
            companion = _Vote.rounded(votes, needs, total)
            voters = np.flatnonzero(companion.votes.any(axis=0))
            if len(voters) and (companion.needs > 0).all() and (companion.needs <= companion.votes.sum(axis=1)).all():
                with suppress(TooBigError), run.attempt(work):
                    capped = np.ascontiguousarray(np.minimum(companion.votes[:, voters].T, companion.needs))
                    shares, self.known_error = voting_form(capped, companion.needs, run, False).floats(index, run)
                    self.known, self._companion = np.bincount(voters, shares, len(votes)).astype(float), companion
                    return

    def solve(self, coalitions: Flags, precision: Precision, run: Run) -> Solved:
        companion = self._companion.wins(coalitions) if self._companion else 0
        bounds = [each.wins(coalitions) - companion for each in self._bounds]
        return Solved.between(bounds[0], bounds[-1], np.full(len(coalitions), 20 + 0.4 * self._bounds[0].votes.size))


@kernel
def _wins(vote: _Vote, coalitions: Flags, out: Floats) -> None:
    """Write 1 to `out` for each row of `coalitions` that wins, and 0 for the others."""
    for row in range(len(coalitions)):
        present, out[row] = coalitions[row], 1
        for majority in range(len(vote.needs)):
            votes, total = vote.votes[majority], 0
            for voter in range(len(votes)):
                total += votes[voter] if present[voter] else 0
            out[row] *= total >= vote.needs[majority]
