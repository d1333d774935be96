# The public API. Editors and type checkers read this list, and `__init__.py` loads its names on first use.

from .errors import (
    InputError as InputError,
    KnapshapError as KnapshapError,
    KnapshapWarning as KnapshapWarning,
    LimitError as LimitError,
)
from .games.algorithmic import AlgorithmicGame as AlgorithmicGame, Emit as Emit, PerElementGame as PerElementGame
from .games.decision_diagram import DecisionDiagramGame as DecisionDiagramGame
from .games.function import FunctionGame as FunctionGame
from .games.game import Game as Game
from .games.graphs.distances import ClosenessGame as ClosenessGame, RadiusGame as RadiusGame
from .games.graphs.neighborhoods import (
    InducedSubgraphGame as InducedSubgraphGame,
    InfluenceGame as InfluenceGame,
    NeighborsGame as NeighborsGame,
    ReachGame as ReachGame,
)
from .games.greedy.game import GreedyKnapsackGame as GreedyKnapsackGame
from .games.mc_net import MCNetGame as MCNetGame
from .games.rankings.game import RankingGame as RankingGame
from .games.rankings.knn import KNNGame as KNNGame
from .games.ruled.knapsack import KnapsackGame as KnapsackGame
from .games.ruled.top_k import TopKGame as TopKGame
from .games.rules.statements import (
    Cap as Cap,
    Conflict as Conflict,
    Mandatory as Mandatory,
    Minimum as Minimum,
    Requires as Requires,
    Slots as Slots,
    SubBudget as SubBudget,
)
from .games.selection.budgeted import BudgetedGame as BudgetedGame
from .games.selection.coverage import CoverageGame as CoverageGame
from .games.selection.independent_set import IndependentSetGame as IndependentSetGame
from .games.shapiq_games import from_shapiq as from_shapiq, to_shapiq as to_shapiq
from .games.tabular import MultiIssueGame as MultiIssueGame, TableGame as TableGame
from .games.voting.game import WeightedVotingGame as WeightedVotingGame
from .readers.game_file import load_game as load_game, save_game as save_game
from .readers.programs.game import ProgramGame as ProgramGame
from .readers.result_file import load_result as load_result
from .readers.surveys.game import load_survey as load_survey
from .reports.charts import plot as plot
from .reports.data import save_result as save_result
from .results.by_budget import SharesByBudget as SharesByBudget
from .results.explanation import Explanation as Explanation
from .results.interactions import Interactions as Interactions
from .results.payout import Payouts as Payouts, payouts as payouts
from .results.report import Objection as Objection
from .results.result import Result as Result
from .solvers.indices import (
    banzhaf as banzhaf,
    banzhaf_owen as banzhaf_owen,
    owen as owen,
    power_index as power_index,
    semivalue as semivalue,
    shapley as shapley,
)
from .solvers.stability import (
    nucleolus as nucleolus,
    prenucleolus as prenucleolus,
    strongest_objection as strongest_objection,
    with_alone as with_alone,
)
from .solvers.what_if import explain as explain, interactions as interactions, shares_by_budget as shares_by_budget

__version__: str
