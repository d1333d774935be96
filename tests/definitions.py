"""The answers straight from their definitions. Nothing here comes from knapshap."""

from fractions import Fraction
from functools import cache

import brute_force as bf
import numpy as np
from scipy.optimize import linprog


def owen(v, unions, weight=bf.shapley_weight, exact=False):
    v, blocks = cache(v), [frozenset(np.flatnonzero(np.equal(unions, label)).tolist()) for label in set(unions)]
    shares = [0] * len(unions)
    for own in blocks:
        for others in bf.subsets(set(blocks) - {own}):
            for agent in own:
                for fellows in bf.subsets(own - {agent}):
                    before = fellows.union(*others)
                    chance = weight(len(others), len(blocks)) * weight(len(fellows), len(own))
                    shares[agent] += chance * (v(before | {agent}) - v(before))
    return np.array(shares, object if exact else float)


def pairs(agents, v, weight=bf.shapley_weight, exact=False):
    v, matrix = cache(v), np.zeros((agents, agents), object if exact else float)
    weights = [weight(size, agents - 1) for size in range(agents - 1)]
    for i in range(agents):
        for j in range(i):
            matrix[i, j] = matrix[j, i] = sum(
                weights[len(rest)] * (v(rest | {i, j}) - v(rest | {i}) - v(rest | {j}) + v(rest))
                for rest in bf.subsets(set(range(agents)) - {i, j})
            )
    return matrix


def power_indices(agents, v, exact=False):
    v, everyone = cache(v), range(agents)
    critical = {s: {i for i in s if not v(s - {i})} for s in bf.subsets(everyone) if v(s)}
    minimal = [s for s, members in critical.items() if members == s]
    swings = [sum(i in members for members in critical.values()) for i in everyone]
    sums = {
        "deegan-packel": [sum(Fraction(1, len(s)) for s in minimal if i in s) for i in everyone],
        "public-good": [sum(i in s for s in minimal) for i in everyone],
        "johnston": [sum(Fraction(1, len(c)) for c in critical.values() if i in c) for i in everyone],
    }
    indices = {name: [Fraction(part) / sum(parts) for part in parts] for name, parts in sums.items()} | {
        "coleman-prevent": [Fraction(count, len(critical)) for count in swings],
        "coleman-initiate": [Fraction(count, 2**agents - len(critical)) for count in swings],
        "rae": [Fraction(sum((i in s) == v(s) for s in bf.subsets(everyone)), 2**agents) for i in everyone],
    }
    return {name: np.array(parts, object if exact else float) for name, parts in indices.items()}


def proper_coalitions(agents, v):
    """A matrix of flags with a row for each coalition but the empty and the whole one, and v(S) − v(∅) of each."""
    coalitions = list(bf.subsets(range(agents)))[1:-1]
    rows = np.array([[agent in members for agent in range(agents)] for members in coalitions], float)
    return rows, np.array([float(v(members) - v(frozenset())) for members in coalitions])


def least_core(rows, values, total):
    agents = rows.shape[1]
    rows = np.column_stack([rows, np.ones(len(rows))])
    return linprog(np.eye(agents + 1)[-1], -rows, -values, [[1] * agents + [0]], [total], (None, None)).fun


def meets_kohlberg(rows, excesses, at_floor, within):
    """Whether no transfer lowers one of the greatest excesses without raising another, at any level.

    That is Kohlberg's criterion, in its dual form. An agent who is `at_floor` can give nothing away.
    """
    bounds, rank = [(0 if floor else -1, 1) for floor in at_floor], 0
    for level in np.unique(excesses)[::-1]:
        top = rows[excesses >= level - within]
        if linprog(-top.sum(axis=0), -top, np.zeros(len(top)), [np.ones(len(bounds))], [0], bounds).fun < -1e-7:
            return False
        if (rank := np.linalg.matrix_rank(np.vstack([top, np.ones(len(bounds))]))) == len(bounds):
            break
    return rank == len(bounds)
