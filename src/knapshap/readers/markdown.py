"""Takes off what Markdown puts around a table that was pasted from a chat or a README."""

import re

_FENCE = re.compile(r"^[ \t]*(?:`{3,}|~{3,})[ \t]*[\w+-]*[ \t]*$", re.MULTILINE)
_RULE = re.compile(r"^[ \t]*\|?(?:[ \t]*+:?-++:?[ \t]*+\|)++(?:[ \t]*+:?-++:?)?[ \t]*$", re.MULTILINE)

_WITHIN = 2**16
"""A fence or the rule under a header must start within this many characters, so large files are not searched."""


def without_markdown(text: str) -> tuple[str, bool]:
    """The text inside code fences if it has any, and whether other text was left out. Lines keep their numbers.

    A fence inside a quoted cell or inside XML is part of the data.
    """
    has_prose, fence = False, _FENCE.search(text[:_WITHIN])
    if fence and not text.count('"', 0, fence.start()) % 2 and not text[:_WITHIN].lstrip().startswith("<"):
        parts = _FENCE.split(text)
        has_contents = any(part.strip() for part in parts[1::2])  # Only the closing fence may have been copied.
        has_prose = has_contents and any(part.strip() for part in parts[::2])
        text = "".join("\n" * part.count("\n") if has_prose and at % 2 == 0 else part for at, part in enumerate(parts))
    rule = _RULE.search(text[:_WITHIN])
    if rule and "--" in rule[0] and not text.count('"', 0, rule.start()) % 2:
        text = _RULE.sub(lambda line: "" if "--" in line[0] else line[0], text)
    return text, has_prose
