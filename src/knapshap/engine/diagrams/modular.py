"""Exact fractions from sums done modulo several primes."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from ..arrays import Ints
from ..indices import Index
from ..runtime.run import Run

PRIME_BITS = 26
"""The product of two residues then has at most 52 bits, which a float holds exactly."""


def primes_covering(bound: int, denominator: int) -> list[int]:
    """Primes that do not divide `denominator` and together tell apart all integers of size up to `bound`."""
    chosen, product = [], 1
    for prime in _falling_primes():
        if product > 2 * bound:
            break
        if denominator % prime:
            chosen.append(prime)
            product *= prime
    return chosen


def _falling_primes() -> Iterator[int]:
    divisors = np.arange(3, 2 ** (PRIME_BITS // 2) + 1, 2)
    return (number for number in range(2**PRIME_BITS - 1, 2 ** (PRIME_BITS - 1), -2) if (number % divisors).all())


def residue(number: Fraction, prime: int) -> int:
    return number.numerator * pow(number.denominator, -1, prime) % prime


def modular_rule(index: Index, agents: int, prime: int) -> tuple[Ints, Ints]:
    """Nodes and weights modulo `prime` that average every polynomial of degree below `agents`."""
    if index.point is not None:
        return np.array([residue(index.point, prime)]), np.ones(1, dtype=np.int64)
    moments, moment = [], Fraction(1)
    for power in range(agents):
        moments.append(residue(moment, prime))
        present, absent = index.odds(power, 0)
        moment *= present / (present + absent)
    nodes = np.arange(agents)
    vanishing = np.zeros(agents + 1, dtype=np.int64)  # The polynomial with a root at every node, constant term first.
    vanishing[0] = 1
    for node in nodes:
        vanishing = (np.roll(vanishing, 1) - node * vanishing) % prime
    # Divide it by (p − node) for all nodes at once. A weight is the quotient's mean over its value at the node.
    coefficient, mean, at_node = np.zeros((3, agents), dtype=np.int64)
    for power in reversed(range(agents)):
        coefficient = (vanishing[power + 1] + coefficient * nodes) % prime
        mean = (mean + coefficient * moments[power]) % prime
        at_node = (at_node * nodes + coefficient) % prime
    return nodes, mean * [pow(value, -1, prime) for value in at_node.tolist()] % prime


def combine(residues: Sequence[Ints], primes: Sequence[int], run: Run) -> list[int]:
    """The integers nearest to zero that have these residues, by the Chinese remainder theorem."""
    product = math.prod(primes)
    total = np.zeros(len(residues[0]), dtype=object)
    for part, prime in zip(residues, primes, strict=True):
        run.check()
        total += part.astype(object) * (product // prime * pow(product // prime, -1, prime))
    return [(number + product // 2) % product - product // 2 for number in total.tolist()]
