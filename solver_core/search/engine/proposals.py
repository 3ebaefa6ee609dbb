"""One random neighbour, for annealing and for kicks."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from solver_core.jit import Routine, kernel
from solver_core.operators.evaluator import Evaluator
from solver_core.operators.move import Move, load_move, store_move
from solver_core.operators.neighbourhood import MAX_STAGES, NO_DELTA, Neighbourhood, OpenRange, load_range
from solver_core.problems.proposer import MAX_CELLS, DrawnCell, Proposal, Proposer
from solver_core.rng import below
from solver_core.search.engine.shared_evaluator import SharedEvaluator
from solver_core.search.engine.stages import Stages, keep_path, new_stages, retrace


@kernel
class OneMove(NamedTuple):
    """Proposes one random move."""

    moves: Neighbourhood

    def propose(self, evaluator: Evaluator, rng: np.ndarray) -> Proposal:
        move = self.moves.draw_move(rng)
        return evaluator.delta(0, move), move, 0, 1


@kernel
class BestAdvances(NamedTuple):
    """Draws a cell in each open range of each stage, and proposes the best neighbour of them all."""

    moves: Neighbourhood
    stages: Stages
    cells: Sequence[DrawnCell]

    def propose(self, evaluator: Evaluator, rng: np.ndarray) -> Proposal:
        row, column = self.moves.draw(OpenRange(0, evaluator.n, 0), rng)
        return self.propose_from(evaluator, row, column, rng)

    def propose_from(self, evaluator: Evaluator, row: int, column: int, rng: np.ndarray) -> Proposal:
        moves, stages, drawn = self.moves, self.stages, 0
        best, best_move, best_depth, count = NO_DELTA, Move(0, 0, 0, 0, 0), 0, 0
        stages.restart(evaluator.n)
        for depth in range(moves.stages):
            level = stages.levels[depth]
            winner, winner_delta = 0, NO_DELTA
            for index in range(level.open):
                open_range = load_range(stages.ranges, depth, index)
                if depth:
                    row, column = moves.draw(open_range, rng)
                cell, drawn = self.cells[drawn], drawn + 1
                cell.depth, cell.lo, cell.hi, cell.offset = depth, open_range.lo, open_range.hi, level.offset
                cell.row, cell.column = row, column
                delta, variant = moves.best_variant(evaluator, depth, open_range, row, column)
                move = moves.move_at(open_range, row, column, variant)
                count += moves.variants(open_range)
                store_move(stages.winners, index, move)
                if delta < winner_delta:
                    winner, winner_delta = index, delta
                if level.offset + delta < best:
                    best, best_move, best_depth = level.offset + delta, move, depth
            if level.open == 0 or depth + 1 == moves.stages:
                break
            stages.advance_best(evaluator, moves, depth, winner, winner_delta)
        return best, best_move, best_depth, count


@kernel
class AllAdvance(NamedTuple):
    """Proposes the best neighbour of all stages, where every neighbour is an input of the next stage."""

    moves: Neighbourhood
    stages: Stages
    path: np.ndarray

    def propose(self, evaluator: Evaluator, rng: np.ndarray) -> Proposal:
        """Draw a neighbour. The stages are walked depth first, so a tie is given to the earlier one explicitly."""
        moves, stages = self.moves, self.stages
        best, best_depth, count, depth = NO_DELTA, 0, 0, 0
        stages.restart(evaluator.n)
        while depth >= 0:
            level = stages.levels[depth]
            if level.index == level.open:
                depth -= 1
                continue
            open_range = load_range(stages.ranges, depth, level.index)
            if level.variant == moves.variants(open_range):
                level.index, level.variant = level.index + 1, 0
                continue
            if level.variant == 0:
                level.row, level.column = moves.draw(open_range, rng)
            move = moves.move_at(open_range, level.row, level.column, level.variant)
            delta = evaluator.delta(depth, move)
            level.variant += 1
            count += 1
            if level.offset + delta < best or (level.offset + delta == best and depth < best_depth):
                best, best_depth = level.offset + delta, depth
                keep_path(self.path, evaluator, depth, move)
            if depth + 1 < moves.stages:
                stages.advance_one(evaluator, moves, depth, move, delta)
                depth += 1
        return best, retrace(self.path, evaluator, best_depth), best_depth, count


def new_proposer(moves: Neighbourhood, advance_all: bool) -> Any:
    """The general proposer for these `moves`."""
    if moves.stages == 1 and moves.variants(OpenRange(0, moves.n, 0)) == 1:
        return OneMove(moves)
    if advance_all and moves.stages > 1:
        return AllAdvance(moves, new_stages(), np.zeros((MAX_STAGES, 5), np.int64))
    return BestAdvances(moves, new_stages(), DrawnCell.array(MAX_CELLS))


def relay(evaluator: SharedEvaluator, proposer: Proposer, rng: np.ndarray, answer: np.ndarray) -> int:
    """Return the delta of one proposal, and leave its move, depth and count in `answer`."""
    delta, move, answer[1, 0], answer[1, 1] = proposer.propose(evaluator, rng)
    store_move(answer, 0, move)
    return delta


@kernel
class IndirectProposer(NamedTuple):
    """Proposals of any operator, or of a chain's members in random turns, each behind a routine of `relay`."""

    members: tuple[Routine, ...]
    places: np.ndarray  # Those of the members that have any move.
    answer: np.ndarray

    def propose(self, evaluator: SharedEvaluator, rng: np.ndarray) -> Proposal:
        member = evaluator.tally.member = self.places[below(rng, len(self.places)) if len(self.places) > 1 else 0]
        delta = self.members[member].call(0, 0)
        return delta, load_move(self.answer, 0), self.answer[1, 0], self.answer[1, 1]
