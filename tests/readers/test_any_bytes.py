"""Whatever the bytes, a reader gives a game or our own input error."""

import json

import pytest
from hypothesis import given, settings, strategies as st
from saved_forms import ods, text, xlsx
from test_coalition_tables import PATHS, TABLE
from test_game_file import VERSION_1
from test_graph_files import ARROWS, WEIGHTED
from test_layout import TWO_TABLES
from test_networks import EDGE_FILES
from test_other_formats import COVERING, JOOKEN, MKNAP2_FILE, OR_LIBRARY, PISINGER, election
from test_owners import SEATS
from test_ranking_files import LONG, MATRIX, RICH, RUN
from test_rule_columns import CITY, PLAN
from test_spreadsheets import TEAM
from test_workbooks import ODS_FAULTS, formulas, repacked

import knapshap as ks
from knapshap.cli import commands
from knapshap.cli.options import Items, Rules
from knapshap.readers.owners import Loaded
from knapshap.readers.source import Reading, Source

pytestmark = pytest.mark.filterwarnings("ignore::knapshap.KnapshapWarning")

TABLES = [text([*TEAM, ["Total", 4565.75, 2278.5]]), text(TEAM, ";"), TWO_TABLES, f"```\n{text(TEAM)}```\n"]
GAME_FILES = [f'{{"agents": ["a", "b"], {fields}}}' for fields, _ in VERSION_1]
RULES = Rules(["dept=2"], sub_budget=["dept:north=6"], requires=["needs"], conflicts=["clashes"], mandatory=["must"])


def knapsack(source, budget=None, rules=None, **items):
    return commands.knapsack(source, budget, items=Items(**items), rules=rules or Rules())


def owned(source, heading):
    return Source(source.name, source.data, Reading(owner=heading))


READERS = {
    "table": (lambda source: knapsack(source, ["3400"]), TABLES),
    "greedy": (lambda source: commands.greedy(source, ["3400"], items=Items()), [*TABLES, PISINGER]),
    "top-k": (lambda source: commands.top_k(source, 2, rules=Rules()), TABLES),
    "voting": (commands.voting, [table.replace("cost", "weight") for table in TABLES]),
    "pabulib": (knapsack, [election(kind) for kind in ("approval", "ordinal", "scoring")]),
    "sub-budgets": (knapsack, [CITY]),
    "rules": (lambda source: knapsack(owned(source, "dept"), ["10"], RULES), [PLAN]),
    "seats": (lambda source: commands.voting(owned(source, "party")), [SEATS]),
    "instance": (lambda source: knapsack(source, problem=1), [PISINGER, OR_LIBRARY, JOOKEN, MKNAP2_FILE]),
    "coverage": (lambda source: commands.coverage(source, 2), ["name,item\na,x\na,y\nb,\n", COVERING]),
    "ranking": (lambda source: commands.ranking(source, 2), [LONG, RICH, RUN]),
    "score matrix": (lambda source: commands.ranking(source, 2, matrix=True), [MATRIX]),
    "coalitions": (commands.table, [TABLE, PATHS]),
    "dividends": (lambda source: commands.table(source, dividends=True), [TABLE, PATHS]),
    "edges": (lambda source: commands.graph(source, "closeness"), [*EDGE_FILES.values()]),
    **{
        kind: (lambda source: commands.graph(source, "closeness", directed=True), [content])
        for kind, content in (WEIGHTED | {f"{kind} arcs": content for kind, content in ARROWS.items()}).items()
    },
    "json": (commands.solve, GAME_FILES),
}
SCRAPS = [*'\n\r\t ,;."-%€(){}[]:0', "1e400", "-1", "nan", "9" * 30, "Total", "VOTES\n", "\0", "٣", "²", "\ufeff"]
SCRAPS += [*"#*<>+", "```\n"]


@st.composite
def damaged(draw, samples):
    data = draw(st.sampled_from(samples))
    data = data.encode() if isinstance(data, str) else data
    for _ in range(draw(st.integers(1, 4))):
        at, scrap = (
            draw(st.integers(0, len(data))),
            draw(st.sampled_from(SCRAPS).map(str.encode) | st.binary(max_size=3)),
        )
        data = data[:at] + scrap + data[at + draw(st.sampled_from([0, 0, 1, 2, 9, 10**6])) :]
    return data


def game_or_error(read, data):
    try:
        found = read(Source("file", data))
        assert isinstance(found.game if isinstance(found, Loaded) else found, ks.Game)
    except ks.InputError as error:
        assert str(error).startswith("file")


@pytest.mark.parametrize("reader", READERS)
@given(data=st.data())
@settings(max_examples=5 * settings().max_examples)
def test_text_readers(reader, data):
    read, samples = READERS[reader]
    game_or_error(read, data.draw(damaged(samples) | damaged(samples) | st.binary(max_size=60)))


@given(damaged([xlsx(data=TEAM), ods(TEAM), b"\xd0\xcf\x11\xe0" + bytes(600)]))
@settings(max_examples=settings().max_examples // 2)
def test_workbooks(data):
    game_or_error(READERS["table"][0], data)


MARKUP = {"xl/worksheets/sheet1.xml": formulas("=2+2"), "xl/workbook.xml": formulas("=2+2"), "content.xml": ODS_FAULTS}


@given(st.sampled_from(list(MARKUP)), st.data())
@settings(max_examples=settings().max_examples // 2)
def test_the_xml_inside_workbooks(part, data):
    game_or_error(READERS["table"][0], repacked(MARKUP[part], part, lambda xml: data.draw(damaged([xml]))))


JSON = st.recursive(
    st.none() | st.booleans() | st.integers(-2, 9) | st.floats() | st.sampled_from(["a", "b", "2/3", "size", "sum"]),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(["a", "value", "game", "fraction"]), inner)
    ),
    max_leaves=5,
)


@given(st.sampled_from(GAME_FILES), JSON, st.data())
@settings(max_examples=10 * settings().max_examples)
def test_any_json_in_any_place(sample, junk, data):
    game = place = json.loads(sample)
    while True:
        key = data.draw(st.sampled_from(list(place) if isinstance(place, dict) else range(len(place))))
        if not isinstance(place[key], dict | list) or data.draw(st.booleans()):
            break
        place = place[key]
    place[key] = junk
    game_or_error(commands.solve, json.dumps(game).encode())
