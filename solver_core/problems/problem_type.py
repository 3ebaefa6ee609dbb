"""What the rest of the program may ask of a problem."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

import numpy as np

from solver_core.cancellation import Checkpoint
from solver_core.jit import Routine
from solver_core.operators.evaluator import CompleteEvaluator
from solver_core.operators.neighbourhood import Neighbourhood
from solver_core.problems.columns import SolutionColumns, permutation_columns
from solver_core.problems.data import Data
from solver_core.problems.features import Features, Placements
from solver_core.problems.instance import Instance
from solver_core.problems.proposer import StagedProposer
from solver_core.problems.scan import FastScan

_WHATEVER_THE_OBJECTIVE = (
    *("element", "rival", "cost_work", "kick", "kick_label", "features"),
    *("defaults", "columns", "view", "is_cyclic", "solution_suffix"),
)


class Family(NamedTuple):
    """A generator of instances. `make` takes a size and a seed."""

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


class Recipe(NamedTuple):
    """A way to solve a problem, by the keys of an operator, a search and a start, with the search's settings."""

    operator: str
    search: str
    start: str
    settings: dict[str, Any] = {}  # noqa: RUF012


class StandIn(Protocol):
    """Other numbers with the same costs, which a run searches in place of an instance's own."""

    @property
    def data(self) -> Data:
        """The numbers of the stand-in, which a run searches in place of the instance's own."""

    def expanded(self, order: np.ndarray) -> np.ndarray:
        """The instance's solution for one of the stand-in's."""

    def contracted(self, order: np.ndarray) -> np.ndarray:
        """The stand-in's solution for one of the instance's."""


class Merged(NamedTuple):
    """A smaller instance with the same costs, in which each element stands for a group of equal ones."""

    data: Data
    groups: np.ndarray  # For each element of the whole instance, the one that stands for it.

    def expanded(self, order: np.ndarray) -> np.ndarray:
        """The whole instance's solution in which the groups come in this `order`."""
        return np.argsort(np.argsort(order)[self.groups], kind="stable").astype(order.dtype)

    def contracted(self, order: np.ndarray) -> np.ndarray:
        """The groups, in the order in which a solution of the whole instance first meets them."""
        return np.argsort(np.unique(self.groups[order], return_index=True)[1])


class Rebuild(NamedTuple):
    """What iterated greedy needs of a problem."""

    cost: Callable[..., int]  # The method of `Data` by which `best_insertion` ranks places.
    # From the data and an order, a routine that moves the element after so many to its best place among them.
    best_insertion: Callable[[Any, np.ndarray], Routine]
    temperature: Callable[[Any], float]  # The default for accepting a worse result, in the user's units.


@dataclass(frozen=True)
class ProblemType:
    """All that is particular to one kind of problem, such as the TSP. The fields with defaults are optional."""

    data: type[Data]
    title: str  # As it heads a table. `data.label` is for use within a sentence.
    element: str  # What a label in a solution stands for.
    rival: str  # The classical operator that people use on it.
    evaluator: Callable[[Any, np.ndarray], CompleteEvaluator]  # From its data and a first solution.
    cost_work: Callable[[Any], int]  # Roughly the nanoseconds that a cost from scratch takes.
    kick: type[Neighbourhood]  # Whose `shake` is a kick's move.
    kick_label: str

    # What holds whatever the objective is.
    features: Callable[[Any], Features] = lambda data: Placements(data.n)
    # By a search's key, the settings that suit an instance better than the search's general defaults.
    defaults: Callable[[Any], dict[str, dict[str, Any]]] = lambda data: {}
    columns: Callable[[Instance, np.ndarray, int], SolutionColumns] = permutation_columns  # Of a solution's table.
    view: str = "permutation"  # The name of its picture in the window.
    is_cyclic: bool = False  # A solution is the same from whichever element it is read.
    solution_suffix: str = ".sln"
    usual_size: int = 20  # Of instances on which a brief study has an answer within a minute or two.

    # What relies on the objective, and so is not passed on by `with_objective`.
    # Whether deltas are so quick that they are worth compiling into the loops that ask for them.
    inlines: Callable[[Any, Neighbourhood], bool] = lambda evaluator, moves: False
    scan: Callable[[Any, Neighbourhood], FastScan | None] = lambda data, moves: None
    proposer: Callable[[Any, Neighbourhood], StagedProposer | None] = lambda evaluator, moves: None  # A faster one.
    # Roughly the nanoseconds of evaluating a move and of making it, from the positions that it spans and the elements
    # that it displaces. Adaptive CB's runs depend on these, so they must never be measured, nor changed.
    move_work: Callable[[Any, float, float], tuple[float, float]] = lambda data, span, displaced: (300, 300)
    has_anchored_moves: bool = False  # As focused search needs.
    rebuild: Rebuild | None = None
    starts: dict[str, Start] = field(default_factory=dict)
    # For Find the best, which takes the first that can run. Without any, it makes trials.
    recipes: Callable[[Any], list[Recipe]] = lambda data: []
    # Those that come first if the only limit is so many seconds.
    timed_recipes: Callable[[Any, float], list[Recipe]] = lambda data, seconds: []
    lower_bound: Callable[[Any], int | None] = lambda data: None  # On the whole-number cost. It must be quick.
    merged: Callable[[Any], Merged | None] = lambda data: None  # The instance without repeats, if it has any.
    stand_in: Callable[[Any], StandIn | None] = lambda data: None  # What every run searches in its place.
    check: Callable[[Any, Any], None] = lambda data, evaluator: None  # Raises if an evaluation has failed.
    samples: Callable[[], list[Data]] = list  # One for each kind of kernel that it needs, the likeliest first.
    variants: dict[str, str] = field(default_factory=dict)  # Further kinds, with their titles.
    families: dict[str, Family] = field(default_factory=dict)
    benchmarks: Callable[[], list[Benchmark]] = list
    paper_order: int | None = None  # Its place among the paper's tables and figures, from 0.

    def __post_init__(self) -> None:
        if self.rebuild and self.rebuild.cost is not self.data.cost:
            raise TypeError(f"{self.title} would be rebuilt by another problem's cost. Derive it by with_objective.")

    @property
    def key(self) -> str:
        """What files call it."""
        return self.data.problem

    @property
    def kinds(self) -> dict[str, str]:
        """The titles of the problem and of its variants, by their keys."""
        return {self.key: self.title, **self.variants}

    def with_objective(
        self,
        data: type[Data],
        title: str,
        evaluator: Callable[[Any, np.ndarray], CompleteEvaluator],
        **extras: Any,
    ) -> "ProblemType":
        """The same problem under the cost of `data`, such as a flow shop's total flow time.

        It keeps the picture, the table, the kick and the searches' defaults. It has no scans, starts or other parts
        that rely on the cost, unless they are given among the `extras`, which are any further fields.
        """
        kept = {name: getattr(self, name) for name in _WHATEVER_THE_OBJECTIVE}
        return ProblemType(data, title, evaluator=evaluator, **kept | extras)
