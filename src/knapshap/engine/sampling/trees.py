"""A control made of boosted regression trees, as in regression MSR.

See Witter, Liu and Musco, Regression-adjusted Monte Carlo Estimators for Shapley Values and Probabilistic Values, 2025.

A leaf asks that a few agents be present and a few absent, so its shares have a closed form. The trees are grown here,
since a library would be a large dependency for splits on flags alone, and would have to be taken apart for its leaves.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Ints
from ..compiler.kernels import kernel, subkernel
from .controls import FOLDS, Control, Training
from .pairs import PairWeights
from .products import pattern_chances
from .weights import SizeWeights

_DEPTH, _RATE, _RIDGE = 5, 0.3, 2.0
"""As XGBoost's defaults, but one level shallower. The ridge counts in samples of average weight."""

_TREES_AT_ONCE, _MOST_TREES = 10, 400
"""Trees are added in batches, for as long as a batch takes 1% off the held-out variance."""

_MOST_FLAGS = 4e9
"""The flags that growing may read in all, which takes about a second."""

_LEAVES = 2**_DEPTH


class Forest(NamedTuple):
    """Complete trees. Node k has the children 2k, if its agent is absent, and 2k + 1. The root is node 1."""

    agents: Ints
    """For each tree and inner node, the agent that it asks about, or −1 to send every coalition to the left."""
    leaves: Floats

    def paths(self) -> tuple[Ints, Flags]:
        """For each tree, leaf and level, the agent that is asked about; and for the last two, whether it is present."""
        nodes = (_LEAVES + np.arange(_LEAVES))[:, None] >> np.arange(_DEPTH + 1)
        return self.agents[:, nodes[:, 1:]], nodes[:, :-1] & 1 == 1


@dataclass
class Trees(Control):
    forests: list[Forest]
    """One for each fold."""

    @classmethod
    def fit(cls, training: Training) -> "Trees":
        """Each tree is fitted to what the earlier ones have left."""
        (samples, agents), weights = training.coalitions.shape, np.ascontiguousarray(training.weights.T)
        most = int(min(_MOST_TREES, _MOST_FLAGS / (FOLDS * _DEPTH * samples * (agents + 20))))
        splits, leaves = np.zeros((FOLDS, most, _LEAVES), np.int64), np.zeros((FOLDS, most, _LEAVES))
        left, forests = training.targets.T.copy(), []
        scratch = np.zeros((_LEAVES, 2, agents + 1), np.float32), np.zeros(samples, np.int64)
        for fold, judges in enumerate(training.held_out.T):
            count, loss = 0, np.vecdot(judges, left[fold] ** 2)
            while count + _TREES_AT_ONCE <= most:
                batch = slice(count, count + _TREES_AT_ONCE)
                forest = Forest(splits[fold, batch], leaves[fold, batch])
                _grow(training.coalitions, weights[fold], left[fold], scratch, forest)
                before, loss = loss, np.vecdot(judges, left[fold] ** 2)
                count += _TREES_AT_ONCE * int(loss < before)
                if not loss < 0.99 * before:
                    break
            forests.append(Forest(splits[fold, :count], leaves[fold, :count]))
        return cls(forests)

    def predict(self, coalitions: Flags, sizes: Ints, fold: int) -> Floats:
        values = np.zeros(len(coalitions))
        _add_predictions(coalitions, self.forests[fold], values)
        return values

    def shares(self, weights: SizeWeights, fold: int) -> Floats:
        """Each leaf's value counts for every agent by the weight of the coalitions that reach the leaf."""
        leaves, (asked, to_right), agents = self.forests[fold].leaves, self.forests[fold].paths(), weights.agents
        present, absent = ((asked >= 0) & to_right).sum(axis=2), ((asked >= 0) & ~to_right).sum(axis=2)
        chances = pattern_chances(_DEPTH + 2, _DEPTH + 2, agents)
        inside, outside = np.vecdot(chances, weights.inside), np.vecdot(chances, weights.outside)
        others = leaves * (inside[present + 1, absent] - outside[present, absent + 1])
        own = np.where(to_right, inside[present, absent][..., None], -outside[present, absent][..., None])
        extra = leaves[..., None] * own - others[..., None]
        return np.asarray(others.sum() + np.bincount(asked[asked >= 0], extra[asked >= 0], agents))

    def interactions(self, weights: PairWeights, fold: int) -> Floats:
        asked, to_right = self.forests[fold].paths()
        present, leaves = np.broadcast_to(to_right, asked.shape), self.forests[fold].leaves.reshape(-1, 1)
        patterns = asked.reshape(-1, _DEPTH), present.reshape(-1, _DEPTH)
        return weights.of_patterns(*patterns, leaves, np.ones((weights.agents + 1, 1)))

    def steps(self, agents: int, fold: int) -> Floats:
        """In each tree, an agent can only move a coalition between the leaves below a node that asks about it."""
        splits, leaves = self.forests[fold]
        steps = np.zeros((len(splits), agents + 1))
        for node in range(1, _LEAVES):
            below = _DEPTH + 1 - node.bit_length()
            widths = np.ptp(leaves[:, (node << below) - _LEAVES : (node + 1 << below) - _LEAVES], axis=1)
            at = np.arange(len(splits)), splits[:, node]
            steps[at] = np.maximum(steps[at], widths)
        return np.asarray(steps.sum(axis=0)[:-1])


@kernel
def _grow(coalitions: Flags, weights: Floats, targets: Floats, scratch: tuple[Floats, Ints], forest: Forest) -> None:
    """Fill in `forest` level by level, and take each tree's predictions off `targets`.

    The scratch space has the weight and the weighted target of each node's samples that have each agent, with a last
    column for all of them, and then the node of each sample.
    """
    (sums, nodes), agents = scratch, coalitions.shape[1]
    for tree in range(len(forest.agents)):
        splits, leaves = forest.agents[tree], forest.leaves[tree]
        sums[:], nodes[:], leaves[:] = 0, 1, 0
        for level in range(_DEPTH):
            for row in range(len(nodes)):
                flags, counts, totals = coalitions[row], sums[nodes[row], 0], sums[nodes[row], 1]
                weight, amount = np.float32(weights[row]), np.float32(weights[row] * targets[row])
                for agent in range(agents if weight else 0):
                    counts[agent] += weight * np.float32(flags[agent])
                    totals[agent] += amount * np.float32(flags[agent])
                counts[agents], totals[agents] = counts[agents] + weight, totals[agents] + amount
            for node in range(1 << level, 2 << level):
                splits[node] = _best_split(sums[node], splits, node)
            for row in range(len(nodes)):
                agent = splits[nodes[row]]
                nodes[row] = 2 * nodes[row] + (agent >= 0 and coalitions[row, agent])
        for node in range(_LEAVES // 2, _LEAVES):
            agent, counts, totals = splits[node], sums[node, 0], sums[node, 1]
            count, total = (float(counts[agent]), float(totals[agent])) if agent >= 0 else (0.0, 0.0)
            leaves[2 * node - _LEAVES] = _RATE * (totals[agents] - total) / (counts[agents] - count + _RIDGE)
            leaves[2 * node - _LEAVES + 1] = _RATE * total / (count + _RIDGE)
        for row in range(len(nodes)):
            targets[row] -= leaves[nodes[row] - _LEAVES]


@subkernel
def _best_split(sums: Floats, splits: Ints, node: int) -> int:
    """The agent whose presence explains most of a node's targets, or −1. No path asks about an agent twice."""
    count, total = float(sums[0, -1]), float(sums[1, -1])
    best, most = -1, total**2 / (count + _RIDGE) * (1 + 1e-5)
    for agent in range(sums.shape[1] - 1):
        inside, outside = float(sums[1, agent]), total - sums[1, agent]
        explained = inside**2 / (sums[0, agent] + _RIDGE) + outside**2 / (count - sums[0, agent] + _RIDGE)
        if explained > most:
            above = node >> 1
            while above and splits[above] != agent:
                above >>= 1
            if not above:
                best, most = agent, explained
    return best


@kernel
def _add_predictions(coalitions: Flags, forest: Forest, out: Floats) -> None:
    """Add the value of the leaf that each row of `coalitions` reaches in each tree to `out`."""
    for tree in range(len(forest.agents)):
        splits, leaves = forest.agents[tree], forest.leaves[tree]
        for row in range(len(coalitions)):
            node = 1
            for _ in range(_DEPTH):
                node = 2 * node + ((splits[node] >= 0) & coalitions[row, splits[node]])
            out[row] += leaves[node - _LEAVES]
