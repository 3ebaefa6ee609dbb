"""Limits, contenders and plans in words, for forms, reports and captions."""

from collections.abc import Sequence
from dataclasses import replace

from solver_core.formats.text import counted
from solver_core.operators.description import described
from solver_core.operators.pattern import Pattern
from solver_core.operators.registry import Operator
from solver_core.problems.registry import PROBLEMS
from solver_core.search.algorithms.base import Search
from solver_core.search.config import Limits, all_starts, caps_work
from solver_core.search.evaluation import LEVELS
from solver_core.search.registry import SEARCHES
from solver_core.studies.design.contender import RANDOM, Contender, choices_of, contender_key, variant_of
from solver_core.studies.design.plan import ALL_CONTENDERS, FACTORIAL, OPERATORS_BY_SEARCH, Plan
from solver_core.studies.design.races import DISCOVERY, TUNING

_NAMED_INSTANCES = 40
_LONGEST_TITLE = 100


def in_sentence(label: str) -> str:
    """A `label` without its capital, unless that belongs to an abbreviation."""
    return label if label[1:2].isupper() else label[:1].lower() + label[1:]


def limits_in_words(limits: Limits) -> str:
    """The `limits` as in "0.2 s or 5,000 neighbours". Empty if there is none."""
    given = {"{} s": limits.seconds, "{} neighbours": limits.neighbors, "{} iterations": limits.iterations}
    given["a cost of {}"] = limits.target
    return " or ".join(text.format(_number(limit)) for text, limit in given.items() if limit is not None)


def _number(value: object) -> str:
    return f"{value:,.10g}" if isinstance(value, float) else f"{value:,}" if isinstance(value, int) else str(value)


def operator_in_words(operator: Operator) -> str:
    """An operator's label, and its definition too where a name hides that."""
    return operator.label if operator.name in ("", operator.key) else f"{operator.label} ({operator.key})"


def patterns_in_words(operators: Sequence[Operator]) -> list[str]:
    """A sentence on what each of these `operators` does, if it is or has a pattern of the user's."""
    designed = (o for o in operators if any(type(member) is Pattern for member in o.members))
    return [f"The move of {operator.label} is to {described(operator)}." for operator in designed]


def settings_in_words(search: Search) -> str:
    """The settings of a `search` that are not left at their defaults, as in "α = 0.9, δ = 5"."""
    values = search.values()
    given = (setting for setting in search.fields if values[setting.name] is not None)
    return ", ".join(f"{s.label} = {s.choices.get(values[s.name], _number(values[s.name]))}" for s in given)


def _parts_in_words(contender: Contender) -> tuple[str, str, str, str]:
    """A contender's operator, search, settings and start. The last two are empty where they are the defaults."""
    start = "" if contender.start == RANDOM else f"from {in_sentence(all_starts()[contender.start])}"
    return contender.operator.label, contender.search.label, settings_in_words(contender.search), start


def contender_in_words(contender: Contender) -> str:
    """A contender's whole definition, as in "Swap in iterated search (Strength = 3) from NEH", after any name."""
    _, search, settings, start = _parts_in_words(contender)
    words = [operator_in_words(contender.operator), "in", in_sentence(search), settings and f"({settings})", start]
    definition = " ".join(filter(None, words))
    return f"{contender.name} ({definition})" if contender.name else definition


def contender_labels(contenders: Sequence[Contender]) -> list[str]:
    """A short label for each of the `contenders`: its name, or else what sets it apart from the others."""
    parts = [_parts_in_words(contender) for contender in contenders]
    operators, searches = ({own[k] for own in parts} for k in (0, 1))
    labels = []
    for contender, (operator, search, settings, start) in zip(contenders, parts, strict=True):
        others = [own for own in parts if own[:2] == (operator, search)]
        words = [operator] if len(operators) > 1 or len(searches) == 1 else []
        if len(searches) > 1:
            words.append(in_sentence(search) if words else search)
        if len({own[2] for own in others}) > 1:
            words.append(settings or "default settings")
        labels.append(contender.name or ", ".join(filter(None, [*words, start])))
    return labels


def budget_in_words(plan: Plan, searches: Sequence[Search] = ()) -> str:
    """What ends a study's runs, or those of some `searches`, beside their own ends. Empty if nothing does."""
    searches = searches or [contender.search for contender in plan.contenders]
    counts = any(search.endless for search in searches)
    given = limits_in_words(plan.budget if counts else replace(plan.budget, iterations=None))
    if not counts or plan.budget.iterations or caps_work(plan.budget):
        return given
    default = f"{'the' if len({search.key for search in searches}) == 1 else 'each'} search's default iterations"
    return f"{default} or {given}" if given else default


def cooling_in_words(plan: Plan) -> str:
    """What the budget does to annealing, as a clause to follow `budget_in_words`."""
    if not caps_work(plan.budget) or not any(contender.search.fitted for contender in plan.contenders):
        return ""
    return (
        ", with annealing's cooling scaled to fill it" if plan.fit_cooling else ", which cuts annealing's cooling off"
    )


def level_in_words(plan: Plan) -> str:
    """How the runs' neighbours are evaluated, such as "delta evaluation for all"."""
    return LEVELS[plan.level]


def chosen_settings(plan: Plan) -> list[str]:
    """The settings that a grid's searches were given, with a phrase for each search and group of problems."""
    if plan.compares != OPERATORS_BY_SEARCH or (plan.goal == TUNING and not plan.is_racing):
        return []
    problems: dict[Search, list[str]] = {}
    for problem, searches in choices_of(plan.contenders).items():
        for search in searches.values():
            problems.setdefault(search, []).append(PROBLEMS[problem].title)
    found = []
    for search, titles in problems.items():
        where = "" if len(titles) == len(PROBLEMS) else f" on {', '.join(titles)}"
        found.append(f"{search.label}{where}: {settings_in_words(search)}")
    return found


def made_up_title(plan: Plan) -> str:
    """A title for a study that has none, such as "Swap against 3 rivals on 10 instances"."""
    if plan.compares == ALL_CONTENDERS:
        labels, noun = contender_labels(plan.contenders), "contender"
        keys = [contender_key(contender) for contender in plan.contenders]
    else:
        labels, noun = [operator.label for operator in plan.operators], "operator"
        keys = [operator.key for operator in plan.operators]
    who = " and ".join(labels) if len(labels) < 3 else counted(len(labels), noun)
    if len(labels) > 2 and plan.control in keys:
        who = f"{labels[keys.index(plan.control)]} against {len(labels) - 1} rivals"
    where = plan.instances[0] if len(plan.instances) == 1 else f"{len(plan.instances)} instances"
    return f"{who}{', tuned,' if plan.goal == TUNING else ''} on {where}"[:_LONGEST_TITLE]


def _some_of(names: Sequence[str], most: int) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")


def plan_facts(plan: Plan, named_instances: int = _NAMED_INSTANCES) -> list[tuple[str, str]]:
    """Everything that decides a study's runs, under captions. Instances beyond `named_instances` are counted."""
    if plan.imported_only:
        return [("Content", "Imported results alone")]
    facts = {"Instances": _some_of(plan.instances, named_instances)}
    if races := plan.races:
        each = "search" if races.goal == DISCOVERY else "operator and search"
        facts[races.goal.capitalize()] = f"races of {races.runs:,} runs for each {each}"
        facts["Training"] = _some_of(races.training, named_instances)
    if plan.compares == ALL_CONTENDERS:
        facts["Contenders"] = "; ".join(contender_in_words(c) for c in plan.contenders if not variant_of(c))
    else:
        facts["Operators"] = ", ".join(map(operator_in_words, plan.operators))
        facts["Searches"] = ", ".join(SEARCHES[key].label for key in plan.searches)
        facts["Settings"] = "; ".join(chosen_settings(plan))
    if plan.compares == FACTORIAL:
        facts["Settings"] = f"a grid of {len(plan.contenders) // len(plan.operators):,}"
    starts = "all from one start" if plan.one_start else "each from a new start"
    facts["Replications"] = f"{plan.replications:,}, {starts}, with seed {plan.seed}"
    facts["Budget"], facts["Evaluation"] = budget_in_words(plan) + cooling_in_words(plan), level_in_words(plan)
    facts["Extended"] = " ".join(extensions_in_words(plan))
    return [(name, text) for name, text in facts.items() if text]


def extensions_in_words(plan: Plan) -> list[str]:
    """A sentence for each extension of a study, and one for those that were taken back."""
    sentences = []
    for before, after in zip(plan.earlier, (*plan.earlier, plan.extent)[1:], strict=True):
        grown = (
            f"from {old:,} to {new:,} {noun}"
            for noun, old, new in zip(("instances", "contenders", "replications"), before[:3], after[:3], strict=True)
            if new != old
        )
        sentences.append(f"The study was extended {' and '.join(grown)}.")
    if plan.withdrawn:
        were = "was" if plan.withdrawn == 1 else "were"
        sentences.append(f"{counted(plan.withdrawn, 'further extension')} {were} made and taken back.")
    return sentences
