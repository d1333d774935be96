"""Users' text, made safe to show: it never acts as a control code or a formula."""

import re
from collections.abc import Hashable, Sequence
from decimal import Decimal
from fractions import Fraction

_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(text: Hashable) -> str:
    """On one line, with control characters written as escapes such as ``\\x1b``."""
    return _CONTROLS.sub(lambda found: " " if found[0] in "\t\n\r" else ascii(found[0])[1:-1], str(text))


def spreadsheet_safe(text: Hashable) -> str:
    """With an apostrophe in front if a spreadsheet would take it for a formula."""
    safe = printable(text)
    return "'" + safe if safe.lstrip().startswith(("=", "+", "-", "@")) else safe


def shortened(text: str, width: int) -> str:
    """At most `width` terminal cells wide. The end is kept too, as that is what tells similar names apart."""
    from rich.cells import cell_len

    if cell_len(text) <= width:
        return text
    head, tail = text[:width], text[-(width // 4) :]
    while cell_len(head + tail) >= width:
        head = head[:-1]
    return f"{head.rstrip()}…{tail.lstrip()}"


def plain_number(number: float) -> int | float:
    """A whole number without its ``.0``."""
    return int(number) if float(number).is_integer() and abs(number) < 2**53 else float(number)


def fraction_text(fraction: Fraction) -> str:
    """As ``5/2``. Decimal writes the digits, since `str` refuses integers with thousands of them."""
    numerator, denominator = Decimal(fraction.numerator), Decimal(fraction.denominator)
    return f"{numerator}" if denominator == 1 else f"{numerator}/{denominator}"


def prose_list(texts: Sequence[str], last: str = "and") -> str:
    """A list in prose, as in "a, b and c"."""
    return f"{', '.join(texts[:-1])} {last} {texts[-1]}" if len(texts) > 1 else "".join(texts)
