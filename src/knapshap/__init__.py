"""Fair shares for games with a budget.

The public API is what `__all__` lists. Submodules are internal. Names load on first use, so that the command line
starts without NumPy.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .errors import (
        InputError as InputError,
        KnapshapError as KnapshapError,
        KnapshapWarning as KnapshapWarning,
        LimitError as LimitError,
    )
    from .explanation import Explanation as Explanation, explain as explain
    from .games.algorithmic import AlgorithmicGame as AlgorithmicGame, Emit as Emit, PerElementGame as PerElementGame
    from .games.base import Game as Game
    from .games.decision_diagram import DecisionDiagramGame as DecisionDiagramGame
    from .games.function import FunctionGame as FunctionGame
    from .games.graphs.distances import ClosenessGame as ClosenessGame, RadiusGame as RadiusGame
    from .games.graphs.neighborhoods import (
        InducedSubgraphGame as InducedSubgraphGame,
        InfluenceGame as InfluenceGame,
        NeighborsGame as NeighborsGame,
        ReachGame as ReachGame,
    )
    from .games.greedy.game import GreedyKnapsackGame as GreedyKnapsackGame
    from .games.knapsack.game import KnapsackGame as KnapsackGame
    from .games.mc_net import MCNetGame as MCNetGame
    from .games.selection.budgeted import BudgetedGame as BudgetedGame
    from .games.selection.coverage import CoverageGame as CoverageGame
    from .games.selection.independent_set import IndependentSetGame as IndependentSetGame
    from .games.tabular import MultiIssueGame as MultiIssueGame, TableGame as TableGame
    from .games.top_k import TopKGame as TopKGame
    from .games.voting.game import WeightedVotingGame as WeightedVotingGame
    from .interop import from_shapiq as from_shapiq, to_shapiq as to_shapiq
    from .payout import Payouts as Payouts, payouts as payouts
    from .readers.game_file import load_game as load_game, save_game as save_game
    from .readers.result_file import load_result as load_result
    from .reports.charts import plot as plot
    from .reports.data import save_result as save_result
    from .result import Result as Result
    from .solve import banzhaf as banzhaf, semivalue as semivalue, shapley as shapley

__version__ = "0.1.0"

_HOMES = {
    "errors": "InputError KnapshapError KnapshapWarning LimitError",
    "explanation": "Explanation explain",
    "games.algorithmic": "AlgorithmicGame Emit PerElementGame",
    "games.base": "Game",
    "games.decision_diagram": "DecisionDiagramGame",
    "games.function": "FunctionGame",
    "games.graphs.distances": "ClosenessGame RadiusGame",
    "games.graphs.neighborhoods": "InducedSubgraphGame InfluenceGame NeighborsGame ReachGame",
    "games.greedy.game": "GreedyKnapsackGame",
    "games.knapsack.game": "KnapsackGame",
    "games.mc_net": "MCNetGame",
    "games.selection.budgeted": "BudgetedGame",
    "games.selection.coverage": "CoverageGame",
    "games.selection.independent_set": "IndependentSetGame",
    "games.tabular": "MultiIssueGame TableGame",
    "games.top_k": "TopKGame",
    "games.voting.game": "WeightedVotingGame",
    "interop": "from_shapiq to_shapiq",
    "payout": "Payouts payouts",
    "readers.game_file": "load_game save_game",
    "readers.result_file": "load_result",
    "reports.charts": "plot",
    "reports.data": "save_result",
    "result": "Result",
    "solve": "banzhaf semivalue shapley",
}

if not TYPE_CHECKING:
    __all__ = sorted(" ".join(_HOMES.values()).split())

    def __getattr__(name: str) -> Any:
        for module, names in _HOMES.items():
            if name in names.split():
                return globals().setdefault(name, getattr(import_module(f".{module}", __name__), name))
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
