"""Reads the lists of edges that NetworkX writes, where each line ends in a dict: ``a b {'weight': 2}``."""

import ast
import re
import warnings
from typing import Any

from ...inputs.numbers import shown
from ..source import MOST_NESTING, Source
from .edges import EdgeOptions, Edges, weigh_by_attribute

_NODE = r"(\([^()]*+\)|[^\s,;]++)"
_WITH_ATTRIBUTES = re.compile(rf"\s*+{_NODE}[\s,;]++{_NODE}[\s,;]++(\{{.*\}})\s*")
_DELIMITED = re.compile(r"([^\t,;]++)([\t,;])([^\t,;]++)\2 *+(\{.*\})\s*")
"""Between tabs, commas or semicolons, a name may have spaces."""


def is_attribute_list(text: str) -> bool:
    first_line = text.lstrip().partition("\n")[0].rstrip()
    return first_line.endswith("}") and bool(re.match(r"\s*+[^\n{]+[\s,;]\{(?:'|\})", text))


def read_attribute_list(source: Source, text: str, options: EdgeOptions) -> Edges:
    """NetworkX's own reader is not used, since it skips lines that are too short and cuts names at a ``#``."""
    edges, lines = [], []
    for line, row in enumerate(text.split("\n"), 1):
        if row.strip():
            if parts := _WITH_ATTRIBUTES.fullmatch(row):
                first, second, literal = parts.groups()
            elif parts := _DELIMITED.fullmatch(row):
                first, _, second, literal = parts.groups()
            if not parts or (attributes := _literal_dict(literal)) is None:
                raise source.error(f"{shown(row)} is not two nodes and a dict of attributes, as NetworkX writes", line)
            edges.append((first.strip(), second.strip(), attributes))
            lines.append(line)
    weighted, origin = weigh_by_attribute(source, edges, options)
    return Edges(source, weighted, lines).announce("a NetworkX edge list", origin)


def _literal_dict(text: str) -> dict[Any, Any] | None:
    """The dict that a Python literal stands for, in which numbers may be NumPy's. No code is run."""
    depth = 0
    for bracket in re.findall(r"[(\[{}\])]", text):
        if (depth := depth + (1 if bracket in "([{" else -1)) > MOST_NESTING:
            return None
    try:
        with warnings.catch_warnings(action="ignore"):
            attributes = ast.literal_eval(re.sub(r"\bnp\.\w+\(", "(", text))
    except (SyntaxError, ValueError, TypeError, RecursionError, MemoryError, OverflowError):
        return None
    return attributes if isinstance(attributes, dict) else None
