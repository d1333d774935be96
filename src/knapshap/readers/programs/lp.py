"""Rewrites an LP file so that HiGHS reads what its writer meant, and refuses the faults that HiGHS lets through.

Gurobi, PuLP and linopy write names that the format forbids, such as ship[Oak-Elm], which HiGHS would read as a
difference. It gets aliases for those, and for variables that have the name of a section.
"""

import re
from collections.abc import Iterator

from ...games.programs.program import Model
from ...inputs.numbers import shown
from ..source import Source
from .aliases import Aliases

_SENSE = re.compile(r"\s*(max|min)(?:imi[sz]e|imum)?(?=\s)", re.IGNORECASE)
_LISTS = r"bounds?|gen(?:erals?)?|integers?|bin(?:ary|aries)?|semi(?:s|-continuous)?"
"""The headings of the sections that follow the constraints, and that name variables one at a time."""
_KEYWORD = re.compile(rf"{_LISTS}|(?:max|min)(?:imi[sz]e|imum)?|st|s\.t\.|st\.|sos|end", re.IGNORECASE)
_LIST_HEADING = re.compile(rf"^[ \t]*({_LISTS}|end)(?=\s|$)(?![ \t]*:)", re.IGNORECASE | re.MULTILINE)

_COMMENT = re.compile(r"((?<=\S)\[[^\s\[\]]*\])|\\.*")
"""A backslash starts a comment, unless it is within a name's index."""
_WORD = re.compile(r"\S+", re.ASCII)


def _group(depth: int) -> str:
    """The pattern of an index in brackets of any kind, with others nested in it."""
    return rf"[(\[{{](?:[^()\[\]{{}}]{'|' + _group(depth - 1) if depth else ''})*+[)\]}}]"


_START, _LETTER = r"[^\d.+\-*/^<>=:,(\[\]−≤≥]", r"[^+\-*^<>=:\[\]−≤≥]"
_NAME = rf"{_START}(?:{_group(3)}|{_LETTER})*+"
_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_TOKEN = re.compile(rf"{_NUMBER}|({_NAME})")
_LABEL = re.compile(rf"((?:{_group(3)}|[^:])++):")
_FORBIDDEN = re.compile(r"[+\-*^<>=:\[\]\\−≤≥]")
_JOINED = re.compile(rf"{_NAME}(?:[-+*^](?:{_group(3)}|{_LETTER})*+)+")
_HYPHENATED = re.compile(rf"{_NAME}(?:-(?:{_group(3)}|{_LETTER})++)+")

_SPACES = str.maketrans(dict.fromkeys("\u00a0\u2009\u202f", " "))
_SIGNS = str.maketrans({"−": "-", "≤": "<=", "≥": ">="})
"""Text that is pasted from a document has these spaces and signs, which HiGHS would take for parts of names."""

_BOUND_THEN_FREE = re.compile(r"^(?P<indent>[ \t]*)(\S+) <= \S+\n[ \t]*\2 (?P<free>free)[ \t]*$", re.I | re.M)


def checked_lp(source: Source, aliases: Aliases) -> str:
    """The text for HiGHS, which would take a file that is cut short between two lines for a whole one."""
    text = _COMMENT.sub(lambda found: found[1] or "", source.text).translate(_SPACES).rstrip()
    if not (sense := _SENSE.match(text)):
        raise source.error(
            "this is not a model: an MPS file has a ROWS section, and an LP file starts with Minimize or Maximize"
        )
    if text.rsplit(maxsplit=1)[-1].lower() != "end":
        raise source.error("this LP file is damaged: its last line is not End")
    body = text[sense.end() : -len("end")]
    words = list(dict.fromkeys(_WORD.findall(body)))
    for word in sorted(keywords := _keyword_variables(body, words)):
        # It still opens a section where it stands alone at the margin, above an indented line.
        name = re.escape(word)
        body = re.sub(rf"(?<=[ \t]){name}(?!\S)|(?<=\n){name}(?!\S|[ \t]*\n+[ \t])", aliases.of(word), body)
    whole = _whole_names(source, body, words)
    changes = {word: new for word in words if (new := _rewritten(word, whole, keywords, aliases)) != word}
    if changes:
        body = _WORD.sub(lambda found: changes.get(found[0], found[0]), body)
    body = _BOUND_THEN_FREE.sub(lambda found: _free_below(source, found, aliases), body)
    if sense[1].lower() == "min" and words[:1] == ["OBJROW:"]:
        source.note("python-mip and CBC write a maximised objective negated; if this one was, give --savings")
    return f"{text[: sense.end(1)]}{body}end\n"


def _keyword_variables(body: str, words: list[str]) -> set[str]:
    """The variables with a name such as gen or bin, which at the start of a line would open a section."""
    keywords = set(filter(_KEYWORD.fullmatch, words))
    found = {name for word in words if word not in keywords and not word.endswith(":") for name in _names(word)}
    for word in keywords:
        name = re.escape(word)
        if re.search(rf"[-+:\d.][ \t]+{name}(?!\S)|\s{name}[ \t]+[<>=]", body):
            found.add(word)
    return found & keywords


def _whole_names(source: Source, body: str, words: list[str]) -> set[str]:
    """The words such as Oak-Elm that are one name, though the format reads a difference in them.

    They are so if they stand where no difference can, or if Gurobi wrote them, which puts spaces around every sign.
    """
    joined = {word for word in words if _JOINED.fullmatch(word) and not _KEYWORD.fullmatch(word)}
    if "LP format - for model browsing" in source.text[:1000]:
        alone = set(words)
        if odd := next((word for word in words if word in joined and alone.issuperset(_names(word))), None):
            source.warn(f"{shown(odd)} is read as one name, as Gurobi reads it; a sum needs spaces around its signs")
        return joined
    lists = _LIST_HEADING.search(body) if joined else None
    whole = joined.intersection(_WORD.findall(body, lists.start())) if lists else set()
    if unsure := set(filter(_HYPHENATED.fullmatch, joined - whole)):
        known = {name for word in words if word not in unsure for name in _names(word)}
        if odd := next((word for word in words if word in unsure and not known.issuperset(_names(word))), None):
            source.warn(
                f"{shown(odd)} is read as a difference; if it is one, put spaces around the minus sign, "
                "and if it is a name, list it under Bounds or write an MPS file"
            )
    return whole


def _names(word: str) -> Iterator[str]:
    return filter(None, _TOKEN.findall(word))


def _rewritten(word: str, whole: set[str], keywords: set[str], aliases: Aliases) -> str:
    def aliased(token: re.Match[str]) -> str:
        return aliases.of(token[1]) if token[1] in keywords or _FORBIDDEN.search(token[1] or "") else token[0]

    if word in whole:
        return aliases.of(word)
    if word.endswith(":") and (label := _LABEL.fullmatch(word)):
        return f"{aliases.of(label[1])}:"
    return word if _KEYWORD.fullmatch(word) else _TOKEN.sub(aliased, word).translate(_SIGNS)


def _free_below(source: Source, found: re.Match[str], aliases: Aliases) -> str:
    """CBC writes an upper bound at the margin and then Free, by which it means only that there is no lower bound."""
    if not found["indent"] and found["free"] == "Free":
        return found[0].rstrip().removesuffix("Free") + ">= -inf"
    source.warn(f"{shown(aliases.restored(found[2]))} has an upper bound and is then free, so the bound is dropped")
    return found[0]


def check_lp_model(source: Source, text: str, aliases: Aliases, model: Model) -> None:
    """Look for what HiGHS has made of slips in `text`, which is that of `checked_lp`."""
    names = {name: at for at, name in enumerate(model.column_names)}
    unclosed = [name for name in names if name.count("(") > name.count(")")]
    if unclosed and any(name.count("(") < name.count(")") for name in names):
        cause = "the LP format has no parentheses around sums, so multiply them out"
        raise source.error(f"{shown(unclosed[0])} would be read as a variable: {cause}")
    if stuck := next((name for name in names if name[-1] in ";," and name[:-1] in names), None):
        source.warn(f"{shown(stuck)} and {shown(stuck[:-1])} are read as two variables")
    sections = _LIST_HEADING.split(text)
    listed = (
        part for heading, part in zip(sections[1::2], sections[2::2], strict=True) if heading[:3].lower() == "bin"
    )
    for name in (aliases.restored(word) for part in listed for word in _WORD.findall(part)):
        if name in names and not 0 <= model.columns[0, names[name]] <= model.columns[1, names[name]] <= 1:
            source.warn(f"{shown(name)} is binary but has other bounds, so it is read as an integer within those")
            break
