"""The patterns of --columns and --choices, in which ``*`` stands for any text."""

from collections.abc import Callable, Sequence
from fnmatch import fnmatchcase

from ...inputs.numbers import shown
from ..labels import composed
from .survey import Column, Survey
from .vocabulary import listed


def matching(pattern: str, names: Sequence[Sequence[str]]) -> list[int]:
    """The positions of the things with a name that fits: as it is spelt, or else regardless of case and spaces."""
    spellings: list[Callable[[str], str]] = [str.strip, lambda text: "".join(composed(text).casefold().split())]
    for spelt in spellings:
        if exact := [at for at, own in enumerate(names) if spelt(pattern) in map(spelt, filter(None, own))]:
            return exact
        glob = spelt(pattern).replace("[", "[[]").replace("?", "[?]")
        if found := [at for at, own in enumerate(names) if any(fnmatchcase(spelt(name), glob) for name in own if name)]:
            return found
    return []


def matching_columns(survey: Survey, pattern: str, option: str) -> list[Column]:
    """The columns whose heading fits. If none does, those whose wording, option or question fits."""
    headings = [column.heading for column in survey.columns]
    found = matching(pattern, [[heading.text] for heading in headings]) or matching(
        pattern, [[own.wording, own.option, own.question, own.stem] for own in headings]
    )
    if not found:
        cause = f"{option} {shown(pattern)} matches no column among {listed(filter(None, survey.table.header))}"
        mend = f"; for several, repeat {option}" if "," in pattern else ""
        raise survey.table.source.error(cause + mend, survey.table.header_line)
    return [survey.columns[at] for at in found]
