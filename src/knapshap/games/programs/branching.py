"""Splits the coalitions into cubes on which v is constant, from far fewer solves than there are coalitions.

A cube is the set of coalitions that agree with a given one on some agents. To split a cube, find the optimum of one
coalition in it. The certificates of that optimum mark out a smaller cube with the same value, which is one rule of a
marginal-contribution net. The rest falls into cubes by the first agent that differs.
"""

import math
from collections import Counter
from functools import partial

import numpy as np

from ...engine.enumeration.tally import MOST_AGENTS
from ...engine.pivots import Pivots
from ...engine.runtime.run import Run
from ...engine.scaled import Scaled
from ...errors import TooBigError
from ...inputs.numbers import exact_number
from .certificates import Certificate, certify, flags_of, mask_of
from .highs import linear_work
from .program import Program
from .values import game_values

Cube = tuple[int, int]
"""The bit masks of one coalition in it, and of the agents on whom all its coalitions agree."""

_REMEMBERED = 2**14
"""So many of the latest certificates are kept, which take far less time to look through than one solve."""

_BATCH_DIVISOR, _BATCH_LIMITS, _TASKS = 16, (8, 2048), 4
"""Coalitions are solved in batches, whose solves cannot use each other's certificates. So a batch is only a sixteenth
of the solves before it, within these limits. It is cut into this many tasks for each core."""

_CUBE_WORK, _CUBE_BYTES = 4e4, 300
"""An allowance for the Python calls that split one cube, and for the objects that record its rule."""

_SAME = 1e-12
"""Optima are the same if they differ by this part of their size, which is what their rounding allows."""


def rules_form(program: Program, run: Run) -> tuple[Pivots, int]:
    """The game as a marginal-contribution net, and the number of its infeasible coalitions."""
    agents, fewest = len(program.names), program.fewest_exact_solves()
    if fewest > 2**MOST_AGENTS:
        raise TooBigError(f"it needs at least 2^{fewest.bit_length() - 1} solves")
    run.expect(fewest * linear_work(program.model))
    tree, task, solves = _Tree(agents, mask_of(program.providers)), partial(certify, program), 0
    while batch := tree.unsettled(min(max(solves // _BATCH_DIVISOR, _BATCH_LIMITS[0]), _BATCH_LIMITS[1]), run):
        size = math.ceil(len(batch) / (run.workers * (_TASKS if len(batch) > _TASKS**2 * run.workers else 1)))
        pieces = [batch[first : first + size] for first in range(0, len(batch), size)]
        orders = [[coalition for coalition, _ in piece] for piece in pieces]
        for piece, found in zip(pieces, run.distribute(task, orders, run.workers, watched=True), strict=True):
            for cube, certificate in zip(piece, found, strict=True):
                run.spend(certificate.work)
                tree.learn(cube, certificate)
        solves += len(batch)
        run.report(f"solving coalitions: {solves:,} so far", tree.covered)
    infeasible = sum(2 ** (agents - held.bit_count()) for _, held, optimum in tree.rules if optimum == -math.inf)
    return _pivots(program, tree.rules, run), infeasible


class _Pool:
    """The latest certificates, as arrays."""

    def __init__(self, agents: int) -> None:
        self._masks = np.zeros((3, _REMEMBERED), np.uint64 if agents <= 64 else object)
        self._optima, self._count = np.zeros(_REMEMBERED), 0

    def add(self, certificate: Certificate) -> None:
        at, self._count = self._count % _REMEMBERED, self._count + 1
        self._masks[:, at] = certificate.coalition, certificate.primal, certificate.dual
        self._optima[at] = certificate.optimum

    def proof(self, coalition: int, settled: int) -> tuple[float, int] | None:
        """The coalition's optimum and the agents it depends on, if a known solution reaches a known bound.

        Of several proofs, one is taken that depends on few agents besides the `settled` ones.
        """
        (solved, primal, dual), optima = self._masks[:, : self._count], self._optima[: self._count]
        differing = solved ^ coalition
        bounds = ((differing & dual) == 0).nonzero()[0]
        if not len(bounds):
            return None
        least = float(optima[bounds].min())
        slack = _SAME * abs(least) if least > -math.inf else 0
        solutions = ((differing & primal) == 0).nonzero()[0]
        solutions = solutions[optima[solutions] >= least - slack]
        if not len(solutions):
            return None
        for masks in (primal[solutions], dual[bounds[optima[bounds] <= least + slack]]):
            settled |= int(masks[np.bitwise_count(masks | settled).argmin()])
        return least, settled


class _Tree:
    """The cubes that are still open, and the rules of those that are not."""

    def __init__(self, agents: int, start: int) -> None:
        self.rules: list[tuple[int, int, float]] = []
        """Each is a cube and its optimum."""
        self.covered = 0.0
        """The part of all coalitions that the rules cover."""
        self._open: list[Cube] = [(start, 0)]
        self._pool, self._everyone = _Pool(agents), (1 << agents) - 1
        self._uses = Counter({1 << agent: 0 for agent in range(agents)})
        self._order = list(self._uses)

    def unsettled(self, most: int, run: Run) -> list[Cube]:
        """Split the cubes that need no solve, until so many are found that do."""
        self._order = [bit for bit, _ in self._uses.most_common()]
        batch: list[Cube] = []
        while self._open and len(batch) < most:
            run.spend(_CUBE_WORK)
            if proof := self._pool.proof(*(cube := self._open.pop())):
                self._split(cube, *proof)
            else:
                batch.append(cube)
        run.require(_CUBE_BYTES * (len(self.rules) + len(self._open)), "the values of its coalitions")
        return batch

    def learn(self, cube: Cube, certificate: Certificate) -> None:
        """Split a cube whose coalition has been solved."""
        own = certificate.optimum, certificate.primal | certificate.dual
        if certificate.primal & certificate.dual != self._everyone:
            self._pool.add(certificate)
            self._uses.update(bit for bit in self._order if bit & certificate.primal)
            own = self._pool.proof(*cube) or own
        self._split(cube, *own)

    def _split(self, cube: Cube, optimum: float, held: int) -> None:
        """Agents on whom many solutions depend come first, which leaves fewer cubes."""
        coalition, settled = cube
        held &= ~settled
        for bit in self._order:
            if bit & held:
                settled |= bit
                self._open.append((coalition ^ bit, settled))
        self.rules.append((coalition, settled, optimum))
        self.covered += 0.5 ** settled.bit_count()


def _pivots(program: Program, rules: list[tuple[int, int, float]], run: Run) -> Pivots:
    """Add up the rules without rounding, by agent and by how many others they need present and absent."""
    agents, (coalitions, masks, optima) = len(program.names), map(list, zip(*rules, strict=True))
    distinct, which = np.unique(game_values(program, np.array(optima)), return_inverse=True)
    values = Scaled.of([exact_number(value, "an optimum") for value in distinct.tolist()], run)
    counts = (values.counts.astype(object) - int(values.counts[which[0]]))[which]
    present, settled = flags_of(coalitions, agents), flags_of(masks, agents)
    ins, outs = (present & settled).sum(axis=1), (~present & settled).sum(axis=1)
    entries = []
    for agent in range(agents):
        run.check()
        own = np.flatnonzero(settled[:, agent])
        inside = present[own, agent]
        keys, at = np.unique((ins[own] - inside) * agents + outs[own] - ~inside, return_inverse=True)
        totals = np.zeros(len(keys), dtype=object)
        np.add.at(totals, at, np.where(inside, counts[own], -counts[own]))
        entries += [(agent, key, total * values.unit) for key, total in zip(keys, totals, strict=True) if total]
    who, keyed = np.array([entry[:2] for entry in entries], dtype=np.int64).reshape(-1, 2).T
    keys, shape = np.unique(keyed, return_inverse=True)
    shapes, amounts = np.column_stack([keys // agents, keys % agents, keys // agents]), [entry[2] for entry in entries]
    return Pivots(agents, who, shape, shapes, np.array(amounts, dtype=float), amounts.copy)
