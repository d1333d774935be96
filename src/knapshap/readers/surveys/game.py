"""The public reader of surveys, for files and data frames."""

import csv
import io
import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from ...errors import InputError
from ...games.selection.coverage import CoverageGame
from ...inputs.numbers import Number, as_list, exact_number, is_missing, shown
from ..source import Reading, Source, layout_marks
from .reader import SurveyOptions, read_survey


def load_survey(
    survey: str | os.PathLike[str] | Any,
    *,
    k: int,
    columns: str | Iterable[str] | None = None,
    yes: str | Number | Iterable[str | Number] | None = None,
    threshold: Number | None = None,
    choices: str | Iterable[str] | None = None,
    weight: str | None = None,
    item: str | None = None,
    where: Mapping[str, Any] | None = None,
    greedy: bool = False,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: Literal["point", "comma"] | None = None,
    sheet: str | int | None = None,
    totals: Literal["drop", "keep"] | None = None,
) -> CoverageGame:
    """Read a survey as a coverage game, as ``knapshap coverage --matrix`` does.

    The survey has a row for each respondent. Exports of Qualtrics, SurveyMonkey, Google Forms and SPSS are read as they
    are. Each argument means what the command's option of the same name does, and messages spell it as that option.

    Parameters
    ----------
    survey : path, data frame, or dict of columns
        A CSV file or a workbook, or its table in memory. Messages count the header of a data frame as row 1.
    k : int
        The most agents in a selection.
    columns : str or iterable of str, optional
        Only these columns are agents, where ``*`` stands for any text. Beside `choices`, only these choices are.
    yes : str, number, or iterable of them, optional
        These answers count as yes, and all others as no. By default 1, yes, true, x and ticks do.
    threshold : number, optional
        A number of at least this counts as yes.
    choices : str or iterable of str, optional
        The column that lists what each respondent ticked, or several such columns. The agents are the things listed.
    weight, item : str, optional
        The columns with the respondents' weights and with their ids.
    where : dict, optional
        Keep only the rows that have, in each of these columns, this value or one of this list of values.
    greedy : bool, default False
        As for `CoverageGame`.
    encoding, delimiter, decimal, sheet, totals : optional
        How to read the file, where that cannot be detected.

    Returns
    -------
    CoverageGame
        A coalition is worth the respondents, or their weight, that the best k of its members reach.

    Raises
    ------
    InputError
        If an answer cannot be read, or more of the survey looks like unread answers than like agents.

    Warns
    -----
    KnapshapWarning
        If the survey has a second plausible reading.

    Examples
    --------
    >>> import knapshap as ks
    >>> ratings = {"age": [31, 58, 24], "Q1_mint": [5, 4, 1], "Q1_lime": [2, 5, 3]}
    >>> ks.shapley(ks.load_survey(ratings, k=2, columns="Q1_*", threshold=4))
    <Result shapley, exact: {'Q1_mint': 1.5, 'Q1_lime': 0.5}>
    >>> ks.load_survey({"Flavours": ["Mint, Lime", "Plum", "Lime"]}, k=2, choices="Flavours").names
    ('Mint', 'Lime', 'Plum')
    """
    if totals not in (None, "drop", "keep"):
        raise InputError(f"totals must be 'drop' or 'keep', not {shown(totals)}")
    if where is not None and not isinstance(where, Mapping):
        raise InputError(f"where must be a dict from columns to values, not {shown(where)}")
    delimiter, mark = layout_marks(_text(delimiter), decimal)
    least = (
        None if threshold is None else _cell(float(exact_number(threshold, "the threshold"))).replace(".", mark or ".")
    )
    options = SurveyOptions(_texts(columns, "columns"), _texts(yes, "yes"), least, _texts(choices, "choices"))
    reading = Reading(_text(encoding), delimiter, mark, _text(sheet), totals)
    if isinstance(survey, str | os.PathLike):
        source = Source.open(os.fsdecode(survey), reading)
    elif (encoding, delimiter, sheet) != (None, None, None):
        raise InputError("encoding, delimiter and sheet are for files, and this survey is in memory")
    else:
        source = Source("the survey", _as_csv(survey), replace(reading, delimiter=","))
    conditions = [f"{key}={text}" for key, own in (where or {}).items() for text in _texts(own, "where") or [""]]
    sets, weights = read_survey(replace(source, where=tuple(conditions)), _text(item), _text(weight), options)
    return CoverageGame(sets=sets, k=k, weights=weights, greedy=greedy)


def _text(given: object) -> str | None:
    return None if given is None else str(given)


def _texts(given: Any, what: str) -> list[str]:
    """One value or several, each as a cell would have it."""
    if given is None:
        return []
    if isinstance(given, str) or not np.iterable(given):
        return [_cell(given)]
    if not (texts := list(map(_cell, given))):
        raise InputError(f"{what} must not be empty")
    return texts


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return value
    if np.iterable(value):
        return repr(list(map(str, sorted(value, key=str) if isinstance(value, set | frozenset) else value)))
    return "" if is_missing(value) else str(value).removesuffix(".0")


def _as_csv(frame: Any) -> bytes:
    """A table in memory as a file, so that one reader serves both."""
    if not hasattr(frame, "columns") and not isinstance(frame, Mapping):
        raise InputError(f"the survey must be a path, a data frame or a dict of columns, not {shown(frame)}")
    keys = list(frame if isinstance(frame, Mapping) else frame.columns)
    if len(set(keys)) < len(keys):
        raise InputError(f"two columns are headed {shown(max(keys, key=keys.count))}; rename one of them")
    columns = [list(map(_cell, as_list(frame[key], f"the column {shown(key)}"))) for key in keys]
    if len(set(map(len, columns))) > 1:
        raise InputError("the survey's columns must all be equally long")
    text = io.StringIO()
    csv.writer(text, quoting=csv.QUOTE_ALL).writerows([keys, *zip(*columns, strict=True)])
    return text.getvalue().encode(errors="replace")
