"""Intervals that allow for what no sample has met, and the confidence sequence that proves them."""

import numpy as np
import pytest

import knapshap as ks
from knapshap.engine.sampling import estimate, proof
from knapshap.engine.sampling.proof import Outlook, Placed, Proof, Stage


def ever_missed(seed, chance, stages=25, samples=40):
    """Whether any look at the mean of a coin with this chance misses it, when a forecast says that it has no noise."""
    random, sequence = (
        np.random.default_rng(seed),
        Proof([Placed(np.arange(2), np.ones(2))], np.ones(1, int), np.ones(1)),
    )
    outlook = Outlook(np.full(2, 0.1 / samples), np.full(2, 1 / samples))
    for _ in range(stages):
        heads = np.full(2, random.binomial(samples, chance))
        sequence.add([outlook], 0.01, [Stage(heads / samples, np.sqrt(heads) / samples, np.zeros(2), 1 / samples, 0)])
        values, errors = sequence.intervals()
        if abs(values[0] - chance) > errors[0]:
            return True
    return False


@pytest.mark.parametrize("chance", [0.002, 0.02, 0.3])
def test_the_sequence_holds_at_every_look(chance):
    assert sum(ever_missed(seed, chance) for seed in range(60)) <= 3


def test_that_check_fails_for_a_sequence_that_takes_more_risk(monkeypatch):
    monkeypatch.setattr(proof, "_RISK", 2.6)
    assert sum(ever_missed(seed, 0.002) for seed in range(60)) > 3


def chain(length):
    """One row is worth 5,000 if it has all the others that it needs, and the rest are worth 1."""
    rules = [ks.Requires(0, *range(1, length + 1))]
    return ks.KnapsackGame(costs=[1] * (length + 4), values=[5000] + [1] * (length + 3), budget=length + 2, rules=rules)


RARE_RULE = ks.MCNetGame(
    agents=20, rules=[{"present": [0], "value": 1}, {"present": range(9), "absent": range(9, 17), "value": 1e5}]
)
ANSWERS = {
    "shapley": ks.shapley,
    "banzhaf": ks.banzhaf,
    "banzhaf-owen": lambda game, **more: ks.banzhaf_owen(game, np.arange(len(game)) // 2 * 2 % 17, **more),
    "pairs": ks.interactions,
}


def among_owners(game, **more):
    return ks.banzhaf(game.owned_by(np.arange(len(game)) % 16), **more)


@pytest.mark.filterwarnings("ignore::knapshap.KnapshapWarning")
@pytest.mark.parametrize("solve", [*ANSWERS.values(), among_owners], ids=[*ANSWERS, "owners"])
@pytest.mark.parametrize("game", [chain(13), RARE_RULE], ids=["prerequisites", "a rule"])
@pytest.mark.slow
def test_an_event_that_no_sample_meets_lies_within_the_intervals(monkeypatch, game, solve):
    monkeypatch.setattr(estimate, "MOST_WORK", 2e6)
    truth = solve(game, method="exact").values
    for seed in range(3):
        result = solve(game, method="sampling", tolerance=0.05, rng=seed)
        assert result.interval_basis in ("proof", "bounds")
        assert (np.abs(result.values - truth) <= result.errors).all()


@pytest.mark.parametrize("solve", ANSWERS.values(), ids=ANSWERS)
def test_a_small_job_is_proven_and_its_files_say_so(solve, tmp_path):
    random = np.random.default_rng(3)
    game = ks.KnapsackGame(costs=random.integers(1, 99, 16), values=random.integers(1, 99, 16), budget=300)
    result = solve(game, method="sampling", tolerance=0.1)
    assert result.interval_basis == "proof"
    assert (np.abs(result.values - solve(game).values) <= result.errors).all()
    ks.save_result(result, tmp_path / "result.json")
    loaded = ks.load_result(tmp_path / "result.json")
    assert (loaded.pairs or loaded).interval_basis == "proof"
    assert solve(game).interval_basis is None


def test_a_proof_that_would_cost_too_much_is_not_claimed(monkeypatch):
    monkeypatch.setattr(estimate, "_affordable", lambda work: work)
    game = ks.KnapsackGame(costs=range(3, 23), values=range(30, 10, -1), budget=70)
    assert ks.shapley(game, method="sampling", tolerance=0.05).interval_basis == "bounds"
