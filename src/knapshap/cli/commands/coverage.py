"""The command for coverage."""

from typing import TYPE_CHECKING, Annotated

from typer import Option

from ..app import command
from ..options import Count, NameColumn

if TYPE_CHECKING:
    from ...games.base import Game
    from ...readers.source import Source


@command
def coverage(
    source: "Source",
    k: Count,
    name: NameColumn = None,
    item: Annotated[str | None, Option(metavar="COLUMN", help="The column with the items.")] = None,
) -> "Game":
    """Share the most items that K agents can cover.

    FILE is a table with a row for each name and item, or an OR-Library set covering file.
    """
    from ...readers.networks import read_coverage

    return read_coverage(source, k, name, item)
