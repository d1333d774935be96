"""The public game of an optimisation model, which reads its model and its owners from whatever they are given as."""

import os
from collections.abc import Hashable, Iterable, Mapping
from contextlib import nullcontext
from typing import Any, Protocol

from ...errors import AgentError, InputError
from ...games.game import Game
from ...games.programs.game import OptimumGame
from ...games.programs.matching import matched
from ...games.programs.ownership import owned_program
from ...inputs.numbers import Number, exact_number, shown
from ..findings import Part
from ..numerals import lone_number
from ..source import Source
from .files import read_model
from .libraries import library_model
from .owners import listed_holdings, read_holdings


class LibraryModel(Protocol):
    """A model of highspy, PuLP, Pyomo or linopy. No library is imported just to name its types."""


class ProgramGame(OptimumGame):
    """A game whose values are the optima of a linear or mixed-integer model, maximised or minimised.

    The model as written is that of all agents together, and v(S) is its optimum once the others are taken out::

        v(S) = opt { c·x : A x ≤ b − Σ amounts of the absent agents, in the rows whose owners are all in S;
                           x_j = 0 if an owner of j is absent }

    Rows may also be equations or lower limits. Shares have the objective's sign, so those of a cost model are costs,
    and ``-game`` gives savings. Exact shares leave out no coalition, and have optima to the tolerances of HiGHS.

    Parameters
    ----------
    model : path or model
        An MPS or LP file, or else a ``pulp.LpProblem``, a concrete Pyomo model, a ``linopy.Model``, or highspy's
        ``Highs``, ``HighsLp`` or ``HighsModel``. A model in memory is copied and never changed.
    owners : path, data frame, iterable of rows, or mapping
        A table with the columns ``agent``, ``part`` and perhaps ``amount``; or rows of those two or three; or a mapping
        from each agent to a list of parts or to ``{part: amount or None}``. A part names variables or constraints, and
        ``*`` in it stands for any text. It may also be the library's own variable or constraint. Without the agent, its
        variables are fixed at 0, its constraints with an amount have their right-hand sides lowered by it, and its
        other constraints are dropped.
    infeasible : number, optional
        The value of a coalition that has no feasible solution. By default such a coalition is an error. With
        this value, the first result comes with a warning that says how many coalitions took it.

    References
    ----------
    Owen, On the Core of Linear Production Games, Mathematical Programming 9, 1975.

    Examples
    --------
    >>> import highspy
    >>> import knapshap as ks
    >>> model = highspy.Highs()
    >>> model.silent()
    >>> bread = model.addVariable(obj=3, name="bread")
    >>> _ = model.addConstr(2 * bread <= 10, name="flour"), model.setMaximize()
    >>> game = ks.ProgramGame(model, owners={"baker": ["bread"], "miller": {"flour": 6}, "farmer": {"flour": 4}})
    >>> game.value(["baker", "miller"]), ks.shapley(game).values.round(6).tolist()
    (9.0, [7.5, 4.5, 3.0])
    """

    def __init__(
        self,
        model: str | os.PathLike[str] | LibraryModel,
        *,
        owners: str | os.PathLike[str] | Mapping[Hashable, Any] | Iterable[Any],
        infeasible: Number | None = None,
    ) -> None:
        value = None if infeasible is None else float(exact_number(infeasible, "the value of an infeasible coalition"))
        model_file, owners_file = _source(model), _source(owners)
        copied = read_model(model_file) if model_file else library_model(model)
        holdings, table = read_holdings(owners_file) if owners_file else (listed_holdings(owners), None)
        try:
            with table.locating_errors() if table else nullcontext():
                matches = matched(copied, holdings)
        except AgentError as error:
            raise InputError(f"agent {shown(error.name)}: {error.cause}") from None
        super().__init__(owned_program(copied, matches, value))
        if owners_file:
            for agent, part, amount, columns, rows in matches:
                names = [copied.column_names[at] for at in columns], [copied.row_names[at] for at in rows]
                owners_file.findings.parts.append(Part(str(agent), part, amount, *names))
        if model_file:
            model_file.note(
                f"{len(self):,} agents; {'maximising' if copied.maximize else 'minimising'} over {len(copied.costs):,} "
                f"variables ({int(copied.integer.sum()):,} integer) with {len(copied.row_names):,} constraints"
            )


def _source(given: object) -> Source | None:
    if isinstance(given, str | os.PathLike):
        return Source.open(os.fsdecode(given))
    return given if isinstance(given, Source) else None


def read_program(source: Source, owners: str, savings: bool, infeasible: str | None) -> Game:
    """The game of the command line. The options for reading tables apply to the owners' file."""
    value = None if infeasible is None else lone_number(infeasible, "--infeasible", source.reading.decimal)
    table: Any = Source.open(owners, source.reading)
    game = ProgramGame(source, owners=table, infeasible=value)
    if savings and game._program.model.maximize:
        source.warn("--savings negates the shares, but this model is maximised, so its shares are gains already")
    return -game if savings else game
