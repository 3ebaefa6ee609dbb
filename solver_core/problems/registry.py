"""Every problem, by its key."""

from solver_core.problems.assignment.definition import QAP
from solver_core.problems.custom.definition import CUSTOM
from solver_core.problems.flow_shop.definition import FLOW_SHOP
from solver_core.problems.instance import Instance
from solver_core.problems.open_route.definition import OPEN_ROUTE
from solver_core.problems.problem_type import ProblemType
from solver_core.problems.shop_objectives.definition import FLOW_TIME, TARDINESS
from solver_core.problems.tour.definition import TSP

PROBLEMS = {problem.key: problem for problem in (TSP, OPEN_ROUTE, QAP, FLOW_SHOP, FLOW_TIME, TARDINESS, CUSTOM)}
KINDS = {kind: problem for problem in PROBLEMS.values() for kind in problem.kinds}


def problem_of(instance: Instance) -> ProblemType:
    """The `instance`'s kind of problem."""
    return PROBLEMS[instance.problem]
