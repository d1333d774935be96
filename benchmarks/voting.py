"""Voting power."""

from collections.abc import Callable
from functools import partial
from typing import Any

import knapshap as ks

from .harness import peer, race, timed
from .inputs import Inputs


def _peers(weights: list[int], quota: int) -> dict[str, Callable[[], Any] | None]:
    index, indices = peer("powerindex", "powerindex.powerindex"), peer("powerindices", "powerindices")
    bdd = peer("power-bdd", "power_bdd.bdd")
    return {
        "powerindex": index and (lambda: index.calculate_power_index(weights, quota, "ss")),
        "powerindices": indices and (lambda: indices.compute_ssi(quota, weights)),
        "power-bdd": bdd and (lambda: bdd.BDD(bdd.WeightedGame(quota, list(weights))).calc_shapley()),
    }


def voting(inputs: Inputs) -> None:
    """Exact Shapley–Shubik and Banzhaf values from the weights."""
    for label, weights in (inputs.voters("eec_1958", 6, 17, 0.5), inputs.voters("electoral_college", 51, 510, 0.8)):
        weights, quota = sorted(weights, reverse=True), sum(weights) // 2 + 1
        game = {"weights": weights, "quota": quota}
        race(label, lambda game=game: ks.shapley(ks.WeightedVotingGame(**game)).values, _peers(weights, quota))
    label, weights = inputs.voters("imf_2022", 190, 5_000_000, 1.7)
    for quota in (None, "85%"):
        for index in (ks.shapley, ks.banzhaf):
            game = ks.WeightedVotingGame(weights=weights, quota=quota)
            print(f"{label}, {quota or 'majority'}, {index.__name__}: {timed(partial(index, game, method='exact'))}")
    label, weights = inputs.voters("eu28", 28, 500_000_000, 1.3)
    council = {"weights": weights, "quota": "65%", "min_members": 16}
    print(f"{label}, 65% and 16 members: {timed(lambda: ks.shapley(ks.WeightedVotingGame(**council), method='exact'))}")
