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
from solver_core.problems.tour.rows import coordinate_columns, turned
from solver_core.search.result import solution_warnings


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
    styles = dict.fromkeys(counts, "d") | dict.fromkeys(("x", "y", "z", "latitude", "longitude"), ".12g")
    columns = [Column(key, key[0].upper() + key[1:], styles.get(key, style)) for key in rows.titles]
    return Table("solution", title, columns, rows.rows, solution_warnings(instance, order))


def _with_coordinates(instance: Instance, table: SolutionRows) -> SolutionRows:
    columns = coordinate_columns(instance, table.elements)
    rows = [(*row, *place) for row, *place in zip(table.rows, *columns.values(), strict=True)]
    return SolutionRows([*table.titles, *columns], rows, table.elements)


def save_solution(path: Path, instance: Instance, labels: tuple[int, ...], first: int | None = None) -> None:
    """Save a solution: as its table in a .csv or .xlsx, and else in the problem's published format.

    A closed tour starts at the city `first`, a label from 0, or else at its depot. Without either, a table starts at
    the file's first place. A route's table has its stops' coordinates too.
    """
    first = instance.depot if first is None else first
    order, suffix = instance.order_of(labels), path.suffix.lower()
    if suffix not in (".csv", ".xlsx"):
        write_solution(path, instance, labels if first is None else tuple((turned(order, first) + 1).tolist()))
        return
    table = as_table(instance, order, _with_coordinates(instance, solution_rows(instance, order, first)))
    if suffix == ".csv":
        write_file(path, as_csv(table, for_excel=True))
    else:
        with opened_to_write(path) as file:
            write_workbook(file, [table], (), carry_on)
