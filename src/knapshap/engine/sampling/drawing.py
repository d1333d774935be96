"""Draws random coalitions, and adds up what they contribute to the shares."""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Ints
from ..compiler.kernels import kernel


def draw_sizes(chances: Floats, count: int, random: np.random.Generator) -> Ints:
    """Rising sizes with these chances, one from each of `count` equally likely strata."""
    cumulative = np.cumsum(chances)
    points = (np.arange(count) + random.random(count)) * (cumulative[-1] / count)
    return np.asarray(np.searchsorted(cumulative, points, side="right").clip(max=np.flatnonzero(chances)[-1]))


def draw_coalitions(sizes: Ints, agents: int, random: np.random.Generator) -> Flags:
    """A boolean matrix with a uniformly random coalition of each of these sizes."""
    coalitions = np.empty((len(sizes), agents), dtype=bool)
    _choose(sizes, random.random(int(np.minimum(sizes, agents - sizes).sum())), coalitions)
    return coalitions


@kernel
def _choose(sizes: Ints, uniforms: Floats, coalitions: Flags) -> None:
    """Fill each row of `coalitions` by Floyd's algorithm, which picks the members or the others, whichever are fewer.

    `uniforms` has a random number in [0, 1) for each pick.
    """
    agents, used = coalitions.shape[1], 0
    for row in range(len(sizes)):
        flags, picks_members = coalitions[row], 2 * sizes[row] <= agents
        for agent in range(agents):
            flags[agent] = not picks_members
        for last in range(max(sizes[row], agents - sizes[row]), agents):
            pick = int(uniforms[np.uint64(used)] * (last + 1))
            flags[np.uint64(last if flags[np.uint64(pick)] == picks_members else pick)] = picks_members
            used += 1


def all_coalitions(size: int, agents: int) -> Flags:
    """A boolean matrix with every coalition of one size."""
    fewer = min(size, agents - size)
    picks = np.array(list(combinations(range(agents), fewer)), dtype=np.int64)
    coalitions = np.zeros((len(picks), agents), dtype=bool)
    np.put_along_axis(coalitions, picks, True, axis=1)
    return coalitions if fewer == size else ~coalitions


class Classes(NamedTuple):
    """The symmetry classes of the sampled agents, within which estimates are averaged."""

    labels: Ints
    counts: Ints

    @classmethod
    def of(cls, labels: Ints) -> "Classes":
        _, numbers, counts = np.unique(labels, return_inverse=True, return_counts=True)
        return cls(numbers, counts)

    def means(self, values: Floats) -> Floats:
        """The mean of each class, and then that of all agents."""
        return np.append(np.bincount(self.labels, values) / self.counts, values.mean())

    @property
    def work(self) -> float:
        """The work of drawing one coalition and adding it up."""
        return 1.5 * len(self.labels)

    def steps(self, by_agent: Floats) -> Floats:
        """Bounds on the marginal contributions that make up each of the `means`, given each agent's."""
        return self.means(by_agent)

    def moments(self, coalitions: Flags, amounts: Floats) -> Floats:
        """Each coalition gives the agents outside it its entry of the first row, and its members that of the second.

        The result has two rows, laid out as `means` is: the sum over the coalitions of the mean of what they give, and
        the sum of its square.
        """
        outside, inside = np.ascontiguousarray(amounts)
        moments, present = np.zeros((2, len(self.counts) + 1)), np.zeros(len(self.counts), np.int32)
        _add_moments(coalitions, (inside, outside), self.labels, 1 / self.counts, present, moments)
        return moments


@kernel
def _add_moments(
    coalitions: Flags, amounts: tuple[Floats, Floats], labels: Ints, parts: Floats, present: Ints, moments: Floats
) -> None:
    """Add to `moments` as `Classes.moments` describes. `parts` is 1 over each class's count, and `present` is zeros."""
    (inside, outside), sums, squares = amounts, moments[0], moments[1]
    for row in range(len(coalitions)):
        flags, base, step, size = coalitions[row], outside[row], inside[row] - outside[row], 0
        for agent in range(len(labels)):
            present[np.uint64(labels[agent])] += flags[agent]
            size += flags[agent]
        for label in range(len(parts)):
            amount = base + step * (present[label] * parts[label])
            sums[label] += amount
            squares[label] += amount * amount
            present[label] = 0
        sums[-1] += base + step * size / len(labels)
        squares[-1] += (base + step * size / len(labels)) ** 2
