"""Machine code on disk, which is used only if it is whole and was compiled from exactly the present sources."""

import hashlib
import os
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path

import llvmlite
import numba
import numpy as np

from ...support.files import write_atomically
from ...support.sources import module_digest

_CHECKSUM_BYTES = hashlib.sha256().digest_size
_digest_at_import = cache(module_digest)


class KernelFiles:
    """The files of one kernel, one for each variant of it.

    A file's name has a hash of the kernel's module and all that it imports, so an upgrade or an edit never finds old
    code. It starts with a checksum of its name and contents, so a damaged file is never run. There is no index for
    processes to fight over.
    """

    def __init__(self, folder: Path, module: str, function: str) -> None:
        self._folder, self._module, self._sources = folder, module, _digest_at_import(module)
        self._name = f"{module.rpartition('.')[2]}.{function}"

    def read(self, variant: str) -> bytes | None:
        """What `write` stored for this variant, or None."""
        if self._sources is None:
            return None
        path = self._path(variant)
        try:
            data = path.read_bytes()
        except OSError:
            return None
        payload = data[_CHECKSUM_BYTES:]
        return payload if data[:_CHECKSUM_BYTES] == _checksum(path, payload) else None

    def write(self, variant: str, payload: bytes) -> None:
        """Store the code, and delete this kernel's files from other sources.

        Nothing is stored if the sources have changed under this process, since it may then run a mix of both.
        """
        if self._sources is None or self._sources != module_digest(self._module):
            return
        path = self._path(variant)
        self._folder.mkdir(parents=True, exist_ok=True)
        write_atomically(path, lambda file: file.write(_checksum(path, payload) + payload))
        for other in self._folder.glob(f"{self._name}-*.kernel"):
            if not other.name.startswith(self._prefix()):
                with suppress(OSError):
                    other.unlink()

    def _prefix(self) -> str:
        return f"{self._name}-{self._sources:.16}-"

    def _path(self, variant: str) -> Path:
        """The name also depends on the compiler's versions and settings, such as bounds checking."""
        settings = sorted(
            item for item in os.environ.items() if item[0].startswith("NUMBA_") and "CACHE" not in item[0]
        )
        versions = sys.version, numba.__version__, llvmlite.__version__, np.__version__
        key = hashlib.sha256(repr((variant, settings, numba.config.BOUNDSCHECK, versions)).encode()).hexdigest()
        return self._folder / f"{self._prefix()}{key:.16}.kernel"


def _checksum(path: Path, payload: bytes) -> bytes:
    return hashlib.sha256(path.name.encode() + payload).digest()
