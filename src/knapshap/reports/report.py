"""A result together with what is shown beside it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from ..engine.arrays import Flags, Floats
from ..result import Result


@dataclass(frozen=True)
class Report:
    result: Result
    inputs: Mapping[str, Floats] = field(default_factory=dict)
    """The agents' own numbers, by heading."""
    selected: Flags | None = None
    """Who is in one best selection."""

    def percents(self) -> Floats | None:
        """Each share as a percentage of their sum, unless that is 0 or lost in rounding."""
        values = self.result.values
        total = values.sum()
        return 100 * values / total if abs(total) > 1e-9 * np.abs(values).sum() else None

    def ranking(self) -> list[int]:
        """Positions by falling share. Equal shares keep the input's order."""
        return np.argsort(-self.result.values, kind="stable").tolist()  # type: ignore[no-any-return]
