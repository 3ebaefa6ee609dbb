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
    row = data.n if data.symmetric else 2 * data.n
    if displaced <= 2:
        return 18 + row / 16, row
    return 70 + displaced * (2 + row / 20), 100 + data.n * row / 12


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
    inlines=lambda evaluator, moves: isinstance(moves, Swap),
    scan=assignment_scan,
    samples=lambda: [AssignmentData((np.full((8, 8), entry),) * 2) for entry in (1, 10**6)],
    families=FAMILIES,
    paper_order=1,
)
