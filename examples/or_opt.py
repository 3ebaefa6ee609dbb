"""Or-opt in code: move a block of elements to another place. The built-in or-opt does so faster, as a pattern."""

import numpy as np

from solver_core import custom_operator


@custom_operator(positions=2)
def or_opt(x, i, j):
    """Move the two elements at i to the right, so that they end at j.

    Every call counts as a neighbour, so each should be a move of its own. With three positions and a test of the
    block's length, most calls would change nothing.
    """
    # A pair that stayed at (i, i + 1) would be no move, so there the two change places.
    x[i : j + 1] = np.roll(x[i : j + 1], -min(2, j - i))
