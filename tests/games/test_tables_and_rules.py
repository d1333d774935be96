import pandas as pd
import polars as pl
import pytest

import knapshap as ks


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"values": [0, 1, 2, 4]}, "needs its order stated"),
        ({"values": [0, 1, 2, 4, 5], "order": "size"}, "5 values are not those of 2 agents"),
        ({"values": [1, None, 3], "order": "size"}, r"coalition \[1\]: the value must be a number"),
        ({"values": {("a",): 1, ("a", "b"): 2}}, r"coalition \['b'\] has no value"),
        ({"values": {"a": 1, "b": 1, ("a", "b"): 2, ("b", "a"): 3}}, "given twice"),
        ({"values": {"a": 1}, "agents": ["b"]}, "no agent is named 'a'"),
        ({"values": {"a": 1}, "agents": ["a", "a"]}, "listed more than once"),
        ({"values": {"a": 1, "b": 1, "ab": 2}}, r"the 3 agents \['a', 'b', 'ab'\]"),
        ({"values": {"a": 1, "b": 1, "a+b": 2, "b > a": 3}}, "given twice"),
        ({"values": {"a": 1, "a++b": 2}}, "is not a list of names"),
        ({"values": pd.Series([1, 2, 3], index=["a", "a", "b"])}, "given twice"),
        ({"values": pd.Series({"a+b": 5, "a": 1, "b": 2}), "order": "size", "agents": 2}, "no agent is named 'a'"),
        ({"values": pd.Series([0, 1, 7, 4]).sort_values(), "order": "binary"}, "index is out of order"),
        ({"values": pd.DataFrame({"coalition": [None, "a"], "value": [3, 1]})}, "a coalition is missing"),
        ({"values": pd.DataFrame({"x": ["a"], "y": [1], "z": [2]})}, "needs the columns coalition and value"),
    ],
)
def test_a_bad_table(arguments, message):
    with pytest.raises(ks.InputError, match=message):
        ks.TableGame(**arguments)


LABELS, WORTHS = ["tv+app", "app", "tv"], [9, 1, 4]
TUPLES = [("tv", "app"), ("app",), ("tv",)]
FLAGS = pd.DataFrame({"tv": [1, 0, 1], "app": [True, True, False], "worth": WORTHS})


@pytest.mark.parametrize(
    "arguments",
    [
        {"values": dict(zip(LABELS, WORTHS, strict=True))},
        {"values": {"{}": 0, "{tv}": 4, "{app}": 1, "{tv, app}": 9}},
        {"values": {"": 0, "tv": 4, ("app",): 1, "app -> tv": 9}},
        {"values": dict(zip(map(repr, TUPLES), WORTHS, strict=True))},
        {"values": pd.Series(WORTHS, index=LABELS)},
        {"values": pd.Series(WORTHS, index=LABELS), "order": "size", "agents": ["app", "tv"]},
        {"values": pd.Series(dict(zip(TUPLES, WORTHS, strict=True))), "order": "binary"},
        {"values": pd.Series(WORTHS, index=list(map(frozenset, TUPLES)))},
        {"values": FLAGS.groupby(["tv", "app"])["worth"].sum()},
        {"values": pd.DataFrame({"worth": WORTHS}, index=LABELS)},
        {"values": pd.DataFrame({"value": WORTHS, "who": list(map(set, TUPLES))})},
        {"values": pl.DataFrame({"coalition": list(map(list, TUPLES)), "note": list("xyz"), "value": WORTHS})},
    ],
)
def test_labels_say_which_coalition_has_which_value(arguments):
    assert dict(ks.shapley(ks.TableGame(**arguments))) == {"tv": 6, "app": 3}


def test_a_name_with_a_separator_stays_whole_if_it_is_known():
    values = {"C++": 1, "Lee, J": 2, ("C++", "Lee, J"): 5}
    assert dict(ks.shapley(ks.TableGame(values=values))) == {"C++": 2, "Lee, J": 3}
    issues = [{"Lee, J": 4}, {"a": 0, "b": 0, "a;b": 2}]
    assert ks.shapley(ks.MultiIssueGame(agents=["Lee, J", "a", "b"], issues=issues)).values.tolist() == [4, 1, 1]


def test_labels_that_are_no_coalitions_leave_the_stated_order_with_a_warning():
    with pytest.warns(ks.KnapshapWarning, match="taken in size order"):
        game = ks.TableGame(values=pd.Series([1, 2, 5], index=["v1", "v2", "v12"]), order="size")
    assert ks.shapley(game).values.tolist() == [2, 3]
    assert ks.TableGame(values=pd.Series([1, 2, 5]), order="size").value([1]) == 2


def test_the_two_orders_of_a_vector_differ():
    vector = [1, 2, 3, 4, 5, 6, 7]
    assert [ks.TableGame(values=vector, order=order).value([2]) for order in ("size", "binary")] == [3, 4]


def test_a_function_is_asked_once_for_each_coalition():
    asked = []
    game = ks.FunctionGame(agents=["a", "b", "c"], value=lambda members: asked.append(members) or len(members))
    assert dict(ks.shapley(game)) == dict(ks.banzhaf(game)) == {"a": 1, "b": 1, "c": 1}
    assert len(asked) == len(set(asked)) == 8


def test_a_function_that_returns_nothing():
    with pytest.raises(ks.InputError, match=r"coalition \['b'\]: the value must be a number, not None"):
        ks.shapley(ks.FunctionGame(agents=["a", "b"], value={frozenset(): 0, frozenset("a"): 1}.get))


@pytest.mark.parametrize(
    ("rule", "message"),
    [({"present": ["z"], "value": 1}, "no agent is named 'z'"), ({"with": ["a"], "value": 1}, "a rule has the keys")],
)
def test_a_bad_rule(rule, message):
    with pytest.raises(ks.InputError, match=f"rule 2: {message}"):
        ks.MCNetGame(agents=["a"], rules=[{"value": 1}, rule])
