"""A descent that gets stuck on a small tour, and three searches that get out, move by move."""

import itertools
from typing import NamedTuple

import numpy as np

from solver_core.cancellation import Checkpoint, carry_on
from solver_core.library.generators import generate
from solver_core.operators.registry import OPERATORS
from solver_core.problems.instance import Instance
from solver_core.search.algorithms.annealing import Annealing
from solver_core.search.algorithms.base import Search
from solver_core.search.algorithms.descent import LocalSearch
from solver_core.search.algorithms.ils import IteratedSearch
from solver_core.search.algorithms.tabu import TabuSearch
from solver_core.search.config import Config
from solver_core.search.run import Run

EXAMPLE = "uniform", 18, 3
MOST_MOVES = 40
WAYS_OUT: dict[str, Search] = {
    "Annealing": Annealing(0.12, 0.02, 0.9, 10, "move"),
    "A kick": IteratedSearch(strength=1),
    "Tabu search": TabuSearch(tenure=6),
}


class Moment(NamedTuple):
    """A solution on the way, with its cost. It was `kicked` there if no move of the operator led to it."""

    order: np.ndarray
    cost: float
    kicked: bool = False


class Lesson(NamedTuple):
    """A `descent` to a local optimum, and for each of the WAYS_OUT the moments from there to a better solution."""

    instance: Instance
    descent: list[Moment]
    escapes: dict[str, list[Moment]]


def _moments(run: Run, below: float, checkpoint: Checkpoint) -> list[Moment]:
    """A run's solutions after each move or kick, until it ends, or stops falling after it has passed `below`."""
    found: list[Moment] = []
    while not run.finished and len(found) < MOST_MOVES:
        checkpoint()
        moves, kicks = run.tally.moves, run.tally.kicks
        run.advance(moves=moves + 1, kicks=kicks + 1)
        if (run.tally.moves, run.tally.kicks) == (moves, kicks):
            continue
        moment = Moment(run.current_order().copy(), run.tally.cost, run.tally.kicks > kicks)
        if found and found[-1].cost < min(below, moment.cost):
            break
        found.append(moment)
    return found


def _gets_out_plainly(moments: list[Moment], stuck: float) -> bool:
    """Whether a way out first climbs, and then ends below the cost that it was `stuck` at, both by enough to see."""
    return bool(moments) and moments[0].cost > 1.002 * stuck and moments[-1].cost < 0.995 * stuck


def lesson(seed: int, checkpoint: Checkpoint = carry_on) -> tuple[Lesson, int]:
    """The first example from this `seed` on in which all three searches get out soon, and its seed.

    It is picked to show how they work. It says nothing of how often they succeed.
    """
    instance, reversal = generate(*EXAMPLE), OPERATORS["reversal"]
    for tried in itertools.count(seed):
        run = Run(instance, Config(reversal, LocalSearch(), seed=tried), checkpoint)
        descent = [Moment(run.current_order().copy(), run.tally.cost), *_moments(run, -np.inf, checkpoint)]
        stuck, labels = descent[-1].cost, tuple((descent[-1].order + 1).tolist())
        escapes = {
            name: _moments(Run(instance, Config(reversal, search, labels, tried), checkpoint), stuck, checkpoint)
            for name, search in WAYS_OUT.items()
        }
        if all(_gets_out_plainly(moments, stuck) for moments in escapes.values()):
            return Lesson(instance, descent, escapes), tried
    raise AssertionError


def narration(shown: Lesson, way: str, place: int) -> str:
    """What happens at this `place` among the moments of the descent and then of the `way` out."""
    moments, stuck = [*shown.descent, *shown.escapes[way]], shown.descent[-1].cost
    now, change = moments[place], moments[place].cost - moments[place - 1].cost
    if place == 0:
        return f"A random tour, of length {now.cost:,}. A descent always makes the reversal that shortens it most."
    if place < len(shown.descent) - 1:
        return f"The best reversal shortens the tour by {-change:,}, to {now.cost:,}."
    if place == len(shown.descent) - 1:
        return f"Stuck at {stuck:,}: no reversal shortens this tour. It is a local optimum, and a descent ends here."
    if now.cost < stuck:
        return f"Out: at {now.cost:,}, the tour is shorter by {stuck - now.cost:,} than the local optimum was."
    if now.kicked:
        return f"A kick cuts the best tour in four, and joins the parts in another order. That gives {now.cost:,}."
    if way == "A kick":
        return f"A new descent shortens the kicked tour by {-change:,}. No single reversal can take the kick back."
    if change <= 0:
        return (
            f"This move shortens the tour by {-change:,}, to {now.cost:,}."
            if change
            else "This move changes no length."
        )
    if way == "Annealing":
        return (
            f"Annealing accepts a move that is worse by {change:,}, by chance. The cooler it is, the rarer that gets."
        )
    return (
        f"Tabu search makes the least bad move that is allowed, worse by {change:,}. Going back is barred for a while."
    )
