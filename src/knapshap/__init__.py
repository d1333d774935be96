"""Fair shares for games with a budget.

The public API is what `__all__` lists. Submodules are internal. Names load on first use, so that the command line
starts without NumPy.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .errors import InputError, KnapshapError, KnapshapWarning, LimitError
    from .games.base import Game
    from .games.knapsack.game import KnapsackGame
    from .result import Result
    from .solve import banzhaf, shapley

__version__ = "0.1.0"

__all__ = [
    "Game",
    "InputError",
    "KnapsackGame",
    "KnapshapError",
    "KnapshapWarning",
    "LimitError",
    "Result",
    "banzhaf",
    "shapley",
]

_HOMES = {
    "errors": "InputError KnapshapError KnapshapWarning LimitError",
    "games.base": "Game",
    "games.knapsack.game": "KnapsackGame",
    "result": "Result",
    "solve": "banzhaf shapley",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        for module, names in _HOMES.items():
            if name in names.split():
                return globals().setdefault(name, getattr(import_module(f".{module}", __name__), name))
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
