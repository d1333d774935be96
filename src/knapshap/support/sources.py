"""Fingerprints of the package's own code."""

import hashlib
import os
import re
from functools import cache
from importlib.util import resolve_name
from pathlib import Path

_ROOT = os.path.join(Path(__file__).parents[2], "")
_IMPORT = re.compile(r"\n *(?:from (\.\S*|knapshap\S*) import (\([^)]*|.*)|import (knapshap\S*))")


@cache
def source_digest() -> str | None:
    """A hash of all the sources, which stands for the code that this process runs. None if they cannot be read."""
    return _digest(sorted(_sources()))


def module_digest(module: str) -> str | None:
    """A hash of a module and all of the package that it imports, directly or not, at once or later.

    It is None if one of those files has changed under this process, which may then run a mix of both versions.
    """
    files = _files_of(module)
    for file in files:  # The list grows meanwhile.
        files += [other for other in _imported_by(file) if other not in files]
    return _digest(sorted(files)) if all(_read(file) == _sources()[file] for file in files) else None


@cache
def _sources() -> dict[str, bytes | None]:
    """Every source file as it was when this process first asked. A stub says what its package imports lazily."""
    paths = (os.path.join(folder, name) for folder, _, names in os.walk(_ROOT + "knapshap") for name in names)
    files = (path.removeprefix(_ROOT).replace(os.sep, "/") for path in paths if path.endswith((".py", ".pyi")))
    return {file: _read(file) for file in files if "/." not in file}


def _read(file: str) -> bytes | None:
    """Carriage returns are left out, so that checkouts on different systems agree."""
    try:
        return Path(_ROOT + file).read_bytes().replace(b"\r", b"")
    except OSError:
        return None


def _files_of(module: str) -> list[str]:
    stem = module.replace(".", "/")
    return [stem + end for end in (".py", "/__init__.py", "/__init__.pyi") if stem + end in _sources()]


@cache
def _imported_by(file: str) -> set[str]:
    """The files that this one names in its imports. Parsing it would slow every start, so it is only scanned."""
    modules, package = [], file.rpartition("/")[0].replace("/", ".")
    for origin, names, whole in _IMPORT.findall("\n" + (_sources()[file] or b"").decode(errors="replace")):
        module = resolve_name(origin or whole, package)
        modules += [module, *(f"{module}.{name}" for name in re.findall(r"\w+", names))]
    return {other for module in modules for other in _files_of(module)}


def _digest(files: list[str]) -> str | None:
    digest = hashlib.sha256()
    for file in files:
        if (source := _sources()[file]) is None:
            return None
        digest.update(file.encode() + b"\0" + source + b"\0")
    return digest.hexdigest() if files else None
