"""Control variates that are fitted to samples: functions of the coalition whose shares have a closed form.

The samples are dealt into folds, and each control holds one fit for each fold. A fold's values have no part in its fit:
not in the coefficients, nor in the choice of when to stop, nor in whether the fit is kept. A sample is only ever
corrected by its own fold's fit. So a fit changes the variance, and not the mean.
"""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Ints
from .pairs import PairWeights
from .weights import SizeWeights

Weights = SizeWeights | PairWeights

FOLDS = 6
"""Each fit sees five sixths of the samples. More folds cost more time, and gain only a few percent of the variance."""

_HELD_OUT = 7
"""Of the samples that a fit may see, one in so many is held out to judge it."""


class Training(NamedTuple):
    """Samples to fit to. The matrices have a row for each sample and a column for each fold."""

    coalitions: Flags
    sizes: Ints
    targets: Floats
    """What the controls so far have left of each value."""
    weights: Floats
    """How much each sample's squared error matters to each fit. It is 0 if the sample is held out, or in that fold."""
    held_out: Floats
    """The same for the samples that judge each fit, none of which is in its fold."""

    @classmethod
    def of(cls, coalitions: Flags, sizes: Ints, values: Floats, weights: Floats, numbers: Ints) -> "Training":
        """`numbers` counts the samples that were drawn at random, and is −1 for those that were listed."""
        drawn, numbers, folds = (numbers >= 0)[:, None], numbers[:, None], np.arange(FOLDS)
        own = drawn & (numbers % FOLDS == folds)
        judges = drawn & ~own & ((numbers // FOLDS + folds) % _HELD_OUT == 0)
        targets, weights = np.repeat(values[:, None], FOLDS, axis=1), weights[:, None]
        return cls(coalitions, sizes, targets, weights * ~(own | judges), weights * judges)

    def losses(self, predictions: Floats | float) -> Floats:
        """For each fold, the variance that these predictions would leave in the estimates, up to a constant factor."""
        return np.asarray((self.held_out * (self.targets - predictions) ** 2).sum(axis=0))


class Control(ABC):
    """A game that is subtracted from the samples, and whose exact shares are added back."""

    @abstractmethod
    def predict(self, coalitions: Flags, sizes: Ints, fold: int) -> Floats:
        """The value of each coalition under one fold's fit."""

    def predict_all(self, coalitions: Flags, sizes: Ints) -> Floats:
        """The same with a column for each fold."""
        return np.column_stack([self.predict(coalitions, sizes, fold) for fold in range(FOLDS)])

    @abstractmethod
    def shares(self, weights: SizeWeights, fold: int) -> Floats:
        """The shares of one fold's fit."""

    @abstractmethod
    def interactions(self, weights: PairWeights, fold: int) -> Floats:
        """The interactions of its pairs."""

    @abstractmethod
    def steps(self, agents: int, fold: int) -> Floats:
        """A certain bound on how much each agent can change that fit's value of any coalition."""


class Controls(NamedTuple):
    """For each fold, the controls whose sum is subtracted from its samples."""

    kept: tuple[tuple[Control, ...], ...] = ((),) * FOLDS

    def predict(self, coalitions: Flags, sizes: Ints, fold: int) -> Floats:
        return sum((each.predict(coalitions, sizes, fold) for each in self.kept[fold]), np.zeros(len(sizes)))

    def exact(self, weights: Weights, fold: int) -> Floats | float:
        """What the weighted sum of the predictions comes to over all coalitions."""
        if isinstance(weights, PairWeights):
            return sum((each.interactions(weights, fold) for each in self.kept[fold]), 0.0)
        return sum((each.shares(weights, fold) for each in self.kept[fold]), 0.0)

    def steps(self, agents: int, fold: int) -> Floats:
        return sum((each.steps(agents, fold) for each in self.kept[fold]), np.zeros(agents))
