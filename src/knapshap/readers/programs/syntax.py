"""Checks the text of MPS and LP files for faults that HiGHS's readers let through."""

import re

from ...errors import InputError
from ...inputs.numbers import shown
from ..source import Source
from .libraries import QUADRATIC

_UNSIGNED = r"(?:\d+\.?\d*|\.\d+)(?:[ed][-+]?\d+)?"
_NUMBER = re.compile(rf"[-+]?(?:{_UNSIGNED}|inf|infinity)", re.IGNORECASE | re.ASCII)
_MPS_SECTIONS = {"NAME", "OBJSENSE", "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA"}
_MPS_QUADRATIC = {"QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX"}
_MPS_UNSUPPORTED = {"SOS", "SETS", "INDICATORS", "CSECTION", "GENCONS", "PWLOBJ", "OBJNAME", "LAZYCONS", "USERCUTS"}
_BARE_BOUNDS = {"FR", "MI", "PL", "BV"}

_LP_SENSE = re.compile(r"\s*(?:m(?:ax|in)(?:imi[sz]e|imum)?)(?=\s)", re.IGNORECASE)
_LP_CONSTRAINTS = re.compile(r"(?<!\S)(?:subject\s+to|such\s+that|st|s\.t\.)(?!\S)(?!\s*:)", re.IGNORECASE)
_LP_LATER = re.compile(
    r"(?<!\S)(?:bounds?|bin(?:ary|aries)?|gen(?:erals?)?|integers?|semi(?:s|-continuous)?|sos|end)(?!\S)(?!\s*:)",
    re.IGNORECASE,
)
_LP_TOKEN = re.compile(
    r"(?P<label>[^\s:<>=+-]+\s*:)|(?P<n>(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|inf(?:inity)?(?![^\s<>=+-]))"
    r"|(?P<c>[<>=]+)|(?P<s>[-+])|(?P<v>[^\s:<>=+-]+)|(?P<other>\S)",
    re.IGNORECASE,
)
_LP_OBJECTIVE = re.compile(r"l?(?:s*+(?:nv?|v)(?:s++(?:nv?|v))*+)?")
_LP_ROWS = re.compile(r"(?:l?(?:s*+n?v(?:s++n?v)*+)?cs*+n)*+")
"""These two match the kinds of the tokens: label, sign, number, variable and comparison."""


def checked_mps(source: Source) -> str:
    """The text for HiGHS, which would read a damaged number as far as it goes, or as 0."""
    section, sections, lines = "", set(), source.text.split("\n")
    for number, line in enumerate(lines, 1):
        words = line.split()
        if not words or line.startswith("*") or section == "ENDATA":
            continue
        first = words[0].upper()
        is_heading = len(words) == 1 or (not line[0].isspace() and len(words) == 2) or not (section or first != "NAME")
        if is_heading and first in _MPS_QUADRATIC:
            raise source.error(QUADRATIC, number)
        if is_heading and first in _MPS_UNSUPPORTED:
            raise source.error(f"the section {first} is not supported", number)
        if is_heading and first in _MPS_SECTIONS:
            sections.add(section := first)
            if section == "OBJSENSE" and len(words) == 2:
                lines[number - 1] = f"OBJSENSE\n {_sense(source, words[1], number)}"
        elif section == "OBJSENSE":
            lines[number - 1] = f" {_sense(source, first, number)}"
        elif section in ("COLUMNS", "RHS", "RANGES", "BOUNDS") and "'MARKER'" not in words:
            _check_numbers(source, section, line.rstrip(), number)
    if section != "ENDATA":
        raise source.error("this MPS file is damaged: it ends before its ENDATA line")
    text = "\n".join(lines)
    if "OBJSENSE" not in sections and re.search(r"^\*SENSE:Max", text, re.MULTILINE):  # PuLP writes only this comment.
        text = re.sub(r"^ROWS\b", "OBJSENSE\n MAX\nROWS", text, count=1, flags=re.MULTILINE)
    return text


def _sense(source: Source, word: str, line: int) -> str:
    if not _LP_SENSE.match(word + " "):
        raise source.error(f"the objective's sense must be MAX or MIN, not {shown(word)}", line)
    return word[:3].upper()


def _check_numbers(source: Source, section: str, text: str, line: int) -> None:
    """A line ends with a number, and has another before its last name if it has two entries."""
    words = text.split()
    if section == "BOUNDS" and words[0].upper() in _BARE_BOUNDS:
        return
    # In the fixed format a name may have spaces, and the first number is in columns 25 to 36.
    is_fixed = len(text) <= 36 and text[24:].split() == words[-1:] and not text[12:14].strip()
    has_two = section != "BOUNDS" and len(words) in (4, 5) and not is_fixed
    for word in (words[-1], *words[-3:-2] * has_two):
        if not _NUMBER.fullmatch(word):
            raise source.error(f"this MPS file is damaged: {shown(word)} stands where a number should", line)


def checked_lp(source: Source) -> str:
    """The text for HiGHS, which would drop a constant on the left of a constraint, and guess at a missing sign."""
    text = re.sub(r"\\.*", "", source.text)
    if not (sense := _LP_SENSE.match(text)):
        raise source.error(
            "this is not a model: an MPS file has a ROWS section, and an LP file starts with Minimize or Maximize"
        )
    if not re.search(r"(?<!\S)end\Z", text.rstrip()[-4:], re.IGNORECASE):
        raise source.error("this LP file is damaged: its last line is not End")
    later = _LP_LATER.search(text, sense.end())
    assert later
    if re.search(r"(?<![^\s:+-])\[", text[: later.start()]):
        raise source.error(QUADRATIC)
    heading = _LP_CONSTRAINTS.search(text, sense.end(), later.start())
    _check_terms(source, text, (sense.end(), (heading or later).start()), _LP_OBJECTIVE)
    if heading:
        _check_terms(source, text, (heading.end(), later.start()), _LP_ROWS)
    return f"{sense[0].strip()[:3]}{text[sense.end() :]}"


def _check_terms(source: Source, text: str, span: tuple[int, int], grammar: re.Pattern[str]) -> None:
    kinds = "".join((token.lastgroup or "other")[0] for token in _LP_TOKEN.finditer(text, *span))
    if (good := grammar.match(kinds)) and good.end() < len(kinds):
        raise _unreadable(source, text, list(_LP_TOKEN.finditer(text, *span))[good.end()].start())


def _unreadable(source: Source, text: str, at: int) -> InputError:
    start = text[at : at + 60].partition("\n")[0]
    cause = f"this LP file is damaged at {shown(start)}: terms need signs between them"
    return source.error(f"{cause}, and a constraint has one number, on its right", text.count("\n", 0, at) + 1)
