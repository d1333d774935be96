"""Makes a program of a model and of what its agents own."""

from collections.abc import Sequence

import numpy as np

from .matching import Match
from .program import Links, Model, Program
from .rounding import with_switches
from .slips import warn_of_slips


def owned_program(model: Model, matches: Sequence[Match], infeasible: float | None) -> Program:
    """Agents stand in order of first appearance."""
    warn_of_slips(model, matches)
    agents = {agent: at for at, agent in enumerate(dict.fromkeys(match.agent for match in matches))}
    variables: set[tuple[int, int]] = set()
    constraints: set[tuple[int, int]] = set()
    supplies: dict[tuple[int, int], float] = {}
    for match in matches:
        agent = agents[match.agent]
        variables.update((agent, column) for column in match.columns)
        for row in match.rows:
            if match.amount is None:
                constraints.add((agent, row))
            else:
                supplies[agent, row] = supplies.get((agent, row), 0) + match.amount
    supplies = {link: amount for link, amount in supplies.items() if amount}
    links = _links(sorted(variables)), _links(sorted(constraints)), _links(list(supplies))
    amounts = np.array(list(supplies.values()), dtype=float)
    return Program(with_switches(model), tuple(agents), *links, amounts, infeasible)


def _links(pairs: list[tuple[int, int]]) -> Links:
    return Links(*np.array(pairs, dtype=np.int64).reshape(-1, 2).T.copy())
