"""The paper's way to tune annealing: every combination of some levels of its settings, as a list of contenders."""

import itertools
from collections.abc import Sequence
from dataclasses import asdict, dataclass

from solver_core.errors import require_whole
from solver_core.operators.registry import Operator
from solver_core.search.algorithms.annealing import Annealing
from solver_core.studies.design.contender import Contender, grid, require_distinct, stream_of

FACTORS = {"t0": "T0 / n", "tf": "Tf / n", "alpha": "α", "delta": "δ / n"}
_MOST_LEVELS = 10


@dataclass(frozen=True)
class Levels:
    """The levels of a factorial design for annealing, by default the paper's. All but alpha are multiples of n."""

    t0: tuple[float, ...] = (1, 5, 50, 100)
    tf: tuple[float, ...] = (0.1, 0.01, 0.001)
    alpha: tuple[float, ...] = (0.9, 0.95, 0.99)
    delta: tuple[float, ...] = (1, 5, 10, 15)

    def __post_init__(self) -> None:
        for name, levels in asdict(self).items():
            require_whole(f"The number of {name} levels", len(levels), 1, _MOST_LEVELS)
            require_distinct(f"{name} level", levels)
        self.searches()  # Annealing refuses a combination that makes no sense.

    def searches(self) -> list[Annealing]:
        """Annealing with each combination of the levels."""
        return [Annealing(*levels, "n") for levels in itertools.product(self.t0, self.tf, self.alpha, self.delta)]

    def contenders(self, operators: Sequence[Operator]) -> tuple[Contender, ...]:
        """Each of the `operators` under each combination, which has random numbers of its own."""
        return tuple(
            Contender(c.operator, c.search, _stream=str([float(c.search.values()[name]) for name in FACTORS]))
            for c in grid(operators, self.searches())
        )


def levels_of(contenders: Sequence[Contender]) -> Levels:
    """The levels that the `contenders` of a factorial design were made from."""
    settings = list({stream_of(contender): contender.search.values() for contender in contenders}.values())
    return Levels(**{name: tuple(dict.fromkeys(values[name] for values in settings)) for name in FACTORS})
