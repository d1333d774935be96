"""How a coalition of each size counts in the shares."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats


class SizeWeights(NamedTuple):
    """Agent i's share of a game r is the sum over sizes s of E[r(S) · (inside[s] if i ∈ S else −outside[s])].

    S is a uniformly random coalition of size s. Both arrays have an entry for each size from 0 to n.
    """

    inside: Floats
    outside: Floats

    @classmethod
    def of(cls, chances: Floats) -> "SizeWeights":
        """The weights of the semivalue under which s of the other n − 1 agents are present with chance chances[s]."""
        agents, sizes = len(chances), np.arange(len(chances))
        return cls(np.append(0, chances * agents / (sizes + 1)), np.append(chances * agents / (agents - sizes), 0))

    @property
    def agents(self) -> int:
        return len(self.inside) - 1

    def times(self, factors: Floats) -> "SizeWeights":
        """The weights with a factor for each size. A factor of 0 leaves out a size at which r is known to be 0."""
        return SizeWeights(self.inside * factors, self.outside * factors)

    def paired(self) -> "SizeWeights":
        """The weights under which the coalitions of at most half of the agents stand for their complements too."""
        return self.times(1.0 + np.sign(self.agents - 2 * np.arange(self.agents + 1)))

    def parts(self) -> Floats:
        """For each size s, the chance s / n that a given agent is in the coalition."""
        return np.arange(self.agents + 1) / self.agents

    @property
    def signed(self) -> Floats:
        """A row of weights for an agent that is absent, and one for an agent that is present."""
        return np.array([-self.outside, self.inside])

    def chances(self) -> Floats:
        """The chance of each row of `signed` for a given agent, at each size."""
        return np.array([1 - self.parts(), self.parts()])

    def root_mean_square(self) -> Floats:
        """The typical size of an agent's weight in a coalition of each size."""
        present = self.parts()
        return np.sqrt(present * self.inside**2 + (1 - present) * self.outside**2)

    # A polynomial in the membership flags x has its shares in closed form, even if its coefficients depend on the size.
    # In the three methods below, g and h are vectors over the agents whose entries add up to 0.

    def of_constant(self) -> Floats:
        """Every agent's share of the game that is 1 at one size and 0 at the others, for each size."""
        present = self.parts()
        return present * self.inside - (1 - present) * self.outside

    def of_linear(self) -> Floats:
        """The shares of the game that is g·x at one size are g times this, for each size."""
        return (self.inside + self.outside) * self.variances()

    def of_quadratic(self) -> Floats:
        """The shares of (g·x)(h·x), less its mean at one size, are gh − mean(gh) times this, for each size."""
        return self.of_linear() * (1 - 2 * self.parts()) * self.agents / max(self.agents - 2, 1)

    def variances(self) -> Floats:
        """The mean of (g·x)(h·x) is g·h times this, for each size."""
        present = self.parts()
        return present * (1 - present) * self.agents / max(self.agents - 1, 1)
