"""Or-opt: move a block of up to three elements to another place."""

from solver_core import custom_operator


@custom_operator(positions=3)
def or_opt(x, i, j, k):
    """Exchange the blocks [i, j) and [j, k], if one of them has at most three elements."""
    if j - i <= 3 or k - j < 3:
        left = x[i:j].copy()
        x[i : i + k + 1 - j] = x[j : k + 1].copy()
        x[k + 1 - len(left) : k + 1] = left
