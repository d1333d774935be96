"""Big-M rows and semi-continuous variables, whose solutions HiGHS's tolerances let through wrongly."""

import itertools
import math

import brute_force as bf
import highspy
import numpy as np
import pytest
from hypothesis import given, strategies as st

import knapshap as ks

SPOT = 900
"""The price of buying from outside, which is always possible."""


def supply_model(need):
    model = highspy.Highs()
    model.silent()
    return model, lambda made: model.addConstr(sum(made) + model.addVariable(obj=SPOT) >= float(need), "need")


@given(
    seed=st.integers(0, 10**6),
    big=st.sampled_from([1e4, 1e7, 1e9, 1e12]),
    form=st.sampled_from(["open", "shut", "continuous"]),
    method=st.sampled_from(["exact", "enumeration"]),
)
def test_a_big_m_does_not_let_a_fixed_cost_vanish(seed, big, form, method):
    random = np.random.default_rng(seed)
    needs, fixed, prices = random.integers(1, 9, 3) / 8, random.integers(50, 900, 3), random.integers(1, 400, 3)
    (model, demand), made = supply_model(needs.sum()), []
    for at in range(3):
        made.append(model.addVariable(obj=prices[at], name=f"make{at}"))
        if form == "shut":
            model.addConstr(made[-1] + big * model.addBinary(obj=-fixed[at]) <= big)
        else:
            add = model.addBinary if form == "open" else model.addVariable
            model.addConstr(made[-1] <= big * add(obj=fixed[at], name=f"open{at}"))
    demand(made)
    owners = {at: {"need": needs[at], f"{'make' if form == 'shut' else 'open'}{at}": None} for at in range(3)}

    def v(members):
        need = sum(needs[at] for at in members)
        opened = need / big if form == "continuous" else 1
        return min([SPOT * need, *(fixed[at] * opened + prices[at] * need for at in members)])

    found = ks.shapley(ks.ProgramGame(model, owners=owners), method=method)
    assert found.values == pytest.approx(bf.shares(3, v), abs=1e-4)


@given(seed=st.integers(0, 10**6), unit=st.sampled_from([1, 10**5]), whole=st.booleans())
def test_a_semi_continuous_variable_keeps_its_bounds_however_large(seed, unit, whole):
    random = np.random.default_rng(seed)
    needs, lows, prices = random.integers(1, 9, 3) * unit, random.integers(1, 12, 3) * unit, random.integers(1, 800, 3)
    highs = lows + random.choice([0, 2 * unit, 5 * unit, math.inf], 3)
    model, demand = supply_model(needs.sum())
    kind = highspy.HighsVarType.kSemiInteger if whole else highspy.HighsVarType.kSemiContinuous
    demand([model.addVariable(lows[at], highs[at], prices[at], kind, f"lot{at}") for at in range(3)])

    def cost(need, used):
        total, left = sum(lows[at] * prices[at] for at in used), max(need - sum(lows[at] for at in used), 0)
        for at in sorted(used, key=prices.__getitem__):
            more = min(left, highs[at] - lows[at])
            total, left = total + more * prices[at], left - more
        return total + SPOT * left

    def v(members):
        choices = (used for size in range(4) for used in itertools.combinations(members, size))
        return min(cost(sum(needs[at] for at in members), used) for used in choices)

    game = ks.ProgramGame(model, owners={at: {"need": needs[at], f"lot{at}": None} for at in range(3)})
    assert ks.shapley(game).values == pytest.approx(bf.shares(3, v), rel=1e-7, abs=1e-4)


@pytest.mark.parametrize("least", [-9, -math.inf])
def test_a_semi_continuous_variable_may_be_negative(least):
    model = highspy.Highs()
    model.silent()
    model.addConstr(model.addVariable(least, -4, 1, highspy.HighsVarType.kSemiContinuous) >= -6, "room")
    game = ks.ProgramGame(model, owners={"a": {"room": -3}, "b": {"room": -3}})
    assert [game.value(members) for members in ([], ["a"], ["a", "b"])] == [0, 0, -6]
