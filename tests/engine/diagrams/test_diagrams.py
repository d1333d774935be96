"""What only large diagrams need (threads, pages, narrow sweeps), made to act on small ones."""

import time

import brute_force as bf
import numpy as np
import pytest
from hypothesis import assume, given, strategies as st

from knapshap.engine.diagrams.building import build_diagram
from knapshap.engine.indices import SHAPLEY
from knapshap.engine.runtime.run import Run
from knapshap.errors import TooBigError
from knapshap.games.knapsack.one_budget import front_decompositions
from knapshap.games.knapsack.rooms import FIRST_BUCKET, FLOOR, PLACE, SHIFT, TOP, RoomIndex

AGENTS = 10


@st.composite
def problems(draw):
    random = np.random.default_rng(draw(st.integers(0, 10**6)))
    costs = random.integers(1, draw(st.sampled_from([6, 300, 2**40])), AGENTS)
    return costs, random.integers(1, 50, AGENTS), int(max(costs.max(), costs.sum() // 2))


def defined_shares(costs, values, budget):
    return bf.shares(AGENTS, bf.knapsack([costs.tolist()], values.tolist(), [budget]))


def diagram_of(problem, run):
    return build_diagram(front_decompositions(*problem), 1, run)


@given(problems(), st.sampled_from([1, 3]), st.sampled_from([8, 200, 1000]))
def test_pieces_and_pages_give_the_same_diagram(problem, workers, page_bytes):
    with Run(workers=workers) as run, pytest.MonkeyPatch.context() as patch:
        whole = diagram_of(problem, run)
        patch.setattr("knapshap.engine.diagrams.growing._LEAST_PIECE", 100)
        patch.setattr("knapshap.engine.diagrams.layers._PAGE_BYTES", page_bytes)
        patch.setattr("knapshap.engine.diagrams.building._COPIED_AT_ONCE", 0)
        paged = diagram_of(problem, run)
        assert paged.states == whole.states
        assert paged.fractions(SHAPLEY, run) == defined_shares(*problem)


@given(problems())
def test_states_with_equal_hashes_are_never_confused(monkeypatch, problem):
    monkeypatch.setattr("knapshap.engine.diagrams.growing.hash_states", lambda states, hashes: hashes.fill(7 << 40))
    monkeypatch.setattr("knapshap.engine.diagrams.growing._LEAST_PIECE", 15)  # Narrow layers hash inside a kernel.
    with Run() as run:
        assert diagram_of(problem, run).fractions(SHAPLEY, run) == defined_shares(*problem)


@given(problems())
def test_a_sweep_in_little_memory_takes_one_node_at_a_time(problem):
    with Run() as run:
        diagram = diagram_of(problem, run)
    steps, expected = [], defined_shares(*problem)
    with Run(memory_limit=8 * diagram.states, progress=lambda doing, _: steps.append(doing)) as run:
        bf.assert_close(diagram.floats(SHAPLEY, run).values, expected)
        assert len(steps) == AGENTS // 2
        assert diagram.fractions(SHAPLEY, run) == expected
    with Run(memory_limit=7 * diagram.states) as run, pytest.raises(TooBigError, match="memory limit"):
        diagram.floats(SHAPLEY, run)
    assert diagram.total() == sum(expected)


@given(st.lists(st.integers(1, 400), min_size=1, max_size=7), st.integers(400, 900))
def test_the_room_index_finds_the_largest_later_total_within_a_room(costs, budget):
    layers, sums, buckets = RoomIndex.of(np.array(costs), budget, 256, np.int64)
    for layer in range(1, len(costs) + 1):
        totals = {sum(costs[agent] for agent in chosen) for chosen in bf.subsets(range(layer, len(costs)))}
        totals = {total for total in totals if total <= budget}
        top, first, shift = layers[layer, [TOP, FIRST_BUCKET, SHIFT]]
        assert first
        assert top == max(totals)
        for room in range(top + 1):
            bucket, largest = first + (room >> shift), max(total for total in totals if total <= room)
            needs_search = any(total >> shift == room >> shift and total % (1 << shift) for total in totals)
            assert buckets[FLOOR, bucket] == (-1 if needs_search else largest)
            assert largest in sums[buckets[PLACE, bucket] : buckets[PLACE, bucket + 1] + 1]


@given(problems(), st.sampled_from([1, 7, 40]))
def test_a_sweep_in_several_spans_gives_the_defined_shares(monkeypatch, problem, states_per_call):
    monkeypatch.setattr("knapshap.engine.diagrams.diagram._STATES_PER_CALL", states_per_call)
    with Run() as run:
        diagram, expected = diagram_of(problem, run), defined_shares(*problem)
        assume(len(diagram._spans) > 1)
        bf.assert_close(diagram.floats(SHAPLEY, run).values, expected)
        assert diagram.fractions(SHAPLEY, run) == expected


def test_a_pipeline_finishes_in_order_and_survives_a_failure():
    finished = []
    with Run(workers=3) as run:
        with pytest.raises(ZeroDivisionError):
            run.pipeline(lambda item: 1 / (item - 4), lambda _: None, range(30))
        run.pipeline(lambda item: time.sleep(item % 3 / 1000) or item, finished.append, range(30))
    assert finished == list(range(30))
