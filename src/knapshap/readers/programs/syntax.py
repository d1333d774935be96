"""Checks the text of MPS and LP files for faults that HiGHS's readers let through."""

import re

from ...inputs.numbers import shown
from ..source import Source
from .libraries import QUADRATIC

_NUMBER = re.compile(r"[-+]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:[ed][-+]?\d+)?|inf|infinity)", re.IGNORECASE | re.ASCII)
_MPS_SECTIONS = {"NAME", "OBJSENSE", "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA"}
_MPS_QUADRATIC = {"QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX"}
_MPS_UNSUPPORTED = {"SOS", "SETS", "INDICATORS", "CSECTION", "GENCONS", "PWLOBJ", "OBJNAME", "LAZYCONS", "USERCUTS"}
_BARE_BOUNDS = {"FR", "MI", "PL", "BV"}

_LP_SENSE = re.compile(r"\s*(max|min)(?:imi[sz]e|imum)?(?=\s)", re.IGNORECASE)
_LP_INDEX = re.compile(r"(?<=[\w)\]])\[([^\s\[\]]*)\]")
_OPEN, _CLOSE = "{#{", "}#}"
"""Gurobi and OR-Tools write names such as x[1], which the format forbids. HiGHS gets these in place of the brackets."""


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
    """The text for HiGHS, which would take a file that is cut short between two lines for a whole one."""
    text = re.sub(r"\\.*", "", source.text)
    if not (sense := _LP_SENSE.match(text)):
        raise source.error(
            "this is not a model: an MPS file has a ROWS section, and an LP file starts with Minimize or Maximize"
        )
    if text.rsplit(maxsplit=1)[-1].lower() != "end":
        raise source.error("this LP file is damaged: its last line is not End")
    return _LP_INDEX.sub(rf"{_OPEN}\1{_CLOSE}", text[: sense.end(1)] + text[sense.end() :])


def with_brackets(text: str) -> str:
    """A name or a message from HiGHS, with the brackets that the LP file had."""
    return text.replace(_OPEN, "[").replace(_CLOSE, "]")
