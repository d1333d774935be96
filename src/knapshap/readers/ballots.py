"""Counts the ballots of a Pabulib election into a score for each project."""

from collections import Counter
from collections.abc import Mapping
from decimal import Decimal
from functools import lru_cache

from ..errors import InputError
from ..inputs.numbers import shown
from .numerals import lone_number
from .table import Number, Table, cell_text

APPROVALS = ("approval", "choose-1")
WITH_POINTS = ("cumulative", "scoring")


def count_ballots(votes: Table, kind: str, default_score: Number, ids: list[str]) -> list[Number]:
    """Each project's total, where `kind` is the ``vote_type``. A ballot that omits a project gives `default_score`."""
    choices_at = votes.named("vote", "")
    points_at = votes.named("points", "") if kind in WITH_POINTS else choices_at
    ballots = [(cell_text(row[choices_at]), cell_text(row[points_at])) for row in votes.rows]
    default = Decimal(str(default_score))
    totals = dict.fromkeys(ids, default * len(ballots))
    for ballot, voters in Counter(ballots).items():
        try:
            for project, score in _scores(kind, *ballot).items():
                if project not in totals:
                    raise InputError(f"the ballot names project {shown(project)}, which is not listed")
                totals[project] += voters * (score - default)
        except InputError as error:
            raise votes.source.error(str(error), votes.lines[ballots.index(ballot)]) from None
    return list(totals.values())


def _scores(kind: str, choices: str, points: str) -> Mapping[str, Decimal | int]:
    """What one ballot gives each project on it. A ranking of m projects gives m for first place, and 1 for last."""
    chosen = [project.strip() for project in choices.split(",") if project.strip()]
    if kind not in WITH_POINTS:
        distinct = list(dict.fromkeys(chosen))
        return {project: 1 if kind in APPROVALS else len(distinct) - rank for rank, project in enumerate(distinct)}
    texts = [text for text in points.split(",") if text.strip()]
    if len(texts) != len(chosen):
        raise InputError(f"the ballot has {len(chosen)} projects, but {len(texts)} points")
    scores = dict.fromkeys(chosen, Decimal(0))
    for project, text in zip(chosen, texts, strict=True):
        scores[project] += _points(text)
    return scores


@lru_cache
def _points(text: str) -> Decimal:
    return Decimal(str(lone_number(text, "points")))
