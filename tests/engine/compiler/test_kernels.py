import os
import subprocess
import sys
from pathlib import Path

import numba
import numpy as np
import pytest

import knapshap as ks
from knapshap.engine.compiler import internals
from knapshap.engine.compiler.addresses import address_of
from knapshap.engine.compiler.lanes import WIDTH, check_rows, load, store

pytestmark = pytest.mark.skipif(numba.config.DISABLE_JIT, reason="nothing is compiled")
REFUSAL = (TypeError, numba.TypingError)


def test_numba_still_has_the_internals_that_make_kernels_fast():
    """If this fails, the answers are still right. Mend `internals.py` for the new Numba to get the speed back."""
    assert ks.shapley(ks.KnapsackGame(costs=[3, 4, 5], values=[4, 5, 7], budget=8)).total == 11
    assert internals._internal("runtime", "rtsys.initialize")
    assert internals.missing == set()


@pytest.mark.parametrize("array", [np.zeros(8, np.int32), np.zeros(16, np.int64)[::2]], ids=["dtype", "layout"])
def test_no_address_is_taken_of_the_wrong_array(array):
    first_address, good = numba.njit(lambda array: address_of(array, np.int64)), np.zeros(8, np.int64)
    assert first_address(good) == good.ctypes.data
    with pytest.raises(REFUSAL, match="contiguous array of int64"):
        first_address(array)


@pytest.mark.parametrize("rows", [np.zeros((2, WIDTH), np.float32), np.zeros((2, WIDTH), order="F")])
def test_no_vector_is_read_from_the_wrong_array(rows):
    with pytest.raises(REFUSAL, match="contiguous arrays of float64"):
        numba.njit(lambda rows: store(rows, 1, load(rows, 0)))(rows)


@pytest.mark.parametrize("shapes", [[(2, WIDTH - 1)], [(2, WIDTH), (2,)]])
def test_rows_must_be_as_wide_as_a_vector(shapes):
    with pytest.raises(TypeError, match="rows of 8"):
        check_rows(*map(np.zeros, shapes))


@pytest.mark.slow
def test_every_kernel_gives_the_same_shares_as_plain_python():
    """The property tests run in a process of their own, with fewer examples."""
    chosen = [
        "-k",
        "(every_method or larger_games or sampling_stays) and (knapsack or budgets or greedy or voting or coverage)",
    ]
    command = [sys.executable, "-m", "pytest", "tests/solvers/test_brute_force.py", "-n0", "--examples=3", *chosen]
    root, environment = Path(__file__).parents[3], os.environ | {"NUMBA_DISABLE_JIT": "1"}
    done = subprocess.run(command, cwd=root, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-3000:]
