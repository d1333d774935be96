"""Fits one control after another, each to what the earlier ones have left, and keeps those that help."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import nullcontext
from functools import partial

import numpy as np

from ..runtime.run import Run
from .blas import one_blas_thread
from .contract import Learning, Oracle
from .controls import FOLDS, Control, Controls, Training
from .products import Products
from .regression import Linear, Quadratic

_BASIS_SIZES = (1, 3, 7)
"""The linear control's coefficients are fitted as constants first, and then as sums of so many polynomials in |S|."""

_MOST_STEPS, _QUICK_STEPS = 60, 14
"""Random coalitions make a nearly orthogonal design, so conjugate gradients gain little after the first steps."""

_FEW_GROUPS = 10
"""With less than one group for so many agents, their products are taken to explain less than the game's features."""

_LEAST_GAIN = 0.03
"""A control must take this part off the held-out variance. Less could be chance, and would not repay its own cost."""


def fit_controls(training: Training, oracle: Oracle, groups: Sequence[Sequence[int]], run: Run) -> Controls:
    """The controls to subtract from the oracle's values. A linear one has a term for each of the `groups`."""
    kept: list[tuple[Control, ...]] = [()] * FOLDS
    for fit in _fits(oracle, groups, *training.coalitions.shape):
        run.check()
        with one_blas_thread() if oracle.learning != Learning.SIZES else nullcontext():
            control = fit(training)
        if control is not None:
            predictions = control.predict_all(*training[:2])
            helps = training.losses(predictions) < (1 - _LEAST_GAIN) * training.losses(0)
            kept = [(*each, control) if helps[fold] else each for fold, each in enumerate(kept)]
            training = training._replace(targets=training.targets - np.where(helps, predictions, 0))
    return Controls(tuple(kept))


def _fits(
    oracle: Oracle, groups: Sequence[Sequence[int]], samples: int, agents: int
) -> Iterator[Callable[[Training], Control | None]]:
    products = Products.of(groups, agents)
    yield Linear.of_size
    if oracle.learning != Learning.SIZES:
        is_quick = oracle.learning == Learning.QUICK
        basis_sizes = [each for each in _BASIS_SIZES if 2 * samples > (agents + len(groups)) * each]
        steps = _QUICK_STEPS if is_quick else _MOST_STEPS
        linear = [partial(Linear.fit, polynomials=each, products=products, steps=steps) for each in basis_sizes]
        # Whatever a control cannot express is noise in its fit, so the one that is likely to explain more goes first.
        before, after = (linear[:2][-1:], linear[-1:]) if _FEW_GROUPS * len(groups) > agents else ([], linear)
        if is_quick:
            before, after = (after, []) if before else ([], after[-1:])
        yield from before
        yield partial(Quadratic.fit, features=oracle.features)
        yield from after
    if oracle.learning == Learning.ALL:
        from .trees import Trees

        yield Trees.fit
        yield partial(Linear.fit, polynomials=1, products=products, steps=_MOST_STEPS)
