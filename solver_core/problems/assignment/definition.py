"""The QAP as the rest of the program sees it."""

from typing import Any

import numpy as np

from solver_core.operators.classical import Swap
from solver_core.problems.assignment.data import AssignmentData
from solver_core.problems.assignment.evaluator import new_assignment
from solver_core.problems.assignment.generators import FAMILIES
from solver_core.problems.assignment.rows import assignment_columns
from solver_core.problems.assignment.scans import assignment_scan
from solver_core.problems.problem_type import ProblemType, Recipe

# How Find the best divides its time: among so many children in so many generations, each with up to so many rounds.
_CHILDREN, _CHILDREN_IF_EVEN, _GENERATIONS, _DEEPEST = 1200, 300, 50, 20
_FEWEST_ROUNDS = 60
_EVEN = 0.8  # A matrix's standard deviation, as a share of its mean.


def _defaults(data: AssignmentData) -> dict[str, dict[str, Any]]:
    """The settings that docs/method.md lists, with how they were chosen."""
    return {
        "sa": {"t0": 100, "tf": 0.01, "unit": "n"},
        "ils": {"strength": max(1, data.n // 2)},
        "vns": {"strength": max(1, 3 * data.n // 4)},
        "tabu": {"strength": max(1, 3 * data.n // 4)},
        "memetic": {"improve": "tabu"},
    }


def _move_work(data: AssignmentData, span: float, displaced: float) -> tuple[float, float]:
    """Roughly the nanoseconds of evaluating a move and of making it. Wide entries and asymmetry take longer."""
    row = data.n * (1 if data.symmetric else 2) * (1 if data.entry_type is np.int16 else 3)
    if displaced <= 2:
        return 18 + row / 16, row
    return 70 + displaced * (2 + row / 20), 100 + data.n * row / 12


def _timed_recipes(data: AssignmentData, seconds: float) -> list[Recipe]:
    """Memetic search, if the time allows enough children. More time makes their tabu searches deeper."""
    scan = assignment_scan(data, Swap(data.n))
    assert scan
    rounds = seconds * 1e9 / scan.work / data.n  # Of n iterations each.
    if rounds < _FEWEST_ROUNDS:
        return []
    # Where all entries are alike, good solutions have little in common, so a few deep searches beat many short ones.
    is_even = all(matrix.std() < _EVEN * abs(matrix.mean()) for matrix in data.matrices)
    depth = min(_DEEPEST, max(1, rounds / (_CHILDREN_IF_EVEN if is_even else _CHILDREN)))
    population = min(24, max(8, round(rounds / depth / _GENERATIONS)))
    return [Recipe("swap", "memetic", "random", {"population": population, "depth": round(depth * data.n)})]


def _lower_bound(data: AssignmentData) -> int:
    """The cost if the largest entries of one matrix met the smallest of the other, on the diagonal and off it."""
    (a, b), diagonal = data.matrices, np.eye(data.n, dtype=bool)
    return sum(int(np.sort(a[part]) @ np.sort(b[part])[::-1]) for part in (diagonal, ~diagonal))


QAP = ProblemType(
    AssignmentData,
    title="QAP",
    element="facility",
    rival="swap",
    usual_size=20,
    evaluator=new_assignment,
    cost_work=lambda data: data.n**2 // 2,
    kick=Swap,
    kick_label="swap",
    defaults=_defaults,
    columns=assignment_columns,
    view="assignment",
    recipes=lambda data: [Recipe("swap", search, "random") for search in ("tabu", "sa")],
    move_work=_move_work,
    timed_recipes=_timed_recipes,
    lower_bound=_lower_bound,
    inlines=lambda evaluator, moves: isinstance(moves, Swap),
    scan=assignment_scan,
    samples=lambda: [AssignmentData((np.full((8, 8), entry),) * 2) for entry in (1, 10**6)],
    families=FAMILIES,
    paper_order=1,
)
