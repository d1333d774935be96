"""What only large diagrams need (threads, pages, narrow sweeps), made to act on small ones."""

import time

import brute_force as bf
import numpy as np
import pytest
from hypothesis import given, strategies as st

from knapshap.engine.building import build_diagram
from knapshap.engine.indices import SHAPLEY
from knapshap.engine.run import Run
from knapshap.engine.trials import LEAST_WORK, best_on_trial
from knapshap.errors import TooBigError
from knapshap.games.knapsack.decomposition import front_decompositions
from knapshap.games.knapsack.later_sums import FIRST_CELL, FLOOR, SHIFT, TOP, LaterSums

AGENTS = 10


@st.composite
def contests(draw):
    random = np.random.default_rng(draw(st.integers(0, 10**6)))
    costs = random.integers(1, draw(st.sampled_from([6, 300, 2**40])), AGENTS)
    return costs, random.integers(1, 50, AGENTS), int(max(costs.max(), costs.sum() // 2))


def defined_shares(costs, values, budget):
    return bf.shares(AGENTS, bf.knapsack([costs.tolist()], values.tolist(), [budget]))


def diagram_of(contest, run):
    return build_diagram(front_decompositions(*contest), 1, run)


@given(contests(), st.sampled_from([1, 3]), st.sampled_from([8, 200, 1000]))
def test_pieces_and_pages_give_the_same_diagram(contest, workers, page_bytes):
    with Run(workers=workers) as run, pytest.MonkeyPatch.context() as patch:
        whole = diagram_of(contest, run)
        patch.setattr("knapshap.engine.growing._LEAST_PIECE", 100)
        patch.setattr("knapshap.engine.layers._PAGE_BYTES", page_bytes)
        patch.setattr("knapshap.engine.building._COPIED_AT_ONCE", 0)
        paged = diagram_of(contest, run)
        assert paged.states == whole.states
        assert paged.fractions(SHAPLEY, run) == defined_shares(*contest)


@given(contests())
def test_states_with_equal_hashes_are_never_confused(monkeypatch, contest):
    monkeypatch.setattr("knapshap.engine.growing.hash_states", lambda words, starts, hashes: hashes.fill(7 << 40))
    with Run() as run:
        assert diagram_of(contest, run).fractions(SHAPLEY, run) == defined_shares(*contest)


@given(contests())
def test_a_sweep_in_little_memory_takes_one_node_at_a_time(contest):
    with Run() as run:
        diagram = diagram_of(contest, run)
    steps, expected = [], defined_shares(*contest)
    with Run(memory_limit=8 * diagram.states, progress=lambda doing, _: steps.append(doing)) as run:
        bf.assert_close(diagram.floats(SHAPLEY, run).values, expected)
        assert len(steps) == AGENTS // 2
        assert diagram.fractions(SHAPLEY, run) == expected
    with Run(memory_limit=7 * diagram.states) as run, pytest.raises(TooBigError, match="memory limit"):
        diagram.floats(SHAPLEY, run)
    assert diagram.total() == sum(expected)


@given(st.lists(st.integers(1, 400), min_size=1, max_size=7), st.integers(400, 900))
def test_a_floor_is_the_largest_later_total_within_every_room_of_its_cell(costs, budget):
    listing, _, cells = LaterSums.of(np.array(costs), budget, 256, np.int64)
    for layer in range(1, len(costs) + 1):
        totals = {sum(costs[agent] for agent in chosen) for chosen in bf.subsets(range(layer, len(costs)))}
        top, first, shift = listing[layer, [TOP, FIRST_CELL, SHIFT]]
        assert first
        assert top == max(total for total in totals if total <= budget)
        for room in range(top + 1):
            assert cells[FLOOR, first + (room >> shift)] in (-1, max(total for total in totals if total <= room))


def test_a_relay_finishes_in_order_and_survives_a_failure():
    finished = []
    with Run(workers=3) as run:
        with pytest.raises(ZeroDivisionError):
            run.relay(lambda item: 1 / (item - 4), lambda _: None, range(30))
        run.relay(lambda item: time.sleep(item % 3 / 1000) or item, finished.append, range(30))
    assert finished == list(range(30))


def test_a_trial_picks_the_order_with_the_far_smaller_diagram():
    random = np.random.default_rng(0)
    costs, values = random.lognormal([[8], [5]], [[1.1], [0.7]], (2, 24)).astype(np.int64) + 1
    with Run() as run:
        orders = front_decompositions(costs, values, int(costs.sum() // 2))
        sized = {build_diagram([order], 1, run).states: order for order in orders}
        assert 2 * min(sized) < max(sized)
        pair = [sized[min(sized)], sized[max(sized)]]
        assert (best_on_trial(pair, LEAST_WORK, run), best_on_trial(pair[::-1], LEAST_WORK, run)) == (0, 1)
