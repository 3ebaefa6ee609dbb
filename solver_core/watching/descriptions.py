"""Runs and designs in words and rows: what one will take, and what finished ones gave."""

from collections.abc import Sequence

from solver_core.analysis.results import operator_term, search_term
from solver_core.analysis.table import Cell, Column, Table, shown
from solver_core.problems.instance import Instance
from solver_core.problems.registry import PROBLEMS
from solver_core.search.algorithms.base import Search
from solver_core.search.config import STARTS, Config, Limits, caps_work
from solver_core.search.engine.work_estimates import pass_seconds
from solver_core.search.registry import FIELDS, SEARCHES
from solver_core.search.result import deviation
from solver_core.studies.plan import Plan
from solver_core.watching.history import Frame
from solver_core.watching.past_runs import PastRun

_LONG_SECONDS = 60
_FIRST_SETTINGS = ("t0", "tf", "alpha", "delta", "unit")  # Their columns came first, and keep their places.
_NAMED_INSTANCES = 40


def effort(instance: Instance, config: Config) -> str:
    search, limits = config.search, config.limits
    limited = caps_work(limits) or limits.iterations
    own = "" if search.endless and limited else search.effort(instance)
    if not search.makes_passes:
        return own
    fewest, most = config.operator.pass_size(instance.n)
    size = f"{most:,}" if fewest == most else f"{fewest:,} to {most:,}"
    passes = search.default_iterations(instance) if search.endless else 0
    slow = not limited and (passes + instance.n) * pass_seconds(instance, config.operator, search.scans) > _LONG_SECONDS
    return f"A pass has {size} neighbours. {own}".strip() + " Expect a long run: set a limit." * slow


def duration(seconds: float) -> str:
    """To three digits, in the unit that suits it."""
    seconds = float(f"{seconds:.3g}")
    for unit, factor in (("s", 1), ("ms", 1e3), ("µs", 1e6)):
        if seconds * factor >= 1 or not seconds:
            return f"{seconds * factor:,.6g} {unit}"
    return f"{seconds * 1e9:.3g} ns"


def roughly(seconds: float) -> str:
    if seconds < 90:
        return f"{max(1, seconds):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:,.1f} h"


def gap(instance: Instance, cost: float) -> str:
    """Empty if nothing is known."""
    known = "optimum" if instance.proven_optimal else "best known"
    if (percent := deviation(cost, instance.best_known)) is None:
        return ""
    if not percent:
        return f"equal to the {known}"
    size = f"{abs(percent):.2f}" if abs(percent) >= 0.005 else f"{abs(percent):.1g}"
    return f"{size}% {'above' if percent > 0 else 'below'} the {known}"


def standing(instance: Instance, frame: Frame) -> str:
    facts = [f"Cost {shown(frame.cost)}", *[f"best {shown(frame.best_cost)}"] * (frame.best_cost != frame.cost)]
    facts += [gap(instance, frame.best_cost), duration(frame.seconds), f"NNG {frame.neighbors:,}"]
    return " · ".join(filter(None, [*facts, f"{frame.moves:,} move" + "s" * (frame.moves != 1)]))


def ending(run: PastRun) -> str:
    reason = run.result.stop_reason.replace("neighbor", "neighbour")
    if reason == "stopped":
        return "Stopped early"
    return reason.capitalize() + " by the start" * (reason == "target reached" and not run.result.neighbors)


def shares(gains: Sequence[tuple[str, int, float]]) -> str:
    """Which member of a chain made how much of the gain. Empty for a single operator."""
    total = sum(gain for _, _, gain in gains)
    parts = [
        f"{label} {shown(gain)} ({gain / (total or 1):.1%}) in {moves:,} move{'s' * (moves != 1)}"
        for label, moves, gain in gains
    ]
    return f"Gain: {'; '.join(parts)}" if len(gains) > 1 else ""


def limits_in_words(limits: Limits) -> str:
    given = {"{} s": limits.seconds, "{} neighbours": limits.neighbors, "{} iterations": limits.iterations}
    given["a cost of {}"] = limits.target
    return " or ".join(text.format(shown(limit)) for text, limit in given.items() if limit is not None)


def settings_in_words(search: Search, instance: Instance) -> str:
    values = search.worked_out(instance)
    return "; ".join(f"{field.label} {values[field.name]}" for field in search.fields if field.name in values)


def config_facts(instance: Instance, configs: Sequence[Config]) -> list[tuple[str, str]]:
    """Everything that decides these runs, which share their start and seed."""
    first, facts = configs[0], [("Operator", ", ".join(dict.fromkeys(config.operator.label for config in configs)))]
    for search in dict.fromkeys(config.search for config in configs):
        values = search.worked_out(instance)
        facts += [("Search", search.label), *((f.label, values.get(f.name, "automatic")) for f in search.fields)]
    facts += [("Start", STARTS[first.start] if isinstance(first.start, str) else "A given solution")]
    limits = dict.fromkeys(limits_in_words(config.limits_on(instance)) or "none" for config in configs)
    return [*facts, ("Seed", str(first.seed)), ("Limits", "; ".join(limits))]


def chosen_settings(plan: Plan) -> list[str]:
    """The searches' settings that are not the defaults."""
    found = []
    for problem, searches in plan.choices.items():
        for search in searches.values():
            values = search.values()
            given = [
                f"{f.label} = {f.choices.get(values[f.name], shown(values[f.name]))}"
                for f in search.fields
                if values[f.name] is not None
            ]
            found += [f"{search.label} on {PROBLEMS[problem].title}: {', '.join(given)}"] * bool(given)
    return found


def _budget_in_words(plan: Plan) -> str:
    given, searches = limits_in_words(plan.budget), [SEARCHES[key] for key in plan.searches]
    if caps_work(plan.budget) or plan.budget.iterations:
        unfitted = not plan.fit_cooling and any(search.fitted for search in searches)
        return given + ", which cuts cooling off" * unfitted
    if any(search.endless for search in searches):
        return "each search's default iterations" + f" or {given}" * bool(given)
    return given


def plan_facts(plan: Plan) -> list[tuple[str, str]]:
    more = len(plan.instances) - _NAMED_INSTANCES
    starts = "all from one start" if plan.one_start else "each from a new start"
    facts = [
        ("Instances", ", ".join(plan.instances[:_NAMED_INSTANCES]) + f" and {more:,} more" * (more > 0)),
        ("Operators", ", ".join(operator.label for operator in plan.operators)),
        ("Searches", ", ".join(SEARCHES[key].label for key in plan.searches)),
        ("Settings", f"a grid of {len(plan.settings):,}" if plan.grid else "; ".join(chosen_settings(plan))),
        ("Replications", f"{plan.replications:,}, {starts}, with seed {plan.seed}"),
        ("Budget", _budget_in_words(plan)),
    ]
    return [(name, text) for name, text in facts if text]


def runs_table(runs: Sequence[PastRun]) -> Table:
    plain = "seed cost start_cost best_known deviation moves neighbors seconds stop_reason".split()  # noqa: SIM905
    later = [name for name in FIELDS if name not in _FIRST_SETTINGS]
    rows: list[list[Cell]] = [
        [
            run.result.instance,
            run.result.n,
            operator_term(run.config.operator),
            search_term(run.result.search),
            *(getattr(run.result, name) for name in plain),
            run.config.start if isinstance(run.config.start, str) else " ".join(map(str, run.config.start)),
            *map(run.config.search.values().get, _FIRST_SETTINGS),
            *(getattr(run.config.limits, name) for name in ("seconds", "neighbors", "target")),
            " ".join(map(str, run.result.permutation)),
            run.config.limits.iterations,
            *map(run.config.search.values().get, later),
            "; ".join(f"{label}: {gain:.15g}" for label, _, gain in run.gains) if len(run.gains) > 1 else None,
        ]
        for run in runs
    ]
    keys = ["instance", "n", "operator", "search", *plain, "start", *(FIELDS[name].column for name in _FIRST_SETTINGS)]
    keys += ["max_seconds", "max_neighbors", "target", "permutation", "max_iterations"]
    keys += [*(FIELDS[name].column for name in later), "gains"]
    return Table("runs", "Runs", [Column(key, key) for key in keys], rows)
