"""A scan finds a scope's best move faster than pricing each, and finds the same one.

`row(problem, moves, depth, scope, row, best)` covers one of `rows(moves, scope)` parts of the scope. It
returns the best move so far and the number of neighbours covered. `row_work` sizes slices.
"""

from typing import Any, NamedTuple

from solver_core.jit import kernel
from solver_core.operators.neighbourhood import Neighbourhood, Scope


class Ranked(NamedTuple):
    """A price, and the move's place in the pass. The lower tuple wins, whatever order a scan works in."""

    delta: int
    row: int
    column: int
    variant: int


@kernel
def lower(a: Ranked, b: Ranked) -> Ranked:
    if a.delta != b.delta:
        return a if a.delta < b.delta else b
    if a.row != b.row:
        return a if a.row < b.row else b
    if a.column != b.column:
        return a if a.column < b.column else b
    return a if a.variant < b.variant else b


@kernel
class NoScan(NamedTuple):
    row_work: int = 0

    def covers(self, scope: Scope) -> bool:
        return False

    def rows(self, moves: Neighbourhood, scope: Scope) -> int:
        return 0

    def row(
        self, problem: Any, moves: Neighbourhood, depth: int, scope: Scope, row: int, best: Ranked
    ) -> tuple[Ranked, int]:
        return best, 0
