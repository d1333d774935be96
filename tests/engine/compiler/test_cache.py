"""The kernel cache, on a copy of the package in processes of its own."""

import ast
import os
import shutil
import subprocess
import sys
from importlib.util import resolve_name
from pathlib import Path

import pytest

import knapshap
from knapshap.support import sources

pytestmark = pytest.mark.slow

# A kernel of our own, which inlines a function and a constant from other files.
KERNEL = """
from .engine.compiler.kernels import kernel
from .engine.compiler.lanes import flush, load, store

@kernel
def flush_first(numbers):
    store(numbers, 0, flush(load(numbers, 0)))
"""
PROGRAM = """
import numpy as np
from knapshap.engine.runtime.clock import CLOCK
compiled = []
CLOCK.on_compile = lambda: compiled.append(True)
from knapshap.probe import flush_first
numbers = np.array([0.25])
flush_first(numbers)
print(numbers[0], "compiled" if compiled else "loaded")
"""


@pytest.fixture
def package(tmp_path):
    copy = shutil.copytree(Path(knapshap.__file__).parent, tmp_path / "knapshap", ignore=lambda *_: ["__pycache__"])
    (copy / "probe.py").write_text(KERNEL)
    return copy


def run(package, before="", **settings):
    environment = {key: value for key, value in os.environ.items() if not key.startswith("NUMBA_")}
    environment |= {"PYTHONPATH": str(package.parent), "PYTHONDONTWRITEBYTECODE": "1", **settings}
    done = subprocess.run([sys.executable, "-c", before + PROGRAM], env=environment, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.strip()


def test_an_edit_to_an_imported_file_is_noticed_and_old_code_is_deleted(package):
    assert (run(package), run(package)) == ("0.25 compiled", "0.25 loaded")
    lanes = package / "engine" / "compiler" / "lanes.py"
    lanes.write_text(lanes.read_text().replace("_NEGLIGIBLE = 1e-150", "_NEGLIGIBLE = 0.5"))
    assert (run(package), run(package)) == ("0.0 compiled", "0.0 loaded")
    assert len(list(package.rglob("*.kernel"))) == 1
    assert run(package, NUMBA_BOUNDSCHECK="1") == "0.0 compiled"


def test_only_an_edit_to_what_a_kernel_imports_costs_a_compilation(package):
    (package / "near.py").write_text("def later():\n    from . import (\n        far,\n    )\n")
    (package / "far.py").write_text("")
    (package / "__init__.pyi").write_text("")
    (package / "probe.py").write_text(KERNEL + "from .near import later\n")
    assert run(package) == "0.25 compiled"
    (package / "cli" / "app.py").write_text("")
    assert run(package) == "0.25 loaded"
    (package / "far.py").write_text("EDITED = True")
    assert run(package) == "0.25 compiled"


def test_a_file_that_changes_under_a_process_is_neither_loaded_nor_stored(package):
    lanes = package / "engine" / "compiler" / "lanes.py"
    edit = (
        "import pathlib, knapshap.support.sources as sources\nsources.source_digest()\n"
        f"lanes = pathlib.Path({str(lanes)!r})\nlanes.write_text(lanes.read_text().replace('1e-150', '0.5'))\n"
    )
    assert (run(package), run(package, edit), run(package)) == ("0.25 compiled", "0.0 compiled", "0.0 compiled")


def test_the_scan_finds_every_import_that_the_parser_does():
    for file, source in sources._sources().items():
        modules = []
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.Import):
                modules += [alias.name for alias in node.names]
            elif isinstance(node, ast.ImportFrom):
                origin = resolve_name("." * node.level + (node.module or ""), ".".join(file.split("/")[:-1]))
                modules += [origin, *(f"{origin}.{alias.name}" for alias in node.names)]
        assert {other for module in modules for other in sources._files_of(module)} <= sources._imported_by(file), file


def test_a_damaged_cache_costs_only_a_compilation(package):
    run(package)
    [file] = package.rglob("*.kernel")
    whole = file.read_bytes()
    for damaged in (b"", whole[: len(whole) // 2], whole[:2000] + bytes([whole[2000] ^ 1]) + whole[2001:]):
        file.write_bytes(damaged)
        assert run(package) == "0.25 compiled"
    assert run(package) == "0.25 loaded"
    file.unlink()
    file.mkdir()  # This cannot be written even by root.
    assert run(package) == "0.25 compiled"


def test_a_full_disk_costs_only_a_compilation(package):
    full = "import os\ndef fail(_): raise OSError(28, 'No space left on device')\nos.fsync = fail\n"
    assert run(package, full) == "0.25 compiled"
    assert not [*package.rglob("*.kernel"), *package.rglob("*.part")]


def test_kernels_work_without_any_of_numbas_internals(package):
    internals = package / "engine" / "compiler" / "internals.py"
    internals.write_text(internals.read_text().replace('f"numba.core.{module}"', 'f"numba.gone.{module}"'))
    assert (run(package), run(package)) == ("0.25 compiled", "0.25 compiled")


def test_kernels_run_as_plain_python_for_debugging(package):
    assert run(package, NUMBA_DISABLE_JIT="1") == "0.25 loaded"
    assert not list(package.rglob("*.kernel"))
