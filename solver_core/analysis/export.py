"""Writes a report into a folder."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from solver_core.analysis import latex, sheets
from solver_core.paths import write_file
from solver_core.stopping import Checkpoint, carry_on

if TYPE_CHECKING:  # It loads SciPy and matplotlib, and the list of formats is needed at start-up.
    from solver_core.analysis.report import Report

FORMATS = {
    "csv": "CSV tables",
    "xlsx": "Excel workbook",
    "latex": "LaTeX tables",
    "png": "Figures as PNG",
    "svg": "Figures as SVG",
    "pdf": "Figures as PDF",
    "html": "HTML report",
}


def _files(report: "Report", file_format: str) -> Iterator[tuple[str, str | bytes]]:
    if file_format == "csv":
        yield from ((f"{table.key}.csv", sheets.as_csv(table)) for table in report.tables)
        notes = [f"{table.key}.csv: {table.title}. {' '.join(table.notes)}".strip() for table in report.tables]
        yield "notes.txt", "\n".join([*report.caveats, *notes, ""])
    elif file_format == "xlsx":
        yield "study.xlsx", sheets.as_workbook(report.tables, report.caveats)
    elif file_format == "latex":
        tables = [table for table in report.tables if table.key != "runs"]
        yield from ((f"{table.key}.tex", latex.as_latex(table, report.caveats)) for table in tables)
        yield "tables.tex", latex.as_document(tables)
    elif file_format == "html":
        from solver_core.analysis.webpage import as_html

        yield "report.html", as_html(report)
    else:
        yield from ((f"{plot.key}.{file_format}", plot.render(file_format)) for plot in report.plots)


def export(report: "Report", formats: Sequence[str], folder: Path, checkpoint: Checkpoint = carry_on) -> list[Path]:
    """Files of an earlier export are replaced."""
    folder.mkdir(parents=True, exist_ok=True)
    written = []
    for file_format in formats:
        for name, content in _files(report, file_format):
            checkpoint()
            write_file(folder / name, content)
            written.append(folder / name)
    return written
