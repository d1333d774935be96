"""The command for voting power."""

from typing import TYPE_CHECKING, Annotated

from typer import Option

from ..app import command
from ..options import NameColumn

if TYPE_CHECKING:
    from ...games.game import Game
    from ...readers.owners import Loaded
    from ...readers.source import Source


@command
def voting(
    source: "Source",
    quota: Annotated[
        list[str] | None,
        Option(
            metavar="[COLUMN=]Q",
            help="The weight needed, as in 316, 65% or 2/3, or one for each column. Default: a strict majority.",
        ),
    ] = None,
    min_members: Annotated[int, Option(metavar="M", min=0, help="How many voters are needed too.")] = 0,
    name: NameColumn = None,
    weight: Annotated[str | None, Option(metavar="COLUMN", help="The column with the voting weights.")] = None,
) -> "Loaded[Game]":
    """Measure voting power.

    FILE is a table with a name and a weight for each voter. With --owner and no weights, each row is one vote.

    \b
    Example:
      knapshap voting examples/parties.csv --weight seats --quota 2/3
    """
    from ...readers.voters import read_voters

    return read_voters(source, quota or [], min_members, name=name, weight=weight)
