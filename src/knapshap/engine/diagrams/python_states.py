"""Theorem 5 for a decomposition written in Python: a diagram whose states are any hashable values."""

import sys
from collections.abc import Callable, Hashable
from typing import Any

import numpy as np

from ...errors import StateExplosionError
from ..arrays import Exact, Ints
from ..runtime.run import Run
from ..scaled import Scaled
from .diagram import LANE_BYTES, Diagram

_ARC_WORK = 1000
"""A simple `update` in Python and a look-up in a dict take about a microsecond together."""

_ARC_BYTES, _STATE_BYTES = 60, 150
"""CPython's memory for an arc's gain and its copies, and for a state's entries in a dict and two lists."""


def python_diagram(
    agents: int,
    initial: Hashable,
    take: Callable[[Any, int], tuple[Hashable, Exact]],
    final: Callable[[Any], Exact],
    most_states: int,
    run: Run,
) -> tuple[Diagram | None, Ints]:
    """The diagram of the agents that are not null players, if there are any, and those agents' positions.

    `take(state, agent)` gives the next state and the value emitted on the way.

    Skipping an agent keeps the state, so a layer is the one before it plus some new states, and a state keeps its
    number. The change in `final` goes on each take arc, which leaves no value for the end.
    """
    states, finals, numbers = [initial], [final(initial)], {initial: 0}
    layers, widths, targets = [], [], []
    gains: list[Exact] = []
    for agent in range(agents):
        width = len(states)
        run.spend(_ARC_WORK * width)
        run.require(width * (_STATE_BYTES + sys.getsizeof(states[-1])) + LANE_BYTES * len(gains), "its diagram")
        reached, gained = [], []
        for number in range(width):
            if number % 16 == 0:
                run.check()
            state, emitted = take(states[number], agent)
            target = numbers.setdefault(state, len(states))
            if target == len(states):
                if target >= most_states:
                    raise StateExplosionError(_explosion(most_states, agent, agents, state))
                states.append(state)
                finals.append(final(state))
            reached.append(target)
            gained.append(emitted + finals[target] - finals[number])
        if any(gained) or reached != list(range(width)):  # A null player needs no layer.
            layers.append(agent)
            widths.append(width)
            targets.append(np.array([range(width), reached], dtype=np.int32).T)
            gains += gained
            run.hold(_ARC_BYTES * width)
        run.report(f"building the diagram: {len(gains):,} states", (agent + 1) / agents)
    if not layers:
        return None, np.zeros(0, np.int64)
    diagram = Diagram([*widths, len(states)], np.ascontiguousarray(np.concatenate(targets)), Scaled.of(gains))
    return diagram, np.array(layers)


def _explosion(most_states: int, agent: int, agents: int, state: Hashable) -> str:
    advice = "cap totals, drop what no longer matters, or Emit value in place of carrying it"
    if type(state).__eq__ is object.__eq__:
        advice = f"give {type(state).__name__} an __eq__ and a __hash__, so that equal states can be recognised"
    return (
        f"it reaches over {most_states:,} distinct states by agent {agent + 1} of {agents}, such as {state!r:.80}; "
        f"{advice} (or raise max_states)"
    )
