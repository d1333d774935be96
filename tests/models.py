"""Small random optimisation models with all three kinds of part, and their v(S) from the definition."""

import itertools
import math
import warnings
from typing import NamedTuple

import highspy
import numpy as np
from hypothesis import strategies as st
from scipy.optimize import Bounds, LinearConstraint, milp

import knapshap as ks

INFEASIBLE = -7


class Written(NamedTuple):
    """Variables are called x0, x1, ... and constraints r0, r1, ... The agents are numbers."""

    maximize: bool
    costs: list
    offset: int
    bounds: list
    integer: list
    matrix: list
    limits: list
    owners: dict

    def game(self, infeasible=INFEASIBLE):
        highs = highspy.Highs()
        highs.silent()
        for at, (cost, bounds, integer) in enumerate(zip(self.costs, self.bounds, self.integer, strict=True)):
            highs.addVariable(*bounds, obj=cost, type=highspy.HighsVarType(int(integer)), name=f"x{at}")
        for row, limits in zip(self.matrix, self.limits, strict=True):
            highs.addRow(*limits, np.count_nonzero(row), np.flatnonzero(row), [entry for entry in row if entry])
        highs.changeObjectiveOffset(self.offset)
        highs.changeObjectiveSense(highspy.ObjSense.kMaximize if self.maximize else highspy.ObjSense.kMinimize)
        with warnings.catch_warnings(action="ignore", category=ks.KnapshapWarning):  # Random owners look like slips.
            return ks.ProgramGame(highs, owners=self.owners, infeasible=infeasible)

    def left_to(self, members):
        bounds, limits = list(self.bounds), list(self.limits)
        for agent in self.owners.keys() - members:
            for part, amount in self.owners[agent]:
                at = int(part[1:])
                if part[0] == "x":
                    bounds[at] = (0, 0)
                else:
                    limits[at] = (-math.inf, math.inf) if amount is None else tuple(x - amount for x in limits[at])
        return bounds, limits

    def by_trying_all(self, members):
        """For a model of whole numbers."""
        bounds, limits = self.left_to(members)
        values = [
            self.offset + int(np.dot(self.costs, point))
            for point in itertools.product(*(range(low, high + 1) for low, high in bounds))
            if all(low <= np.dot(row, point) <= high for row, (low, high) in zip(self.matrix, limits, strict=True))
        ]
        return (max if self.maximize else min)(values, default=INFEASIBLE)

    def by_scipy(self, members):
        (bounds, limits), sign = self.left_to(members), -1 if self.maximize else 1
        found = milp(
            sign * np.array(self.costs),
            integrality=self.integer,
            bounds=Bounds(*np.transpose(bounds)),
            constraints=LinearConstraint(self.matrix, *np.transpose(limits)),
            options={"mip_rel_gap": 0, "presolve": False},
        )
        assert found.status in (0, 2)
        return sign * found.fun + self.offset if found.status == 0 else INFEASIBLE


@st.composite
def written_models(draw, agents, variables, whole):
    """`whole` is the chance that a variable is integer. The model of all agents together is feasible."""
    random = np.random.default_rng(draw(st.integers(0, 10**9)))
    lows = random.choice([0, 0, 0, 0, 0, -1, -2, 1], variables)
    bounds = np.column_stack([lows, lows + random.integers(1, 3, variables)])
    rows = int(random.integers(1, 5))
    matrix = random.choice([0, 0, 1, 1, 2, 3, -1, -2], (rows, variables))
    kinds = random.choice(["at most", "at least", "equal", "range"], rows, p=[0.5, 0.25, 0.1, 0.15])
    sides = {"at most": (-math.inf, 1), "at least": (-1, math.inf), "equal": (0, 0), "range": (-2, 1)}
    middles = matrix @ random.integers(bounds[:, 0], bounds[:, 1] + 1)
    limits = [tuple(int(middle) + side for side in sides[kind]) for middle, kind in zip(middles, kinds, strict=True)]
    parts = [(f"x{at}", None) for at in range(variables)] + [(f"r{at}", None) for at in range(rows)]
    parts += [(f"r{at}", int(random.integers(-2, 4))) for at in np.flatnonzero(kinds != "range").repeat(2)]
    owners = {
        agent: [parts[at] for at in random.choice(len(parts), random.choice([0, 1, 1, 1, 2, 3]))]
        for agent in range(draw(agents))
    }
    costs, integer = random.integers(-5, 10, variables).tolist(), (random.random(variables) < whole).tolist()
    offset = int(random.integers(-3, 4))
    return Written(draw(st.booleans()), costs, offset, bounds.tolist(), integer, matrix.tolist(), limits, owners)
