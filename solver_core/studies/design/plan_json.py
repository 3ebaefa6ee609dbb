"""Plans as JSON. Presets, and the studies of formats 1 to 3, write theirs as a grid."""

import json
from collections.abc import Mapping
from dataclasses import asdict, fields, replace
from typing import Any

from solver_core.operators.registry import operator_from_json
from solver_core.search.config import Limits
from solver_core.search.registry import find_search, search_from_json, search_to_json
from solver_core.studies.design.contender import (
    SearchTable,
    contender_from_json,
    contender_to_json,
    search_on,
    search_text,
)
from solver_core.studies.design.factorial import Levels
from solver_core.studies.design.plan import FACTORIAL, Extent, Plan
from solver_core.studies.design.races import Races


def plan_to_json(plan: Plan) -> str:
    """The `plan` as files store it."""
    stored = {part.name: getattr(plan, part.name) for part in fields(plan)} | {
        "contenders": [contender_to_json(contender) for contender in plan.contenders],
        "budget": asdict(plan.budget),
        "races": plan.races and plan.races.to_json(),
        "written_out": {
            name: {text: search_to_json(search) for text, search in searches.items()}
            for name, searches in plan.written_out.items()
        },
    }
    # NumPy's numbers pass every check, but JSON does not know them.
    return json.dumps(stored, default=lambda number: number.item())


def plan_from_json(stored: dict[str, Any], problems: Mapping[str, str] | None = None) -> Plan:
    """The plan of a record, which lists contenders or is a grid.

    A grid's written-out settings can be read only with `problems`, which has each instance's problem.
    """
    stored = stored | {"instances": tuple(stored["instances"]), "budget": Limits(**stored.get("budget", {}))}
    if "contenders" not in stored:
        return _of_grid(stored, problems or {})
    parts: dict[str, Any] = {
        "contenders": tuple(map(contender_from_json, stored["contenders"])),
        "races": stored["races"] and Races.from_json(stored["races"]),
        "earlier": tuple(Extent(*extent) for extent in stored["earlier"]),
        "written_out": {
            name: {text: search_from_json(search) for text, search in searches.items()}
            for name, searches in stored["written_out"].items()
        },
    }
    return Plan(**stored | parts)


def _of_grid(stored: dict[str, Any], problems: Mapping[str, str]) -> Plan:
    operators, searches = tuple(map(operator_from_json, stored.pop("operators"))), stored.pop("searches")
    choices, written_out = (_search_table(stored.pop(name, {})) for name in ("choices", "written_out"))
    levels = stored.pop("grid", None)
    if stored.get("imported_only"):
        return Plan(contenders=(), **stored)
    if levels is not None:  # Its contenders leave no setting open, so there is nothing to write out.
        contenders = Levels(**{name: tuple(values) for name, values in levels.items()}).contenders(operators)
        return Plan(contenders=contenders, compares=FACTORIAL, written_out={name: {} for name in written_out}, **stored)
    plan = Plan.of_grid(stored.pop("instances"), operators, searches, choices, **stored)
    by_text = {
        name: {
            search_text(search_on(contender, problems[name])): by_key[contender.search.key]
            for contender in plan.contenders
            if contender.search.key in by_key
        }
        for name, by_key in written_out.items()
        if name in problems
    }
    return replace(plan, written_out=by_text)


def _search_table(stored: dict[str, Any]) -> SearchTable:
    return {
        name: {key: find_search(key).with_values(**values) for key, values in searches.items()}
        for name, searches in stored.items()
    }
