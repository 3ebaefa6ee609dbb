"""When each job of a flow shop is on each machine."""

from typing import NamedTuple

import numpy as np

from solver_core.problems.flow_shop.data import FlowShopData, completions


class Schedule(NamedTuple):
    """The times of a flow shop's operations. Rows are positions in the order, and columns are machines."""

    starts: np.ndarray
    ends: np.ndarray

    def critical_path(self) -> np.ndarray:
        """The positions and machines of operations that follow each other without a gap, from 0 to the makespan."""
        position, machine = (size - 1 for size in self.ends.shape)
        path = [(position, machine)]
        while position or machine:
            if position and (not machine or self.ends[position - 1, machine] >= self.ends[position, machine - 1]):
                position -= 1
            else:
                machine -= 1
            path.append((position, machine))
        return np.array(path[::-1])


def schedule_of(data: FlowShopData, order: np.ndarray) -> Schedule:
    """The schedule of this order, in which each operation starts as early as it can."""
    ends = completions(times := data.times[order])
    return Schedule(ends - times, ends)
