"""Random coalitions, and the weight of each in a share."""

import numpy as np
from scipy.special import binom

from ..arrays import Flags, Floats
from ..indices import Index


def size_counts(agents: int) -> Floats:
    """The number of coalitions of each size, which may be infinite."""
    return np.asarray(binom(agents, np.arange(agents + 1)))


def coalition_weights(index: Index, agents: int) -> Floats:
    """For each size, the probability of one given coalition of the other agents."""
    return np.asarray(index.size_weights(agents) / size_counts(agents - 1))


def coefficients(rows: Flags, index: Index) -> Floats:
    """The coefficient of each coalition's value, in a row, in each agent's share."""
    weights, sizes = np.pad(coalition_weights(index, rows.shape[1]), 1), rows.sum(axis=1, keepdims=True)
    return np.asarray(np.where(rows, weights[sizes], -weights[sizes + 1]))


def size_chances(index: Index, agents: int) -> Floats:
    """How often to draw each size: as often as the index's marginal contributions have it at either end."""
    chances = index.size_weights(agents)
    return np.asarray((np.append(0, chances) + np.append(chances, 0)) / 2)


def drawn(index: Index, agents: int, count: int, random: np.random.Generator) -> Flags:
    """So many independent coalitions, with the sizes of `size_chances`."""
    chances = size_chances(index, agents)
    sizes = random.choice(agents + 1, (count, 1), p=chances / chances.sum())
    return random.permuted(np.arange(agents) < sizes, axis=1)


def keys_of(rows: Flags) -> list[bytes]:
    """Something hashable for each coalition."""
    return [row.tobytes() for row in np.packbits(rows, axis=1)]


def unseen(rows: Flags, seen: Flags) -> Flags:
    """The coalitions that are not among those seen, each once."""
    known = set(keys_of(seen))
    return rows[list({key: at for at, key in enumerate(keys_of(rows)) if key not in known}.values())]
