"""What annealing, and a pass with advance = each, ask for: one random neighbour."""

from typing import Any, Protocol

import numpy as np

from solver_core.jit import records
from solver_core.operators.move import Move
from solver_core.operators.neighbourhood import MAX_STAGES, Neighbourhood

# The change in cost, the last move and its depth, and the number of neighbours generated.
Proposal = tuple[int, Move, int, int]


class Proposer(Protocol):
    def propose(self, evaluator: Any, rng: np.ndarray) -> Proposal:
        """The moves before the last are left on the problem's trail."""


class StagedProposer(Proposer, Protocol):
    @property
    def moves(self) -> Neighbourhood:
        """The operator's table."""

    @property
    def cells(self) -> Any:
        """Those of the last proposal, in order, each with its scope and its input's cost less the current one."""

    def propose_from(self, evaluator: Any, row: int, column: int, rng: np.ndarray) -> Proposal:
        """With this cell as the first stage's."""


def new_cells(more_fields: str = "") -> Any:
    return records(2**MAX_STAGES, f"depth lo hi row column offset {more_fields}")
