"""The JSON game format. A game's fields are its constructor's arguments, with the names under ``agents``."""

import json
import os
from fractions import Fraction
from inspect import Parameter, signature
from typing import Any

import numpy as np

from ..errors import InputError
from ..games.decision_diagram import DecisionDiagramGame
from ..games.game import CompoundGame, Game, OwnedGame, SumGame, sum_of
from ..games.graphs.distances import ClosenessGame, RadiusGame
from ..games.graphs.neighborhoods import GraphGame, InducedSubgraphGame, InfluenceGame, NeighborsGame, ReachGame
from ..games.greedy.game import GreedyKnapsackGame
from ..games.mc_net import MCNetGame
from ..games.rankings.game import RankingGame
from ..games.rankings.knn import KNNGame
from ..games.ruled.knapsack import KnapsackGame
from ..games.ruled.top_k import TopKGame
from ..games.rules.statements import Rule
from ..games.selection.coverage import CoverageGame
from ..games.selection.independent_set import IndependentSetGame
from ..games.tabular import MultiIssueGame, TableGame
from ..games.voting.game import WeightedVotingGame
from ..inputs.coalitions import by_coalition
from ..inputs.edge_lists import EdgeList
from ..inputs.names import listed_agents, positions_of
from ..inputs.numbers import as_list, exact_number, shown
from ..support.files import write_atomically
from .fields import check_names, checked_fields
from .json_data import read_json
from .rule_data import read_rule, rule_data
from .source import Source

VERSION = 1

_KINDS: dict[str, type[Game]] = {
    "knapsack": KnapsackGame,
    "greedy": GreedyKnapsackGame,
    "top-k": TopKGame,
    "ranking": RankingGame,
    "knn": KNNGame,
    "voting": WeightedVotingGame,
    "mc-net": MCNetGame,
    "multi-issue": MultiIssueGame,
    "table": TableGame,
    "coverage": CoverageGame,
    "independent-set": IndependentSetGame,
    "induced": InducedSubgraphGame,
    "reach": ReachGame,
    "neighbors": NeighborsGame,
    "radius": RadiusGame,
    "closeness": ClosenessGame,
    "influence": InfluenceGame,
    "decision-diagram": DecisionDiagramGame,
    "owned": OwnedGame,
    "sum": SumGame,
    "all-of": CompoundGame,
    "any-of": CompoundGame,
}


def load_game(path: str | os.PathLike[str]) -> Game:
    """Read a game from a JSON game file, as ``knapshap solve`` does.

    Parameters
    ----------
    path : str or path
        A file that `save_game` wrote, or one written by hand in the same format.

    Returns
    -------
    Game
        A game of the class that the file names.

    Raises
    ------
    InputError
        If the file cannot be read, has an unknown field, or is of a newer format.

    Examples
    --------
    >>> import knapshap as ks
    >>> from pathlib import Path
    >>> _ = Path("best.json").write_text('{"game": "top-k", "values": [9, 7, 4], "k": 2}')
    >>> ks.load_game("best.json").value([0, 1, 2])
    16.0
    """
    return read_game(Source.open(os.fspath(path)))


def save_game(game: Game, path: str | os.PathLike[str]) -> None:
    """Write a game to a JSON game file, in which every number is kept exactly.

    Parameters
    ----------
    game : Game
        Any game that holds no Python function. Its names must be text or integers.
    path : str or path
        The file to write. It is replaced whole or not at all.

    Raises
    ------
    InputError
        If the game cannot be saved, or the file cannot be written.

    Examples
    --------
    >>> import knapshap as ks
    >>> ks.save_game(ks.TopKGame(values=[9, 7, 4], k=2, names=["a", "b", "c"]), "best.json")
    >>> ks.load_game("best.json").names
    ('a', 'b', 'c')
    """
    if isinstance(game, Rule):
        raise InputError("a rule is saved as a part of its game")
    text = json.dumps({"version": VERSION, **_encoded(game)}, default=_encoded)
    write_atomically(path, lambda file: file.write(text.encode() + b"\n"))


def _encoded(thing: Any) -> Any:
    if isinstance(thing, Fraction):
        if thing.denominator == 1:
            return thing.numerator
        return float(thing) if Fraction(repr(float(thing))) == thing else {"fraction": str(thing)}
    if isinstance(thing, np.integer):
        return int(thing)
    if isinstance(thing, Rule):
        return rule_data(thing)
    kind = next((kind for kind, cls in _KINDS.items() if isinstance(thing, cls) and cls is not SumGame), "sum")
    kind = thing._joint if isinstance(thing, CompoundGame) else kind
    if not isinstance(thing, Game):
        raise InputError(f"{shown(thing)} cannot be saved as a game")
    check_names([*thing.names, *(thing.queries if isinstance(thing, RankingGame) else ())])
    if (data := thing._data()) is None:
        raise InputError(f"a {type(thing).__name__} holds Python functions or a model, so it cannot be saved")
    return {"game": kind, **{"agents" if key == "names" else key: value for key, value in data.items()}}


def read_game(source: Source) -> Game:
    data = read_json(source, VERSION)
    try:
        return _game(data)
    except InputError as error:
        raise source.error(str(error)) from None


def _game(data: Any) -> Game:
    kind = data.get("game") if isinstance(data, dict) else None
    if not isinstance(kind, str) or kind not in _KINDS:
        raise InputError(f'a game is a JSON object whose field "game" is one of {", ".join(_KINDS)}, not {shown(kind)}')
    data = {key: value for key, value in data.items() if key != "game"}
    if kind == "table":
        return _table(data)
    if kind == "sum":
        return _sum(checked_fields(data, "a sum", ["terms"], ["agents"]))
    if kind == "owned":
        fields = checked_fields(data, "an owned game", ["of", "owners"], [])
        check_names(owner for owner in as_list(fields["owners"], "the owners") if owner is not None)
        return _game(fields["of"]).owned_by(fields["owners"])
    if kind == "all-of" or kind == "any-of":
        parts = as_list(checked_fields(data, f"an {kind} game", ["games"], [])["games"], "the games")
        return CompoundGame("all-of" if kind == "all-of" else "any-of", map(_game, parts))
    parameters = signature(_KINDS[kind]).parameters
    keys = {"agents" if name == "names" else name: name for name in parameters}
    required = [key for key, name in keys.items() if parameters[name].default is Parameter.empty]
    optional = [key for key in keys if key not in required] + ["directed"] * issubclass(_KINDS[kind], GraphGame)
    fields = checked_fields(data, f"a {kind} game", required, optional)
    if "graph" in fields:
        if not isinstance(directed := fields.pop("directed", False), bool):
            raise InputError(f'the field "directed" is true or false, not {shown(directed)}')
        fields["graph"] = EdgeList(as_list(fields["graph"], "the edges"), directed)
    if "rules" in fields and kind != "mc-net":
        fields["rules"] = [read_rule(rule) for rule in as_list(fields["rules"], "the rules")]
    if kind == "multi-issue":
        issues = as_list(data["issues"], "issues")
        fields["issues"] = [_table(issue, f"issue {at}: ") for at, issue in enumerate(issues, 1)]
    game = _KINDS[kind](**{keys[key]: value for key, value in fields.items()})
    check_names(game.names)
    return game


def _table(data: Any, place: str = "") -> TableGame:
    try:
        fields = checked_fields(data, "a table", ["values"], ["agents", "order"])
        entries = as_list(fields["values"], "the values")
        if "order" not in fields and all(isinstance(entry, dict) for entry in entries):
            fields["values"] = by_coalition(map(_entry, entries))
        return TableGame(**fields)
    except InputError as error:
        raise InputError(f"{place}{error}") from None


def _entry(data: Any) -> tuple[tuple[Any, ...], Any]:
    fields = checked_fields(data, "an entry", ["coalition", "value"], [])
    coalition = tuple(as_list(fields["coalition"], "a coalition"))
    check_names(coalition)
    return coalition, fields["value"]


def _sum(fields: dict[str, Any]) -> Game:
    entries = [checked_fields(term, "a term", ["game"], ["factor"]) for term in as_list(fields["terms"], "the terms")]
    terms = [(exact_number(entry.get("factor", 1), "a factor"), _game(entry["game"])) for entry in entries]
    if "agents" not in fields:
        return sum_of(terms)
    names = listed_agents(fields["agents"])
    game = sum_of(terms, names)
    positions_of(game.names, dict.fromkeys(names, 0))
    return game
