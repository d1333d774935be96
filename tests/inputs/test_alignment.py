import numpy as np
import pandas as pd
import pytest

import knapshap as ks

FRAME = pd.DataFrame({"name": ["Ash", "Elm", "Oak"], "small": [1, 5, 2], "large": [4, 9, 6]})
BY_NAME = FRAME.set_index("name")
MAKERS = {
    "knapsack": lambda column, names: ks.KnapsackGame(costs=column, values=[1, 1, 1], budget=2, names=names),
    "several budgets": lambda column, names: ks.KnapsackGame(
        costs={"x": column}, values=[1, 1, 1], budget={"x": 2}, names=names
    ),
    "greedy": lambda column, names: ks.GreedyKnapsackGame(costs=[1, 1, 1], values=column, budget=2, names=names),
    "top-k": lambda column, names: ks.TopKGame(values=column, k=1, names=names),
    "voting": lambda column, names: ks.WeightedVotingGame(weights=column, names=names),
    "voting frame": lambda column, names: ks.WeightedVotingGame(weights=column.to_frame(), names=names),
    "budgeted": lambda column, names: ks.BudgetedGame(agents=names, value=len, costs=column, budget=2),
    "coverage": lambda column, names: ks.CoverageGame(sets=column.map(range), k=1, names=names),
    "algorithmic": lambda column, names: ks.AlgorithmicGame(
        agents=column, initial=0, update=max, final=abs, names=names
    ),
}


@pytest.mark.parametrize("make", MAKERS.values(), ids=MAKERS)
@pytest.mark.parametrize(
    ("column", "names"),
    [
        (FRAME["small"], FRAME["name"]),
        (BY_NAME["small"], BY_NAME.index),
        (BY_NAME["small"], ["Ash", "Elm", "Oak"]),
        (BY_NAME["small"], FRAME["name"]),
    ],
    ids=["columns", "index", "list", "names of another frame"],
)
def test_labels_must_agree_with_the_names(make, column, names):
    assert dict(ks.shapley(make(column, names))) == dict(ks.shapley(make(FRAME["small"], list(FRAME["name"]))))
    with pytest.raises(ks.InputError, match=r"different (indexes|orders)"):
        make(column.sort_values(), names)


def test_columns_in_a_dict_must_agree_with_each_other():
    with pytest.raises(ks.InputError, match="different indexes"):
        ks.WeightedVotingGame(weights={"a": FRAME["small"], "b": FRAME["large"].sort_values()})


def test_a_sorted_index_cannot_name_an_unsorted_column():
    with pytest.raises(ks.InputError, match="position 1 is named 2, but its numbers are labelled 1"):
        ks.TopKGame(values=FRAME["small"], k=1, names=FRAME.sort_values("small").index)


def test_a_list_of_ids_names_rows_by_position():
    assert ks.shapley(ks.TopKGame(values=FRAME["small"], k=3, names=[2, 0, 1]))[0] == 5
    assert ks.shapley(ks.TopKGame(values=FRAME["small"][1:], k=3, names=[2, 3]))[2] == 5


def test_unrelated_indexes_are_paired_by_position_with_a_warning():
    with pytest.warns(ks.KnapshapWarning, match="paired by position"):
        game = ks.WeightedVotingGame(weights=BY_NAME["small"], names=pd.Series(["x", "y", "z"]))
    assert ks.shapley(game)["y"] == 1


def test_arrays_of_no_dimensions_are_numbers():
    game = ks.KnapsackGame(costs=[np.array(3), 4, 5], values=[4, 5, np.array(7.0)], budget=np.array(8))
    assert ks.shapley(game, tolerance=np.array(0.1)).values.tolist() == [4, 2.5, 4.5]
    assert ks.TopKGame(values=[1, 2], k=np.array(1)).k == 1
