"""One operator's pass, as a machine that can halt within any scope and carry on later."""

from typing import Any

from solver_core.jit import Routine, kernel, outlined, record
from solver_core.operators.move import store_move
from solver_core.operators.neighbourhood import NO_PRICE, Neighbourhood, Scope, load_scope
from solver_core.problems.best_moves import WINNER
from solver_core.problems.proposer import StagedProposer
from solver_core.search.engine.candidates import OVER, UNBEGUN, UNDER_WAY, Picks
from solver_core.search.engine.run_state import Progress
from solver_core.search.engine.shared_evaluator import Remote
from solver_core.search.engine.stages import Stages


def new_cursor(advance_all: bool = False, work: int = 0) -> Any:
    cursor = record("advance_all stage depth scanning generated winner winner_delta row column work")
    cursor.advance_all, cursor.work = advance_all, work
    return cursor


def make_pass(
    problem: Remote,
    moves: Neighbourhood,
    scans: tuple[Routine, Routine],
    picks: Picks,
    progress: Progress,
    stages: Stages,
    cursor: Any,
    work: int,
) -> int:
    """Returns the work left. `scans` cover the first stage, and the later ones.

    `cursor.stage` is the stage being generated. With advance = all, `cursor.depth` climbs to it once per input.
    It halts only with neighbours still to come, so a limit on them ends a run just where a time limit did.
    """
    at = picks.choice.at
    if picks.state.phase == UNBEGUN:
        picks.state.phase = UNDER_WAY
        stages.restart(problem.n)
        cursor.stage = cursor.depth = cursor.scanning = cursor.generated = 0
        cursor.winner_delta = NO_PRICE
    while not at.halted:
        depth = cursor.depth
        level = stages.levels[depth]
        if level.scope == level.open:
            if not _next_stage(problem, moves, stages, cursor):
                break
            continue
        scope = load_scope(stages.scopes, depth, level.scope)
        if depth < cursor.stage:
            _next_input(problem, moves, scope, stages, cursor)
            work -= cursor.work
            continue
        if not cursor.scanning:
            has_next = depth + 1 < moves.stages and not cursor.advance_all
            picks.open(depth, scope, max(0, moves.size(scope)), level.offset, has_next)
            cursor.scanning = True
        if at.total:
            if work <= 0:
                return work
            covered = at.covered
            work = (scans[1] if depth else scans[0]).call(work, 0)
            if not progress.count(at.covered - covered):
                return work
        if at.halted or at.covered == at.total:
            _end_scope(problem, moves, picks, stages, cursor)
    picks.state.phase = OVER
    return work


@kernel
@outlined
def _next_input(problem: Remote, moves: Neighbourhood, scope: Scope, stages: Stages, cursor: Any) -> None:
    level = stages.levels[cursor.depth]
    while level.row < moves.rows(scope) and level.column >= moves.columns(scope, level.row):
        level.row, level.column = level.row + 1, 0
    if level.row >= moves.rows(scope):
        level.scope, level.row, level.column = level.scope + 1, 0, 0
        return
    move = moves.move_at(scope, level.row, level.column, level.variant)
    level.variant += 1
    if level.variant == moves.variants(scope):
        level.column, level.variant = level.column + 1, 0
    stages.advance_one(problem, moves, cursor.depth, move, problem.price(cursor.depth, move))
    cursor.depth += 1


@kernel
def _end_scope(problem: Remote, moves: Neighbourhood, picks: Picks, stages: Stages, cursor: Any) -> None:
    choice, level = picks.choice, stages.levels[cursor.depth]
    picks.close(problem, moves)
    if choice.found(WINNER):
        store_move(stages.winners, level.scope, choice.move_of(moves, WINNER))
        if choice.leaders[WINNER, 0] < cursor.winner_delta:
            cursor.winner, cursor.winner_delta = level.scope, choice.leaders[WINNER, 0]
    cursor.generated += choice.at.total
    cursor.scanning = False
    level.scope += 1


@kernel
def _next_stage(problem: Remote, moves: Neighbourhood, stages: Stages, cursor: Any) -> bool:
    """Go on to the next input or stage. False at the end of the pass."""
    if cursor.advance_all and cursor.depth > 0:
        cursor.depth -= 1
        return True
    if cursor.stage + 1 == moves.stages or not cursor.generated:
        return False
    cursor.stage += 1
    if cursor.advance_all:
        stages.restart(problem.n)
    else:
        stages.advance_best(problem, moves, cursor.depth, cursor.winner, cursor.winner_delta)
        cursor.depth += 1
    cursor.generated, cursor.winner_delta = 0, NO_PRICE
    return True


def make_each_pass(
    problem: Any, proposer: StagedProposer, remote: Remote, picks: Picks, progress: Progress, cursor: Any, work: int
) -> int:
    """With advance = each: a proposal from every first cut. Only one that holds a candidate is looked at closely."""
    moves, whole, at = proposer.moves, Scope(0, problem.n, 0), picks.choice.at
    if picks.state.phase == UNBEGUN:
        picks.state.phase = UNDER_WAY
        cursor.row = cursor.column = 0
    while cursor.row < moves.rows(whole) and not at.halted:
        if work <= 0:
            return work
        delta, _, _, count = proposer.propose_from(problem, cursor.row, cursor.column, progress.rng)
        if delta < picks.to_beat():
            count = _review(remote, moves, proposer.cells, picks, count)
        if not progress.count(count):
            return work
        work -= count * cursor.work
        cursor.column += 1
        if cursor.column == moves.columns(whole, cursor.row):
            cursor.row, cursor.column = cursor.row + 1, 0
    picks.state.phase = OVER
    return work


@kernel
@outlined
def _review(problem: Remote, moves: Neighbourhood, cells: Any, picks: Picks, count: int) -> int:
    """Offer the last proposal's neighbours in turn. Returns how many there were, up to one that ends the pass."""
    choice, variants, offered = picks.choice, moves.variants(Scope(0, 0, 0)), 0
    while offered < count and not choice.at.halted:
        cell = cells[offered // variants]
        scope = Scope(cell.lo, cell.hi, 0)
        picks.open(cell.depth, scope, variants, cell.offset, False)
        for variant in range(variants):
            if not choice.at.halted:
                offered += 1
                delta = problem.price(cell.depth, moves.move_at(scope, cell.row, cell.column, variant))
                choice.offer(moves, delta, cell.row, cell.column, variant)
        picks.close(problem, moves)
    return offered
