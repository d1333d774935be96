"""Fits one control after another, each to what the earlier ones have left, and keeps those that help."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from functools import cache, partial
from threading import Lock
from typing import Any

from ..runtime.run import Run
from .contract import Learning, Oracle
from .controls import Control, Training
from .products import Products
from .regression import Linear, Quadratic

_BASIS_SIZES = (1, 3, 7)
"""The linear control's coefficients are fitted as constants first, and then as sums of so many polynomials in |S|."""

_FEW_GROUPS = 10
"""With less than one group for so many agents, their products are taken to explain less than the game's features."""

_LEAST_GAIN = 0.03
"""A control must take this part off the held-out variance. Less could be chance, and would not repay its own cost."""


def fit_controls(training: Training, oracle: Oracle, run: Run) -> list[Control]:
    """The controls whose sum is to be subtracted from the oracle's values."""
    controls = []
    for fit in _fits(oracle, *training.coalitions.shape):
        run.check()
        with _one_blas_thread() if oracle.learning != Learning.SIZES else nullcontext():
            control = fit(training)
        if control is not None:
            predictions = control.predict_all(*training[:2])
            if training.loss(predictions) < (1 - _LEAST_GAIN) * training.loss(0):
                controls.append(control)
                training = training._replace(targets=training.targets - predictions)
    return controls


def _fits(oracle: Oracle, samples: int, agents: int) -> Iterator[Callable[[Training], Control | None]]:
    products = Products.of(oracle.groups, agents)
    yield Linear.of_size
    if oracle.learning != Learning.SIZES:
        basis_sizes = [each for each in _BASIS_SIZES if 2 * samples > (agents + len(oracle.groups)) * each]
        linear = [partial(Linear.fit, polynomials=each, products=products) for each in basis_sizes]
        # Whatever a control cannot express is noise in its fit, so the one that is likely to explain more goes first.
        before, after = (linear[:2][-1:], linear[-1:]) if _FEW_GROUPS * len(oracle.groups) > agents else ([], linear)
        yield from before
        yield partial(Quadratic.fit, features=oracle.features)
        yield from after
    if oracle.learning == Learning.ALL:
        from .trees import Trees

        yield Trees.fit
        yield partial(Linear.fit, polynomials=1, products=products)


@contextmanager
def _one_blas_thread() -> Iterator[None]:
    """BLAS's threads would fight ours for the cores, and its sums would depend on how many there are.

    The setting is the whole process's, so fits take turns.
    """
    controller, lock = _blas(os.getpid())
    with lock, controller.limit(limits=1, user_api="blas"):
        yield


@cache
def _blas(process: int) -> tuple[Any, Any]:
    """The controller of BLAS and a lock. They are cached by process id, so that a forked process makes its own."""
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController(), Lock()
