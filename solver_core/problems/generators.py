"""What the problems' generators share. They use only arithmetic that every machine rounds alike."""

import math
from dataclasses import replace

import numpy as np

from solver_core.problems.instance import Instance


def optimal(instance: Instance, order: np.ndarray, proof: str) -> Instance:
    """The `instance`, with `order` as a solution that is optimal for the reason in `proof`."""
    labels = tuple((order + 1).tolist())
    return replace(
        instance, best_known=instance.cost_of(labels), proven_optimal=True, best_solution=labels, comment=proof
    )


def lattice(n: int) -> tuple[np.ndarray, int]:
    """n cells of a nearly square grid, row by row, and its width. The grid is full where n allows."""
    side = math.isqrt(n)
    height = next((h for h in range(side, side // 2, -1) if n % h == 0), side)
    width = -(-n // height)
    return np.column_stack([np.arange(n) % width, np.arange(n) // width]), width
