"""The command for coverage."""

from typing import TYPE_CHECKING, Annotated

from typer import Option

from ..app import command
from ..options import Count, NameColumn

if TYPE_CHECKING:
    from ...games.game import Game
    from ...readers.source import Source


@command
def coverage(
    source: "Source",
    k: Count = None,
    name: NameColumn = None,
    item: Annotated[
        str | None, Option(metavar="COLUMN", help="The column with the items, or with a matrix's respondent ids.")
    ] = None,
    matrix: Annotated[
        bool, Option("--matrix", help="FILE has a row for each respondent, and a yes/no column for each agent.")
    ] = False,
    weight: Annotated[
        str | None, Option(metavar="COLUMN", help="The column with each item's or respondent's weight.")
    ] = None,
    greedy: Annotated[
        bool, Option("--greedy", help="K times take the agent who adds most, in place of the best K.")
    ] = False,
) -> "Game":
    """Share the most items that K agents can cover.

    FILE is a table with a row for each name and item, or an OR-Library set covering file. With --matrix it is a
    survey, as for TURF analysis.

    \b
    Example:
      knapshap coverage examples/customers.csv --k 2
    """
    from ...errors import InputError
    from ...games.selection.coverage import CoverageGame
    from ...readers.budget_lists import required_k
    from ...readers.coverage import read_pairs
    from ...readers.surveys import read_survey

    k = required_k(k, source.reading)
    if matrix and name is not None:
        raise InputError("--name has no use with --matrix, where the agents are named by the headings")
    sets, weights = read_survey(source, item, weight) if matrix else read_pairs(source, name, item, weight)
    if greedy:
        source.note("each group selects greedily, and a tie goes to the agent that comes first in the file")
    return CoverageGame(sets=sets, k=k, weights=weights, greedy=greedy)
