"""What the rest of the program may ask of a problem."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from solver_core.cancellation import Checkpoint
from solver_core.operators.evaluator import CompleteEvaluator
from solver_core.operators.neighbourhood import Neighbourhood
from solver_core.problems.data import Data
from solver_core.problems.features import Features, Placements
from solver_core.problems.instance import Instance
from solver_core.problems.proposer import StagedProposer
from solver_core.problems.scan import FastScan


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
class ProblemType:
    """A kind of problem, such as the TSP. The fields with defaults are extras and shortcuts."""

    data: type[Data]
    title: str  # As it heads a table. `data.label` is for use within a sentence.
    element: str  # What a label in a solution stands for.
    rival: str  # The classical operator that people use on it.
    evaluator: Callable[[Any, np.ndarray], CompleteEvaluator]  # From its data and a first solution.
    cost_work: Callable[[Any], int]  # Roughly the nanoseconds that a cost from scratch takes.
    kick: type[Neighbourhood]  # Whose `shake` is a kick's move.
    kick_label: str
    # Whether deltas are so quick that they are worth compiling into the loops that ask for them.
    inlines: Callable[[Any, Neighbourhood], bool] = lambda evaluator, moves: False
    scan: Callable[[Any, Neighbourhood], FastScan | None] = lambda data, moves: None
    proposer: Callable[[Any, Neighbourhood], StagedProposer | None] = lambda evaluator, moves: None  # A faster one.
    features: Callable[[Any], Features] = lambda data: Placements(data.n)
    check: Callable[[Any, Any], None] = lambda data, evaluator: None  # Raises if an evaluation has failed.
    samples: Callable[[], list[Data]] = list  # One for each kind of kernel that it needs, the likeliest first.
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
