"""A flow shop's numbers: one matrix of processing times, with a row for each job and a column for each machine."""

from typing import Any

import numpy as np

from solver_core.errors import InputError
from solver_core.problems.data import MAX_COST, Data, fixed_point
from solver_core.problems.instance import Instance

MAX_MACHINES = 200


def completions(times: np.ndarray) -> np.ndarray:
    """The time at which each job leaves each machine, if they go in the order of these rows."""
    ends, ready = np.empty_like(times), np.zeros(len(times), np.int64)
    for machine, column in enumerate(times.T):
        busy = np.cumsum(column)
        ready = ends[:, machine] = busy + np.maximum.accumulate(ready - busy + column)
    return ends


class FlowShopData(Data):
    """The cost of an order is its makespan."""

    problem, label, max_size = "flowshop", "flow shop", 2_000

    @property
    def times(self) -> np.ndarray:
        return self.matrices[0]

    @property
    def machines(self) -> int:
        return int(self.times.shape[1])

    @property
    def time_decimals(self) -> int:
        """Times are whole multiples of 10 ** -time_decimals."""
        return self.decimals

    def in_time_units(self, times: Any) -> Any:
        """One whole-number time or many, as the user gave them."""
        return times / 10**self.time_decimals if self.time_decimals else times

    @property
    def cost_bound(self) -> float:
        """The sum of the n + m - 1 longest operations, since a critical path has so many."""
        return float(np.sort(self.times, axis=None)[1 - self.n - self.machines :].astype(float).sum())

    def delta_work(self, reach: int) -> int:
        return 20 + self.n * self.machines // 2

    def makespan(self, order: np.ndarray) -> int:
        """The time at which the last job of this `order` leaves the last machine."""
        return int(completions(self.times[order])[-1, -1])

    def cost(self, order: np.ndarray) -> int:
        return self.makespan(order)


def check_shape(jobs: int, machines: int) -> None:
    """Refuse sizes past the limits."""
    FlowShopData.check_size(jobs)
    if not 1 <= machines <= MAX_MACHINES:
        raise InputError(f"A flow shop has from 1 to {MAX_MACHINES} machines, not {machines:,}.")


def from_times(name: str, times: np.ndarray) -> Instance:
    """Make a flow shop from its processing times, with a row for each job and a column for each machine."""
    check_shape(*times.shape)
    if (times < 0).any():
        job, machine = np.argwhere(times < 0)[0]
        raise InputError(f"Job {job + 1} has the negative time {times[job, machine]:g} on machine {machine + 1}.")
    whole, decimals, notes = fixed_point(times, MAX_COST / sum(times.shape))
    # The metric's name keeps a square shop's fingerprint apart from a distance matrix's.
    data = FlowShopData((np.ascontiguousarray(whole),), metric="MAKESPAN", decimals=decimals)
    return Instance(name, data, notes=notes)
