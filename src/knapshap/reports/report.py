"""A result together with what is shown beside it."""

from dataclasses import dataclass

import numpy as np

from ..engine.arrays import Floats
from ..results.explanation import Explanation
from ..results.objection import Objection
from ..results.payout import Payouts
from ..results.result import Result


@dataclass(frozen=True)
class Report:
    result: Result
    payouts: Payouts | None = None
    explanation: Explanation | None = None
    objection: Objection | None = None
    warnings: tuple[str, ...] = ()
    """What was said while the shares were found, which a reader of the page would otherwise miss."""

    def percents(self) -> Floats | None:
        """Each share as a percentage of their sum, unless that is 0 or lost in rounding."""
        values = self.result.values
        total = values.sum()
        return 100 * (values / total) if abs(total) > 1e-9 * np.abs(values).sum() else None
