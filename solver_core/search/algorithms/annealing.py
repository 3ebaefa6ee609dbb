"""Simulated annealing with geometric cooling."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from solver_core.errors import InputError, require_choice, require_positive
from solver_core.jit import Record, bind
from solver_core.problems.instance import Instance
from solver_core.problems.proposer import Proposer
from solver_core.rng import accepts
from solver_core.search.algorithms.base import Range, Search, SearchLoop, setting
from solver_core.search.engine.context import SearchContext
from solver_core.search.engine.proposals import IndirectProposer
from solver_core.search.engine.run_state import COOLED, NEIGHBOUR_LIMIT, RunState
from solver_core.search.engine.shared_evaluator import SharedEvaluator

CALIBRATION_SAMPLES, _FEWEST_SAMPLES = 1000, 5
_PILOT_DELTA = 0.5
_COARSE = 25  # Proposals at each temperature.
UNITS = {"n": "Multiples of n", "absolute": "Absolute", "auto": "Automatic", "move": "Typical moves"}
_SAMPLED_UNITS = ("auto", "move")


@dataclass(frozen=True)
class Annealing(Search):
    """Simulated annealing. Whatever is left at None takes the default for the instance.

    Args:
        t0: The first temperature.
        tf: The temperature at which cooling ends.
        alpha: The cooling factor, below 1.
        delta: The proposals at each temperature, as a multiple of n. If it is left open and the only budget is a
            time limit, cooling is fitted to end with that.
        unit: Whether the temperatures are multiples of "n", "absolute", multiples of the median change in cost among
            sampled moves ("move"), or wholly calibrated from those moves ("auto").

    Raises:
        InputError: A setting is out of range, or does not go with the unit.
    """

    t0: float | None = setting("T0", float, "the first temperature", range=Range(0.005, 1, "log"))
    tf: float | None = setting("Tf", float, "the temperature at which cooling ends", range=Range(0.0005, 0.1, "log"))
    alpha: float | None = setting("α", float, "the cooling factor", range=Range(0.9, 0.995))
    delta: float | None = setting(
        "δ", float, "proposals at each temperature, as a multiple of n", range=Range(1, 30, "log")
    )
    unit: str | None = setting(
        "Unit",
        str,
        "temperatures as multiples of n, absolute, calibrated, or multiples of a typical move",
        UNITS,
        "temperature_unit",
    )

    key, label, fitted, makes_passes, descends = "sa", "Annealing", "delta", False, False
    set_by_fit = ("delta", "alpha")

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
        if self.unit in ("absolute", "move") and None in (self.t0, self.tf):
            what = "Absolute temperatures" if self.unit == "absolute" else "Temperatures in typical moves"
            raise InputError(f"{what} need both T0 and Tf.")
        if self.unit == "auto" and (self.t0, self.tf) != (None, None):
            raise InputError("Automatic temperatures take neither T0 nor Tf.")

    def tuned(self, drawn: Mapping[str, float]) -> "Annealing":
        """A copy with these drawn values. Temperatures are in typical moves, and the higher one is taken as T0."""
        others = super().tuned({name: value for name, value in drawn.items() if name not in ("t0", "tf")})
        if "t0" not in drawn and "tf" not in drawn:
            return others
        last, first = sorted(float(f"{drawn[name]:.3g}") for name in ("t0", "tf"))
        return others.with_values(t0=first, tf=last if last < first else float(f"{0.99 * first:.3g}"), unit="move")

    def settled(self, instance: Instance) -> "Annealing":
        return schedule_for(self, instance).annealing()

    def worked_out(self, instance: Instance) -> dict[str, str]:
        schedule, n = schedule_for(self, instance), instance.n

        def shown(value: float) -> str:
            if schedule.unit == "n":
                return f"{value:.10g}n = {value * n:,.6g}"
            return f"{value:.10g} typical moves" if schedule.unit == "move" else f"{value:,.10g}"

        temperatures = {} if schedule.unit == "auto" else {"t0": shown(schedule.t0), "tf": shown(schedule.tf)}
        per_level = f"{schedule.delta:g}n = {schedule.proposals_per_level(n):,}"
        return temperatures | {"alpha": f"{schedule.alpha:.10g}", "delta": per_level, "unit": UNITS[schedule.unit]}

    def multiples_of_n(self, values: dict[str, Any]) -> tuple[str, ...]:
        return ("delta",) if values.get("unit") in ("absolute", "move") else ("t0", "tf", "delta")

    def effort(self, instance: Instance) -> str:
        schedule = schedule_for(self, instance)
        per_level = schedule.proposals_per_level(instance.n)
        if schedule.unit == "auto":
            return f"{per_level:,} proposals at each temperature."
        return f"{schedule.levels() * per_level:,} proposals, at {schedule.levels():,} temperatures."

    def pilot(self, instance: Instance) -> "Annealing":
        return self.with_values(delta=max(1, round(_PILOT_DELTA * instance.n)) / instance.n)

    def fitted_to(self, instance: Instance, wanted: float, planned: int, finely: bool) -> "Annealing":
        schedule = schedule_for(self, instance)
        per_level, alpha = schedule.proposals_per_level(instance.n) * wanted / planned, schedule.alpha
        whole = max(1, int(per_level))
        if finely and per_level < _COARSE:  # Whole proposals would miss the budget, so the temperatures make up for it.
            alpha = max(0.01, min(round(alpha ** (whole / per_level), 6), 0.999999))
        return self.with_values(delta=min(1e9, whole / instance.n), alpha=alpha)

    def calibrated_within(self, context: SearchContext, seconds: float) -> "Annealing":
        affordable = int(seconds * 1e9 / context.delta_work())
        schedule = schedule_for(self, context.instance)
        if schedule.unit not in _SAMPLED_UNITS or affordable >= CALIBRATION_SAMPLES:
            return self
        first, last = _temperatures(schedule, context, max(_FEWEST_SAMPLES, affordable))
        scale = 10.0**context.instance.data.decimals
        return self.with_values(t0=float(f"{first / scale:.6g}"), tf=float(f"{last / scale:.6g}"), unit="absolute")

    def start(self, context: SearchContext) -> SearchLoop:
        instance, cooling, work = context.instance, Cooling(), context.delta_work()
        schedule, scale = schedule_for(self, instance), 10.0**instance.data.decimals
        first, last = _temperatures(schedule, context, CALIBRATION_SAMPLES)
        cooling.temperature, cooling.last, cooling.alpha = first, last, schedule.alpha
        cooling.per_level = schedule.proposals_per_level(instance.n)
        return SearchLoop(
            bind(anneal, *context.proposals(), context.run_state, cooling, work),
            schedule._replace(t0=first, tf=last).levels() * int(cooling.per_level),
            lambda: float(cooling.temperature) / scale,
            (("t0", first / scale), ("tf", last / scale)) if schedule.unit == "auto" else (),
        )


class CoolingSchedule(NamedTuple):
    """Annealing's settings with nothing left open. Under the unit `auto`, the temperatures are not used."""

    t0: float
    tf: float
    alpha: float
    delta: float
    unit: str = "n"

    def __str__(self) -> str:
        unit = {"n": "n", "move": " typical moves"}.get(self.unit, "")
        temperatures = f"T0 = {self.t0:.10g}{unit}, Tf = {self.tf:.10g}{unit}"
        return (
            f"{'automatic temperatures' if self.unit == 'auto' else temperatures}, α = {self.alpha:.10g}, δ = "
            f"{self.delta:.10g}n"
        )

    def proposals_per_level(self, n: int) -> int:
        return max(1, round(self.delta * n))

    def levels(self) -> int:
        return math.ceil(math.log(self.tf / self.t0) / math.log(self.alpha))

    def annealing(self) -> Annealing:
        return Annealing(None, None, *self[2:]) if self.unit == "auto" else Annealing(*self)


# For a problem without defaults of its own. Its moves' sizes need not grow with n, so multiples of n do not suit.
CALIBRATED = CoolingSchedule(1, 0.01, 0.99, 15, "auto")


def schedule_for(search: Annealing, instance: Instance) -> CoolingSchedule:
    """The settings of `search`, with the defaults for the `instance` where it leaves them open."""
    given = {name: value for name, value in vars(search).items() if value is not None}
    # The tuned temperatures suit the scale of the libraries' costs, which users' own units need not share.
    if instance.data.decimals and not given.keys() & {"unit", "t0", "tf"}:
        given["unit"] = "auto"
    default = CALIBRATED._replace(**search.problem_defaults(instance))
    if default.unit == "auto" and given.keys() & {"t0", "tf"}:
        given.setdefault("unit", "n")
    schedule = default._replace(**given)
    schedule.annealing()  # Checks what was given against what was filled in.
    return schedule


class Cooling(Record):
    """A run's place in its schedule."""

    temperature: float
    last: float
    alpha: float
    per_level: int  # Proposals at each temperature.
    made: int  # At this one.


def anneal(
    evaluator: Any, proposer: Proposer, run_state: RunState, cooling: Cooling, delta_work: int, work: int
) -> None:
    """The search's loop. It returns when `work` is used up, and goes on from there when called again."""
    tally = run_state.tally
    while work > 0 and not run_state.must_return():
        coldness, made, room = 1.0 / cooling.temperature, 0, tally.max_neighbors - tally.neighbors
        wanted = min(cooling.per_level - cooling.made, run_state.until[0] - tally.steps)
        while made < wanted and work > 0:
            delta, move, depth, count = proposer.propose(evaluator, run_state.rng)
            if count > room:
                tally.status = NEIGHBOUR_LIMIT
                break
            made += 1
            room -= count
            work -= count * delta_work
            if delta <= 0 or accepts(run_state.size(delta) * coldness, run_state.rng):
                tally.neighbors = tally.max_neighbors - room
                work -= run_state.accept(evaluator, depth, move, delta)
                if run_state.must_return():
                    break
        tally.steps += made
        tally.neighbors = tally.max_neighbors - room
        cooling.made += made
        if cooling.made == cooling.per_level:
            cooling.made = 0
            cooling.temperature *= cooling.alpha
            if cooling.temperature <= cooling.last and not tally.status:
                tally.status = COOLED


def _temperatures(schedule: CoolingSchedule, context: SearchContext, samples: int) -> tuple[float, float]:
    """T0 and Tf in the kernels' whole-number costs. Some units find them from so many `samples` of a move."""
    if schedule.unit == "auto":
        return calibrated(_sampled(context, samples))
    if schedule.unit == "move":
        factor = float(np.median(_sizes(_sampled(context, samples))))
    else:
        factor = (context.instance.n if schedule.unit == "n" else 1) * 10.0**context.instance.data.decimals
    return schedule.t0 * factor, schedule.tf * factor


def _sample(
    evaluator: SharedEvaluator,
    proposer: IndirectProposer,
    run_state: RunState,
    sizes: np.ndarray,
    start: int,
    stop: int,
) -> None:
    for k in range(start, stop):
        sizes[k] = run_state.size(proposer.propose(evaluator, run_state.rng)[0])


def _sampled(context: SearchContext, count: int) -> np.ndarray:
    """The changes in cost of `count` proposals from the start. This is set-up, so no operator is charged for it."""
    sizes, proposer = np.zeros(count), context.indirect_proposer(context.operator)
    sampling, batch = (
        bind(_sample, context.shared, proposer, context.run_state, sizes),
        1 + 10**6 // context.delta_work(),
    )
    for start in range(0, len(sizes), batch):
        context.checkpoint()
        sampling.call(start, min(len(sizes), start + batch))
    context.check()
    return sizes


def _sizes(deltas: np.ndarray) -> np.ndarray:
    """The sizes of those `deltas` that change the cost, or a single 1 if none does."""
    return np.abs(deltas[deltas != 0]).astype(float) if deltas.any() else np.ones(1)


def calibrated(deltas: np.ndarray) -> tuple[float, float]:
    """Automatic T0 and Tf from sampled `deltas`.

    T0 accepts a step of median size with probability 1/5, and Tf one at the first percentile with 1/1000.
    """
    sizes = _sizes(deltas)
    return float(np.median(sizes)) / math.log(5), float(np.quantile(sizes, 0.01)) / math.log(1000)
