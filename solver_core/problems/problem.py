"""What the rest of the program may ask of a problem."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from solver_core.problems.data import Data
from solver_core.problems.instance import Instance
from solver_core.stopping import Checkpoint


class Family(NamedTuple):
    """`make` takes a size and a seed."""

    summary: str
    make: Callable[[int, int], Instance]
    largest: int


class Start(NamedTuple):
    """A way to build a first solution from the problem's own kind of `Data`."""

    label: str
    build: Callable[[Any, Checkpoint], np.ndarray]


class Benchmark(NamedTuple):
    """A published instance that needs no file."""

    name: str
    source: str
    n: int
    best_known: int
    proven_optimal: bool
    fingerprint: str
    make: Callable[[], Instance]


@dataclass(frozen=True)
class Problem:
    data: type[Data]
    title: str  # As it heads a table. `data.label` is for use within a sentence.
    element: str  # What a label in a solution stands for.
    rival: str  # The classical operator that people use on it.
    annealing: tuple[float, float, float, float, str]  # The default T0, Tf, α, δ and unit.
    variants: dict[str, str] = field(default_factory=dict)  # Further kinds, with their titles.
    starts: dict[str, Start] = field(default_factory=dict)
    families: dict[str, Family] = field(default_factory=dict)
    benchmarks: Callable[[], list[Benchmark]] = list
    paper_order: int | None = None  # Its place among the paper's tables and figures, from 0.
    solution_suffix: str = ".sln"

    @property
    def key(self) -> str:
        return self.data.problem

    @property
    def kinds(self) -> dict[str, str]:
        return {self.key: self.title, **self.variants}
