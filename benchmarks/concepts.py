"""Owen values, pairs, power indices and the nucleolus, checked against peers on games that those can finish."""

import csv
import signal
import time
from collections.abc import Callable, Hashable
from contextlib import suppress
from functools import partial
from importlib.metadata import version
from itertools import combinations
from typing import Any

import numpy as np

import knapshap as ks

from .harness import agree, duration, peer, race, timed
from .inputs import Inputs, Knapsack

_COUNTED = ("deegan-packel", "public-good", "johnston")

_PEER_SECONDS = 30
"""Seconds after which a peer is stopped, so that the job ends within a few minutes."""


def concepts(inputs: Inputs) -> None:
    """Owen values, pairs, power indices and the nucleolus."""
    _at_full_size(inputs)
    _beside_coopgame()
    _beside_shapiq(inputs)


def _unions(inputs: Inputs) -> tuple[str, list[int], list[Hashable]]:
    if path := inputs.path("unions-3434"):
        rows = list(csv.DictReader(path.read_text().splitlines()))
        return "unions-3434", [int(row["weight"]) for row in rows], [row["union"] for row in rows]
    random = np.random.default_rng(0)
    return "generated (3,434 voters)", random.integers(1, 42, 3434).tolist(), random.integers(0, 200, 3434).tolist()


def _at_full_size(inputs: Inputs) -> None:
    label, weights, unions = _unions(inputs)
    vote = ks.WeightedVotingGame(weights=weights)
    found = timed(lambda: ks.owen(vote, unions, method="exact"), 1)
    labels, which = np.unique(unions, return_inverse=True)
    blocks = ks.shapley(ks.WeightedVotingGame(weights=np.bincount(which, weights), quota=vote.quota)).values
    agree("the unions' Shapley values", np.bincount(which, found.answer.values), blocks)
    print(f"Owen values, {label}, {len(labels)} unions, quota {vote.quota:,.0f}: {found}", flush=True)

    election = inputs.election("Toulouse_2019", 30)
    found = timed(lambda: ks.interactions(ks.KnapsackGame(**election.numbers()), method="exact"), 1)
    print(f"all pairs, {election.label}: {found}", flush=True)

    label, weights = inputs.voters("electoral_college", 51, 510, 0.8)
    college = ks.WeightedVotingGame(weights=weights)
    found = timed(lambda: [ks.power_index(college, name) for name in _COUNTED], 1)
    print(f"Deegan–Packel, public good and Johnston together, {label}: {found}")
    print(f"nucleolus, {label}: {timed(partial(ks.nucleolus, college), 1)}", flush=True)
    for seed, quota in enumerate((None, "2/3", "90%")):
        vote = ks.WeightedVotingGame(weights=np.random.default_rng(seed).integers(1, 101, 200), quota=quota)
        found = timed(partial(ks.nucleolus, vote), 0)
        agree("the greatest excess", ks.strongest_objection(vote, found.answer).excess, found.answer.least_core_epsilon)
        print(f"nucleolus, 200 voters with weights up to 100, {quota or 'majority'}: {found}", flush=True)


def _beside_coopgame() -> None:
    """The peer's time includes making its table of all coalitions."""
    if not (coopgame := peer("coopgame-py", "coopgame")):
        return
    random = np.random.default_rng(1)
    weights, unions = random.integers(1, 101, 18).tolist(), random.integers(0, 5, 18)
    quota, blocks = sum(weights) * 3 // 5, [np.flatnonzero(unions == label).tolist() for label in np.unique(unions)]
    ours = partial(ks.WeightedVotingGame, weights=weights, quota=quota)
    theirs = partial(coopgame.Game.weighted_voting, weights, quota)
    race(
        "Owen values, 18 voters",
        lambda: ks.owen(ours(), unions.tolist()).values,
        {"coopgame-py": lambda: coopgame.owen(theirs(), blocks)},
    )

    def their_indices() -> list[list[float]]:
        found = coopgame.power_indices(theirs())
        return [found[name.replace("-", "_")] for name in _COUNTED]

    race(
        "three power indices, 18 voters",
        lambda: np.array([ks.power_index(ours(), name).values for name in _COUNTED]),
        {"coopgame-py": their_indices},
    )
    race(
        "nucleolus, 18 voters",
        lambda: ks.nucleolus(ours()).values,
        {"coopgame-py": lambda: coopgame.nucleolus(theirs())["allocation"]},
    )


def _beside_shapiq(inputs: Inputs) -> None:
    """shapiq gets a finished table of all coalitions, so its time is that of the index alone. It runs once."""
    if not (shapiq := peer("shapiq", "shapiq")):
        return
    for agents in 15, 20:
        venture = inputs.venture("", agents, 2 * agents)
        ours = timed(lambda given=venture: ks.interactions(ks.KnapsackGame(**given.numbers()), method="exact"), 1)
        print(f"all pairs, {venture.label}: {ours}", flush=True)
        table, bits = _table(venture), 1 << np.arange(agents)
        computer = shapiq.ExactComputer(n_players=agents, game=lambda rows, table=table, bits=bits: table[rows @ bits])
        theirs, seconds = _within_patience(partial(computer, "SII", order=2))
        if theirs is not None:
            pairs = list(combinations(range(agents), 2))
            agree("shapiq", [theirs[pair] for pair in pairs], [ours.answer[pair] for pair in pairs])
        stopped, over = ("stopped after ", "over ") if theirs is None else ("", "")
        ratio = f"{over}{seconds / ours.seconds:,.0f}"
        print(f"    shapiq {version('shapiq')}: {stopped}{duration(seconds)}; {ratio} times ours")


def _table(game: Knapsack) -> np.ndarray:
    """v(S) of every coalition, in binary order."""
    spent, best = np.zeros((2, 1))
    for cost, value in zip(game.costs, game.values, strict=True):
        spent, best = np.append(spent, spent + cost), np.append(best, best + value)
    best[spent > game.budget] = 0
    for agent in range(len(game.costs)):
        halves = best.reshape(-1, 2, 2**agent)
        halves[:, 1] = halves.max(axis=1)
    return best


def _within_patience(task: Callable[[], Any]) -> tuple[Any, float]:
    """The task's answer, or None if it had to be stopped, and the seconds that it ran."""

    def stop(*_: object) -> None:
        raise TimeoutError

    before, start, answer = signal.signal(signal.SIGALRM, stop), time.perf_counter(), None
    signal.alarm(_PEER_SECONDS)
    with suppress(TimeoutError):
        answer = task()
    signal.alarm(0)
    signal.signal(signal.SIGALRM, before)
    return answer, time.perf_counter() - start
