import operator

import brute_force as bf
import numpy as np
import pytest

import knapshap as ks


def running_total(**changes):
    return ks.AlgorithmicGame(**{"agents": [4, 3, 2], "initial": 0, "update": operator.add, "final": abs} | changes)


def test_emitting_keeps_hundreds_of_agents_cheap():
    values = np.random.default_rng(0).random(400)
    game = ks.AlgorithmicGame(
        agents=np.sort(values)[::-1],
        initial=0,
        update=lambda taken, value: ks.Emit(taken + 1, value) if taken < 5 else taken,
        order_specific=True,
        max_states=6,
    )
    bf.assert_close(
        ks.shapley(game, method="exact").values, ks.shapley(ks.TopKGame(values=np.sort(values)[::-1], k=5)).values
    )


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"initial": []}, r"initial state is \[\], but states must be hashable: use a tuple"),
        ({"update": lambda total, weight: {weight}}, r"update returned \{4\}, but states must be hashable"),
        ({"update": lambda total, weight: None}, "update returned None"),
        ({"final": str}, "what final returns must be a number"),
        ({"update": lambda total, weight: ks.Emit(0, np.nan)}, "emitted value must be a finite number"),
    ],
)
def test_mistakes_are_explained(changes, message):
    with pytest.raises(ks.InputError, match=message):
        ks.shapley(running_total(**changes))


def test_a_state_explosion_says_where_and_what_to_do():
    game = running_total(agents=[2**bit for bit in range(60)], max_states=1000)
    with pytest.raises(ks.LimitError, match=r"over 1,000 distinct states by agent 10 of 60.*Emit"):
        ks.shapley(game, method="exact")


def test_check_finds_a_wrong_decomposition():
    running_total().check(sum)
    with pytest.raises(ks.InputError, match=r"gives 7.0 for \[0, 1\], but v gives 4.0"):
        running_total().check(lambda members: max(members, default=0))


def test_check_finds_an_undeclared_order():
    def take_if_it_fits(total, weight):
        return total + weight if total + weight <= 60 else total

    late = {"agents": [3, 4, 5] * 20, "update": take_if_it_fits}
    running_total(**late, order_specific=True).check()
    with pytest.raises(ks.InputError, match=r"the order matters.*order_specific=True"):
        running_total(**late).check()


def test_games_add_by_name():
    first = ks.TopKGame(values=[4, 2], k=1, names=["a", "b"])
    second = ks.TopKGame(values=[6, 6], k=1, names=["c", "b"])
    assert dict(ks.shapley(np.float64(2) * first + second)) == {"a": 6, "b": 5, "c": 3}
