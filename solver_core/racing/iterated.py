"""Elitist iterated racing, after López-Ibáñez and others (2016).

In a race, all candidates run on one *block* after another: an instance with a seed. From the fifth on, those that are
significantly worse drop out. The best survivors, the *elites*, keep their results and enter the next race beside
variations of themselves. A last race, the *run-off*, has no newcomers.

The racing only asks for runs and reads their costs. So the same costs always lead to the same winner, whoever makes
the runs and in whichever order, and racing that was interrupted is resumed by going through it again.
"""

import math
from collections.abc import Generator, Hashable, Sequence
from typing import Generic, NamedTuple, Protocol, TypeVar

import numpy as np

from solver_core.racing.draws import Draws
from solver_core.statistics import rank_tests

FIRST_TEST = 5  # The blocks that candidates run before any can drop out.
RUN_OFF_SHARE = 0.2
SIMPLER_WINS_ABOVE = 0.1  # The p above which the best cannot be told from a simpler finalist.
_FINALISTS = 8
_MOST_CANDIDATES = 400  # In one race.
_FEWEST_NEWCOMERS = 3
_RUNS_AT_ONCE = 8  # Few candidates run several blocks between two tests, so that all cores have work.
_FIRST_STEP, _SHRINKING, _SMALLEST_STEP = 0.25, 0.65, 0.04
_ATTEMPTS = 20  # For each newcomer, before the space counts as used up.

Candidate = TypeVar("Candidate", bound=Hashable)


class Space(Protocol[Candidate]):
    """The candidates that racing chooses among."""

    dimensions: int  # About how many choices make a candidate.
    first: Sequence[Candidate]  # They always enter the first race, and the best of them the run-off.

    def drawn(self, draws: Draws) -> Candidate:
        """A candidate from anywhere in the space."""

    def varied(self, parent: Candidate, step: float, elites: Sequence[Candidate], draws: Draws) -> Candidate:
        """A candidate near a `parent`. `step` is how near, as a share of a range."""

    def identity(self, candidate: Candidate) -> Hashable | None:
        """A value that is equal for candidates that behave alike, and None for one that cannot run."""

    def complexity(self, candidate: Candidate) -> int:
        """A rank of how complex a candidate is. Of two that cannot be told apart, the lower wins."""


class Step(NamedTuple, Generic[Candidate]):
    """The runs that a race needs next, each a candidate on a block, and how the race stands before them."""

    race: int  # From 1.
    wanted: list[tuple[Candidate, int]]
    leading: list[tuple[Candidate, float | None]]  # Those still in, best first, with their mean ranks so far.
    dropped: list[Candidate]  # The latest first.


class IteratedRacing(Generic[Candidate]):
    """Looks for the best candidate of a `space` with exactly so many `runs`.

    Go through `steps`, and put the cost of each run that a step wants into `costs` before taking the next. A run that
    failed costs infinity. `fields` has, for each race that is over, how many entered it and how many were left.
    """

    def __init__(self, space: Space[Candidate], runs: int, seed: int) -> None:
        self._space, self._runs, self._draws = space, runs, Draws(seed)
        self.costs: dict[Candidate, dict[int, float]] = {}  # By candidate and block.
        self.fields: list[tuple[int, int]] = []
        self.spent = 0
        self._seen: set[Hashable] = set()
        self._blocks = 0  # How many have been begun.
        self._elite_count = 2 + int(math.log2(max(1, space.dimensions)))

    def steps(self) -> Generator[Step[Candidate], None, Candidate]:
        """Yield the steps of all races, and return the winner."""
        first = [candidate for candidate in self._space.first if self._is_new(candidate)]
        elites: list[Candidate] = []
        finalists = list(first)
        while budget := self._next_budget(len(first) if not elites else 0):
            race = len(self.fields) + 1
            count = min(_MOST_CANDIDATES, budget // (FIRST_TEST + 1 + min(FIRST_TEST, race)))
            newcomers = self._newcomers(count if elites else count - len(first), elites, race)
            if elites and not newcomers:
                break
            finalists = yield from self._race(elites or first, newcomers, budget, self._elite_count)
            elites = finalists[: self._elite_count]
        longest_in = [c for c in first if len(self.costs[c]) == max(len(self.costs[other]) for other in first)]
        best_first = self._ranked(longest_in, self._shared_blocks(longest_in))[0][0]
        finalists = list(dict.fromkeys([*finalists[: _FINALISTS - 1], best_first])) if elites else first
        finalists = yield from self._race(finalists, [], self._runs - self.spent, None)
        self.fields[-1] = self.fields[-1][0], 1
        return self._simplest_of_the_best(finalists)

    def _next_budget(self, entered: int) -> int:
        """The runs for the next race, in which so many have `entered` already. 0 if it is time for the run-off."""
        left = int((1 - RUN_OFF_SHARE) * self._runs) - self.spent
        least = (entered + _FEWEST_NEWCOMERS) * (2 * FIRST_TEST + 1)
        races_left = max(1, self._elite_count - len(self.fields))
        if left >= least:
            return max(least, left // races_left)
        return left if entered and left >= entered * FIRST_TEST else 0

    def _is_new(self, candidate: Candidate) -> bool:
        """Whether a candidate can run, and is unlike all earlier ones. From now on it is one of those."""
        identity = self._space.identity(candidate)
        if identity is None or identity in self._seen:
            return False
        self._seen.add(identity)
        self.costs[candidate] = {}
        return True

    def _newcomers(self, count: int, elites: Sequence[Candidate], race: int) -> list[Candidate]:
        """Up to `count` new candidates: drawn anywhere, or varied from the elites, the better more often."""
        found: list[Candidate] = []
        step = max(_SMALLEST_STEP, _FIRST_STEP * _SHRINKING ** (race - 2))
        weights = {elite: len(elites) - place for place, elite in enumerate(elites)}
        for _ in range(_ATTEMPTS * count):
            if elites:
                candidate = self._space.varied(self._draws.weighted(weights), step, elites, self._draws)
            else:
                candidate = self._space.drawn(self._draws)
            if self._is_new(candidate):
                found.append(candidate)
            if len(found) == count:
                break
        return found

    def _race(
        self, elites: Sequence[Candidate], newcomers: Sequence[Candidate], budget: int, few: int | None
    ) -> Generator[Step[Candidate], None, list[Candidate]]:
        """Race until `few` are left or the `budget` is spent, and return the survivors, best first.

        Without `few` it is the run-off: that keeps two in the race, and spends the whole budget.
        """
        race, until = len(self.fields) + 1, self.spent + budget
        alive, dropped, blocks = [*elites, *newcomers], list[Candidate](), list[int]()
        earlier = sorted({block for elite in elites for block in self.costs[elite]})
        # One new block comes first, so that the elites cannot live on the luck of their old ones.
        coming = [self._new_block(), *earlier]
        while not (few and len(blocks) >= FIRST_TEST and len(alive) <= few and self._caught_up(alive, blocks)):
            wanted: list[tuple[Candidate, int]] = []
            begun: list[int] = []
            while len(wanted) < _RUNS_AT_ONCE or len(blocks) + len(begun) < FIRST_TEST:
                coming = coming or [self._new_block()]
                missing = [(candidate, coming[0]) for candidate in alive if coming[0] not in self.costs[candidate]]
                if self.spent + len(wanted) + len(missing) > until:
                    break
                wanted += missing
                begun.append(coming.pop(0))
            if not begun and not few:  # The last runs fill no block, and only make every budget the same.
                wanted = missing[: until - self.spent]
            yield Step(race, wanted, self._ranked(alive, blocks), dropped[::-1])
            self.spent += len(wanted)
            if not begun:
                break
            blocks += begun
            out = self._worse(alive, blocks)
            if not few:
                out = out[: max(0, len(alive) - 2)]
            alive, dropped = [candidate for candidate in alive if candidate not in out], dropped + out
        survivors = [candidate for candidate, _ in self._ranked(alive, blocks)]
        self.fields.append((len(elites) + len(newcomers), len(survivors)))
        return survivors

    def _new_block(self) -> int:
        self._blocks += 1
        return self._blocks - 1

    def _caught_up(self, candidates: Sequence[Candidate], blocks: Sequence[int]) -> bool:
        """Whether the race's `blocks` include all that these candidates have run."""
        return all(len(self.costs[candidate]) <= len(blocks) for candidate in candidates)

    def _table(self, candidates: Sequence[Candidate], blocks: Sequence[int]) -> np.ndarray:
        return np.array([[self.costs[candidate][block] for candidate in candidates] for block in blocks], float)

    def _shared_blocks(self, candidates: Sequence[Candidate]) -> list[int]:
        return sorted(set.intersection(*(set(self.costs[candidate]) for candidate in candidates)))

    def _ranked(self, candidates: Sequence[Candidate], blocks: Sequence[int]) -> list[tuple[Candidate, float | None]]:
        """The candidates with their mean ranks on these blocks, best first. Of equal ones, the simpler comes first."""
        if not blocks:
            return [(candidate, None) for candidate in candidates]
        ranks = rank_tests.ranks_within(self._table(candidates, blocks)).mean(axis=0).tolist()
        order = sorted(range(len(ranks)), key=lambda k: (ranks[k], self._space.complexity(candidates[k])))
        return [(candidates[k], ranks[k]) for k in order]

    def _worse(self, alive: Sequence[Candidate], blocks: Sequence[int]) -> list[Candidate]:
        """The candidates that drop out now, worst first. An elite stays until the others have run all that it has."""
        if len(blocks) < FIRST_TEST or len(alive) < 2:
            return []
        worse = (alive[k] for k in rank_tests.worse_than_the_best(self._table(alive, blocks)))
        return [candidate for candidate in worse if self._caught_up([candidate], blocks)]

    def _simplest_of_the_best(self, finalists: Sequence[Candidate]) -> Candidate:
        """The simplest of the `finalists` that cannot be told from the first, which is their best."""
        best = finalists[0]

        def is_as_good(other: Candidate) -> bool:
            table = self._table([best, other], self._shared_blocks([best, other])).reshape(-1, 2)
            if not np.isfinite(table).all():
                return other == best
            size = np.abs(table).sum(axis=1)  # Instances differ in the scale of their costs.
            test = rank_tests.signed_rank(0, 1, (table[:, 1] - table[:, 0]) / np.where(size > 0, size, 1))
            return test.p > SIMPLER_WINS_ABOVE or test.effect <= 0

        return min(filter(is_as_good, finalists), key=self._space.complexity)
