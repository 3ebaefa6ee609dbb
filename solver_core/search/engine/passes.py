"""One operator's pass, as a machine that can halt within any open range and carry on later."""

from collections.abc import Sequence
from typing import Any

from solver_core.jit import Record, Routine, kernel, outlined
from solver_core.operators.move import store_move
from solver_core.operators.neighbourhood import NO_DELTA, Neighbourhood, OpenRange, load_range
from solver_core.problems.best_moves import DELTA, WINNER
from solver_core.problems.proposer import DrawnCell, StagedProposer
from solver_core.search.engine.candidates import OVER, UNBEGUN, UNDER_WAY, Candidates
from solver_core.search.engine.run_state import RunState
from solver_core.search.engine.shared_evaluator import SharedEvaluator
from solver_core.search.engine.stages import Stages


class PassCursor(Record):
    """A pass's place between two slices."""

    advance_all: bool
    work: int  # Of one delta.
    stage: int  # The one being generated.
    depth: int  # With advance = all, it climbs to `stage` once for each input.
    scanning: bool  # An open range has been begun.
    generated: int  # In this stage.
    winner: int  # The open range with the stage's best neighbour.
    winner_delta: int
    row: int  # With advance = each, the first cut.
    column: int


def make_pass(
    evaluator: SharedEvaluator,
    moves: Neighbourhood,
    scans: tuple[Routine, Routine],
    candidates: Candidates,
    run_state: RunState,
    stages: Stages,
    cursor: PassCursor,
    work: int,
) -> int:
    """Go on with a pass through an operator's stages, and return the work left.

    `scans` cover the first stage, and the later ones.

    It halts only with neighbours still to come, so a limit on them ends a run just where a time limit did.
    """
    at = candidates.best_moves.at
    if candidates.state.phase == UNBEGUN:
        candidates.state.phase = UNDER_WAY
        stages.restart(evaluator.n)
        cursor.stage = cursor.depth = cursor.generated = 0
        cursor.scanning, cursor.winner_delta = False, NO_DELTA
    while not at.halted:
        depth = cursor.depth
        level = stages.levels[depth]
        if level.index == level.open:
            if not _next_stage(evaluator, moves, stages, cursor):
                break
            continue
        open_range = load_range(stages.ranges, depth, level.index)
        if depth < cursor.stage:
            _next_input(evaluator, moves, open_range, stages, cursor)
            work -= cursor.work
            continue
        if not cursor.scanning:
            has_next = depth + 1 < moves.stages and not cursor.advance_all
            candidates.open(depth, open_range, max(0, moves.size(open_range)), level.offset, has_next)
            cursor.scanning = True
        if at.total:
            if work <= 0:
                return work
            covered = at.covered
            work = (scans[1] if depth else scans[0]).call(work, 0)
            if not run_state.count(at.covered - covered):
                return work
        if at.halted or at.covered == at.total:
            _end_range(evaluator, moves, candidates, stages, cursor)
    candidates.state.phase = OVER
    return work


@kernel
@outlined
def _next_input(
    evaluator: SharedEvaluator, moves: Neighbourhood, open_range: OpenRange, stages: Stages, cursor: PassCursor
) -> None:
    """Make the next neighbour at the cursor's depth the input of the stage below, as advance = all does."""
    level = stages.levels[cursor.depth]
    while level.row < moves.rows(open_range) and level.column >= moves.columns(open_range, level.row):
        level.row, level.column = level.row + 1, 0
    if level.row >= moves.rows(open_range):
        level.index, level.row, level.column = level.index + 1, 0, 0
        return
    move = moves.move_at(open_range, level.row, level.column, level.variant)
    level.variant += 1
    if level.variant == moves.variants(open_range):
        level.column, level.variant = level.column + 1, 0
    stages.advance_one(evaluator, moves, cursor.depth, move, evaluator.delta(cursor.depth, move))
    cursor.depth += 1


@kernel
def _end_range(
    evaluator: SharedEvaluator, moves: Neighbourhood, candidates: Candidates, stages: Stages, cursor: PassCursor
) -> None:
    """Take over the best moves of the open range that has been scanned, and step to the next range."""
    best_moves, level = candidates.best_moves, stages.levels[cursor.depth]
    candidates.close(evaluator, moves)
    if best_moves.found(WINNER):
        store_move(stages.winners, level.index, best_moves.move_of(moves, WINNER))
        if best_moves.best[WINNER, DELTA] < cursor.winner_delta:
            cursor.winner, cursor.winner_delta = level.index, best_moves.best[WINNER, DELTA]
    cursor.generated += best_moves.at.total
    cursor.scanning = False
    level.index += 1


@kernel
def _next_stage(evaluator: SharedEvaluator, moves: Neighbourhood, stages: Stages, cursor: PassCursor) -> bool:
    """Go on to the next input or stage. False at the end of the pass."""
    if cursor.advance_all and cursor.depth > 0:
        cursor.depth -= 1
        return True
    if cursor.stage + 1 == moves.stages or not cursor.generated:
        return False
    cursor.stage += 1
    if cursor.advance_all:
        stages.restart(evaluator.n)
    else:
        stages.advance_best(evaluator, moves, cursor.depth, cursor.winner, cursor.winner_delta)
        cursor.depth += 1
    cursor.generated, cursor.winner_delta = 0, NO_DELTA
    return True


def make_each_pass(
    evaluator: Any,
    proposer: StagedProposer,
    shared: SharedEvaluator,
    candidates: Candidates,
    run_state: RunState,
    cursor: PassCursor,
    work: int,
) -> int:
    """Go on with a pass of advance = each, which makes a proposal from every first cut. Returns the work left.

    Only a proposal that holds a candidate is looked at closely.
    """
    moves, whole, at = proposer.moves, OpenRange(0, evaluator.n, 0), candidates.best_moves.at
    if candidates.state.phase == UNBEGUN:
        candidates.state.phase = UNDER_WAY
        cursor.row = cursor.column = 0
    while cursor.row < moves.rows(whole) and not at.halted:
        if work <= 0:
            return work
        delta, _, _, count = proposer.propose_from(evaluator, cursor.row, cursor.column, run_state.rng)
        if delta < candidates.to_beat():
            count = _review(shared, moves, proposer.cells, candidates, count)
        if not run_state.count(count):
            return work
        work -= count * cursor.work
        cursor.column += 1
        if cursor.column == moves.columns(whole, cursor.row):
            cursor.row, cursor.column = cursor.row + 1, 0
    candidates.state.phase = OVER
    return work


@kernel
@outlined
def _review(
    evaluator: SharedEvaluator, moves: Neighbourhood, cells: Sequence[DrawnCell], candidates: Candidates, count: int
) -> int:
    """Offer the last proposal's neighbours in turn. Returns how many there were, up to one that ends the pass."""
    best_moves, variants, offered = candidates.best_moves, moves.variants(OpenRange(0, 0, 0)), 0
    while offered < count and not best_moves.at.halted:
        cell = cells[offered // variants]
        open_range = OpenRange(cell.lo, cell.hi, 0)
        candidates.open(cell.depth, open_range, variants, cell.offset, False)
        for variant in range(variants):
            if not best_moves.at.halted:
                offered += 1
                delta = evaluator.delta(cell.depth, moves.move_at(open_range, cell.row, cell.column, variant))
                best_moves.offer(moves, delta, cell.row, cell.column, variant)
        candidates.close(evaluator, moves)
    return offered
