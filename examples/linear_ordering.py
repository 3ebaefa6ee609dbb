"""The linear ordering problem: rank 30 items so that the votes against the ranking are fewest."""

import numpy as np

from solver_core import custom_problem


def backward(order, votes):
    """The votes for a later item over an earlier one."""
    total = 0
    for later in range(len(order)):
        for earlier in range(later):
            total += votes[order[later], order[earlier]]
    return total


ranking = custom_problem("ranking30", 30, backward, data=(np.random.RandomState(1).randint(0, 100, (30, 30)),))
