"""Studies that are ready to run."""

import functools
import json
from pathlib import Path
from typing import NamedTuple

from solver_core.paths import RESOURCES
from solver_core.studies.design.plan import Plan
from solver_core.studies.design.plan_json import plan_from_json


class Preset(NamedTuple):
    """A plan with the words that offer it."""

    title: str
    summary: str
    plan: Plan
    built_in: tuple[str, ...]  # What to use when the plan's instances are not here.
    report: Path | None  # The HTML report of a finished run of the plan, if one is shipped.


@functools.cache
def presets() -> dict[str, Preset]:
    """Every preset by its key, in the order that they are offered."""
    stored = json.loads((RESOURCES / "presets.json").read_text(encoding="utf-8"))
    return {
        key: Preset(
            p["title"],
            p["summary"],
            plan_from_json(p["plan"]),
            tuple(p.get("built_in", p["plan"]["instances"])),
            RESOURCES / p["report"] if "report" in p else None,
        )
        for key, p in stored.items()
    }
