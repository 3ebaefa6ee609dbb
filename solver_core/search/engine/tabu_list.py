"""The memory of a tabu search, and the passes that heed it."""

from typing import NamedTuple

import numpy as np

from solver_core.errors import InputError
from solver_core.jit import Record, bind, kernel
from solver_core.operators.move import GIVEN, Move, apply_move, copy_into, load_move
from solver_core.problems.best_moves import BARRED, FREE, IDLE
from solver_core.problems.features import Features
from solver_core.problems.instance import Instance
from solver_core.rng import below
from solver_core.search.engine.context import SearchContext
from solver_core.search.engine.local_step import LocalStep
from solver_core.search.engine.shared_evaluator import SharedEvaluator

MAX_SIZE = 5000  # The bars take 8n² bytes.
_HELD = -1


def require_room_for_bars(instance: Instance) -> None:
    """Refuse an instance that is too large for a tabu list."""
    if instance.n > MAX_SIZE:
        raise InputError(f"Tabu search takes sizes up to {MAX_SIZE:,}, and {instance.name} has {instance.n:,}.")


class TabuState(Record):
    """The search's clock, and its tenures."""

    now: int  # It counts iterations, and leaps ahead to forget all bars.
    idle: int  # Iterations since a new best or a kick.
    climbing: bool  # The last move did not improve.
    shortest: int  # The range of tenures.
    longest: int
    aspiration: int  # A neighbour that costs less is never barred.


@kernel
class TabuList(NamedTuple):
    """Which features are barred, and until when."""

    features: Features
    bars: np.ndarray  # For each feature, the last time at which it is barred, or _HELD.
    held: np.ndarray  # The current solution's features.
    state: TabuState

    def feature(self, order: np.ndarray, position: int) -> int:
        following = order[position + 1 if position + 1 < len(order) else 0]
        return self.features.feature(position, int(order[position]), int(following))

    def hold(self, order: np.ndarray, until: int) -> None:
        """Take on this solution's features, and bar those that it lacks."""
        for position in range(len(order)):
            self.bars[self.held[position]] = until
        for position in range(len(order)):
            self.held[position] = feature = self.feature(order, position)
            self.bars[feature] = _HELD

    def forget(self, order: np.ndarray) -> None:
        """Lift all bars, and go on from this solution."""
        self.hold(order, 0)
        self.state.now += self.state.longest + 1
        self.state.idle = 0

    def move(self, local_step: LocalStep) -> int:
        """Take the candidate of a pass that has one, and bar what it drops. Returns the work done."""
        run_state, state = local_step.run_state, self.state
        tally, cost, spread = run_state.tally, run_state.tally.cost, state.longest - state.shortest
        work = 2 * len(self.held) + local_step.take(FREE if local_step.found(FREE) else BARRED)
        local_step.candidates.begin()
        tally.local_optima += tally.cost >= cost and not state.climbing
        state.climbing = tally.cost >= cost
        tenure = state.shortest + (below(run_state.rng, spread + 1) if spread else 0)
        self.hold(local_step.evaluator.order, state.now + tenure)
        state.now += 1
        return work

    def verdict(self, feature: int, so_far: int) -> int:
        """The verdict on a neighbour that has this feature, given the verdict on its features `so_far`."""
        bar = self.bars[feature]
        return so_far if bar == _HELD or so_far == FREE else BARRED if bar >= self.state.now else FREE

    def verdict_at_sites(self, order: np.ndarray, move: Move) -> int:
        """The verdict on a move that adds features only at its sites, without building its neighbour."""
        n, verdict = len(order), IDLE
        for site in self.features.sites(move):
            position = site if site >= 0 else n - 1
            element = int(order[move.source(position)])
            following = int(order[move.source(position + 1 if position + 1 < n else 0)])
            verdict = self.verdict(self.features.feature(position, element, following), verdict)
        return verdict


def judge(
    evaluator: SharedEvaluator, tabu_list: TabuList, built: np.ndarray, spare: np.ndarray, depth: int, delta: int
) -> int:
    """Say whether the move in `evaluator.asked` is FREE, BARRED or IDLE.

    One that costs less than the aspiration is never barred.
    """
    move, verdict = load_move(evaluator.asked, 0), IDLE
    if depth == 0 and move.shape != GIVEN and tabu_list.features.is_local(move):
        verdict = tabu_list.verdict_at_sites(evaluator.order, move)
    else:
        copy_into(built, evaluator.given if move.shape == GIVEN else evaluator.order)
        for level in range(0 if move.shape == GIVEN else depth + 1):
            apply_move(built, move if level == depth else load_move(evaluator.trail, level), spare)
        for position in range(evaluator.n):
            verdict = tabu_list.verdict(tabu_list.feature(built, position), verdict)
            if verdict == FREE:
                break
    return FREE if verdict == BARRED and evaluator.tally.cost + delta < tabu_list.state.aspiration else verdict


def tabu_step(context: SearchContext, shortest: int, longest: int) -> tuple[LocalStep, TabuList]:
    """The operator's passes under a tabu list whose tenures lie in this range, and that list."""
    n, evaluator, state = context.instance.n, context.shared, TabuState(shortest=shortest, longest=longest)
    features = context.problem_type.features(context.instance.data)
    tabu_list = TabuList(features, np.zeros(n * n, np.int64), np.zeros(n, np.int64), state)
    judging = bind(judge, evaluator, tabu_list, evaluator.order.copy(), evaluator.order.copy())
    return context.local_step(judge=judging, worse_too=True), tabu_list
