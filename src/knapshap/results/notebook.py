"""A result as an HTML table, for notebooks."""

import html
from typing import TYPE_CHECKING

from ..support.text import printable
from .columns import as_text
from .digits import ranking
from .ownership import NO_OWNER, row_list
from .terms import game_terms

if TYPE_CHECKING:
    from .result import Result

_MOST_ROWS = 60
"""pandas shows as many rows by default."""
_LIST_WIDTH = 120
"""A list of rows is cut to about a line of a notebook."""


def notebook_table(result: "Result") -> str:
    """The largest shares, and the game's terms.

    The two CSS classes stop a notebook from typesetting a name that has dollar signs.
    """
    listed = ranking(result.values)[:_MOST_ROWS]
    columns = [("name", [printable(result.names[at]) for at in listed])]
    shown = [each for each in as_text(result, None, listed) if each.role not in ("percent", "selected")]
    columns += [(column.heading, column.cells) for column in shown]
    terms = list(game_terms(result))
    if (owned := result.selected_rows) is not None:
        columns.append(("selected rows", [row_list(owned[result.names[at]], _LIST_WIDTH) for at in listed]))
        terms[:0] = [(NO_OWNER, f"selected: {row_list(owned[None], _LIST_WIDTH)}")] if None in owned else []
    head = "".join(f"<th>{html.escape(printable(heading))}</th>" for heading, _ in columns)
    rows = (
        "".join(f"<td>{html.escape(cell)}</td>" for cell in row)
        for row in zip(*(cells for _, cells in columns), strict=True)
    )
    more = f"; the largest {len(listed)} of {len(result):,}" if len(listed) < len(result) else ""
    caption = html.escape(
        f"{result.index}, {result.method}, guarantee: {result.guarantee}; total {result.total:,.12g}{more}"
    )
    body = "".join(f"<tr>{row}</tr>" for row in rows)
    wide = f'<td colspan="{len(columns) - 1}" style="text-align: left">'
    if terms:
        foot = "".join(f"<tr><th>{title}</th>{wide}{html.escape(text)}</td></tr>" for title, text in terms)
        body += f"<tfoot>{foot}</tfoot>"
    return f'<table class="tex2jax_ignore mathjax_ignore"><caption>{caption}</caption><tr>{head}</tr>{body}</table>'
