"""Simulated annealing with geometric cooling."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from solver_core.errors import InputError, require_choice, require_positive
from solver_core.jit import kernel
from solver_core.operators.move import Move
from solver_core.operators.neighbourhood import Neighbourhood
from solver_core.problems.instance import Instance
from solver_core.problems.registry import PROBLEMS
from solver_core.rng import uniform
from solver_core.search.progress import COOLED, NEIGHBOUR_LIMIT, Progress, Slice, records
from solver_core.search.search import Search, setting

CALIBRATION_SAMPLES = 1000
UNITS = {"n": "Multiples of n", "absolute": "Absolute", "auto": "Automatic"}


@dataclass(frozen=True)
class Annealing(Search):
    """Cools from `t0` to `tf` by the factor `alpha`, with `delta` × n proposals at each temperature.

    `unit` says whether the temperatures are multiples of `n`, `absolute`, or calibrated (`auto`).
    Whatever is left at None takes the default for the instance.
    """

    t0: float | None = setting("T0", float, "the first temperature")
    tf: float | None = setting("Tf", float, "the temperature at which cooling ends")
    alpha: float | None = setting("α", float, "the cooling factor")
    delta: float | None = setting("δ", float, "proposals at each temperature, as a multiple of n")
    unit: str | None = setting(
        "Unit", str, "temperatures as multiples of n, absolute, or calibrated", UNITS, "temperature_unit"
    )

    key, label, fitted, makes_passes = "sa", "Annealing", "delta", False

    def __post_init__(self) -> None:
        for what, value in (("T0", self.t0), ("Tf", self.tf), ("α", self.alpha), ("δ", self.delta)):
            if value is not None:
                require_positive(what, value)
                if not 1e-30 <= value <= (1e9 if what == "δ" else 1e30):
                    raise InputError(f"{what} must lie between 1e-30 and {'1e9' if what == 'δ' else '1e30'}.")
        if self.alpha is not None and self.alpha >= 1:
            raise InputError(f"α must be below 1, or the search never cools; it is {self.alpha:g}.")
        if self.t0 is not None and self.tf is not None and self.tf >= self.t0:
            raise InputError(f"Tf ({self.tf:g}) must be below T0 ({self.t0:g}).")
        if self.unit is not None:
            require_choice("The temperature unit", self.unit, UNITS)
        if self.unit == "absolute" and None in (self.t0, self.tf):
            raise InputError("Absolute temperatures need both T0 and Tf.")
        if self.unit == "auto" and (self.t0, self.tf) != (None, None):
            raise InputError("Automatic temperatures take neither T0 nor Tf.")

    def settled(self, instance: Instance) -> "Annealing":
        return schedule_for(self, instance).annealing()

    def worked_out(self, instance: Instance) -> dict[str, str]:
        schedule, n = schedule_for(self, instance), instance.n
        temperatures = {
            name: f"{value:g}n = {value * n:,.6g}" if schedule.unit == "n" else f"{value:,.6g}"
            for name, value in (("t0", schedule.t0), ("tf", schedule.tf))
            if schedule.unit != "auto"
        }
        per_level = f"{schedule.delta:g}n = {schedule.proposals_per_level(n):,}"
        return temperatures | {"alpha": f"{schedule.alpha:g}", "delta": per_level, "unit": UNITS[schedule.unit]}

    def effort(self, instance: Instance) -> str:
        schedule = schedule_for(self, instance)
        per_level = schedule.proposals_per_level(instance.n)
        if schedule.unit == "auto":
            return f"{per_level:,} proposals at each temperature."
        return f"{schedule.levels() * per_level:,} proposals, at {schedule.levels():,} temperatures."


class Schedule(NamedTuple):
    """Annealing with nothing left open. Under `auto`, the temperatures are not used."""

    t0: float
    tf: float
    alpha: float
    delta: float
    unit: str = "n"

    def __str__(self) -> str:
        unit = "n" if self.unit == "n" else ""
        temperatures = f"T0 = {self.t0:g}{unit}, Tf = {self.tf:g}{unit}"
        return (
            f"{'automatic temperatures' if self.unit == 'auto' else temperatures}, α = {self.alpha:g}, δ = "
            f"{self.delta:g}n"
        )

    def proposals_per_level(self, n: int) -> int:
        return max(1, round(self.delta * n))

    def levels(self) -> int:
        return math.ceil(math.log(self.tf / self.t0) / math.log(self.alpha))

    def annealing(self) -> Annealing:
        return Annealing(None, None, *self[2:]) if self.unit == "auto" else Annealing(*self)


# Chosen by the factorial design in docs/results.md.
TUNED = {key: Schedule(*problem.annealing) for key, problem in PROBLEMS.items()}


def schedule_for(search: Annealing, instance: Instance) -> Schedule:
    given = {name: value for name, value in vars(search).items() if value is not None}
    # The tuned temperatures suit the scale of the libraries' costs, which users' own units need not share.
    if instance.data.decimals and not given.keys() & {"unit", "t0", "tf"}:
        given["unit"] = "auto"
    default = TUNED[instance.problem]
    if default.unit == "auto" and given.keys() & {"t0", "tf"}:
        given.setdefault("unit", "n")
    schedule = default._replace(**given)
    schedule.annealing()  # Checks what was given against what was filled in.
    return schedule


def new_cooling(first: float, last: float, alpha: float, per_level: int) -> Any:
    cooling = records(1, "per_level made", "temperature last alpha")[0]
    cooling.temperature, cooling.last, cooling.alpha, cooling.per_level = first, last, alpha, per_level
    return cooling


@kernel
def accepts(delta: int, coldness: float, rng: np.ndarray) -> bool:
    """True with probability exp(-delta * coldness), where coldness is 1 / T."""
    if delta <= 0:
        return True
    x, chance = delta * coldness, uniform(rng)
    # The series is below exp(x), so it settles most rejections without the slow call.
    if chance * (1.0 + x * (1.0 + x * (0.5 + x * 0.125))) >= 1.0:
        return False
    return chance < math.exp(-x)


def anneal(problem: Any, moves: Neighbourhood, proposer: Any, progress: Progress, cooling: Any, until: Slice) -> None:
    tally, work, price_work = progress.tally, until.work, problem.work(Move(0, 0, 0, problem.n // 2, 0))
    while work > 0 and tally.steps < until.steps and not progress.must_return(until):
        coldness, made, room = 1.0 / cooling.temperature, 0, tally.max_neighbors - tally.neighbors
        wanted = min(cooling.per_level - cooling.made, until.steps - tally.steps)
        while made < wanted and work > 0:
            delta, move, depth, count = proposer.propose(problem, moves, progress.rng)
            if count > room:
                tally.status = NEIGHBOUR_LIMIT
                break
            made += 1
            room -= count
            work -= count * price_work
            if accepts(delta, coldness, progress.rng):
                work -= progress.accept(problem, depth, move, delta)
                if progress.must_return(until):
                    break
        tally.steps += made
        tally.neighbors = tally.max_neighbors - room
        cooling.made += made
        if cooling.made == cooling.per_level:
            cooling.made = 0
            cooling.temperature *= cooling.alpha
            if cooling.temperature <= cooling.last and not tally.status:
                tally.status = COOLED


def sample_deltas(
    problem: Any, moves: Neighbourhood, proposer: Any, rng: np.ndarray, deltas: np.ndarray, work: int
) -> int:
    """Fill `deltas` with the prices of proposals, until the work runs out. Returns how many."""
    made, price_work = 0, problem.work(Move(0, 0, 0, problem.n // 2, 0))
    while made < len(deltas) and work > 0:
        deltas[made], _, _, count = proposer.propose(problem, moves, rng)
        work -= count * price_work
        made += 1
    return made


def calibrated(deltas: np.ndarray) -> tuple[float, float]:
    """T0 accepts a step of median size with probability 1/5, Tf one at the first percentile with 1/1000."""
    sizes = np.abs(deltas[deltas != 0]).astype(float)
    if not len(sizes):
        sizes = np.ones(1)
    return float(np.median(sizes)) / math.log(5), float(np.quantile(sizes, 0.01)) / math.log(1000)
