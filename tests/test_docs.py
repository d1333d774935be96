"""Every example in the manual and the docstrings runs and prints what it shows, and the manual misses no name."""

import ast
import doctest
import importlib
import inspect
import re
import shlex
import shutil
import typing
from pathlib import Path

import networkx as nx
import pytest

import knapshap as ks

ROOT = Path(__file__).parent.parent
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]
SOURCE = ROOT / "src" / "knapshap"
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


@pytest.mark.slow
@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "pycon")], ids=lambda page: page.stem)
@pytest.mark.filterwarnings("default")
def test_python_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples = doctest.DocTestParser().get_doctest("\n".join(blocks(page, "pycon")), {}, page.name, str(page), 0)
    assert doctest.DocTestRunner(optionflags=FLAGS).run(examples).failed == 0


COMMANDS = [
    found for page in PAGES for block in blocks(page, "console") for found in re.findall(r"\$ (.*)\n([^$]*)", block)
]


@pytest.mark.parametrize(("command", "shown"), COMMANDS, ids=[command for command, _ in COMMANDS])
def test_command_examples(command, shown, knapshap, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    program, *arguments = shlex.split(command)
    assert (Path(*arguments).read_text() if program == "cat" else knapshap(arguments).out) == shown


@pytest.mark.slow
@pytest.mark.parametrize(
    "file", [file for file in SOURCE.rglob("*.py") if ">>>" in file.read_text()], ids=lambda file: file.stem
)
@pytest.mark.filterwarnings("default")
def test_docstring_examples(file, tmp_path, monkeypatch):
    module = importlib.import_module(".".join(file.relative_to(SOURCE.parent).with_suffix("").parts))
    monkeypatch.chdir(tmp_path)
    assert doctest.testmod(module).failed == 0


def test_links_lead_somewhere():
    for page in PAGES:
        for target, anchor in re.findall(r"\]\(([^):#]*)(?:#([^)]*))?\)", page.read_text()):
            file = page.parent / target if target else page
            assert file.exists(), (page.name, target)
            if anchor:
                headings = re.findall(r"^#+ (.*)", file.read_text(), re.MULTILINE)
                anchors = [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
                assert anchor in anchors, (page.name, anchor)


def test_the_api_reference_lists_every_public_name_once():
    summaries = "".join(blocks(DOCS / "reference" / "api.md", re.escape("{eval-rst}")))
    assert sorted(re.findall(r"^   (\w+)$", summaries, re.MULTILINE)) == sorted(ks.__all__)


def test_every_command_and_flag_is_in_the_manual(knapshap):
    page = (DOCS / "reference" / "command-line.md").read_text()
    for command in re.findall(r"^  ([a-z-]+)  ", knapshap("--help").out.split("Commands:")[1], re.MULTILINE):
        flags = re.findall(r"^  (--[a-z-]+)", knapshap(f"{command} --help").out, re.MULTILINE)
        assert flags
        assert [word for word in (command, *flags) if not re.search(f"`{word}[` ]", page)] == []


def public_things():
    for name in ks.__all__:
        yield name, (thing := getattr(ks, name))
        if inspect.isclass(thing) and not issubclass(thing, Exception):
            methods = inspect.getmembers(thing, inspect.isfunction)
            yield from ((f"{name}.{key}", method) for key, method in methods if not key.startswith("_"))


@pytest.mark.parametrize(
    ("name", "thing"), list(public_things()), ids=lambda part: part if isinstance(part, str) else ""
)
def test_public_docstrings_have_their_sections_and_signatures_their_types(name, thing):
    text = inspect.getdoc(thing)
    assert "Examples\n--------\n>>>" in text
    assert ">>> import knapshap as ks" in text
    if inspect.isclass(thing) and issubclass(thing, Exception):
        return
    listed = {
        word for line in re.findall(r"^\*?(\w+(?:, \w+)*)(?: : .*)?$", text, re.MULTILINE) for word in line.split(", ")
    }
    signature = inspect.signature(thing)
    for parameter in signature.parameters.values():
        if parameter.name != "self" and not parameter.name.startswith("_"):
            assert parameter.name in listed
            assert parameter.kind != parameter.VAR_KEYWORD
            assert parameter.annotation not in (parameter.empty, typing.Any, "Any")
    if inspect.isfunction(thing) and signature.return_annotation not in (None, "None"):
        assert "Returns\n-------" in text
        assert signature.return_annotation not in (typing.Any, "Any")


def test_imports_point_down_the_table_of_layers():
    rows = re.findall(r"^\| (`.*?`) \|", (DOCS / "theory" / "architecture.md").read_text(), re.MULTILINE)
    depth = {name: number for number, row in enumerate(rows) for name in re.findall(r"`(\w+)", row)}
    for file in SOURCE.rglob("*.py"):
        parts = file.relative_to(SOURCE).with_suffix("").parts
        for node in ast.walk(ast.parse(file.read_text())):
            if isinstance(node, ast.ImportFrom) and node.level == len(parts) and node.module and parts[0] in depth:
                assert depth[node.module.split(".")[0]] >= depth[parts[0]], (file, node.module)
        assert parts[0] in depth or parts[0].startswith("__")


def test_the_games_do_not_import_each_other_in_a_circle():
    """Neither modules nor packages do, with imports inside functions and for types included."""
    modules = nx.DiGraph()
    for file in (SOURCE / "games").rglob("*.py"):
        parts = file.relative_to(SOURCE).with_suffix("").parts
        for node in ast.walk(ast.parse(file.read_text())):
            if isinstance(node, ast.ImportFrom) and 0 < node.level < len(parts):
                for target in [node.module] if node.module else [alias.name for alias in node.names]:
                    modules.add_edge(parts, (*parts[: -node.level], *target.split(".")))
    packages = nx.DiGraph((first[1], second[1]) for first, second in modules.edges if first[1] != second[1])
    assert len(packages) > 20
    assert [*nx.simple_cycles(modules), *nx.simple_cycles(packages)] == []
