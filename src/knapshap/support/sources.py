"""A fingerprint of the package's own code."""

import hashlib
from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).parent.parent


def current_digest() -> str | None:
    """A hash of every source file as it is on disk now, or None if the sources cannot be read.

    Line ends are left out of it, so that checkouts on different systems agree.
    """
    files = sorted((file.relative_to(_PACKAGE).as_posix(), file) for file in _PACKAGE.rglob("[!.]*.py"))
    digest = hashlib.sha256()
    try:
        for name, file in files:
            digest.update(name.encode() + b"\0" + file.read_bytes().replace(b"\r", b"") + b"\0")
    except OSError:
        return None
    return digest.hexdigest() if files else None


@cache
def source_digest() -> str | None:
    """The hash of the sources when this process first asked for it, which stands for the code that it runs."""
    return current_digest()
