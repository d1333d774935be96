"""Cells that list what a respondent ticked.

Google Forms separates the choices by ``;`` in its own CSV and by ``, `` in a sheet, and Qualtrics by a bare comma.
None of them quotes a choice that contains the separator.
"""

import ast
import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from itertools import pairwise

_SEPARATORS = (r";", r"\|", r"\n", r",(?!\s)", r",")
"""Where the evidence is equal, the earlier one separates the choices, and the later one is part of them."""
_OUTSIDE_BRACKETS = r'\([^()]*\)|"[^"]*"|'
_THOUSANDS = r"(?<![0-9,])[0-9]{1,3}(?:,[0-9]{3})+(?![0-9])|"


def split_lists(cells: Collection[str], whole: Collection[str] = ()) -> dict[str, list[str]]:
    """The choices in each of these distinct cells. The texts in `whole` are known to be one choice each."""
    found = {cell: items for cell in cells if (items := _literal(cell)) is not None}
    rest = [cell for cell in cells if cell not in found]
    splits = [{cell: _split(cell, separator, whole) for cell in rest} for separator in _SEPARATORS]

    def evidence(split: dict[str, list[str]]) -> tuple[int, bool]:
        return len(recurring(split)), any(pieces != [cell] for cell, pieces in split.items())

    return found | max(splits, key=evidence)


def recurring(lists: Mapping[str, Sequence[str]]) -> set[str]:
    """The pieces that stand in several places of a list, or alone too, unlike the two parts of "Austin, Texas"."""
    places: dict[str, set[tuple[bool, bool]]] = {}
    for pieces in lists.values():
        for at, piece in enumerate(pieces):
            places.setdefault(piece, set()).add((at == 0, at == len(pieces) - 1))
    return {piece for piece, own in places.items() if len(own) > 1}


def inseparable(lists: Mapping[str, Sequence[str]]) -> list[tuple[str, str]]:
    """The neighbours that only ever stand together with a comma between them, and so may be one choice."""
    mentions = Counter(piece for pieces in lists.values() for piece in pieces)
    pairs = Counter(pair for cell, pieces in lists.items() for pair in pairwise(pieces) if ", ".join(pair) in cell)
    return [pair for pair, count in pairs.items() if count == mentions[pair[0]] == mentions[pair[1]]]


def run_on(lists: Mapping[str, Sequence[str]]) -> list[str]:
    """Choices that were cut at their own comma: where all choices start with a capital, a small letter continues one.

    A write-in may start with a small letter too, so the first part must never stand without such a continuation.
    """
    starts = {pieces[0].casefold() for pieces in lists.values() if pieces}
    if 2 * sum(pieces[0][0].islower() for pieces in lists.values() if pieces) >= len(lists):
        return []
    joined: list[list[str]] = []
    for cell, pieces in lists.items():
        for at, piece in enumerate(pieces):
            if at and piece[0].islower() and piece.casefold() not in starts and f"{pieces[at - 1]}, {piece}" in cell:
                joined[-1].append(piece)
            else:
                joined.append([piece])
    alone = {parts[0] for parts in joined if len(parts) == 1}
    texts = {", ".join(parts): None for parts in joined if len(parts) > 1 and parts[0] not in alone}
    return [text for text in texts if not any(text.startswith(f"{other}, ") for other in texts)]


def _literal(cell: str) -> list[str] | None:
    """The items of a list as Python or JSON writes it."""
    if cell.startswith("[") and cell.endswith("]"):
        with suppress(ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
            if isinstance(items := ast.literal_eval(cell), list):
                return [text for item in items if (text := str(item).strip())]
    return None


def _split(cell: str, separator: str, whole: Collection[str]) -> list[str]:
    """A separator does not count in brackets, in quotation marks, in an amount, or in one of the `whole` choices."""
    kept = "".join(f"(?i:{re.escape(text)})|" for text in sorted(whole, key=len, reverse=True)) + _OUTSIDE_BRACKETS
    kept += "" if re.fullmatch("[0-9,]+", cell) else _THOUSANDS
    cuts = [match.span() for match in re.finditer(f"{kept}({separator})", cell) if match[1]]
    pieces = (cell[start:end].strip() for (_, start), (end, _) in pairwise([(0, 0), *cuts, (len(cell), 0)]))
    return [re.sub(r'^"([^"]+)"$', r"\1", piece) for piece in pieces if piece]
