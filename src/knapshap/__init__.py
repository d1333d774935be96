"""Fair shares for games with a budget.

The public API is what `__all__` lists. Submodules are internal. Names load on first use, so that the command line
starts without NumPy.

Examples
--------
>>> import knapshap as ks
>>> ks.shapley(ks.KnapsackGame(costs=[3, 4, 5], values=[4, 5, 7], budget=8, names=["Ana", "Bo", "Cy"]))
<Result shapley, exact: {'Ana': 4, 'Bo': 2.5, 'Cy': 4.5}>
"""

import lazy_loader as _lazy_loader

__version__ = "0.1.0"
__getattr__, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)
