"""One random neighbour for annealing.

`propose` returns the change in cost, the last move with its depth, and the number of neighbours
generated. The moves before the last are left on the problem's trail.
"""

from typing import Any

import numpy as np

from solver_core.jit import kernel
from solver_core.operators.move import Move, store_move
from solver_core.operators.neighbourhood import NO_PRICE, Neighbourhood, Scope, load_scope
from solver_core.search.stages import Stages, stage_buffers

Proposal = tuple[int, Move, int, int]


@kernel
class OneStage(Stages):
    def propose(self, problem: Any, moves: Neighbourhood, rng: np.ndarray) -> Proposal:
        scope = Scope(0, problem.n, 0)
        row, column = moves.draw(scope, rng)
        delta, variant = moves.best_variant(problem, 0, scope, row, column)
        return delta, moves.move_at(scope, row, column, variant), 0, moves.variants(scope)


@kernel
class BestAdvances(Stages):
    def propose(self, problem: Any, moves: Neighbourhood, rng: np.ndarray) -> Proposal:
        best, best_move, best_depth, count = NO_PRICE, Move(0, 0, 0, 0, 0), 0, 0
        self.restart(problem.n)
        for depth in range(moves.stages):
            level = self.levels[depth]
            winner, winner_delta = 0, NO_PRICE
            for index in range(level.open):
                scope = load_scope(self.scopes, depth, index)
                row, column = moves.draw(scope, rng)
                delta, variant = moves.best_variant(problem, depth, scope, row, column)
                move = moves.move_at(scope, row, column, variant)
                count += moves.variants(scope)
                store_move(self.winners, index, move)
                if delta < winner_delta:
                    winner, winner_delta = index, delta
                if level.offset + delta < best:
                    best, best_move, best_depth = level.offset + delta, move, depth
            if level.open == 0 or depth + 1 == moves.stages:
                break
            self.advance_best(problem, moves, depth, winner, winner_delta)
        return best, best_move, best_depth, count


@kernel
class AllAdvance(Stages):
    def propose(self, problem: Any, moves: Neighbourhood, rng: np.ndarray) -> Proposal:
        """Depth first, so a tie goes to the earlier stage explicitly."""
        best, best_depth, count, depth = NO_PRICE, 0, 0, 0
        self.restart(problem.n)
        while depth >= 0:
            level = self.levels[depth]
            if level.scope == level.open:
                depth -= 1
                continue
            scope = load_scope(self.scopes, depth, level.scope)
            if level.variant == moves.variants(scope):
                level.scope, level.variant = level.scope + 1, 0
                continue
            if level.variant == 0:
                level.row, level.column = moves.draw(scope, rng)
            move = moves.move_at(scope, level.row, level.column, level.variant)
            delta = problem.price(depth, move)
            level.variant += 1
            count += 1
            if level.offset + delta < best or (level.offset + delta == best and depth < best_depth):
                best, best_depth = level.offset + delta, depth
                self.choose(problem, depth, move)
            if depth + 1 < moves.stages:
                self.advance_one(problem, moves, depth, move, delta)
                depth += 1
        return best, self.retrace(problem, best_depth), best_depth, count


def new_proposer(moves: Neighbourhood, advance_all: bool) -> Stages:
    kind = OneStage if moves.stages == 1 else AllAdvance if advance_all else BestAdvances
    return kind(*stage_buffers())
