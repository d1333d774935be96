"""Control variates that are fitted to samples: functions of the coalition whose shares have a closed form.

The samples are dealt into folds, and each control holds one fit for each fold, made without that fold's samples. A
sample is only ever corrected by the fit that never saw it. So a fit changes the variance, and never the mean.
"""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Ints
from .weights import SizeWeights

FOLDS = 6
"""Each fit sees five sixths of the samples. More folds cost more time, and gain only a few percent of the variance."""


class Training(NamedTuple):
    """Samples to fit to. The matrices have a row for each sample and a column for each fold."""

    coalitions: Flags
    sizes: Ints
    targets: Floats
    """What the controls so far have left of each value."""
    weights: Floats
    """How much each sample's squared error matters. It is 0 in the column of the sample's own fold."""
    held_out: Floats
    """The same, but only in the column of the sample's own fold, and only for samples that were drawn at random."""

    def loss(self, predictions: Floats | float) -> float:
        """The variance that these predictions would leave in the estimates, up to a constant factor."""
        return float((self.held_out * (self.targets - predictions) ** 2).sum())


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
