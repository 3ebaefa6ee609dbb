"""Writes a report into a folder."""

import hashlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from solver_core.analysis.export import ioh, latex, spreadsheets
from solver_core.analysis.export.folder import ExportFolder
from solver_core.cancellation import Checkpoint, carry_on
from solver_core.errors import InputError, require_choice

if TYPE_CHECKING:  # It loads SciPy and matplotlib, and the list of formats is needed at start-up.
    from solver_core.analysis.report.report import Report

FORMATS = {
    "csv": "CSV tables",
    "xlsx": "Excel workbook",
    "latex": "LaTeX tables",
    "png": "Figures as PNG",
    "svg": "Figures as SVG",
    "pdf": "Figures as PDF",
    "html": "HTML report",
    "ioh": "IOHprofiler data",
}


def _files(report: "Report", file_format: str, for_excel: bool) -> Iterator[tuple[str, Iterable[str | bytes]]]:
    if file_format == "csv":
        yield from ((f"{table.key}.csv", spreadsheets.csv_lines(table, for_excel)) for table in report.tables)
        notes = [f"{table.key}.csv: {table.title}. {' '.join(table.notes)}".strip() for table in report.tables]
        yield "notes.txt", ["\n".join([*report.lead, *report.caveats, *notes, ""])]
    elif file_format == "latex":
        tables = [table for table in report.tables if table.key != "runs"]
        yield from ((f"{table.key}.tex", [latex.as_latex(table, report.caveats)]) for table in tables)
        yield "tables.tex", [latex.as_document(tables, report.lead)]
    elif file_format == "html":
        from solver_core.analysis.export.webpage import as_html

        yield "report.html", [as_html(report)]
    elif file_format == "ioh":
        yield from ioh.files(report.results.study)
    else:
        yield from ((f"{plot.key}.{file_format}", [plot.render(file_format)]) for plot in report.plots)


def _source(report: "Report") -> str:
    """The same for the same runs under the same reading."""
    study = report.results.study
    digest = hashlib.sha256(f"{study.plan.to_json()} {[table.notes for table in report.tables]}".encode())
    for record in study.records:
        digest.update(repr(record).encode())
    return digest.hexdigest()[:16]


def _traces_missing(report: "Report") -> tuple[int, int]:
    finished = report.results.finished
    return sum(not record.trace for record in report.results.study.in_full(finished)), len(finished)


def export(
    report: "Report",
    formats: Sequence[str],
    folder: Path,
    checkpoint: Checkpoint = carry_on,
    *,
    for_excel: bool = False,
    tell: Callable[[str], None] = lambda _: None,
) -> list[Path]:
    """What our earlier exports left in the folder goes, unless it shows these same results in another format.

    `for_excel` marks CSV files as UTF-8. `tell` gets a sentence on whatever was left out, left or set aside.
    """
    for file_format in formats:
        require_choice("A format", file_format, FORMATS)
    if "ioh" in formats:
        missing, finished = _traces_missing(report)
        lack = f"{missing:,} of {finished:,} finished runs have no traces, since they were made before study format 2"
        if missing == finished and len(formats) == 1:
            raise InputError(f"There is no IOHprofiler data to write: {lack if finished else 'no run has finished'}.")
        if missing:
            tell(f"{lack}. The IOHprofiler data leaves them out.")
    folder.mkdir(parents=True, exist_ok=True)
    target, written = ExportFolder(folder, _source(report)), []
    try:
        for file_format in dict.fromkeys(formats):
            if file_format == "xlsx":
                with target.writing("study.xlsx", file_format) as file:
                    spreadsheets.write_workbook(file, report.tables, [*report.lead, *report.caveats], checkpoint)
                written.append(folder / "study.xlsx")
                continue
            for name, pieces in _files(report, file_format, for_excel):
                with target.writing(name, file_format) as file:
                    for piece in pieces:
                        checkpoint()
                        file.write(piece.encode() if isinstance(piece, str) else piece)
                written.append(folder / name)
        for note in target.tidy(formats):
            tell(note)
    finally:
        target.save_list()
    return written
