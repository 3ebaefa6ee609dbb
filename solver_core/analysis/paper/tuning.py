"""What a factorial design says about annealing's settings."""

from dataclasses import asdict
from typing import NamedTuple

import numpy as np

from solver_core.analysis.results import Results, problem_term
from solver_core.analysis.table import Cell, Column, Table, Term
from solver_core.search.algorithms.annealing import Annealing, CoolingSchedule

FACTORS = {"t0": "T0 / n", "tf": "Tf / n", "alpha": "α", "delta": "δ / n"}
_MEANS = [Column("deviation", "Mean DBKS", ".3f"), Column("seconds", "Mean seconds", ".3g")]
_NOTE = "Means over the instances, operators and replications."


class Scored(NamedTuple):
    """A setting with its means."""

    deviation: float
    seconds: float
    setting: CoolingSchedule


def ranked(results: Results, problem: str) -> list[Scored]:
    """The settings by mean DBKS, and then by time."""
    settings = results.plan.settings
    tables = [results.by_instance(problem, Annealing.key, measure)[1] for measure in ("deviation", "seconds")]
    if not len(tables[0]):
        return []
    deviations, seconds = (table.reshape(len(table), len(settings), -1).mean(axis=(0, 2)).tolist() for table in tables)
    return sorted(map(Scored, deviations, seconds, settings))


def main_effects(results: Results, problem: str) -> dict[str, dict[float, tuple[float, float]]]:
    """For each factor and level, the mean DBKS and seconds of the settings that have it."""
    assert results.plan.grid is not None
    scored = ranked(results, problem)
    return {
        factor: {
            level: tuple(np.mean([s[:2] for s in scored if getattr(s.setting, factor) == level], axis=0).tolist())
            for level in sorted(levels)
            if scored
        }
        for factor, levels in asdict(results.plan.grid).items()
    }


def ranking_table(results: Results, problem: str) -> Table:
    """Every setting, the best first."""
    rows: list[list[Cell]] = [
        [rank, *s.setting[:4], s.deviation, s.seconds] for rank, s in enumerate(ranked(results, problem), 1)
    ]
    columns = [Column("rank", "Rank"), *(Column(key, label, "g") for key, label in FACTORS.items()), *_MEANS]
    return Table(f"settings_{problem}", f"{problem_term(problem).label}: settings, best first", columns, rows, [_NOTE])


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
