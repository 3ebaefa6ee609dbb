"""What annealing, and a pass with advance = each, ask for: one random neighbour."""

from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np

from solver_core.jit import Record
from solver_core.operators.move import Move
from solver_core.operators.neighbourhood import MAX_STAGES, Neighbourhood

MAX_CELLS = 2**MAX_STAGES
# The change in cost, the last move and its depth, and the number of neighbours generated.
Proposal = tuple[int, Move, int, int]


class DrawnCell(Record):
    """A cell of the operator's table that a proposal drew, and the open range that it was drawn in."""

    depth: int
    lo: int
    hi: int
    row: int
    column: int
    offset: int  # The cost of its stage's input, less the current one.


class Proposer(Protocol):
    """A source of random neighbours."""

    def propose(self, evaluator: Any, rng: np.ndarray) -> Proposal:
        """Draw a neighbour. The moves before its last are left on the evaluator's trail."""


class StagedProposer(Proposer, Protocol):
    """A proposer that goes through the stages of a CB operator."""

    @property
    def moves(self) -> Neighbourhood:
        """The operator's table."""

    @property
    def cells(self) -> Sequence[DrawnCell]:
        """The cells that the last proposal drew, in order."""

    def propose_from(self, evaluator: Any, row: int, column: int, rng: np.ndarray) -> Proposal:
        """Make a proposal whose first stage takes this cell."""
