"""Ways through a scope: pricing each move, or a problem's faster scan, which leads to the same choice."""

from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

from solver_core.cancellation import Checkpoint
from solver_core.operators.evaluator import Prices
from solver_core.operators.neighbourhood import Neighbourhood, Scope
from solver_core.problems.best_moves import Choice


class Scan(Protocol):
    def rows(self, moves: Neighbourhood, scope: Scope) -> int:
        """Into how many parts it divides the scope. A slice can end between any two."""

    def row(self, problem: Any, moves: Neighbourhood, choice: Choice, scope: Scope, row: int) -> int:
        """Offer one part's neighbours that lie within the choice's bound. Returns the work done."""


class Shortcut(NamedTuple):
    """A problem's word that it can scan an operator's passes."""

    make: Callable[[Any, Checkpoint], Scan]  # From the problem's prices.
    work: float  # Roughly the nanoseconds of a pass.
    deep: bool = False  # It covers the later stages too.


def scan_scope(scan: Scan, problem: Prices, moves: Neighbourhood, choice: Choice, work: int) -> int:
    """Go on until the scope is covered or the work runs out. Returns the work left."""
    at, scope = choice.at, choice.scope()
    row, rows = at.row, scan.rows(moves, scope)
    while row < rows and work > 0:
        work -= scan.row(problem, moves, choice, scope, row)
        row += 1
    # A scan does not count the neighbours that it rules out, so those of an unfinished scope are a proportion.
    at.row, at.covered = row, at.total if row == rows else min(at.total - 1, int(at.total * (row / rows)))
    return work


def walk_scope(problem: Prices, moves: Neighbourhood, choice: Choice, price_work: int, work: int) -> int:
    """As `scan_scope`, but move by move in the order of the pass."""
    at, scope = choice.at, choice.scope()
    depth, variants, row, column, covered = at.depth, moves.variants(scope), at.row, at.column, at.covered
    while covered < at.total and work > 0:
        columns = moves.columns(scope, row)
        while column < columns and work > 0:
            for variant in range(variants):
                delta = problem.price(depth, moves.move_at(scope, row, column, variant))
                covered += 1
                if delta <= at.bound:
                    choice.consider(moves, delta, row, column, variant)
                    if at.halted:
                        at.covered = covered
                        return work
            column += 1
            work -= variants * price_work
        if column >= columns:
            row, column, work = row + 1, 0, work - 1
    at.row, at.column, at.covered = row, column, covered
    return work
