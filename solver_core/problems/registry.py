"""Every problem, by its key."""

from solver_core.problems.assignment.problem import QAP
from solver_core.problems.custom.problem import CUSTOM
from solver_core.problems.flow_shop.problem import FLOW_SHOP
from solver_core.problems.instance import Instance
from solver_core.problems.problem import Problem
from solver_core.problems.tour.problem import TSP

PROBLEMS = {problem.key: problem for problem in (TSP, QAP, FLOW_SHOP, CUSTOM)}
KINDS = {kind: problem for problem in PROBLEMS.values() for kind in problem.kinds}


def problem_of(instance: Instance) -> Problem:
    return PROBLEMS[instance.problem]
