"""A file's cells, the reading proposed for them, and the instance or the fault that follows from it."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

from solver_core.cancellation import Checkpoint, carry_on
from solver_core.errors import InputError
from solver_core.formats import archives, flowshop, qaplib, text, tsplib
from solver_core.formats.size_and_numbers import Bare
from solver_core.formats.tables import kind_detection, printed_lists, workbook
from solver_core.formats.tables.cell_values import counts
from solver_core.formats.tables.cells import CellGrid, Row, split_text
from solver_core.formats.tables.header_and_body import HeaderAndBody
from solver_core.formats.tables.options import SEPARATORS, UNUSED, TableOptions
from solver_core.formats.tables.readers import assignment
from solver_core.problems.flow_shop.data import MAX_MACHINES
from solver_core.problems.instance import Instance

_PROBED_LINES = 25_000


@dataclass
class Preview:
    """`reading` is the one that was used, with what was left open filled in as far as the reader came."""

    reading: TableOptions
    instance: Instance | None = None
    fault: str = ""
    summary: str = ""
    doubts: list[str] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    titles: list[str] = field(default_factory=list)
    sheets: list[str] = field(default_factory=list)  # Or a JSON object's tables, or a file's instances.
    is_table: bool = True  # Else its format says how it is read.
    is_collection: bool = False  # Each of its sheets is an instance.

    def result(self) -> Instance:
        if self.instance is None:
            raise InputError(self.fault)
        return self.instance

    def settle(self, **choices: object) -> None:
        self.reading = replace(self.reading, **choices)  # type: ignore[arg-type]


def preview(name: str, content: bytes | str, wanted: TableOptions, checkpoint: Checkpoint = carry_on) -> Preview:
    """Never raises InputError: a fault comes with the cells that show it."""
    seen = Preview(wanted)
    try:
        wanted.implied_kind  # noqa: B018 - It refuses choices that contradict each other.
        if isinstance(content, bytes) and archives.is_workbook(content):
            sheets = {
                title: partial(workbook.read_sheet, content, title, checkpoint)
                for title in workbook.sheet_names(content)
            }
            seen = _from_sheets(name, dict(sheets), wanted)
        else:
            seen = _from_text(name, content, wanted)
    except InputError as error:
        seen.fault = str(error)
    if seen.instance is not None:
        noted = (
            [f"{seen.summary}."]
            if seen.summary and (seen.is_table or seen.reading.layout or ";" in seen.summary)
            else []
        )
        notes = (*noted, *seen.doubts, *seen.instance.notes)
        seen.instance = replace(seen.instance, notes=notes, reading=seen.reading.to_json() if seen.summary else {})
    return seen


def _from_text(name: str, content: bytes | str, wanted: TableOptions) -> Preview:
    decoded, encoding = (
        (text.tidy(content), None) if isinstance(content, str) else text.decode(content, wanted.encoding)
    )
    if not decoded.strip():
        raise InputError("There is nothing in it.")
    if tsplib.is_tsplib(decoded):
        return _from_tsplib(name, decoded, wanted)
    if grids := printed_lists.bracketed(decoded):
        grids = assignment.stacked(grids, wanted)
        seen = _from_sheets(name, {key: partial(grids.__getitem__, key) for key in grids}, wanted)
    else:
        separator = SEPARATORS[wanted.separator] if wanted.separator else None
        _refuse_early(decoded, separator, wanted)
        seen = _from_cells(name, decoded, partial(split_text, decoded, separator), wanted)
        if wanted.sheet is not None and not seen.sheets:
            raise InputError(f"There is no sheet {wanted.sheet!r}: the file holds one table.")
    seen.settle(encoding=encoding)
    names = [name for name in seen.instance.names if not name.isascii()] if seen.instance else []
    if names and encoding == text.FALLBACK and not wanted.encoding:
        seen.doubts.append(
            f"The names are not UTF-8, and were read as Windows-1252, as in {text.quoted(names[0])}. If that is wrong, "
            "choose the encoding (--encoding cp1251, cp1254 or another), or save the file as UTF-8."
        )
    return seen


def _refuse_early(content: str, separator: str | None, wanted: TableOptions) -> None:
    """Its top shows that a long table has a row for each place or job, and so is too long."""
    if content.count("\n") > 2 * _PROBED_LINES:
        top = "\n".join(content.split("\n", _PROBED_LINES)[:-1])
        seen = _from_cells("", top, partial(split_text, top, separator), wanted)
        if seen.is_table and (limit := re.search("limit for a .*", seen.fault)):
            raise InputError(f"The table has {content.count(chr(10)):,} lines, and the {limit[0]}")


def _from_tsplib(name: str, content: str, wanted: TableOptions) -> Preview:
    seen = Preview(wanted, is_table=False)
    try:
        if wanted.kind in ("qap", "flowshop"):
            raise InputError(f"This is a TSPLIB file, so it cannot be read as {wanted.kind}.")
        seen.instance = tsplib.read_tsplib(name, content)
        if replace(wanted, encoding=None) != TableOptions():
            seen.doubts.append("A TSPLIB file says itself how it is read, so the choices for tables were not used.")
    except InputError as error:
        seen.fault = str(error)
    return seen


def _from_sheets(name: str, sheets: dict[str, Callable[[], CellGrid]], wanted: TableOptions) -> Preview:
    def read(title: str) -> Preview:
        grid = sheets[title]()
        lines = {row.line: ";".join(row.cells) for row in grid.rows}
        joined = "\n".join(lines.get(line, "") for line in range(1, max(lines, default=0) + 1))
        seen = _from_cells(name, joined, lambda: grid, replace(wanted, sheet=None))
        seen.sheets, seen.is_table, seen.is_collection = list(sheets) if any(sheets) else [], True, False
        seen.settle(sheet=title or None)
        return seen

    if not sheets:
        raise InputError("There is nothing in it.")
    tried = [read(title) for title in ([workbook.chosen(list(sheets), wanted.sheet)] if wanted.sheet else sheets)]
    readable = sorted((seen for seen in tried if seen.instance), key=lambda seen: seen.result().n < 3)
    seen = readable[0] if readable else max(tried, key=lambda seen: len(seen.rows))
    others = [title for title in sheets if title != seen.reading.sheet and title]
    if others and seen.instance:
        seen.summary += f"; sheet {seen.reading.sheet}; unused sheets: {text.listed(others)}"
        # A larger table with a fault in it may be the one that was meant.
        rivals = [
            other.reading.sheet or ""
            for other in tried
            if other is not seen
            and (other.instance.n > 2 if other.instance else len(other.rows) >= max(2, len(seen.rows)))
        ]
        if rivals:
            seen.doubts.append(
                f"The sheet {seen.reading.sheet} is read, but there is a table in {text.listed(rivals)} too. "
                "To read another, choose it (--sheet NAME)."
            )
    elif others:
        seen.fault = f"Sheet {seen.reading.sheet}: {seen.fault}"
    return seen


def _from_cells(name: str, content: str, grid: Callable[[], CellGrid], wanted: TableOptions) -> Preview:
    seen = Preview(wanted)
    try:
        bare = Bare(content, wanted)
        if wanted.columns or wanted.header or not _read_bare(name, bare, seen):
            _read_table(name, grid(), seen)
            if seen.reading.kind == "matrix" and not wanted.implied_kind and qaplib.is_half(bare):
                seen.doubts.append(
                    "A size and one matrix are read as distances. If this is a QAP, its second matrix is missing; "
                    "if it is not, say so (--read-as matrix)."
                )
            if len(bare.head) == 2 and not wanted.implied_kind and seen.instance and _shop_too(bare):
                seen.doubts.append(
                    f"The numbers in line {bare.line} could also be a flow shop's jobs and machines. "
                    "If they are, say so (--read-as flowshop)."
                )
    except InputError as error:
        seen.fault = str(error)
    if not seen.rows and (seen.doubts or seen.fault):
        seen.rows = [
            Row(k, words.split()[:200]) for k, words in enumerate(content.split("\n", 500)[:500], 1) if words.strip()
        ]
    return seen


def _shop_too(bare: Bare) -> bool:
    try:
        return len(shops := flowshop.shops(bare)) == 1 and bool(shops[0].layout)
    except InputError:
        return False


def _read_bare(name: str, bare: Bare, seen: Preview) -> bool:
    """Read it if it is a QAP or a flow shop under a line of sizes."""
    kind = seen.reading.implied_kind
    if not bare.head or kind not in (None, "qap", "flowshop"):
        return False
    if kind != "flowshop" and (size := qaplib.size_after_cost(bare)):
        seen.is_table = False
        seen.settle(kind="qap")
        seen.instance, seen.summary = qaplib.read_matrices(name, size, bare.values()[2:], bare.values()[:1])
        seen.summary += f"; skipped: {text.lines(list(bare.others))}" * bool(bare.others)
        return True
    announced = kind == "flowshop" or (kind is None and flowshop.is_announced(bare))
    is_qap = not announced and qaplib.fits(bare)
    possible = kind != "qap" and not (bare.is_table and bare.widths[0] <= 3 and not announced)
    shops = flowshop.shops(bare) if possible and bare.widths[0] <= 5 else []
    if shops and _is_shop(bare, shops, announced, is_qap, seen):
        _read_shops(name, bare, shops, seen)
    elif is_qap or (not announced and qaplib.resembles(bare)):
        seen.is_table = False
        seen.settle(kind="qap")
        seen.instance, seen.summary = qaplib.read_qaplib(name, bare)
        seen.doubts += qaplib.doubts(bare)
    else:
        return False
    worded = [line for line, words in bare.others.items() if words.upper() != "EOF"]
    if worded and not seen.is_collection:
        seen.summary += f"; skipped: {text.lines(worded)}"
    return True


def _is_shop(bare: Bare, shops: list[flowshop.Shop], announced: bool, is_qap: bool, seen: Preview) -> bool:
    first, rows = shops[0], bare.widths[1:]
    whole = all(shop.layout in ("pairs", "job-rows", "machine-rows") for shop in shops)
    if first.layout.startswith("pairs") and not (is_qap and first.layout != "pairs"):
        return True
    if announced:
        return whole or not bare.is_table
    if not whole:
        short = bool(rows) and rows[0] == first.jobs and not bare.is_table and first.machines <= MAX_MACHINES
        return not is_qap and short and (bool(first.layout) or 1 < len(rows) <= first.machines or bare.widths[0] > 3)
    few = first.layout == "job-rows" and first.machines <= 3  # Like the count and the dimension of points.
    if few and (first.machines < 3 or counts([f"{value:g}" for value in bare.values(1)[::3]])):
        return False
    if len(shops) == 1 and first.machines == first.jobs * (2 if is_qap else 1) > 1:
        matrices = bare.values(1).reshape(-1, first.jobs, first.jobs)
        hollow = not matrices.diagonal(axis1=1, axis2=2).any() or (is_qap and (matrices == matrices.mT).all())
        if is_qap:
            seen.doubts.append(
                f"Line {bare.line} could give a QAP's size and cost, or a flow shop's jobs and machines. It is read "
                f"as a {'QAP' if hollow else 'flow shop'}. Say which it is (--read-as qap or flowshop)."
            )
        return not hollow
    if is_qap:
        seen.doubts.append("The numbers would also fit a QAP. If they are one, say so (--read-as qap).")
    if bare.is_table or few:
        seen.doubts.append(
            f"The numbers in line {bare.line} are taken for a flow shop's jobs and machines. "
            "If they are a row, say what the table holds (--read-as matrix or points)."
        )
    return True


def _read_shops(name: str, bare: Bare, shops: list[flowshop.Shop], seen: Preview) -> None:
    wanted, shop = seen.reading, shops[0]
    seen.is_table = False
    seen.settle(kind="flowshop")
    if len(shops) > 1:
        labels = [flowshop.label(bare, shop, number) for number, shop in enumerate(shops, 1)]
        seen.sheets = labels if len(set(labels)) == len(labels) else [str(k + 1) for k in range(len(shops))]
        label = workbook.chosen(seen.sheets, wanted.sheet or seen.sheets[0])
        shop, name = shops[seen.sheets.index(label)], f"{name}-{label}" if label.isdigit() else label
        seen.is_collection = True
        seen.settle(sheet=label)
        if not wanted.sheet:
            seen.doubts.append(
                f"The file holds {len(shops)} instances, and this is the first. Choose another (--sheet NUMBER), or "
                "import the file to get them all."
            )
    seen.instance, seen.summary, layout = flowshop.read_shop(name, bare, shop, wanted.layout)
    seen.settle(layout=layout)
    if (
        shop.jobs == shop.machines > 1
        and shop.layout != "pairs"
        and not wanted.layout
        and not flowshop.is_announced(bare)
    ):
        seen.doubts.append(
            "There are as many jobs as machines, so the sizes do not tell which way the times run. Each row is "
            "read as a machine, as Taillard has it. If it is a job, say so (--layout job-rows)."
        )


def _read_table(name: str, grid: CellGrid, seen: Preview) -> None:
    seen.rows = grid.rows
    seen.settle(separator=next((key for key, mark in SEPARATORS.items() if mark == grid.separator), None))
    table = kind_detection.propose(HeaderAndBody(grid, seen.reading))
    try:
        seen.instance, seen.summary = kind_detection.build(name, table)
    finally:
        header, body = table.header.line if table.header else 0, {row.line: row for row in table.body}
        skipped = tuple(row.line for row in grid.rows if row.line != header and row.line not in body)
        columns = tuple((table.roles.get(column, UNUSED), column + 1) for column in table.filled)
        seen.settle(
            kind=table.kind, columns=columns, header=header, skip=skipped, layout=table.layout, decimal=table.decimal
        )
        body[header] = Row(header, table.titles or (table.header.cells if table.header else []))
        seen.rows, seen.titles = [body.get(row.line, row) for row in grid.rows], table.titles
        seen.doubts += table.doubts
    if skipped:
        seen.summary += f"; skipped: {text.lines(skipped)}"
