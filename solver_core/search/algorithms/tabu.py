"""Tabu search: always move to the cheapest neighbour that does not only bring back what was just dropped."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from solver_core.errors import InputError
from solver_core.jit import Record, Routine, bind, kernel
from solver_core.operators.move import GIVEN, Move, apply_move, copy_into, load_move
from solver_core.operators.operator import Operator
from solver_core.problems.best_moves import BARRED, FREE, IDLE
from solver_core.problems.features import Features
from solver_core.problems.instance import Instance
from solver_core.rng import below
from solver_core.search.algorithms.base import Range, SearchLoop, count_for, require_count, setting
from solver_core.search.algorithms.iterated_descent import Kicking, kick_setting, strength_setting
from solver_core.search.engine.context import SearchContext
from solver_core.search.engine.kicks import kick_from
from solver_core.search.engine.local_step import LocalStep
from solver_core.search.engine.run_state import ITERATION_LIMIT, NO_MOVE, RUNNING
from solver_core.search.engine.shared_evaluator import SharedEvaluator

MAX_SIZE = 5000  # The bars take 8n² bytes.
MAX_TENURE = MAX_PATIENCE = 10**9
PATIENCE, ITERATIONS = 20, 100  # The defaults, as multiples of n.
_HELD = -1


@dataclass(frozen=True)
class TabuSearch(Kicking):
    """Moves to the cheapest neighbour that is not tabu, even if it is worse.

    The tenure and the patience may be given as multiples of the instance's size, such as "0.5n".

    Args:
        tenure: The iterations for which a dropped feature is barred. By default each move draws it from 0.9n to 1.1n.
        patience: After so many iterations with no new best, 20n by default, it forgets the bars and goes on from a
            kick of the best solution.
        strength: The random moves in that kick. By default it suits the instance.
        kick: The operator whose moves they are, by default the problem's own.

    Raises:
        InputError: A setting is out of range.
    """

    tenure: int | str | None = setting(
        "Tenure",
        int,
        "iterations for which a dropped feature is barred (default: about n)",
        range=Range(0.05, 4, "log", "n"),
    )
    patience: int | str | None = setting(
        "Patience", int, "iterations with no new best before a kick", range=Range(0.5, 100, "log", "n")
    )
    strength: int | None = strength_setting()
    kick: str | Operator | None = kick_setting()

    key, label, general_strength = "tabu", "Tabu search", 5

    def __post_init__(self) -> None:
        super().__post_init__()
        require_count("The tenure", self.tenure, 0, MAX_TENURE)
        require_count("The patience", self.patience, 1, MAX_PATIENCE)

    def default_iterations(self, instance: Instance) -> int:
        return ITERATIONS * instance.n

    def settled(self, instance: Instance) -> Self:
        if instance.n > MAX_SIZE:
            raise InputError(f"Tabu search takes sizes up to {MAX_SIZE:,}, and {instance.name} has {instance.n:,}.")
        tenure = None if self.tenure is None else self.tenures(instance.n)[0]
        patience = count_for(instance.n, self.patience or PATIENCE * instance.n, 1, MAX_PATIENCE)
        return super().settled(instance).with_values(tenure=tenure, patience=patience)

    def tenures(self, n: int) -> tuple[int, int]:
        """The shortest and the longest tenure that a move may get on an instance of size `n`."""
        if self.tenure is None:
            return n - n // 10, n + n // 10
        fixed = count_for(n, self.tenure, 0, MAX_TENURE)
        return fixed, fixed

    def worked_out(self, instance: Instance) -> dict[str, str]:
        tenures = (f"{tenure:,}" for tenure in dict.fromkeys(self.tenures(instance.n)))
        return super().worked_out(instance) | {"tenure": " to ".join(tenures)}

    def start(self, context: SearchContext) -> SearchLoop:
        assert isinstance(self.patience, int) and self.strength
        n, evaluator = context.instance.n, context.shared
        shortest, longest = self.tenures(n)
        state = TabuState(shortest=shortest, longest=longest, patience=self.patience, strength=self.strength)
        features = context.problem_type.features(context.instance.data)
        tabu_list = TabuList(features, np.zeros(n * n, np.int64), np.zeros(n, np.int64), state)
        judging = bind(judge, evaluator, tabu_list, evaluator.order.copy(), evaluator.order.copy())
        local_step = context.local_step(judge=judging, worse_too=True)
        return SearchLoop(bind(search_with_bars, local_step, context.kick(self.kick_operator()), tabu_list))


class TabuState(Record):
    """The search's clock, and its settings."""

    now: int  # It counts iterations, and leaps ahead to forget all bars.
    idle: int  # Iterations since a new best or a kick.
    climbing: bool  # The last move did not improve.
    shortest: int  # The range of tenures.
    longest: int
    patience: int
    strength: int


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

    One that beats the best solution is never barred.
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
    return FREE if verdict == BARRED and evaluator.tally.cost + delta < evaluator.tally.best_cost else verdict


def search_with_bars(local_step: LocalStep, kick: Routine, tabu_list: TabuList, work: int) -> None:
    """The search's loop: each iteration is one pass and one move."""
    evaluator, run_state = local_step.evaluator, local_step.run_state
    tally, state = run_state.tally, tabu_list.state
    if state.now == 0:
        state.now = 1
        tabu_list.hold(evaluator.order, 0)
    while True:
        work, over = local_step.look(work, True)
        if not over:
            return
        tally.iterations += 1
        if not local_step.found(FREE) and not local_step.found(BARRED):
            tally.status = NO_MOVE
            return
        cost, best_cost, spread = tally.cost, tally.best_cost, state.longest - state.shortest
        work -= 2 * evaluator.n + local_step.take(FREE if local_step.found(FREE) else BARRED)
        local_step.candidates.begin()
        tally.local_optima += tally.cost >= cost and not state.climbing
        state.climbing = tally.cost >= cost
        tabu_list.hold(
            evaluator.order, state.now + state.shortest + (below(run_state.rng, spread + 1) if spread else 0)
        )
        state.now += 1
        state.idle = 0 if tally.best_cost < best_cost else state.idle + 1
        if tally.status == RUNNING and tally.iterations >= tally.max_iterations:
            tally.status = ITERATION_LIMIT
        if tally.status == RUNNING and state.idle >= state.patience:
            work -= kick_from(evaluator, run_state, run_state.best, tally.best_cost, kick, state.strength)
            tabu_list.hold(evaluator.order, 0)
            state.now, state.idle = state.now + state.longest, 0
        if run_state.must_return():
            return
