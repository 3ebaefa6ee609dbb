"""Cantor Lab's solver. The names below are the public API; everything in the submodules may change."""

from solver_core.api import evaluate, solve
from solver_core.errors import InputError
from solver_core.library.library import load_instance
from solver_core.operators.registry import CantorOperator
from solver_core.plugins import custom_operator, custom_problem
from solver_core.problems.instance import Instance
from solver_core.search.annealing import Annealing
from solver_core.search.descent import LocalSearch
from solver_core.search.iterated import IteratedSearch
from solver_core.search.restarts import Restarts
from solver_core.search.result import Result
from solver_core.search.settings import Limits
from solver_core.search.tabu import TabuSearch
from solver_core.search.variable import NeighbourhoodSearch
from solver_core.studying import Study, open_study, run_study
from solver_core.version import __version__

__all__ = [
    "Annealing",
    "CantorOperator",
    "InputError",
    "Instance",
    "IteratedSearch",
    "Limits",
    "LocalSearch",
    "NeighbourhoodSearch",
    "Restarts",
    "Result",
    "Study",
    "TabuSearch",
    "__version__",
    "custom_operator",
    "custom_problem",
    "evaluate",
    "load_instance",
    "open_study",
    "run_study",
    "solve",
]
