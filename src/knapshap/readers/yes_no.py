"""Yes and no as people write them in a cell."""

import re

from .table import Cell, cell_text

_YES = {"yes", "y", "true", "t", "x", "checked", "selected", "✓", "✔", "☑", "☒", "✅"}
_YES |= {"ja", "oui", "si", "sí", "sì", "sim", "tak", "wahr", "vrai", "verdadero"}
_NO = {"", "no", "n", "false", "f", "unchecked", "not selected", "☐"}
_NO |= {"nein", "nee", "nej", "non", "não", "nie", "falsch", "faux", "falso"}
_DIGIT = re.compile(r"([01])(?:[.,]0{1,2}|\.0{4,})?|[.,]0+")
"""A program may write 1 as ``1.0``. With three zeros, it could be a thousand. SPSS writes 0 as ``.00``."""


def yes_or_no(cell: Cell) -> bool | None:
    """True for 1, yes, x and the like, False for 0, no or a blank, and otherwise None. Case and spaces are ignored."""
    text = cell_text(cell).casefold().removesuffix("\ufe0f")  # That character only asks for a tick in colour.
    if digit := _DIGIT.fullmatch(text):
        return digit[1] == "1"
    return True if text in _YES else False if text in _NO else None
