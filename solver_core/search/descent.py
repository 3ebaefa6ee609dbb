"""Local search, as a machine that can halt between any two neighbours and carry on later."""

from dataclasses import dataclass
from typing import Any

from solver_core.errors import require_choice
from solver_core.jit import kernel, outlined
from solver_core.operators.move import store_move
from solver_core.operators.neighbourhood import NO_PRICE, Neighbourhood, Scope, load_scope
from solver_core.operators.registry import Operator
from solver_core.problems.scan import Ranked
from solver_core.rng import uniform
from solver_core.search.progress import LOCAL_OPTIMUM, NEIGHBOUR_LIMIT, Progress, Slice, records
from solver_core.search.search import Search
from solver_core.search.stages import Stages, stage_buffers

STRATEGIES = ("best", "first", "random")
BEST, FIRST, RANDOM = range(3)


@dataclass(frozen=True)
class LocalSearch(Search):
    """Moves to the `best`, the `first` or a `random` improving neighbour, until there is none."""

    strategy: str = "best"

    def __post_init__(self) -> None:
        require_choice("The strategy", self.strategy, STRATEGIES)

    @property
    def key(self) -> str:
        return "ls" if self.strategy == "best" else f"ls-{self.strategy}"

    @property
    def label(self) -> str:
        return "Local search" if self.strategy == "best" else f"{self.strategy.capitalize()} improvement"

    def draws(self, operator: Operator) -> bool:
        return self.strategy == "random" or operator.draws


def new_descent(n: int, strategy: str, advance_all: bool) -> tuple[Stages, Any]:
    """The last two arguments of `descend`."""
    fields = (
        "strategy advance_all stage depth delta row column variant winner winner_delta chosen_delta "
        "chosen_depth improving"
    )
    stages, state = Stages(*stage_buffers()), records(1, fields)[0]
    state.strategy, state.advance_all = STRATEGIES.index(strategy), advance_all
    _begin_pass(n, stages, state)
    return stages, state


def descend(
    problem: Any, moves: Neighbourhood, scan: Any, progress: Progress, stages: Stages, state: Any, until: Slice
) -> None:
    """`state.stage` is the stage being generated. With advance = all, `state.depth` climbs to it once per input."""
    tally, work = progress.tally, until.work
    while True:
        depth = state.depth
        level = stages.levels[depth]
        chosen_early = state.strategy == FIRST and state.chosen_delta < 0
        if chosen_early or level.scope == level.open:
            if chosen_early or not _next_stage(problem, moves, stages, state):
                work -= _end_pass(problem, progress, stages, state)
                if progress.must_return(until) or tally.steps >= until.steps:
                    return
            continue
        scope = load_scope(stages.scopes, depth, level.scope)
        scanning = depth == state.stage and scan.covers(scope)
        if level.row >= (scan.rows(moves, scope) if scanning else moves.rows(scope)):
            _end_scope(problem, moves, scope, stages, state)
        elif not scanning and level.column >= moves.columns(scope, level.row):
            level.row += 1
            level.column = 0
        elif tally.neighbors >= tally.max_neighbors:
            tally.status = NEIGHBOUR_LIMIT
            return
        elif work <= 0:
            return
        elif scanning:
            best, count = scan.row(problem, moves, depth, scope, level.row, _scope_best(state))
            state.delta, state.row, state.column, state.variant = best
            if tally.neighbors + count > tally.max_neighbors:
                tally.neighbors, tally.status = tally.max_neighbors, NEIGHBOUR_LIMIT
                return
            tally.neighbors += count
            level.row += 1
            work -= scan.row_work
        else:
            work = _walk_row(problem, moves, scope, progress, stages, state, work)


@kernel
def _scope_best(state: Any) -> Ranked:
    return Ranked(state.delta, state.row, state.column, state.variant)


@kernel
def _begin_pass(n: int, stages: Stages, state: Any) -> None:
    stages.restart(n)
    state.stage = state.depth = state.chosen_delta = state.improving = 0
    state.delta = state.winner_delta = NO_PRICE


@kernel
@outlined
def _walk_row(
    problem: Any, moves: Neighbourhood, scope: Scope, progress: Progress, stages: Stages, state: Any, work: int
) -> int:
    """Price moves one by one, until the row, the work or the neighbours run out. Returns the work left."""
    depth, tally = state.depth, progress.tally
    level = stages.levels[depth]
    row, columns, variants = level.row, moves.columns(scope, level.row), moves.variants(scope)
    while level.column < columns and work > 0 and tally.neighbors < tally.max_neighbors:
        column, variant = level.column, level.variant
        level.variant += 1
        if level.variant == variants:
            level.column, level.variant = column + 1, 0
        move = moves.move_at(scope, row, column, variant)
        delta = problem.price(depth, move)
        work -= problem.work(move)
        if depth < state.stage:
            stages.advance_one(problem, moves, depth, move, delta)
            state.depth += 1
            break
        tally.neighbors += 1
        if delta < state.delta:
            state.delta, state.row, state.column, state.variant = delta, row, column, variant
        if state.strategy != BEST and level.offset + delta < 0:
            state.improving += 1
            # Reservoir sampling: the k-th improving neighbour takes over with probability 1/k.
            if state.improving == 1 or uniform(progress.rng) * state.improving < 1:
                stages.choose(problem, depth, move)
                state.chosen_delta, state.chosen_depth = level.offset + delta, depth
            if state.strategy == FIRST:
                break
    return work


@kernel
def _end_scope(problem: Any, moves: Neighbourhood, scope: Scope, stages: Stages, state: Any) -> None:
    level = stages.levels[state.depth]
    if state.delta != NO_PRICE:
        move = moves.move_at(scope, state.row, state.column, state.variant)
        store_move(stages.winners, level.scope, move)
        if state.delta < state.winner_delta:
            state.winner, state.winner_delta = level.scope, state.delta
        if state.strategy == BEST and level.offset + state.delta < state.chosen_delta:
            stages.choose(problem, state.depth, move)
            state.chosen_delta, state.chosen_depth = level.offset + state.delta, state.depth
    state.delta = NO_PRICE
    level.scope += 1
    level.row = level.column = 0


@kernel
def _next_stage(problem: Any, moves: Neighbourhood, stages: Stages, state: Any) -> bool:
    """Go on to the next input or stage. False at the end of the pass."""
    if state.advance_all and state.depth > 0:
        state.depth -= 1
        return True
    if state.stage + 1 == moves.stages or state.winner_delta == NO_PRICE:
        return False
    state.stage += 1
    if state.advance_all:
        stages.restart(problem.n)
    else:
        stages.advance_best(problem, moves, state.depth, state.winner, state.winner_delta)
        state.depth += 1
    state.winner_delta = NO_PRICE
    return True


@kernel
@outlined
def _end_pass(problem: Any, progress: Progress, stages: Stages, state: Any) -> int:
    progress.tally.steps += 1
    if state.chosen_delta == 0:
        progress.tally.status = LOCAL_OPTIMUM
        return 0
    move = stages.retrace(problem, state.chosen_depth)
    work = progress.accept(problem, state.chosen_depth, move, state.chosen_delta)
    _begin_pass(problem.n, stages, state)
    return work
