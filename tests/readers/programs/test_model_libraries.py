"""Models of PuLP, Pyomo and linopy, in memory and in the files that those libraries write."""

import brute_force as bf
import pytest

import knapshap as ks

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::FutureWarning")

PRICES, OVENS, FLOUR = {"rye": 3, "oat-cake": 5}, {"rye": 4, "oat-cake": 2}, {"rye": 2, "oat-cake": 4}


def v(members):
    """Ana bakes the rye, Bo brings 6 of the 11 sacks of flour, and Cy must have a cake. Loaves are whole."""
    ryes, cakes = range(OVENS["rye"] + 1 if 0 in members else 1), range(2 in members, OVENS["oat-cake"] + 1)
    flour = 11 if 1 in members else 5
    return 2 + max(3 * rye + 5 * cake for rye in ryes for cake in cakes if 2 * rye + 4 * cake <= flour)


def check(model, rye, flour="flour", order="order", constant=2):
    game = ks.ProgramGame(model, owners=[("Ana", rye), ("Bo", flour, 6), ("Cy", order)])
    assert ks.shapley(game).values == pytest.approx(bf.shares(3, v))
    assert game.value([]) == v([]) - 2 + constant


def refused(model, message):
    with pytest.raises(ks.InputError, match=message):
        ks.ProgramGame(model, owners={"Ana": []})


def pulp_bakery():
    pulp = pytest.importorskip("pulp")
    problem = pulp.LpProblem("bakery", pulp.LpMaximize)
    bake = {loaf: problem.add_variable(f"bake_{loaf}", 0, cat="Integer") for loaf in PRICES}
    problem += pulp.lpSum(PRICES[loaf] * bake[loaf] for loaf in bake) + 2
    problem += pulp.lpSum(FLOUR[loaf] * bake[loaf] for loaf in bake) <= 11, "flour"
    problem += bake["oat-cake"] >= 1, "order"
    for loaf in bake:
        problem += bake[loaf] <= OVENS[loaf]
    return problem, bake


def test_a_pulp_problem_is_read_and_left_as_it_was():
    problem, bake = pulp_bakery()
    before = repr(problem)
    check(problem, bake["rye"], problem.get_constraint_by_name("flour"), "ord*")
    assert (repr(problem), bake["rye"].varValue) == (before, None)
    assert ks.ProgramGame(problem, owners={"oven": {"_C2": 1}}).value([]) == 16


def test_pulp_files(tmp_path):
    problem, _ = pulp_bakery()
    problem.writeLP(str(tmp_path / "a"))
    problem.writeMPS(str(tmp_path / "b"))
    problem.writeMPS(str(tmp_path / "c"), with_objsense=True)
    for name in "abc":
        check(tmp_path / name, "bake_rye", constant=0)


def test_special_ordered_sets_of_pulp_are_refused():
    problem, bake = pulp_bakery()
    members = dict(zip(bake.values(), (1, 2), strict=True))
    if hasattr(problem, "add_sos_group"):
        problem.add_sos_group(pytest.importorskip("pulp._rustcore").SosKind.Sos1, "one", members)
    else:
        problem.sos1["one"] = members
    refused(problem, "special ordered sets")


@pytest.fixture
def pyo():
    return pytest.importorskip("pyomo.environ")


@pytest.fixture
def bakery(pyo):
    model = pyo.ConcreteModel()
    model.bake, model.spare = pyo.Var(list(PRICES), within=pyo.NonNegativeIntegers), pyo.Var()
    model.sacks = pyo.Param(initialize=12, mutable=True)
    profit = sum(PRICES[loaf] * model.bake[loaf] for loaf in PRICES) + 2
    model.profit = pyo.Objective(expr=profit, sense=pyo.maximize)
    model.flour = pyo.Constraint(expr=1 + sum(FLOUR[loaf] * model.bake[loaf] for loaf in PRICES) <= model.sacks)
    model.oven = pyo.Constraint(list(PRICES), rule=lambda model, loaf: (0, model.bake[loaf], OVENS[loaf]))
    model.shop = pyo.Block([1])
    model.shop[1].order = pyo.Constraint(expr=model.bake["oat-cake"] >= 1)
    model.never = pyo.Constraint(expr=model.bake["rye"] >= 99)
    model.never.deactivate()
    return model


@pytest.mark.slow
def test_a_pyomo_model_has_its_own_names(bakery):
    check(bakery, "bake[rye]", order="shop[1].order")
    check(bakery, bakery.bake["rye"], bakery.flour, bakery.shop[1])
    game = ks.ProgramGame(bakery, owners={"baker": bakery.bake, "buyer": [bakery.shop, bakery.spare]}, infeasible=-1)
    assert [game.value(members) for members in ([], ["buyer"], ["baker"])] == [2, -1, v([0, 1])]


@pytest.mark.slow
@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_pyomo_files(bakery, tmp_path, suffix):
    bakery.write(path := str(tmp_path / f"pyomo.{suffix}"), io_options={"symbolic_solver_labels": True})
    check(path, "bake(rye)", "c_u_flour_", "*order*")
    with pytest.raises(ks.InputError, match="did you mean 'c_u_flour_'"):
        check(path, "bake(rye)")


@pytest.mark.slow
def test_a_fixed_variable_of_pyomo_can_have_an_owner_unless_it_is_a_factor(pyo):
    model = pyo.ConcreteModel()
    model.sold, model.stall, model.price = pyo.Var(), pyo.Var(within=pyo.Binary), pyo.Var()
    model.room = pyo.Constraint(expr=model.sold <= 1 + 4 * model.stall)
    model.takings = pyo.Objective(expr=model.price * model.sold, sense=pyo.maximize)
    model.stall.fix(1)
    model.price.fix(3)
    game = ks.ProgramGame(model, owners={"Ana": "stall"})
    assert (game.value([]), game.value(["Ana"]), model.stall.fixed, model.stall.value) == (3, 15, True, 1)
    with pytest.raises(ks.InputError, match="'price' matches no"):
        ks.ProgramGame(model, owners={"Ana": "price"})


@pytest.mark.slow
def test_a_constraint_that_pyomo_turned_round_brings_a_warning(pyo):
    model = pyo.ConcreteModel()
    model.made, model.lost = pyo.Var(bounds=(0, None)), pyo.Var(bounds=(0, None))
    model.need, model.cost = pyo.Constraint(expr=model.made >= model.lost + 10), pyo.Objective(expr=2 * model.made)
    with pytest.warns(ks.KnapshapWarning, match="'need' add up to 10, but its right-hand side is -10"):
        ks.ProgramGame(model, owners={"a": {"need": 4}, "b": {"need": 6}})
    assert ks.shapley(ks.ProgramGame(model, owners={"a": {"need": -4}, "b": {"need": -6}})).values.tolist() == [8, 12]


@pytest.mark.slow
def test_what_is_not_linear_in_a_pyomo_model_is_refused(pyo, bakery):
    from pyomo.gdp import Disjunction

    rye = bakery.bake["rye"]
    for component, message in [
        (pyo.Constraint(expr=rye**2 <= 4), "'extra' is not linear"),
        (pyo.SOSConstraint(var=bakery.bake, sos=1), "special ordered sets"),
        (pyo.Objective(expr=rye), "one active objective, but has 2"),
        (pyo.LogicalConstraint(expr=pyo.lnot(rye >= 1)), "active LogicalConstraint"),
        (Disjunction(expr=[[rye <= 1], [rye >= 3]]), "active Disjunct"),
    ]:
        bakery.extra = component
        refused(bakery, message)
        bakery.del_component(component)
    refused(pyo.AbstractModel(), "create_instance")
    refused(rye, "a model of highspy, PuLP, Pyomo or linopy")


def linopy_bakery():
    linopy, pandas = pytest.importorskip("linopy"), pytest.importorskip("pandas")
    model, loaves = linopy.Model(), pandas.Index(list(PRICES), name="loaf")
    prices, ovens, flour = (pandas.Series(each, loaves).to_xarray() for each in (PRICES, OVENS, FLOUR))
    days = pandas.Index([7, 6], name="day")
    is_open = pandas.Series([False, True], days).to_xarray()
    bake = model.add_variables(0, coords=[days, loaves], name="bake", integer=True, mask=is_open)
    saturday = bake.sel(day=6, drop=True)
    model.add_constraints((flour * saturday).sum() <= 11, name="flour")
    model.add_constraints(bake <= ovens, name="oven", mask=is_open)
    model.add_constraints(saturday.sel(loaf="oat-cake", drop=True) * 2 >= 1, name="order")
    model.add_objective((prices * saturday).sum(), sense="max")
    return model, bake


@pytest.mark.slow
def test_a_linopy_model_has_its_own_names(tmp_path):
    model, bake = linopy_bakery()
    for rye in ("bake[6, rye]", "bake[6,rye]", bake.sel(loaf="rye"), bake.at[6, "rye"]):
        check(model, rye, model.constraints["flour"], constant=0)
    assert ks.ProgramGame(model, owners={"a": {"oven[6, oat-cake]": 1}}).value([]) == 14
    model.to_file(tmp_path / "a.lp", explicit_coordinate_names=True, progress=False)
    check(tmp_path / "a.lp", "bake*rye*", "flour*", "order*", constant=0)


@pytest.mark.slow
def test_a_quadratic_model_of_linopy_is_refused():
    model, bake = linopy_bakery()
    model.add_objective((bake * bake).sum(), overwrite=True)
    refused(model, "quadratic")
