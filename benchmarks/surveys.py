"""Coverage games of the size of market research surveys."""

from functools import partial
from typing import Any

import numpy as np

import knapshap as ks
from knapshap.readers.source import Source
from knapshap.readers.surveys.reader import read_survey

from .harness import timed
from .inputs import Inputs


def generated_survey(products: int, respondents: int, digits: int = 2, seed: int = 0) -> dict[str, Any]:
    """Six segments of respondents like products of their own. Weights are log-normal, with so many decimals."""
    random = np.random.default_rng(seed)
    appeal = random.beta(0.8, 8, products) * random.gamma(1, 1, (6, products))
    likes = random.random((respondents, products)) < appeal[random.integers(0, 6, respondents)]
    return {"sets": list(likes.T), "weights": random.lognormal(0, 0.4, respondents).round(digits)}


def surveys(inputs: Inputs) -> None:
    """Weighted reach, by the best product line and by the greedy one, with the time to make the game."""

    def measure(label: str, given: dict[str, Any], k: int, greedy: bool, tolerance: float = 1e-3) -> None:
        make = partial(ks.CoverageGame, **given, k=k, greedy=greedy)
        timing = timed(lambda: ks.shapley(make(), tolerance=tolerance))
        result = timing.answer
        error = result.errors.max() / np.abs(result.values).max()
        how = f"errors of {error:.2g} from {result.samples:,} coalitions" if result.samples else result.guarantee
        print(f"{label}, {'greedy' if greedy else 'best'} {k}: {timing}; {how}", flush=True)

    label, large = "generated, 80 products, 1,000 respondents", generated_survey(80, 1000)
    if path := inputs.path("survey-80"):
        label, large = path.stem, read_survey(Source.open(str(path)), None, "weight")._asdict()
    for tolerance in (0.005, 0.001):
        measure(label, large, 11, True, tolerance)
    measure(label, large, 5, True)
    measure("generated, 80 products, weights of 15 decimals", generated_survey(80, 1000, 15), 11, True, 0.005)
    for greedy in (False, True):
        for k in (5, 12):
            measure("generated, 25 products, 1,000 respondents", generated_survey(25, 1000), k, greedy)
