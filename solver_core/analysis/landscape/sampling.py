"""Blind moves, which look at no cost: what they do to the cost, and to the solution."""

from typing import Any, NamedTuple

import numpy as np

from solver_core.cancellation import Checkpoint
from solver_core.jit import Routine, bind, kernel
from solver_core.operators.move import GIVEN, apply_move, copy_into
from solver_core.operators.neighbourhood import Neighbourhood, OpenRange
from solver_core.operators.operator import Operator
from solver_core.operators.pattern import as_pattern
from solver_core.problems.instance import Instance
from solver_core.rng import below, generator_state, shuffle_in_place
from solver_core.search.engine.context import SearchContext, padded
from solver_core.search.engine.run_state import new_run_state
from solver_core.search.engine.shared_evaluator import SharedEvaluator
from solver_core.search.evaluation import FASTEST

ASPECTS = {"edges": "Edges", "directed_edges": "Directed edges", "positions": "Positions", "order": "Order"}
_EDGES, _DIRECTED_EDGES, _POSITIONS, _ORDER = range(len(ASPECTS))
_BATCH_WORK = 2 * 10**7  # Estimated nanoseconds between two checkpoints.
_COMPARING_WORK = 30  # Estimated nanoseconds for each element, to compare two solutions.


class Walks(NamedTuple):
    """How many walks to make, the steps of each, and for how many of the first steps the changes are wanted."""

    walks: int
    steps: int
    compared: int = 0


def _blind_move(moves: Neighbourhood, evaluator: SharedEvaluator, spare: np.ndarray, rng: np.ndarray) -> None:
    """Apply one random move to the evaluator's solution, whatever it costs.

    It draws a number of stages, and for each a uniform move in one of the ranges that the last one left open.
    """
    open_range = OpenRange(0, moves.n, 0)
    for _ in range(1 + below(rng, moves.stages)):
        row, column = moves.draw(open_range, rng)
        move = moves.move_at(open_range, row, column, below(rng, moves.variants(open_range)))
        if move.shape == GIVEN:
            copy_into(evaluator.order, evaluator.given)
            return
        apply_move(evaluator.order, move, spare)
        left, right = moves.children(open_range, move, True)
        open_range = left if moves.is_open(left) and (not moves.is_open(right) or below(rng, 2)) else right
        if not moves.is_open(open_range):
            return


@kernel
def _count_lacking(x: np.ndarray, y: np.ndarray, room: np.ndarray, lacking: np.ndarray) -> None:
    """Add to `lacking` how many of x's edges, directed edges, positions and ordered pairs y lacks.

    `room` is scratch space. The pairs are counted with a Fenwick tree.
    """
    n, place, tree = len(x), room[0], room[1]
    for k in range(n):
        place[y[k]], tree[k + 1] = k, 0
    for k in range(n):
        here, following = place[x[k]], place[x[k + 1 if k + 1 < n else 0]]
        apart = (following - here + n - 1) % n  # 0 if y has the same successor, and n - 2 if that comes just before.
        lacking[_EDGES] += apart != 0 and apart != n - 2
        lacking[_DIRECTED_EDGES] += apart != 0
        lacking[_POSITIONS] += here != k
        lacking[_ORDER] += k
        node = here
        while node:
            lacking[_ORDER] -= tree[node]
            node &= node - 1
        node = here + 1
        while node <= n:
            tree[node] += 1
            node += node & -node


def _walk(
    evaluator: SharedEvaluator,
    members: tuple[Routine, ...],
    moves: tuple[int, int],
    rng: np.ndarray,
    room: np.ndarray,
    costs: np.ndarray,
    lacking: np.ndarray,
    first: int,
    stop: int,
) -> None:
    """Make the walks from `first` to before `stop`, each from a new random solution, and fill in `costs` and `lacking`.

    `moves` gives the number of `members`, and the number of blind moves in a step.
    """
    order, before = evaluator.order, room[2]
    member_count, moves_in_a_step = moves
    for walk in range(first, stop):
        shuffle_in_place(order, rng)
        costs[walk, 0] = evaluator.cost_from_scratch()
        for step in range(1, len(costs[walk])):
            copy_into(before, order)
            for _ in range(moves_in_a_step if member_count else 0):
                members[below(rng, member_count)].call(0, 0)
            costs[walk, step] = evaluator.cost_from_scratch()
            if step <= len(lacking[walk]):
                _count_lacking(before[: len(order)], order, room, lacking[walk, step - 1])


def blind_walks(
    instance: Instance,
    operator: Operator,
    seed: int,
    shape: Walks,
    checkpoint: Checkpoint,
    moves: int = 1,
) -> tuple[np.ndarray, np.ndarray]:
    """Make blind walks from random solutions, as `shape` says. Each step is so many random `moves`.

    Returns the costs, by walk and step from the start, and the share of each of the ASPECTS that each compared step
    changed.
    """
    walks, steps, compared = shape
    n, data, rng = instance.n, instance.data, generator_state(seed)
    start = np.arange(n)
    context = SearchContext(instance, operator, FASTEST, new_run_state(start, data.cost(start), rng), checkpoint)
    # A pattern draws uniformly from its pass, which block-mixed's own draw does not.
    tables: list[Any] = [context.moves_of(as_pattern(m) or m) for m in operator.members if m.pass_size(n)[1]]
    members = [bind(_blind_move, table, context.shared, context.shared.order.copy(), rng) for table in tables]
    costs, lacking = np.zeros((walks, steps + 1), np.int64), np.zeros((walks, compared, len(ASPECTS)), np.int64)
    room = np.zeros((3, n + 1), np.int64)
    walking = bind(_walk, context.shared, padded(members), (len(members), moves), rng, room, costs, lacking)
    step_work = context.delta_work() + context.problem_type.cost_work(data) + _COMPARING_WORK * n
    batch = 1 + _BATCH_WORK // ((steps + 1) * step_work)
    for first in range(0, walks, batch):
        checkpoint()
        walking.call(first, min(walks, first + batch))
        context.check()
    in_units = np.vectorize(data.in_user_units, [float])(costs) if data.ordinal else costs / 10.0**data.decimals
    pairs = max(1, n * (n - 1) // 2)
    return in_units, lacking / [n, n, n, pairs]  # A solution has n of each aspect, but for its ordered pairs.
