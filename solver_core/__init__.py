"""Cantor Lab's solver. The names below are the public API; everything in the submodules may change."""

from solver_core.api.landscape import landscape
from solver_core.api.plugins import custom_operator, custom_problem
from solver_core.api.racing import discover, tune
from solver_core.api.solve import evaluate, solve
from solver_core.api.studies import Study, open_study, run_study
from solver_core.errors import InputError
from solver_core.library.library import load_instance
from solver_core.operators.pattern import Pattern
from solver_core.operators.registry import CantorOperator
from solver_core.problems.instance import Instance
from solver_core.search.algorithms.annealing import Annealing
from solver_core.search.algorithms.descent import LocalSearch
from solver_core.search.algorithms.focused import FocusedSearch
from solver_core.search.algorithms.ils import IteratedSearch
from solver_core.search.algorithms.memetic import Memetic
from solver_core.search.algorithms.restarts import Restarts
from solver_core.search.algorithms.tabu import TabuSearch
from solver_core.search.algorithms.vns import NeighbourhoodSearch
from solver_core.search.config import Limits
from solver_core.search.result import Result
from solver_core.studies.design.contender import Contender
from solver_core.version import __version__

__all__ = [
    "Annealing",
    "CantorOperator",
    "Contender",
    "FocusedSearch",
    "InputError",
    "Instance",
    "IteratedSearch",
    "Limits",
    "LocalSearch",
    "Memetic",
    "NeighbourhoodSearch",
    "Pattern",
    "Restarts",
    "Result",
    "Study",
    "TabuSearch",
    "__version__",
    "custom_operator",
    "custom_problem",
    "discover",
    "evaluate",
    "landscape",
    "load_instance",
    "open_study",
    "run_study",
    "solve",
    "tune",
]
