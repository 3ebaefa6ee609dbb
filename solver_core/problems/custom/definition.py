"""Users' problems as the rest of the program sees them. Each neighbour is built, and goes to the user's function."""

from typing import NamedTuple

import numpy as np

from solver_core.jit import kernel
from solver_core.operators.classical import Swap
from solver_core.operators.move import copy_into
from solver_core.problems.custom.data import CustomData
from solver_core.problems.full_evaluator import FullEvaluator, new_full_evaluator
from solver_core.problems.problem_type import ProblemType
from solver_core.user_code import FAULT, Call, new_call, raise_any_fault


@kernel
class _UserObjective(NamedTuple):
    call: Call
    stand_in: int  # The cost that a failed call gets, until the slice ends and the fault is raised.

    def cost_of(self, order: np.ndarray) -> int:
        copy_into(self.call.argument(), order)
        cost = self.call.made()
        if cost == FAULT:
            self.call.blame(order)
        return self.stand_in if cost == FAULT else cost


def _new_evaluator(data: CustomData, order: np.ndarray) -> FullEvaluator:
    cost = int(data.cost(order))
    return new_full_evaluator(_UserObjective(new_call(data.needed_code(), data.n), cost), order, cost)


CUSTOM = ProblemType(
    CustomData,
    title="Own problem",
    element="element",
    rival="swap",
    evaluator=_new_evaluator,
    cost_work=lambda data: data.delta_work(data.n),
    kick=Swap,
    kick_label="swap",
    check=lambda data, evaluator: raise_any_fault(evaluator.objective.call, data.needed_code()),
)
