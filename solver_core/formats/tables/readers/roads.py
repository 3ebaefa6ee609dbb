"""What a matrix and a from–to list share: from their distances to an instance, with the roads that are missing."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from solver_core.errors import InputError
from solver_core.formats import text
from solver_core.formats.tables import oddities
from solver_core.formats.tables.cell_values import NULL
from solver_core.formats.tables.table import RawTable
from solver_core.problems.doubts import Doubt, choose
from solver_core.problems.instance import Instance
from solver_core.problems.tour.data import from_distances

BLANK = "blank"  # As a marker for no road: an empty cell, or a pair that is not listed.


def stands_for_no_road(table: RawTable, cell: str) -> bool:
    """Whether the user has declared this word, dash or blank to stand for a missing road."""
    declared = (table.wanted.no_road or "").casefold()
    return declared == cell.casefold() != "" or (declared == BLANK and cell in ("", NULL))


def gap(where: str, cell: str) -> InputError:
    """Make the refusal of a cell that holds no distance, and has not been declared a missing road."""
    cause = f"{where} is {text.quoted(cell)}." if cell else f"{where}: a value is missing."
    return InputError(Doubt(cause, choose("If there is no such road, say so", no_road=cell or BLANK)))


def _marker(table: RawTable, distances: np.ndarray) -> float | None:
    """Return the number that stands for no road: the one declared, or else a sole negative one among positive ones."""
    if (declared := table.wanted.no_road) is not None:
        return float(plain) if text.NUMBER.fullmatch(plain := declared.replace(",", ".")) else None
    lowest = float(np.nanmin(distances))
    if not lowest < 0 < np.nanmax(distances) or any(((row < 0) & (row != lowest)).any() for row in distances):
        return None
    table.doubts.append(
        Doubt(
            f"The distance {lowest:.15g} is negative among positive ones, and is taken for a road that does not exist.",
            choose("If that is right, say so", no_road=f"{lowest:.15g}"),
            choose("If it is a cost like any other, say that no road is missing", no_road="none"),
        )
    )
    return lowest


def instance_of(name: str, table: RawTable, distances: np.ndarray, names: Sequence[str], unit: str) -> Instance:
    """Make a tour instance of `distances`, in which NaN is a missing road.

    Each missing road gets a cost above that of any tour that needs none.
    """
    if (marker := _marker(table, distances)) is not None:
        distances[distances == marker] = np.nan
        np.fill_diagonal(distances, 0)
    oddities.doubt_distances(table, distances, names)
    oddities.doubt_repeats(table, names, "place")
    missing, penalty, notes = np.isnan(distances), None, list[str]()
    if count := int(missing.sum()):
        if count == distances.size - len(distances):
            raise InputError("Every road is missing.")
        longest = len(distances) * (np.nanmax(distances) - np.nanmin(distances))
        distances[missing] = penalty = 10 ** max(0, math.floor(math.log10(longest or 1)) + 1)
        count = count // 2 if np.array_equal(missing, missing.T) else count
        notes = [f"{text.counted(count, 'road')} missing. A tour that has to use one pays {penalty:,} for it."]
    instance = from_distances(name, distances)
    return replace(instance, names=tuple(names), unit=unit, no_road=penalty, notes=(*instance.notes, *notes))
