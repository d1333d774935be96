"""Prints how the input was understood."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from itertools import groupby

from ..readers.findings import Findings, Part
from ..readers.understanding import Understanding
from ..reports.fitting import wrapped
from ..reports.listing import PIPED_WIDTH
from ..support.text import printable
from .terminal import output_width, write_out

_MOST_LINES, _MOST_NAMES = 40, 8
"""A section has at most so many lines, and a line so many names. JSON has them all."""
_LABEL_WIDTH = 28
"""A longer label pushes its own text aside, and not that of the other lines."""

_Lines = list[tuple[str, str]]


def show_understanding(found: Understanding, as_json: bool) -> None:
    if as_json:
        write_out([json.dumps(asdict(found), indent=2, default=float), "\n"])
        return
    width, lines = output_width() or PIPED_WIDTH, list[str]()
    for title, entries in _sections(found):
        lines += [printable(title), *_aligned(entries, width), ""] if entries else []
    write_out(f"{line}\n" for line in [*lines, "This was a dry run: nothing was solved or written."])


def _sections(found: Understanding) -> Iterator[tuple[str, _Lines]]:
    for file in found.files:
        name = file.file if file.sheet is None else f"{file.file}, sheet {file.sheet}"
        header = f" (header in row {file.header_row})" if file.header_row else ""
        yield f"Columns of {name}{header}", _columns(file)
        yield f"Rows left out of {name}", [(each.reason, _listed(_runs(each.rows))) for each in file.left_out]
        yield f"Parts in {name}", [(part.agent, _matched(part)) for part in file.parts]
    game = [("agents", f"{len(found.agents):,}: {_listed(found.agents)}")]
    game += [("a group is worth", found.definition)] if found.definition else []
    game += [("shares", "costs")] if found.is_cost else []
    terms = found.terms.items()
    yield "Game", game + [(key.replace("_", " "), _term(term)) for key, term in terms if term or key in ("k", "budget")]
    yield "Rules", [("", rule) for rule in found.rules]
    yield "Owners", [(owner.name or "(no owner)", _listed(owner.rows)) for owner in found.owners]


def _columns(file: Findings) -> _Lines:
    used = [(each.heading or "(no heading)", ", ".join(each.roles)) for each in file.columns if each.roles]
    unused = [each.heading for each in file.columns if each.heading and not each.roles]
    return used + ([("(not used)", _listed(unused, _MOST_LINES))] if unused else [])


def _matched(part: Part) -> str:
    kinds = {"variable": part.variables, "constraint": part.constraints}
    found = [f"{kind}{'s' * (len(names) > 1)} {_listed(names)}" for kind, names in kinds.items() if names]
    amount = "" if part.amount is None else f" (amount {part.amount:,.12g})"
    return f"{part.part}{amount}: {'; '.join(found) or 'nothing'}"


def _term(term: object) -> str:
    if isinstance(term, dict):
        return ", ".join(f"{label} {_term(each)}" for label, each in term.items())
    if isinstance(term, bool):
        return "yes" if term else "no"
    return f"{term:,.12g}" if isinstance(term, int | float) else str(term)


def _runs(rows: Sequence[int]) -> list[str]:
    """Rising numbers, with neighbours joined as in ``4-9``."""
    runs = ([row for _, row in run] for _, run in groupby(enumerate(rows), lambda pair: pair[1] - pair[0]))
    return [f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]


def _listed(texts: Sequence[str], most: int = _MOST_NAMES) -> str:
    return ", ".join(texts[:most]) + (f" and {len(texts) - most:,} more" if len(texts) > most else "")


def _aligned(entries: _Lines, width: int) -> Iterator[str]:
    listed = [(printable(label), printable(text)) for label, text in entries[:_MOST_LINES]]
    indent = min(max(len(label) for label, _ in listed), _LABEL_WIDTH, width // 3)
    for label, text in listed:
        start = f"  {label:{indent}}  " if indent else "  "
        for line in wrapped(text, max(width - len(start), width // 3)):
            yield start + line
            start = " " * len(start)
    if len(entries) > len(listed):
        yield f"  and {len(entries) - len(listed):,} more, which --format json lists"
