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
    ],
)
def test_a_bad_table(arguments, message):
    with pytest.raises(ks.InputError, match=message):
        ks.TableGame(**arguments)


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
