"""The cells of a NumPy array, of nested lists or of a DataFrame. pandas is never imported."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from solver_core.errors import InputError
from solver_core.formats.tables import printed_lists
from solver_core.formats.tables.cells import CellGrid, grid_of
from solver_core.formats.tables.lazy_cells import WIDE, NumberCells, cell_of


def is_array(source: object) -> bool:
    """Whether a source holds a table's values itself, and is not a path or a name."""
    return isinstance(source, list | tuple | Mapping) or (
        hasattr(source, "__array__") and getattr(source, "ndim", 1) > 0
    )


def grids_of(source: Any) -> dict[str, CellGrid]:
    """Return the tables in an array, by name. A pair of matrices gives two."""
    return {name: grid._replace(is_array=True) for name, grid in _grids(source).items()}


def _grids(source: Any) -> dict[str, CellGrid]:
    if hasattr(source, "columns"):
        return {"": _of_frame(source)}
    if not isinstance(source, list | tuple | Mapping):
        source = np.ma.filled(source.astype(float), np.nan) if np.ma.isMaskedArray(source) else np.asarray(source)
        if source.dtype.names:
            return {"": grid_of([list(source.dtype.names), *map(_cells, source.tolist())])}
    if not len(source):
        raise InputError("There is nothing in it.")
    if isinstance(source, Mapping) or isinstance(source[0], Mapping):
        return {name: grid_of(rows) for name, rows in printed_lists.structured("", _plain(source)).items()}
    if not all(map(is_array, source)):
        raise InputError("A table has rows and columns, but this is a flat list. Give a list of rows.")
    if hasattr(source[0], "columns") or (any(map(is_array, list(source[0])[:1]))):
        if len(source) > 2:
            raise InputError(f"It has three dimensions, as only a QAP's two matrices do, but holds {len(source)}.")
        return {name: grid for name, part in zip("AB", source, strict=False) for grid in _grids(part).values()}
    return {"": grid_of(map(_cells, printed_lists.with_visible_gaps(source)))}


def _plain(value: Any) -> Any:
    """Turn the arrays within dicts and lists into lists."""
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    return [_plain(item) for item in value] if isinstance(value, list | tuple) or np.ndim(value) else value


def _cells(row: Any, names: Sequence[str] = ()) -> Sequence[str]:
    if len(row) >= WIDE and (values := np.asarray(row)).dtype.kind in "iuf":
        return NumberCells(values, names)
    return [*names, *map(cell_of, row)]


def _of_frame(frame: Any) -> CellGrid:
    """Return a DataFrame's cells. Labels that only count from 0 are the frame's own, and no part of the table."""
    if getattr(getattr(frame, "index", None), "nlevels", 1) > 1:
        frame = frame.reset_index()
    index, titles = list(getattr(frame, "index", ())), list(frame.columns)
    named = index != list(range(len(index)))
    wide = len(titles) >= WIDE  # Else each column keeps its type, so that whole numbers stay whole.
    values = np.asarray(frame) if wide else np.asarray(frame, dtype=object)
    rows = [_cells(row, [cell_of(index[k])] if named else []) for k, row in enumerate(values)]
    header = [*([cell_of(frame.index.name)] if named else []), *map(cell_of, titles)]
    return grid_of(rows if titles == list(range(len(titles))) and not named else [header, *rows])
