"""Games over queries beyond the sizes of the battery: long queries, many blocks, near ties, and users' input."""

from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import brute_force as bf
import definitions
import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given, settings, strategies as st
from scipy import sparse
from specimens import neighbours, rankings

import knapshap as ks
from knapshap.engine.runtime.run import Run

SMALL_GAMES = rankings() | rankings(with_values=True) | neighbours()
LOG = {"query": ["tea", "tea", "jam", "jam"], "name": ["a", "b", "b", "c"], "score": [8, 4, 3, 1]}
MATRIX = np.array([[8, 4, np.nan], [np.nan, 3, 1]])


@pytest.fixture
def tiny_blocks(monkeypatch):
    for name in ("games.rankings.listed.BLOCK_ENTRIES", "games.rankings.neighbours.BLOCK_ENTRIES"):
        monkeypatch.setattr(f"knapshap.{name}", 8)
    for name in ("_TASK_ENTRIES", "_ENTRIES_PER_OUTPUT", "_MOST_KEPT"):
        monkeypatch.setattr(f"knapshap.engine.queries.blocks.{name}", 0)
    monkeypatch.setattr("knapshap.answers.queries._FEW_ENTRIES", 0)


def random_game(seed, queries, agents, k):
    random = np.random.default_rng(seed)
    scores = np.ma.masked_where(random.random((queries, agents)) < 0.3, random.integers(0, 9, (queries, agents)))
    return ks.RankingGame(scores, values=random.integers(-3, 6, scores.shape), k=k)


@pytest.mark.slow
@settings(max_examples=30)
@given(data=st.data())
def test_answers_add_up_over_blocks(tiny_blocks, data):
    game, v = data.draw(SMALL_GAMES.filter(lambda each: 2 <= len(each.game) <= 6))
    agents, size = range(len(game)), float(max(abs(v(members)) for members in bf.subsets(range(len(game)))))
    unions = data.draw(st.lists(st.integers(0, 2), min_size=len(game), max_size=len(game)))
    result = ks.with_alone(game, ks.shapley(game, workers=2))
    bf.assert_close(result.values, bf.shares(len(game), v))
    assert result.total == float(v(frozenset(agents)))
    assert result.alone == pytest.approx([float(v({agent})) for agent in agents], abs=1e-11 * size)
    assert ks.explain(game, 0).loss == pytest.approx(float(v({*agents}) - v({*agents} - {0})), abs=1e-10 * size)
    assert ks.owen(game, unions).values == pytest.approx(definitions.owen(v, unions), abs=1e-10 * size)
    assert ks.interactions(game).values == pytest.approx(definitions.pairs(len(game), v), abs=1e-10 * size)


@settings(max_examples=40)
@given(specimen=SMALL_GAMES)
def test_batches_of_values_and_marginal_ranges_follow_the_definition(specimen):
    game, v = specimen
    values = {members: v(members) for members in bf.subsets(range(len(game)))}
    with Run() as run:
        found = game._evaluate(np.array([[at in each for at in range(len(game))] for each in values], bool), run)
    for each, value in zip(found.tolist(), values.values(), strict=True):
        assert abs(Fraction(each) - value) <= game._evaluation_error() + 1e-300
    for agent, (least, most) in enumerate(zip(*game._marginal_range(), strict=True)):
        added = [float(values[members | {agent}] - value) for members, value in values.items() if agent not in members]
        assert least - 1e-14 * abs(least) - 1e-300 <= min(added) <= max(added) <= most + 1e-14 * abs(most) + 1e-300


@pytest.mark.parametrize(("owners", "k", "solve"), [(9, 3, ks.shapley), (30, 7, ks.shapley), (150, 2, ks.banzhaf)])
def test_long_queries_among_owners_agree_with_their_fractions(owners, k, solve):
    """Fractions come from the tree of caps, and cut off no query."""
    labels = np.random.default_rng(owners).integers(-1, owners, 40 + 2 * owners).tolist()
    game = random_game(k, 2, len(labels), k).owned_by([None if label < 0 else label for label in labels])
    bf.assert_close(solve(game).values, solve(game, rational=True).fractions)


def test_owners_of_one_row_each_are_the_rows():
    game = random_game(0, 3, 400, 4)
    for solve in ks.shapley, lambda game: ks.semivalue(game, alpha=4, beta=1):
        bf.assert_close(solve(game.owned_by(range(400))).values, solve(game).values)
    small = random_game(1, 5, 40, 3)
    bf.assert_close(ks.interactions(small.owned_by(range(40))).values.ravel(), ks.interactions(small).values.ravel())


def test_owen_values_add_up_to_the_owners_shares():
    game, unions = random_game(2, 20, 300, 5), np.arange(300) % 7
    found = ks.owen(game, unions)
    assert found.guarantee == "exact"
    bf.assert_close(np.bincount(unions, found.values), ks.shapley(game.owned_by(unions)).values)


def test_scores_alone_are_a_sum_of_top_k_games():
    scores = np.random.default_rng(3).normal(size=(4, 500)).round(2)
    whole = sum(weight * ks.TopKGame(values=row, k=6) for weight, row in enumerate(scores))
    bf.assert_close(ks.shapley(ks.RankingGame(scores, k=6, weights=range(4))).values, ks.shapley(whole).values)


def test_a_report_names_queries_for_all_agents_of_a_larger_game(monkeypatch, tmp_path):
    monkeypatch.setattr("knapshap.answers.explanations.curves._LEAST_SECONDS", 600)
    monkeypatch.setattr("knapshap.answers.explanations.standings._AGENTS_AT_ONCE", 7)
    game = ks.RankingGame(np.random.default_rng(8).random((30, 40)), k=2)
    ks.save_result(ks.shapley(game), tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text()
    assert page.count("It earns most from the queries") == 40
    assert ks.explain(game, 39)._standing.sentences()[0] in page


def test_workers_and_executors_do_not_change_a_bit(tiny_blocks):
    game, reports = random_game(4, 40, 30, 3), []
    with ThreadPoolExecutor(2) as executor:
        for each in game, game.owned_by(np.arange(30) % 4):
            alone = ks.shapley(each, workers=1, progress=lambda _, fraction: reports.append(fraction)).values.tolist()
            assert ks.shapley(each, workers=3).values.tolist() == alone
            assert ks.shapley(each, executor=executor).values.tolist() == alone
    assert 0 < reports[0] < reports[1] < reports[-1] == 1


def test_an_interrupt_ends_the_stream(tiny_blocks):
    reports = []

    def interrupt(_, fraction):
        reports.append(fraction)
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        ks.shapley(random_game(5, 40, 30, 3), progress=interrupt, workers=2)
    assert len(reports) == 1


@pytest.mark.parametrize("form", [np.array, sparse.csr_array, sparse.coo_matrix, pd.DataFrame, pl.DataFrame])
@pytest.mark.parametrize("kind", ["normal", "thirds", "far apart", "tiny", "huge", "tenths in single precision"])
def test_neighbours_are_ranked_by_their_distances(form, kind):
    random = np.random.default_rng(6)
    normal, whole = random.normal(size=(305, 3)), random.integers(0, 4, (305, 3))
    points, plain = {
        "normal": (normal, normal),
        "thirds": (whole / 3, whole / 3),
        "far apart": (normal + 1e9 * whole, normal + 1e9 * whole),
        "tiny": (normal * 1e-190, normal),
        "huge": (normal * 1e190, normal),
        "tenths in single precision": ((whole / 10).astype(np.float32), whole),
    }[kind]
    labels, scores = random.integers(0, 3, 305), -((plain[300:, None] - plain[:300]) ** 2).sum(axis=2)
    expected = ks.RankingGame(scores, values=labels[300:, None] == labels[:300], k=3) / 15
    game = ks.KNNGame(form(points[:300]), labels[:300], form(points[300:]), labels[300:], 3)
    bf.assert_close(ks.shapley(game).values, ks.shapley(expected).values)


@pytest.mark.parametrize("owners", [None, [0, 1, 2, 0, 1, 3, 3, 2]])
def test_an_explanation_names_the_queries_with_the_largest_parts(tiny_blocks, owners):
    random = np.random.default_rng(7)
    scores, values = random.random((30, 8)), random.normal(size=(30, 8))

    def played(rows):
        game = ks.RankingGame(scores[rows], values=values[rows], k=2)
        return game if owners is None else game.owned_by(owners)

    parts = np.array([ks.shapley(played([query])).values[1] for query in range(30)])
    falling, found = np.argsort(-parts).tolist(), ks.explain(played(slice(None)), 1)
    assert list(found.queries) == falling[:5] + falling[-5:]
    assert list(found.queries.values()) == pytest.approx(parts[list(found.queries)])
    assert f"It earns most from the queries {falling[0]} (" in repr(found)
    assert f"It loses most on the queries {falling[-1]} (" in repr(found)
    assert list(ks.explain(-played(slice(None)), 1).queries) == list(found.queries)[::-1]


@pytest.mark.parametrize(
    "scores",
    [
        LOG,
        pd.DataFrame(LOG),
        pl.DataFrame(LOG),
        pd.DataFrame(LOG).to_dict("records"),
        {"tea": {"a": 8, "b": 4}, "jam": {"b": 3, "c": 1}},
        pd.DataFrame(LOG).set_axis(["qid", "DocNo", "Score"], axis=1),
        pd.DataFrame(LOG).pivot(index="query", columns="name", values="score").loc[["tea", "jam"]],
        pl.DataFrame(LOG).pivot("name", index="query"),
        [[8, 4, None], [None, 3, 1]],
        np.ma.masked_invalid(MATRIX),
        sparse.csc_array(np.nan_to_num(MATRIX)),
    ],
)
def test_every_form_of_scores_gives_the_same_game(scores):
    game = ks.RankingGame(scores, k=1, weights=[1, 2], names=list("abc"))
    assert ks.shapley(game).values.tolist() == [6, 7, 1]
    if game.queries == ("tea", "jam"):
        for weights in {"jam": 2, "tea": 1}, pd.Series({"jam": 2, "tea": 1}):
            assert ks.shapley(ks.RankingGame(scores, k=1, weights=weights)).values.tolist() == [6, 7, 1]


def test_a_sparse_matrix_lists_its_stored_zeros():
    scores = sparse.coo_array(([0, -1], ([0, 0], [0, 2])), shape=(1, 3))
    for values in [[5, 7, 1]], sparse.csr_array([[5, 7, 1]]):
        assert ks.shapley(ks.RankingGame(scores, values=values, k=1)).values.tolist() == [4.5, 0, 0.5]


@pytest.mark.parametrize(
    ("scores", "options", "message"),
    [
        (LOG | {"name": list("abbb")}, {}, "query 'jam' lists 'b' twice"),
        (sparse.coo_array(([1, 2], ([0, 0], [1, 1]))), {}, "query 0 lists 1 twice"),
        (pd.DataFrame([[1, 2]], columns=["a", "a"]), {}, "'a' is listed more than once"),
        (pd.DataFrame([[1], [2]], index=["q", "q"]), {}, "query 'q' stands twice"),
        (LOG | {"score": [8, "high", 3, 1]}, {}, "'b' in query 'tea': the score must be a number, not 'high'"),
        (pd.DataFrame(LOG | {"score": [8, None, 3, 1]}), {}, "'b' in query 'tea': the score must be a finite number"),
        (MATRIX, {}, "2 in query 0: the score must be a finite number, not nan; .* mask"),
        (LOG | {"name": ["a", None, "b", "c"]}, {}, "the name column: entry 1 is missing"),
        (LOG | {"weight": [1, 2, 1, 1]}, {}, "query 'tea' has the weights 1 and 2"),
        (LOG | {"value": [1]}, {}, "the value column has 1 rows"),
        ({"q": {"a": 1, "b": 2}}, {"values": {"q": {"a": 1}}}, "'b' in query 'q': the value must be a number"),
        (pd.DataFrame(LOG).to_dict(), {}, "give the data frame itself"),
        ({"name": ["a"], "score": [1]}, {}, "there is no query"),
        (LOG, {"weights": [1, -1]}, "query 'jam': the weight must not be negative"),
        (LOG, {"weights": {"tea": 1}}, "no weight for query 'jam'"),
        (LOG, {"names": ["a", "b"]}, "no agent is named 'c'"),
        ([[1e150]], {"weights": [1e150]}, "at most 1e200"),
        ([[1, 2]], {"values": [[1], [2]]}, r"the values have the shape \(2, 1\), but the scores \(1, 2\)"),
        ([[1, 2], [3]], {}, "row 1 has 1 entries"),
        ([1, 2], {}, "must be a matrix"),
        (pd.DataFrame({"a": [1], "b": [2]}), {"values": pd.DataFrame({"b": [1], "a": [2]})}, "columns of the scores"),
    ],
)
def test_bad_scores_are_refused_with_their_cause(scores, options, message):
    with pytest.raises(ks.InputError, match=message):
        ks.RankingGame(scores, k=1, **options)


FRAME = pd.DataFrame({"height": [1.0, 2], "width": [3.0, 4]})


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"test_x": [[1], [2]]}, "train_x has 2 features, but test_x has 1"),
        ({"test_x": FRAME.rename(columns={"width": "depth"})}, "train_x has the column 'width', but test_x does not"),
        ({"test_x": FRAME[["width", "height"]]}, "different orders"),
        ({"test_x": np.zeros(2)}, r"test_x must be a matrix.*\(2,\)"),
        ({"test_x": np.zeros((0, 2))}, "test_x has no points"),
        ({"train_x": FRAME.assign(width=[3, None])}, "train_x, row 1, column 'width': a feature must be finite"),
        ({"train_x": FRAME.assign(width=["3", "4"])}, "train_x, row 0, column 'width': a feature must be a number"),
        ({"train_x": sparse.csr_array([[0, 0], [0, np.inf]])}, "train_x, row 1, column 1"),
        ({"train_y": [0]}, "train_x has 2 points, but train_y has 1 labels"),
        ({"train_y": [0, np.nan]}, "train_y: entry 1 is missing"),
        ({"train_y": pd.Series([0, 1], index=[1, 0])}, "different indexes"),
        ({"k": 0}, "k must be at least 1"),
    ],
)
def test_bad_points_are_refused_with_their_cause(changes, message):
    with pytest.raises(ks.InputError, match=message):
        ks.KNNGame(**{"train_x": FRAME, "train_y": [0, 1], "test_x": FRAME, "test_y": [0, 1]} | changes)


def test_labels_of_another_type_bring_a_warning():
    with pytest.warns(ks.KnapshapWarning, match="no test label is a training label"):
        ks.KNNGame(FRAME, [0, 1], FRAME, ["0", "1"])
