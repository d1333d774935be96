import multiprocessing
from concurrent.futures import ThreadPoolExecutor

import brute_force as bf
import numpy as np
import pytest

import knapshap as ks
from knapshap.engine.runtime import memory


def random_game(agents, seed=0):
    costs, values = np.random.default_rng(seed).integers(1, 10**6, (2, agents))
    return ks.KnapsackGame(costs=costs, values=costs + values // 3, budget=costs.sum() // 2)


def solved(agents):
    return ks.shapley(random_game(agents), method="exact", workers=2).values.tolist()


def test_a_game_too_big_is_refused_before_any_layer_is_built():
    steps = []
    with pytest.raises(ks.LimitError, match=r"too big for the exact method.*200 MB"):
        ks.shapley(random_game(80), method="exact", memory_limit="200MB", progress=lambda doing, _: steps.append(doing))
    assert steps
    assert not any("building" in doing for doing in steps)


def test_enumeration_says_where_it_stops():
    with pytest.raises(ks.LimitError, match=r"2\^40 coalitions"):
        ks.shapley(random_game(40), method="enumeration")


def test_the_time_limit_ends_the_work():
    with pytest.raises(ks.LimitError, match=r"time limit of 0\.001 s"):
        ks.shapley(random_game(30), method="exact", time_limit=0.001)


def test_enumeration_in_little_memory_gives_the_same_fractions():
    game = random_game(20)
    streamed = ks.shapley(game, method="enumeration", rational=True, memory_limit="2MB")
    assert streamed.fractions == ks.shapley(game, method="enumeration", rational=True).fractions


def test_a_wide_diagram_agrees_with_enumeration_on_any_number_of_workers():
    costs, values = np.random.default_rng(1).integers(1, 10**4, (2, 26))
    game = ks.KnapsackGame(costs=costs, values=values, budget=costs.sum() // 3)
    steps = []
    one, three = (ks.shapley(game, workers=count, progress=lambda doing, _: steps.append(doing)) for count in (1, 3))
    assert "sweeping the diagram" in steps
    assert one.values.tolist() == three.values.tolist()
    bf.assert_close(one.values, ks.shapley(game, method="enumeration").values)


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="needs fork")
def test_threads_and_forks_get_the_same_answer():
    with ThreadPoolExecutor(3) as threads:
        answers = list(threads.map(solved, [21] * 3))
    with multiprocessing.get_context("fork").Pool(1) as children:
        answers.append(children.apply_async(solved, [21]).get(timeout=120))
    assert answers == [solved(21)] * 4


@pytest.mark.parametrize(("text", "size"), [("500MB", 5e8), ("1.5g", 1.5e9), ("2 GiB", 2**31), (4096, 4096)])
def test_sizes(text, size):
    assert memory.parse_size(text) == size


@pytest.mark.parametrize(("available", "limit"), [(20e9, 4e9), (3e9, 1.5e9)])
def test_the_default_limit_is_4_gb_or_half_of_what_is_available(monkeypatch, available, limit):
    monkeypatch.setattr("psutil.virtual_memory", lambda: type("Memory", (), {"available": available}))
    monkeypatch.setattr(memory, "memory_left", lambda own: 1e18)
    assert memory.default_limit() == limit


@pytest.mark.parametrize(
    "option", [{"memory_limit": "lots"}, {"memory_limit": 0}, {"time_limit": -1}, {"workers": 0}, {"method": "best"}]
)
def test_bad_options(option):
    with pytest.raises(ks.InputError, match=next(iter(option)).replace("_", " ")):
        ks.shapley(random_game(3), **option)
