"""What a factorial design says about annealing's settings."""

from dataclasses import asdict
from typing import NamedTuple

import numpy as np

from solver_core.analysis.layout import problem_term
from solver_core.analysis.results import Results
from solver_core.analysis.table import Cell, Column, Table, Term
from solver_core.search.algorithms.annealing import CoolingSchedule
from solver_core.studies.design.factorial import FACTORS, levels_of

_MEANS = [Column("deviation", "Mean DBKS", ".3f"), Column("seconds", "Mean seconds", ".3g")]
_NOTE = "Means over the instances, operators and replications."


class Scored(NamedTuple):
    """A setting with its means."""

    deviation: float
    seconds: float
    setting: CoolingSchedule


def ranked(results: Results, problem: str) -> list[Scored]:
    """The settings by mean DBKS, and then by time."""
    (search,) = results.searches
    deviations, seconds = (results.by_instance(problem, search, measure)[1] for measure in ("deviation", "seconds"))
    columns: dict[CoolingSchedule, list[int]] = {}
    for k, contender in enumerate(results.contenders_in(search) if len(deviations) else ()):
        columns.setdefault(CoolingSchedule(**contender.search.values()), []).append(k)
    return sorted(
        Scored(float(deviations[:, own].mean()), float(seconds[:, own].mean()), setting)
        for setting, own in columns.items()
    )


def main_effects(results: Results, problem: str) -> dict[str, dict[float, tuple[float, float]]]:
    """The main effects: the mean DBKS and seconds of the settings that have each level of each factor."""
    scored = ranked(results, problem)
    return {
        factor: {
            level: tuple(np.mean([s[:2] for s in scored if getattr(s.setting, factor) == level], axis=0).tolist())
            for level in sorted(levels)
            if scored
        }
        for factor, levels in asdict(levels_of(results.plan.contenders)).items()
    }


def ranking_table(results: Results, problem: str) -> Table:
    """Every setting, the best first."""
    rows: list[list[Cell]] = [
        [rank, *s.setting[:4], s.deviation, s.seconds] for rank, s in enumerate(ranked(results, problem), 1)
    ]
    columns = [Column("rank", "Rank"), *(Column(key, label, "g") for key, label in FACTORS.items()), *_MEANS]
    title = f"{problem_term(problem).label}: settings, best first"
    return Table(f"settings_{results.file_key(problem)}", title, columns, rows, [_NOTE])


def effects_table(results: Results) -> Table:
    """The main effects, for every problem."""
    rows: list[list[Cell]] = [
        [problem_term(problem), Term(factor, FACTORS[factor]), float(level), *means]
        for problem in results.problems
        for factor, levels in main_effects(results, problem).items()
        for level, means in levels.items()
    ]
    columns = [Column("problem", "Problem"), Column("factor", "Factor"), Column("level", "Level", "g"), *_MEANS]
    return Table("main_effects", "Main effects", columns, rows, [_NOTE])
