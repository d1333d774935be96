"""Exact shares under caps whose groups are nested or disjoint, in polynomial time.

Such caps form a laminar matroid, so taking the agents greedily by falling value is optimal. With the values w in that
order, v(S) is the sum over j of (w_j − w_(j+1)) times the rank of S among the first j agents: the most of them that can
be selected. The caps form a tree, in which a node's rank is the sum of its children's, cut off at its cap.

One pass up the tree finds the distribution of each node's rank after each of its agents. One pass down finds that of
the room which the rest of the tree leaves to the node, weighted by the gaps between the values. An agent adds its
value's gaps wherever it has room.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from ..engine.arrays import Exact, Floats, Ints
from ..engine.diagrams import modular
from ..engine.forms import EPSILON, CurveForm, Curves, Form
from ..engine.indices import Index
from ..engine.runtime.run import Run
from ..engine.scaled import Scaled
from .base import BaseGame
from .by_owner import ByOwner

Cap = tuple[list[int], int]
"""Some agents, and the most of them that may be selected."""

_BLOCK_BYTES = 2**26
"""Values of p are taken in blocks whose distributions have about this size, which repays the calls to NumPy."""

_CALL_WORK, _MODULAR_PACE = 40_000, 6
"""The calls to NumPy for one node of the tree, and how much slower a product is modulo a prime."""


class _Node(NamedTuple):
    """A leaf holds the agents of one owner, who are present together. Any other node has two children."""

    times: Ints
    """The places of its agents in the greedy order, rising."""
    cap: int
    owner: int = -1
    children: tuple[_Node, ...] = ()


class _Ranks(NamedTuple):
    """Entry [e, r, p] is the chance that the rank among a node's first e agents is r."""

    chances: Any
    children: tuple[_Ranks, ...]


class NestedCaps(CurveForm):
    def __init__(self, owners: int, order: list[int], values: Sequence[Exact], root: _Node) -> None:
        self.agents, self._order, self._root = owners, order, root
        counts, self._unit, _ = Scaled.of([values[agent] for agent in order])
        self._gaps = -np.diff(counts.astype(object), append=0)
        self._largest = sum(map(abs, counts.tolist()))
        self.largest_marginal = float(self._unit * self._largest)
        self._nodes, self._entries, self._products, self._depth = _size(root)

    @classmethod
    def of(cls, owners: Ints, order: list[int], values: Sequence[Exact], caps: list[Cap]) -> NestedCaps | None:
        """The form among the owners, or None unless all caps and owners are nested or disjoint.

        `owners` is as for `BaseGame._merged`. `order` lists the selectable agents as the greedy rule takes them.
        """
        owner_of, times = owners.tolist(), {agent: time for time, agent in enumerate(order)}
        by_owner: dict[int, list[int]] = {}
        for agent in order:
            by_owner.setdefault(owner_of[agent] if owner_of[agent] >= 0 else -1 - agent, []).append(agent)
        own_times = {key: np.array([times[at] for at in own]) for key, own in by_owner.items()}
        nodes = {key: _Node(each, len(each), max(key, -1)) for key, each in own_times.items()}
        key_of = {agent: key for key, own in by_owner.items() for agent in own}
        for members, cap in sorted(caps, key=lambda each: len(each[0])):
            keys = list(dict.fromkeys(key_of[agent] for agent in members))
            if sum(len(nodes[key].times) for key in keys) != len(members):
                return None
            if keys:
                nodes[keys[0]] = _joined([nodes.pop(key) for key in keys], cap)
                key_of.update(dict.fromkeys(members, keys[0]))
        root = _joined(list(nodes.values()) or [_Node(np.zeros(0, np.int64), 0)], len(order))
        return cls(int(owners.max(initial=-1)) + 1, order, values, root)

    def curves(self, nodes: Floats, run: Run) -> Curves:
        gaps = np.array([float(gap * self._unit) for gap in self._gaps.tolist()])
        blocks = self._blocks(nodes, 1, run)
        marginals = np.hstack(run.gather("adding up ranks", partial(self._marginals, gaps, None), blocks, 1))
        # Nothing is subtracted unless a rule puts an agent before a better one.
        sizes = np.abs(marginals).max(axis=0, initial=0) + 2 * self._root.cap * np.maximum(-gaps, 0).sum()
        return Curves(marginals, EPSILON * (4 * self._depth + np.sqrt(len(self._order))) * sizes)

    def fractions(self, index: Index, run: Run) -> list[Fraction]:
        denominator = index.whole_weights(self.agents)[1]
        primes = modular.primes_covering(2 * (self._largest + 1) * denominator, denominator)
        run.expect(_MODULAR_PACE * self._products * len(primes) * (1 if index.point else self.agents))
        residues = run.gather("working out fractions", partial(self._residues, index, denominator), primes, 1)
        return [self._unit * Fraction(numerator, denominator) for numerator in modular.combine(residues, primes, run)]

    def _residues(self, index: Index, denominator: int, prime: int, run: Run) -> Ints:
        """The shares times `denominator`, modulo the prime."""
        nodes, weights = modular.modular_rule(index, self.agents, prime)
        gaps = (self._gaps % prime).astype(np.int64)
        marginals = np.hstack([self._marginals(gaps, prime, p, run) for p in self._blocks(nodes, _MODULAR_PACE, run)])
        return np.asarray((marginals * weights % prime).sum(axis=1) % prime * (denominator % prime) % prime)

    def _blocks(self, nodes: Any, pace: float, run: Run) -> list[Any]:
        size = max(int(min(_BLOCK_BYTES, run.memory_limit / 4) / (8 * self._entries)), 1)
        run.require(16 * self._entries * min(size, len(nodes)), "the distributions of its ranks")
        blocks = [nodes[first : first + size] for first in range(0, len(nodes), size)]
        run.spend(pace * self._products * len(nodes) + _CALL_WORK * self._nodes * len(blocks))
        return blocks

    def _marginals(self, gaps: Any, prime: int | None, p: Any, run: Run) -> Any:
        """Each owner's expected marginal contribution at each p, in floats or modulo the prime."""
        reduced: Callable[[Any], Any] = (lambda numbers: numbers) if prime is None else lambda numbers: numbers % prime
        out = np.zeros((self.agents, len(p)), p.dtype)
        rooms = np.zeros((len(gaps), self._root.cap + 1, len(p)), p.dtype)
        rooms[:, -1] = gaps[:, None]
        _down(self._root, _up(self._root, p, reduced, run), rooms, reduced, out, run)
        return out


class _AmongOwners(ByOwner):
    def __init__(self, game: BaseGame, owners: Ints, form: NestedCaps) -> None:
        super().__init__(game, owners)
        self._nested = form

    def _form(self, run: Run, exact: bool) -> Form:
        return self._nested


def among_owners(
    game: BaseGame, owners: Ints, order: list[int], values: Sequence[Exact], caps: list[Cap]
) -> BaseGame | None:
    """The `_merged` of a game that has only nested caps, if each of them holds whole owners or lies within one.

    An agent that its owner's better agents already shut out is never selected. Without those, no cap within one owner
    binds.
    """
    owner_of, within = owners.tolist().__getitem__, []
    for members, cap in caps:
        within += [(list(own), cap) for owner, own in groupby(sorted(members, key=owner_of), owner_of) if owner >= 0]
    kept = set(order := greedy(order, within))
    caps = [(left, cap) for members, cap in caps if len(left := [each for each in members if each in kept]) > cap]
    form = NestedCaps.of(owners, order, values, caps)
    return None if form is None else _AmongOwners(game, owners, form)


def greedy(order: list[int], caps: list[Cap]) -> list[int]:
    """The agents, in this order, that still fit under all their caps when their turn comes."""
    rooms, chosen = [cap for _, cap in caps], []
    own: dict[int, list[int]] = {agent: [] for agent in order}
    for number, (members, _) in enumerate(caps):
        for agent in own.keys() & members:
            own[agent].append(number)
    for agent, numbers in own.items():
        if all(rooms[number] for number in numbers):
            chosen.append(agent)
            for number in numbers:
                rooms[number] -= 1
    return chosen


def _joined(nodes: list[_Node], cap: int) -> _Node:
    """A balanced tree over these nodes, in which no rank is counted beyond the cap."""
    if len(nodes) == 1:
        children = tuple(_joined([each], cap) for each in nodes[0].children)
        return nodes[0]._replace(cap=min(nodes[0].cap, cap), children=children)
    left, right = _joined(nodes[: len(nodes) // 2], cap), _joined(nodes[len(nodes) // 2 :], cap)
    return _Node(np.sort(np.concatenate([left.times, right.times])), min(left.cap + right.cap, cap), -1, (left, right))


def _size(node: _Node) -> tuple[int, int, int, int]:
    """The nodes of a tree, the chances that it holds for one p, the products that both passes take, and its depth."""
    entries, below = (len(node.times) + 1) * (node.cap + 1), [_size(child) for child in node.children]
    nodes, held, products = (sum(each[at] for each in below) for at in range(3))
    products += 2 * entries * sum(child.cap + 1 for child in node.children)
    return nodes + 1, held + entries, products, 1 + max((each[3] for each in below), default=0)


def _at_times(child: _Node, ranks: _Ranks, times: Ints) -> Any:
    """A child's distribution just after each of these times."""
    return ranks.chances[np.searchsorted(child.times, times, "right")]


def _up(node: _Node, p: Any, reduced: Callable[[Any], Any], run: Run) -> _Ranks:
    run.check()
    count = len(node.times)
    chances = np.zeros((count + 1, node.cap + 1, len(p)), p.dtype)
    if not node.children:
        present = p if node.owner >= 0 else np.ones_like(p)
        chances[:, 0] = reduced(1 - present)
        chances[np.arange(count + 1), np.minimum(np.arange(count + 1), node.cap)] += present
        return _Ranks(chances, ())
    below, times = tuple(_up(child, p, reduced, run) for child in node.children), np.append(-1, node.times)
    left, right = (_at_times(child, ranks, times) for child, ranks in zip(node.children, below, strict=True))
    for rank in range(left.shape[1]):
        products, under = reduced(left[:, rank, None] * right), min(node.cap - rank, right.shape[1])
        chances[:, rank : rank + under] += products[:, :under]
        chances[:, -1] += products[:, under:].sum(axis=1)
    return _Ranks(reduced(chances), below)


def _down(node: _Node, ranks: _Ranks, rooms: Any, reduced: Callable[[Any], Any], out: Any, run: Run) -> None:
    """Write the marginal contributions of the owners below a node to `out`.

    Entry [e, r, p] of `rooms` adds up the gaps from the node's agent e to its next one, each times the chance that the
    rest of the tree then leaves the node room for r.
    """
    run.check()
    if node.owner >= 0:
        added = np.minimum.outer(np.arange(1, len(node.times) + 1), np.arange(node.cap + 1))
        out[node.owner] = reduced(reduced(rooms * added[:, :, None]).sum(axis=(0, 1)))
    for side, child in enumerate(node.children):
        sibling = _at_times(node.children[1 - side], ranks.children[1 - side], node.times)
        left = np.zeros((len(node.times), child.cap + 1, rooms.shape[2]), rooms.dtype)
        for rank in range(sibling.shape[1]):
            products = reduced(rooms[:, rank + 1 :] * sibling[:, rank, None])
            left[:, 1 : 1 + products.shape[1]] += products[:, : child.cap]
            left[:, -1] += products[:, child.cap :].sum(axis=1)
        left = reduced(np.add.reduceat(left, np.searchsorted(node.times, child.times)))
        _down(child, ranks.children[side], left, reduced, out, run)
