"""Recognises a step of a marketing path that is written with its count, as in ``Search × 2``."""

import re
from collections import Counter
from collections.abc import Collection, Iterable

from ..inputs.numbers import shown
from .source import Source

_CHANNEL = r"""["']?(?P<channel>.{0,200}?[^\s"'])["']?"""
_FORMS = (
    re.compile(_CHANNEL + r"(?:\s?[(\[]?(?:(?P<times>[×✕✖])|\*)|\s[(\[]?[xX]|[(\[][xX])\s?[0-9]+[)\]]?"),
    re.compile(_CHANNEL + r"\s?[(\[][0-9]+\s?(?:(?P<times>[×✕✖])|[xX])[)\]]"),
    re.compile(r"[0-9]+\s?(?:(?P<times>[×✕✖])\s?|[xX*]\s)" + _CHANNEL),
)
_NUMBERED = re.compile(_CHANNEL + r"\s?[(\[][0-9]+[)\]]")
"""``Mail (2)`` may be a repeated step, or a second mailing."""
_SIZE = re.compile(r"[0-9]{2}\s?[×✕✖xX*]\s?[0-9]{2}")
"""The size of a banner, as in ``Display 300 × 250``, is part of its name."""


def repeated_steps(source: Source, names: Iterable[str], unquoted: Collection[str]) -> dict[str, str]:
    """The channel of each `unquoted` name that has a count. With a plain x, that channel must also stand elsewhere."""
    matches = ((name, form.fullmatch(name)) for form in _FORMS for name in unquoted if not _SIZE.search(name))
    found = {name: match for name, match in matches if match and not match["channel"].isdigit()}
    channels = Counter(found[name]["channel"] if name in found else name for name in set(names))
    steps = {
        name: match["channel"] for name, match in found.items() if match["times"] or channels[match["channel"]] > 1
    }
    for name in list(steps)[:1]:
        source.note(f"a repeated step such as {shown(name)} counts as {shown(steps[name])}")
    numbered = (name for name in unquoted if (match := _NUMBERED.fullmatch(name)) and match["channel"] in channels)
    for name in [*(name for name in found if name not in steps), *numbered][:1]:
        source.warn(f"{shown(name)} counts as a channel of its own; if it is a repeated step, write it with ×")
    return steps
