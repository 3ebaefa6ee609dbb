"""The QAP as the rest of the program sees it."""

import numpy as np

from solver_core.operators.classical import Swap
from solver_core.problems.assignment.data import AssignmentData
from solver_core.problems.assignment.evaluator import new_assignment
from solver_core.problems.assignment.generators import FAMILIES
from solver_core.problems.assignment.scans import assignment_scan
from solver_core.problems.problem_type import ProblemType

QAP = ProblemType(
    AssignmentData,
    title="QAP",
    element="facility",
    rival="swap",
    evaluator=new_assignment,
    cost_work=lambda data: data.n**2 // 2,
    kick=Swap,
    kick_label="swap",
    inlines=lambda evaluator, moves: isinstance(moves, Swap),
    scan=assignment_scan,
    samples=lambda: [AssignmentData((np.full((8, 8), entry),) * 2) for entry in (1, 10**6)],
    families=FAMILIES,
    paper_order=1,
)
