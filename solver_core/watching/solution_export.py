"""A solution as a table to show, and as a file of the kind that its name asks for."""

from pathlib import Path

import numpy as np

from solver_core.analysis.export.spreadsheets import as_csv, write_workbook
from solver_core.analysis.table import Column, Table, shown
from solver_core.cancellation import carry_on
from solver_core.formats.solutions import write_solution
from solver_core.paths import opened_to_write, write_file
from solver_core.problems.instance import Instance
from solver_core.problems.solution_rows import SolutionRows, solution_rows
from solver_core.problems.tour.rows import turned
from solver_core.search.result import road_warnings


def cost_in_words(instance: Instance, cost: float) -> str:
    """A cost as people read it, with its unit if it has one."""
    value, unit = instance.measured(cost)
    return (
        f"{shown(int(value) if value % 1 == 0 else round(float(value), 3) if value != cost else cost)} {unit}".strip()
    )


def as_table(instance: Instance, order: np.ndarray, rows: SolutionRows) -> Table:
    """The rows of a solution, under a title that gives its cost."""
    title = f"{instance.name}: cost {cost_in_words(instance, instance.data.in_user_units(instance.data.cost(order)))}"
    counts, style = ("stop", "position", "number", "location number"), ",.3f" if instance.data.decimals > 2 else ",.10g"
    columns = [Column(key, key[0].upper() + key[1:], "d" if key in counts else style) for key in rows.titles]
    return Table("solution", title, columns, rows.rows, road_warnings(instance, order))


def save_solution(path: Path, instance: Instance, labels: tuple[int, ...], first: int | None = None) -> None:
    """Save a solution: as its table in a .csv or .xlsx, and else in the problem's published format.

    A tour starts at the city `first`, a label from 0. Without one, a table starts at the file's first place.
    """
    order, suffix = instance.order_of(labels), path.suffix.lower()
    if suffix not in (".csv", ".xlsx"):
        write_solution(path, instance, labels if first is None else tuple((turned(order, first) + 1).tolist()))
        return
    table = as_table(instance, order, solution_rows(instance, order, first or 0))
    if suffix == ".csv":
        write_file(path, as_csv(table, for_excel=True))
    else:
        with opened_to_write(path) as file:
            write_workbook(file, [table], (), carry_on)
