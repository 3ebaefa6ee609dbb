"""Runs in words and rows: what one will take, and what finished ones gave."""

from collections.abc import Sequence
from dataclasses import replace

from solver_core.analysis.layout import operator_term, search_term
from solver_core.analysis.report.runs import FIRST_SETTINGS, later_settings
from solver_core.analysis.table import Cell, Column, Table, shown
from solver_core.problems.flow_shop.lateness import lateness_in_words
from solver_core.problems.goal import FLOW_TIME, goal_in_words, goal_of
from solver_core.problems.instance import Instance
from solver_core.search.algorithms.base import UNUSED
from solver_core.search.config import Config, Limits, all_starts, caps_work
from solver_core.search.engine.work_estimates import pass_seconds
from solver_core.search.evaluation import FASTEST, LEVELS
from solver_core.search.registry import all_settings
from solver_core.search.result import deviation
from solver_core.studies.design.wording import limits_in_words
from solver_core.watching.history import Frame
from solver_core.watching.past_runs import PastRun
from solver_core.watching.solution_export import cost_in_words

FITTED_TO_TIME = "fitted to the time limit"
_LONG_SECONDS = 60
_BEFORE_GAINS = 4  # Columns keep their places, so those of newer settings go last.


def effort(instance: Instance, config: Config) -> str:
    """How much work a run will be, in a sentence or two."""
    search, limits = config.search, config.limits
    if config.fits_to_time:
        return "The cooling is fitted to end with the time limit."
    limited = caps_work(limits) or limits.iterations
    own = "" if search.endless and limited else search.effort(instance)
    if not search.makes_passes:
        return own
    fewest, most = config.operator.pass_size(instance.n)
    size = f"{most:,}" if fewest == most else f"{fewest:,} to {most:,}"
    passes = search.default_iterations(instance) if search.endless else 0
    slow = (
        not limited
        and (passes + instance.n) * pass_seconds(instance, config.operator, search.scans, level=config.evaluation)
        > _LONG_SECONDS
    )
    words = f"A pass has {size} neighbours. {own}".strip()
    return f"{words} Expect a long run: set a limit." if slow else words


def duration(seconds: float) -> str:
    """A time to three digits, in the unit that suits it."""
    seconds = float(f"{seconds:.3g}")
    for unit, factor in (("s", 1), ("ms", 1e3), ("µs", 1e6)):
        if seconds * factor >= 1 or not seconds:
            return f"{seconds * factor:,.6g} {unit}"
    return f"{seconds * 1e9:.3g} ns"


def roughly(seconds: float) -> str:
    """A time that is only an estimate."""
    if seconds < 90:
        return f"{max(1, seconds):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:,.1f} h"


def gap(instance: Instance, cost: float) -> str:
    """How far a cost lies from the best known, in words. Empty if none is known."""
    known = "optimum" if instance.proven_optimal else "best known"
    if (percent := deviation(cost, instance.best_known)) is None:
        return ""
    if not percent:
        return f"equal to the {known}"
    size = f"{abs(percent):.2f}" if abs(percent) >= 0.005 else f"{abs(percent):.1g}"
    return f"{size}% {'above' if percent > 0 else 'below'} the {known}"


def _moves(count: int) -> str:
    return "1 move" if count == 1 else f"{count:,} moves"


def is_a_planners(instance: Instance) -> bool:
    """Whether it is somebody's own route or schedule, with names, and not a benchmark."""
    return bool(instance.names or instance.second_names) and bool(goal_in_words(instance))


def plain_standing(instance: Instance, frame: Frame) -> str:
    """What a planner wants of a run at one moment: the cost, and how many jobs are late."""
    facts = [f"Cost {cost_in_words(instance, frame.cost)}"]
    if frame.best_cost != frame.cost:
        facts.append(f"best {cost_in_words(instance, frame.best_cost)}")
    if goal_of(instance).objective == FLOW_TIME:
        facts.append(f"average wait {cost_in_words(instance, round(frame.cost / instance.n, 2))}")
    return " · ".join(filter(None, [*facts, lateness_in_words(instance, frame.order), gap(instance, frame.best_cost)]))


def standing(instance: Instance, frame: Frame) -> str:
    """A run's figures at one moment, in one line."""
    facts = [f"Cost {cost_in_words(instance, frame.cost)}"]
    if frame.best_cost != frame.cost:
        facts.append(f"best {cost_in_words(instance, frame.best_cost)}")
    facts += [gap(instance, frame.best_cost), duration(frame.seconds), f"{frame.neighbors:,} neighbours (NNG)"]
    return " · ".join(filter(None, [*facts, _moves(frame.moves)]))


def ending(run: PastRun) -> str:
    """Why a run ended."""
    reason = run.result.stop_reason.replace("neighbor", "neighbour")
    if reason == "stopped":
        return "Stopped early"
    if reason == "target reached" and not run.result.neighbors:
        return "Target reached by the start"
    return reason.capitalize()


def shares(gains: Sequence[tuple[str, int, float]]) -> str:
    """Which member of a chain made how much of the gain. Empty for a single operator."""
    total = sum(gain for _, _, gain in gains)
    parts = [f"{label} {shown(gain)} ({gain / (total or 1):.1%}) in {_moves(moves)}" for label, moves, gain in gains]
    return f"Gain: {'; '.join(parts)}" if len(gains) > 1 else ""


def _worked_out(config: Config, instance: Instance) -> dict[str, str]:
    values = config.search.worked_out(instance)
    return values | {config.search.fitted: FITTED_TO_TIME} if config.fits_to_time else values


def settings_in_words(config: Config, instance: Instance) -> str:
    """What the settings of a run's search come to on this instance."""
    search, values = config.search, _worked_out(config, instance)
    return "; ".join(
        f"{field.label} {values[field.name]}" for field in search.fields if values.get(field.name, UNUSED) != UNUSED
    )


def choice_in_words(config: Config, asked: Limits, workers: int = 1) -> str:
    """What Find the best has picked, given the limits that the user `asked` for."""
    start = (
        all_starts()[config.start].lower().replace("neh", "NEH") if isinstance(config.start, str) else "your solution"
    )
    cores = f"on {workers} cores, " if workers > 1 else ""
    limits, bound = replace(config.limits, target=asked.target), config.limits.target
    words = f"Chose {config.label}; start: {start}. It runs {cores}for {limits_in_words(limits)}."
    if bound is None or bound == asked.target:
        return words
    return f"{words} No solution costs less than {shown(bound)}, so it would stop there."


def folded_facts(config: Config) -> str:
    """The settings that are not the defaults, for a form that has folded them away. Empty if there are none."""
    values, start = config.search.values(), config.start
    facts = [
        f"{field.label} {shown(values[field.name])}" for field in config.search.fields if values[field.name] is not None
    ]
    if start != "random":
        facts.append(f"start: {all_starts()[start] if isinstance(start, str) else 'a given solution'}")
    if config.limits != Limits():
        facts.append(f"stops at {limits_in_words(config.limits)}")
    if config.evaluation != FASTEST:
        facts.append(f"{config.evaluation} evaluation")
    return f"Also set: {'; '.join(facts)}." if facts else ""


def config_facts(instance: Instance, configs: Sequence[Config]) -> list[tuple[str, str]]:
    """Everything that decides these runs, which share their start and seed."""
    first, facts = configs[0], [("Operator", ", ".join(dict.fromkeys(config.operator.label for config in configs)))]
    for search, config in {config.search: config for config in configs}.items():
        values = _worked_out(config, instance)
        facts += [
            ("Search", search.label),
            *((f.label, values.get(f.name, "automatic")) for f in search.fields if values.get(f.name) != UNUSED),
        ]
    facts += [("Start", all_starts()[first.start] if isinstance(first.start, str) else "A given solution")]
    limits = {config.search.label: limits_in_words(config.limits_on(instance)) or "none" for config in configs}
    said = (
        [f"{search}: {words}" for search, words in limits.items()]
        if len(set(limits.values())) > 1
        else [*limits.values()][:1]
    )
    return [
        *facts,
        ("Seed", str(first.seed)),
        ("Limits", "; ".join(said)),
        ("Evaluation", LEVELS[first.evaluation] if configs[1:] else first.evaluation),
    ]


def runs_table(runs: Sequence[PastRun]) -> Table:
    """Past runs with all their settings, for export."""
    plain = "seed cost start_cost best_known deviation moves neighbors seconds stop_reason".split()  # noqa: SIM905
    later, last = later_settings()[:_BEFORE_GAINS], later_settings()[_BEFORE_GAINS:]
    rows: list[list[Cell]] = [
        [
            run.result.instance,
            run.result.n,
            operator_term(run.config.operator),
            search_term(run.result.search),
            *(getattr(run.result, name) for name in plain),
            run.config.start if isinstance(run.config.start, str) else " ".join(map(str, run.config.start)),
            *map(run.config.search.values().get, FIRST_SETTINGS),
            *(getattr(run.config.limits, name) for name in ("seconds", "neighbors", "target")),
            " ".join(map(str, run.result.permutation)),
            run.config.limits.iterations,
            *map(run.config.search.values().get, later),
            "; ".join(f"{label}: {gain:.15g}" for label, _, gain in run.gains) if len(run.gains) > 1 else None,
            run.config.evaluation,
            *map(run.config.search.values().get, last),
        ]
        for run in runs
    ]
    keys = [
        "instance",
        "n",
        "operator",
        "search",
        *plain,
        "start",
        *(all_settings()[name].column for name in FIRST_SETTINGS),
    ]
    keys += ["max_seconds", "max_neighbors", "target", "permutation", "max_iterations"]
    keys += [
        *(all_settings()[name].column for name in later),
        "gains",
        "evaluation",
        *(all_settings()[name].column for name in last),
    ]
    return Table("runs", "Runs", [Column(key, key) for key in keys], rows)
