"""Families of flow shops for these objectives, and Taillard's instances with their best-known flow times."""

import functools
from dataclasses import replace
from functools import partial

import numpy as np

from solver_core.problems.flow_shop.generators import random_times, taillard_rows, taillard_shop
from solver_core.problems.instance import Instance
from solver_core.problems.problem_type import Benchmark, Family
from solver_core.problems.shop_objectives.data import JobSumData, flow_time_data, tardiness_data
from solver_core.rng import uniforms

_TARDY, _RANGE = 0.4, 0.6  # The tardiness factor and the range of due dates, of Potts and Van Wassenhove (1982).


def _by_flow_time(machines: int, n: int, seed: int) -> Instance:
    return Instance("", flow_time_data(random_times(machines, n, seed))[0])


def _by_tardiness(machines: int, n: int, seed: int) -> Instance:
    """Due dates are spread evenly around a share of a rough makespan: the highest load, and one job's other times."""
    times, draws = random_times(machines, n, seed), uniforms(seed + 1, 2, n)
    makespan = times.sum(axis=0).max() + 50 * (machines - 1)
    due, weights = np.floor(makespan * (1 - _TARDY + _RANGE * (draws[0] - 0.5))), 1 + np.floor(10 * draws[1])
    data = tardiness_data(times, due, weights)[0]
    return Instance("", data, due=tuple(due.tolist()), weights=tuple(weights.tolist()))


FLOW_TIME_FAMILIES = {
    name: Family(f"Times from 1 to 99 on {machines} machines.", partial(_by_flow_time, machines), JobSumData.max_size)
    for name, machines in (("workshop-flowtime", 5), ("factory-flowtime", 10), ("plant-flowtime", 20))
}
TARDINESS_FAMILIES = {
    name: Family(
        f"Due dates, weights from 1 to 10, and times from 1 to 99 on {where}.",
        partial(_by_tardiness, machines),
        JobSumData.max_size,
    )
    for name, machines, where in (
        ("workshop-tardiness", 5, "5 machines"),
        ("factory-tardiness", 10, "10 machines"),
        ("machine-tardiness", 1, "one machine"),
    )
}


def _taillard(row: dict[str, str]) -> Instance:
    shop = taillard_shop(row)
    return replace(shop, data=flow_time_data(shop.data.matrices[0].astype(float))[0])


@functools.cache
def taillard_by_flow_time() -> list[Benchmark]:
    """His 120 instances. The best-known flow times are the least in the comparison of Libralesso and others."""
    return [
        Benchmark(
            f"{row['name']}-flowtime",
            "Taillard",
            int(row["jobs"]),
            int(row["best_flow_time"]),
            False,
            row["flow_time_fingerprint"],
            partial(_taillard, row),
        )
        for row in taillard_rows()
    ]
