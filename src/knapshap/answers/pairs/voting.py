"""All pairs' interactions in a weighted vote with one majority, from the shares of smaller votes.

With voter i present the others need its votes fewer. So i's interactions are the others' shares in that vote, less
their shares in the vote without i.
"""

import math

import numpy as np

from ...engine.arrays import Ints
from ...engine.forms import EPSILON, Shares
from ...engine.indices import Index
from ...engine.runtime.run import Run
from ...games.voting.distribution import voting_form


def pairs_by_counting(votes: Ints, need: int, index: Index, run: Run) -> Shares:
    """The symmetric matrix of interactions, with 0 on its diagonal. Voters with equal votes share one solve."""
    distinct, first, classes = np.unique(votes, return_index=True, return_inverse=True)
    rows, noise = np.zeros((len(distinct), len(distinct))), 0.0
    allowance = run.allowance
    for row, voter in enumerate(first.tolist()):
        others = np.delete(np.arange(len(votes)), voter)
        joined, alone = (_shares(votes[others], left, index, run) for left in (need - int(votes[voter]), need))
        rows[row, classes[others]] = joined.values - alone.values
        noise = max(noise, joined.noise + alone.noise + EPSILON * np.abs(rows[row]).max())
        if row == 0 and allowance < math.inf:
            run.expect((allowance - run.allowance) * (len(distinct) - 1))
        run.report("solving the vote for each voter", (row + 1) / len(distinct))
    matrix = ((rows + rows.T) / 2)[np.ix_(classes, classes)]
    np.fill_diagonal(matrix, 0)
    return Shares(matrix, noise)


def _shares(votes: Ints, need: int, index: Index, run: Run) -> Shares:
    if not 0 < need <= votes.sum():
        return Shares(np.zeros(len(votes)), 0.0)
    with run.releasing():
        return voting_form(np.minimum(votes, need)[:, None], np.array([need]), run, False).floats(index, run)
