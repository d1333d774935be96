"""A result together with the further answers that are shown beside it."""

from dataclasses import dataclass

from .explanation import Explanation, Explanations
from .objection import Objection
from .payout import Payouts
from .result import Result


@dataclass(frozen=True)
class Report:
    result: Result
    payouts: Payouts | None = None
    explanation: Explanation | None = None
    objection: Objection | None = None
    explanations: Explanations | None = None
    warnings: tuple[str, ...] = ()
    """What was said while the answers were found, which a reader of the page would otherwise miss."""
