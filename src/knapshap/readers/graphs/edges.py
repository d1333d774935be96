"""The edges that a file holds, in the one form that the readers of all formats give."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

from ...errors import EdgeError, InputError
from ...inputs.headings import WEIGHT_HEADINGS, heading_key
from ...inputs.numbers import shown
from ..source import Source
from ..words import number_in

MOST_NODES = 10**7
"""A file may announce nodes without listing them. The names of this many take about a gigabyte."""

MARKED_DIRECTED = "the file is marked as directed"

weight_in = partial(number_in, "the weight")


class EdgeOptions(NamedTuple):
    """The headings that the user asked for, and whether the game uses weights and can do without edges."""

    ends: tuple[str | None, str | None] = (None, None)
    weight: str | None = None
    weighted: bool = True
    may_be_empty: bool = False


@dataclass(frozen=True)
class Edges:
    source: Source
    edges: list[tuple[Any, ...]]
    lines: list[int] | None = None
    """The row of the file that each edge is in, if that is known."""
    nodes: list[str] | None = None
    """All the nodes, if the file lists them."""
    one_way: str = ""
    """What shows that edges have a direction, as a clause for a warning. It is empty if nothing does."""
    two_way: Collection[int] = ()
    """The positions of the edges that the file marks as undirected."""
    parallel: bool = False
    """Whether the format says that a pair may be joined by several edges."""
    followed: bool = False
    """Whether the edges are to be taken as arcs."""

    def as_arcs(self, both_ways: bool) -> "Edges":
        """The edges as --directed takes them. With `both_ways`, an undirected edge among arcs becomes two arcs."""
        if self.edges and len(self.two_way) == len(self.edges):
            self.source.warn("the file is marked as undirected, so --directed has no arrows to follow")
            return self
        back = [at for at in self.two_way if both_ways and self.edges[at][0] != self.edges[at][1]]
        edges = self.edges + [(self.edges[at][1], self.edges[at][0], *self.edges[at][2:]) for at in back]
        lines = self.lines and self.lines + [self.lines[at] for at in back]
        return replace(self, edges=edges, lines=lines, followed=True)

    def without_nodes(self, nodes: Collection[str], reason: str) -> "Edges":
        """The edges between the other nodes. The findings list the rows of the rest with this `reason`."""
        kept = [at for at, edge in enumerate(self.edges) if edge[0] not in nodes and edge[1] not in nodes]
        lines = self.lines and [self.lines[at] for at in kept]
        self.source.findings.leave_out(set(self.lines or ()).difference(lines or ()), reason)
        if len(kept) < len(self.edges):
            self.source.note(f"{len(self.edges) - len(kept):,} of the edges are left out: {reason}")
        two_way = set(self.two_way)
        return replace(
            self,
            edges=[self.edges[at] for at in kept],
            lines=lines,
            nodes=self.nodes and [node for node in self.nodes if node not in nodes],
            two_way=[position for position, at in enumerate(kept) if at in two_way],
        )

    @contextmanager
    def locating_errors(self) -> Iterator[None]:
        """Put the file, and the row if one edge is at fault, in front of a game's complaints."""
        try:
            yield
        except EdgeError as error:
            cause, (first, second, *_) = error.cause, self.edges[error.position]
            if "already joined" in cause:
                is_reverse = (first, second) not in (edge[:2] for edge in self.edges[: error.position])
                cause += "; give --directed to keep the directions apart, or" if is_reverse else "; merge them, or give"
                cause += " --unweighted to count every edge as 1"
            if self.lines:
                raise self.source.error(cause, self.lines[error.position]) from None
            raise self.source.error(f"the edge from {shown(first)} to {shown(second)}: {cause}") from None
        except InputError as error:
            raise self.source.error(str(error)) from None

    def announce(self, kind: str, weights: str = "") -> "Edges":
        """Tell the user what was read, and return it. `weights` says where they are from."""
        nodes = "" if self.nodes is None else f"{len(self.nodes):,} nodes, "
        self.source.note(f"{kind}; {nodes}{len(self.edges):,} edges{weights and f'; {weights}'}")
        return self


def numbered_nodes(source: Source, count: int, line: int, prefix: str = "") -> list[str]:
    """The names of the nodes from 1 to `count`, which the file announces in this line."""
    if count > MOST_NODES:
        raise source.error(f"the file announces more than the limit of {MOST_NODES:,} nodes", line)
    return [f"{prefix}{node + 1}" for node in range(count)]


def compare_edge_count(source: Source, announced: int, found: int) -> None:
    """Warn of a file that was cut short. Some files count each direction of an edge, or list each, but not both."""
    if announced not in (found, 2 * found, found / 2):
        source.warn(f"the file announces {announced:,} edges, but lists {found:,}; is it complete?")


def weigh_by_attribute(
    source: Source, edges: Sequence[tuple[str, str, Mapping[Any, Any]]], options: EdgeOptions
) -> tuple[list[tuple[Any, ...]], str]:
    """The edges with a weight in place of their attributes, and a note on where the weights are from."""
    if not options.weighted:
        return [edge[:2] for edge in edges], ""
    attributes = list(dict.fromkeys(key for edge in edges for key in edge[2]))
    wanted = {heading_key(options.weight)} if options.weight else WEIGHT_HEADINGS
    alike = [key for key in attributes if heading_key(str(key)) in wanted]
    found = [key for key in attributes if key == options.weight] or alike
    if len(found) > 1:
        raise source.error(f"the weight could be any of {', '.join(map(shown, found))}; choose with --weight")
    listed = ", ".join(map(shown, attributes[:20]))
    if options.weight and not found:
        raise source.error(f"the edges have no attribute {shown(options.weight)}{listed and f', only {listed}'}")
    if not found:
        hint = listed and f", unless --weight names one of {listed}"
        return [edge[:2] for edge in edges], f"every weight is 1{hint}"
    [key] = found
    if lacking := sum(key not in edge[2] for edge in edges):
        source.warn(f"{lacking:,} of the {len(edges):,} edges have no {shown(key)}, and count as 1")
    given = (edge[2].get(key, 1) for edge in edges)
    weights = (weight_in(source, weight, None) if isinstance(weight, str) else weight for weight in given)
    return [(*edge[:2], weight) for edge, weight in zip(edges, weights, strict=True)], f"weight from {shown(key)}"
