"""Exact shares of greedy coverage, from the decision tree of the heuristic.

At each node the heuristic asks whether the agent that would add most is present. If so it is picked, and if not the
next best is asked about. So the game is a sum of rules, one for each node: v(S) gains what that agent adds, if it and
the earlier picks are present and all who were passed over are absent. Among n agents there are at most C(n, j) nodes
for the j-th pick, which is far fewer than 2^n where k is small.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from ...engine.arrays import Exact, Ints
from ...engine.compiler.kernels import kernel, subkernel
from ...engine.pivots import Pivots
from ...engine.runtime.run import Run
from .greedy_steps import Cover, Levels, adds_anything, pick, precedes

_TASK_WORK, _MOST_TASKS = 1e8, 64
"""A task takes a tenth of a second or more, which is long beside walking the top of the tree again."""

_SHARED_LEVELS = 4
"""Every task walks the nodes of so many picks, and takes its turn of the subtrees under them."""

_ENTRY_BYTES = 200
"""An entry of the tally, as it becomes a Python number and a row of a `Pivots`."""


class _Walk(NamedTuple):
    """Scratch space for one walk of the tree, and its result."""

    levels: Levels
    candidates: Ints
    """A row for each level, with the agents that may be picked there, from the most preferred on."""
    places: Ints
    """Three rows with an entry for each level: its number of candidates, how many of them have been tried, and how
    many agents were passed over at earlier levels."""
    marks: Ints
    """Two rows with an entry for each agent, which is −1 if it has been picked, or passed over, and otherwise 0."""
    tally: Ints
    """Shape (limbs, picks + 1, agents, agents). Entry [:, p, a, i] adds up what agent i gains by joining, over the
    rules that need p other agents present and a others absent."""


def tree_form(cover: Cover, unit: Exact, work: float, run: Run) -> Pivots:
    """Walk the whole tree, which takes about this much work. The cover's limbs must allow a term for each node."""
    agents, tasks = cover.gains.shape[1], int(min(work / _TASK_WORK + 1, _MOST_TASKS))
    entries = (cover.picks + 1) * agents**2
    run.require(_ENTRY_BYTES * entries, "the tally of its decision tree")
    workers = min(run.workers_for(16 * len(cover.prices) * entries, "the tally of its decision tree"), tasks)
    tally = np.zeros((len(cover.prices), cover.picks + 1, agents, agents), np.int64)
    for done, part in enumerate(run.distribute(partial(_tally_of, cover, tasks), range(tasks), workers, watched=True)):
        tally += part
        run.report("walking the decision tree", (done + 1) / tasks)
    present, absent, who = np.nonzero(tally.any(axis=0))
    counts = cover.joined(tally[:, present, absent, who]).tolist()
    used, shape = np.unique(present * agents + absent, return_inverse=True)
    shapes = np.column_stack([used // agents, used % agents, used // agents])
    factor, divisor = unit.as_integer_ratio()
    amounts = np.array([count * factor / divisor for count in counts])
    return Pivots(agents, who, shape, shapes, amounts, lambda: [count * unit for count in counts])


def _tally_of(cover: Cover, tasks: int, task: int, run: Run) -> Ints:
    """The tally of one task's part of the tree."""
    (limbs, agents), picks = cover.gains.shape, cover.picks
    shapes = (picks + 1, agents), (3, picks), (2, agents), (limbs, picks + 1, agents, agents)
    walk = _Walk(Levels.of(cover), *(np.zeros(shape, np.int64) for shape in shapes))
    walk.candidates[-1] = np.arange(agents)
    _walk_tree(cover, walk, task, tasks, run.halted)
    run.check()  # A kernel that was halted has left its tally incomplete.
    return walk.tally


@kernel
def _walk_tree(cover: Cover, walk: _Walk, task: int, tasks: int, halted: Ints) -> None:
    """Add one task's nodes to `walk.tally`, depth first. The last row of `walk.candidates` must list all agents."""
    counts, tried, passed, picked, absent = walk.places[0], walk.places[1], walk.places[2], walk.marks[0], walk.marks[1]
    candidates, shared = walk.candidates, max(min(_SHARED_LEVELS, cover.picks - 2), 1)
    counts[0] = _rank(walk.levels.gains[0], candidates[-1], candidates[0], cover.width, cover.slack)
    level = turn = 0
    while level >= 0 and not halted[0]:
        if tried[level]:
            agent = candidates[level, tried[level] - 1]
            picked[agent], absent[agent] = 0, -1
        if tried[level] == counts[level]:
            for agent in candidates[level, : counts[level]]:
                absent[agent] = 0
            level -= 1
            continue
        agent, passed_over = candidates[level, tried[level]], passed[level] + tried[level]
        tried[level], picked[agent], turn = tried[level] + 1, -1, turn + (level < shared)
        is_own = level >= shared or turn % tasks == task
        for limb in range(len(cover.prices) if is_own else 0):
            gain = walk.levels.gains[level, limb, agent]
            _add_where(walk.tally[limb, level, passed_over], picked, gain)
            if passed_over:
                _add_where(walk.tally[limb, level + 1, passed_over - 1], absent, -gain)
        if level + 1 < cover.picks and tried[level] < counts[level] and (is_own or level + 1 < shared):
            pick(cover, walk.levels, level, level + 1, agent)
            rest, level = candidates[level, tried[level] : counts[level]], level + 1
            counts[level] = _rank(walk.levels.gains[level], rest, candidates[level], cover.width, cover.slack)
            tried[level], passed[level] = 0, passed_over


@subkernel
def _add_where(sums: Ints, marks: Ints, amount: int) -> None:
    for agent in range(len(sums)):
        sums[agent] += amount & marks[agent]


@subkernel
def _rank(gains: Ints, agents: Ints, ranked: Ints, width: int, slack: int) -> int:
    """Write those of the agents that add anything to `ranked`, from the most preferred on, and return their number."""
    count = 0
    for agent in agents:
        if adds_anything(gains, agent):
            place = count
            while place and precedes(gains, agent, ranked[place - 1], width, slack):
                ranked[place], place = ranked[place - 1], place - 1
            ranked[place], count = agent, count + 1
    return count
