"""Objections and prenucleoli of portfolios that have no diagram, and the public good index of large votes."""

from functools import partial

import numpy as np

import knapshap as ks

from .harness import agree, timed
from .inputs import Inputs, portfolio

_SEEDS = range(3)


def stability(inputs: Inputs) -> None:
    """Objections, prenucleoli and the public good index, on three generated portfolios of each size."""
    for rows in 60, 150, 500:
        for by_owner in False, True:
            games = [_portfolio(rows, seed, by_owner) for seed in _SEEDS]
            found = [timed(partial(ks.strongest_objection, game, split), 1) for game, split in games]
            for (game, split), (objection, *_) in zip(games, found, strict=True):
                allocated = sum(split[name] for name in objection.coalition)
                agree("the objection's excess", game.value(objection.coalition) - allocated, objection.excess)
            print(f"objection, {_label(rows, by_owner)}: {'; '.join(map(str, found))}", flush=True)
    for rows, by_owner in (60, True), (100, True), (60, False):
        for seed in _SEEDS:
            _prenucleolus(_portfolio(rows, seed, by_owner)[0], _label(rows, by_owner))
    for voters, total in (1100, 50_000), (1100, 1_000_000), (10_000, 100_000):
        label, weights = inputs.voters(f"generated-{voters}", voters, total, 1.2)
        found = timed(lambda own=weights: ks.power_index(ks.WeightedVotingGame(weights=own), "public-good"), 1)
        print(f"public good index, {label}, {sum(weights):,} votes: {found}", flush=True)


def _portfolio(rows: int, seed: int, by_owner: bool) -> tuple[ks.Game, dict[int, float]]:
    """The game, and the split of its total in proportion to the values of each agent's rows."""
    projects, owners = portfolio(rows, seed)
    game = projects.owned_by(owners) if by_owner else projects
    brought = np.bincount(owners, projects.values) if by_owner else projects.values
    total = game.value(game.names)
    return game, {name: total * brought[name] / brought.sum() for name in game.names}


def _label(rows: int, by_owner: bool) -> str:
    return f"{rows} rows{' by owner' * by_owner}"


def _prenucleolus(game: ks.Game, label: str) -> None:
    try:
        found = timed(partial(ks.prenucleolus, game), 0)
    except ks.LimitError:
        print(f"prenucleolus, {label}, {len(game)} agents: refused", flush=True)
        return
    agree("the greatest excess", ks.strongest_objection(game, found.answer).excess, found.answer.least_core_epsilon)
    print(f"prenucleolus, {label}, {len(game)} agents: {found}", flush=True)
