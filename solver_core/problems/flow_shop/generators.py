"""Families of flow shops, and Taillard's 120 instances from their seeds."""

import csv
import functools
from dataclasses import replace
from functools import partial

import numpy as np

from solver_core.paths import RESOURCES
from solver_core.problems.flow_shop.data import FlowShopData, from_times
from solver_core.problems.instance import Instance
from solver_core.problems.problem_type import Benchmark, Family
from solver_core.rng import uniforms

_MODULUS = 2**31 - 1
_CREDIT = "From É. Taillard, Benchmarks for basic scheduling problems, Eur. J. Oper. Res. 64 (1993) 278–285."


def random_times(machines: int, n: int, seed: int) -> np.ndarray:
    """Processing times from 1 to 99, by job and machine."""
    return np.asarray(1 + np.floor(99 * uniforms(seed, n, machines)))


def _shop(machines: int, n: int, seed: int) -> Instance:
    return from_times("", random_times(machines, n, seed))


FAMILIES = {
    name: Family(f"Times from 1 to 99 on {machines} machines.", partial(_shop, machines), FlowShopData.max_size)
    for name, machines in (("workshop", 5), ("factory", 10), ("plant", 20))
}


def taillard_times(jobs: int, machines: int, seed: int) -> np.ndarray:
    """The processing times that Taillard's generator gives for this `seed`."""
    times = []
    for _ in range(jobs * machines):
        seed = 16807 * seed % _MODULUS
        times.append(1 + 99 * seed // _MODULUS)
    return np.array(times, float).reshape(machines, jobs).T


def taillard_shop(row: dict[str, str]) -> Instance:
    """The instance that one of `taillard_rows` describes."""
    instance = from_times(row["name"], taillard_times(int(row["jobs"]), int(row["machines"]), int(row["seed"])))
    return replace(instance, comment=f"{row['jobs']} jobs on {row['machines']} machines. {_CREDIT}")


@functools.cache
def taillard_rows() -> list[dict[str, str]]:
    """The size, the seed and the best-known costs of each of his 120 benchmark instances."""
    with (RESOURCES / "taillard.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@functools.cache
def taillard() -> list[Benchmark]:
    """His instances, with their best-known makespans."""
    return [
        Benchmark(
            row["name"],
            "Taillard",
            int(row["jobs"]),
            int(row["best_known"]),
            row["proven_optimal"] == "yes",
            row["fingerprint"],
            partial(taillard_shop, row),
        )
        for row in taillard_rows()
    ]
