"""Limits and plans in words, for forms, reports and captions."""

from dataclasses import replace

from solver_core.operators.registry import Operator
from solver_core.problems.registry import PROBLEMS
from solver_core.search.config import Limits, caps_work
from solver_core.search.evaluation import LEVELS
from solver_core.search.registry import SEARCHES
from solver_core.studies.design.plan import Plan

_NAMED_INSTANCES = 40


def limits_in_words(limits: Limits) -> str:
    """Such as "0.2 s or 5,000 neighbours". Empty if there is none."""
    given = {"{} s": limits.seconds, "{} neighbours": limits.neighbors, "{} iterations": limits.iterations}
    given["a cost of {}"] = limits.target
    return " or ".join(text.format(_number(limit)) for text, limit in given.items() if limit is not None)


def _number(value: object) -> str:
    return f"{value:,.10g}" if isinstance(value, float) else f"{value:,}" if isinstance(value, int) else str(value)


def operator_in_words(operator: Operator) -> str:
    """Its label, and its definition too where a name hides that."""
    return operator.label + f" ({operator.key})" * (operator.name not in ("", operator.key))


def budget_in_words(plan: Plan, search: str = "") -> str:
    """What ends a study's runs, or those of one search, beside their own ends. Empty if nothing does."""
    searches = [SEARCHES[key] for key in ([search] if search else plan.searches)]
    counts = any(search.endless for search in searches)
    given = limits_in_words(plan.budget if counts else replace(plan.budget, iterations=None))
    if counts and not plan.budget.iterations and not caps_work(plan.budget):
        return f"{'the' if search else 'each'} search's default iterations" + f" or {given}" * bool(given)
    return given


def cooling_in_words(plan: Plan) -> str:
    """What the budget does to annealing, as a clause to follow `budget_in_words`."""
    if not caps_work(plan.budget) or not any(SEARCHES[key].fitted for key in plan.searches):
        return ""
    return (
        ", with annealing's cooling scaled to fill it" if plan.fit_cooling else ", which cuts annealing's cooling off"
    )


def level_in_words(plan: Plan) -> str:
    """How the runs' neighbours are evaluated, such as "delta evaluation for all"."""
    return LEVELS[plan.level]


def chosen_settings(plan: Plan) -> list[str]:
    """The searches' settings that are not the defaults."""
    found = []
    for problem, searches in plan.choices.items():
        for search in searches.values():
            values = search.values()
            given = [
                f"{f.label} = {f.choices.get(values[f.name], _number(values[f.name]))}"
                for f in search.fields
                if values[f.name] is not None
            ]
            found += [f"{search.label} on {PROBLEMS[problem].title}: {', '.join(given)}"] * bool(given)
    return found


def plan_facts(plan: Plan, named_instances: int = _NAMED_INSTANCES) -> list[tuple[str, str]]:
    """Everything that decides a study's runs, under captions."""
    if plan.imported_only:
        return [("Content", "Imported results alone")]
    more = len(plan.instances) - named_instances
    starts = "all from one start" if plan.one_start else "each from a new start"
    facts = [
        ("Instances", ", ".join(plan.instances[:named_instances]) + f" and {more:,} more" * (more > 0)),
        ("Operators", ", ".join(map(operator_in_words, plan.operators))),
        ("Searches", ", ".join(SEARCHES[key].label for key in plan.searches)),
        ("Settings", f"a grid of {len(plan.settings):,}" if plan.grid else "; ".join(chosen_settings(plan))),
        ("Replications", f"{plan.replications:,}, {starts}, with seed {plan.seed}"),
        ("Budget", budget_in_words(plan) + cooling_in_words(plan)),
        ("Evaluation", level_in_words(plan)),
    ]
    return [(name, text) for name, text in facts if text]
