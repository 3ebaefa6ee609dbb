"""The QAP as the rest of the program sees it."""

from solver_core.problems.assignment.data import AssignmentData
from solver_core.problems.assignment.generators import FAMILIES
from solver_core.problems.problem import Problem

QAP = Problem(
    AssignmentData,
    title="QAP",
    element="facility",
    rival="swap",
    annealing=(100, 0.01, 0.99, 15, "n"),
    families=FAMILIES,
    paper_order=1,
)
