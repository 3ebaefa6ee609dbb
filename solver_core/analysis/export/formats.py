"""Writes a report into a folder."""

import hashlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from solver_core.analysis.export import bundle, ioh, latex, spreadsheets, webpage
from solver_core.analysis.export.folder import ExportFolder
from solver_core.analysis.table import RAW_DATA, Paragraph
from solver_core.cancellation import Checkpoint, carry_on
from solver_core.errors import InputError, require_choice
from solver_core.formats.text import listed
from solver_core.studies.design.plan_json import plan_to_json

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
BUNDLE = "bundle"  # What a paper needs. It is no part of "all".


def with_all_spelled_out(formats: Sequence[str]) -> list[str]:
    """Return the `formats`, with every one of the FORMATS in place of "all"."""
    return [each for name in formats for each in (FORMATS if name == "all" else [name])]


def _notes(report: "Report") -> Iterator[str]:
    """The summary and the tables' notes, which the CSV files cannot hold."""
    yield report.summary + "\n\n"
    for table in report.tables:
        # Two patterns may differ only in signs and case, which a column's name cannot show.
        patterns = [f"{c.key} is {' '.join(c.label.split())}." for c in table.columns if "pattern" in c.key]
        yield " ".join([f"{table.key}.csv: {table.title}.", *table.notes, *patterns]) + "\n"


def _files(report: "Report", file_format: str, for_excel: bool) -> Iterator[tuple[str, Iterable[str | bytes]]]:
    paragraphs = [item for item in report.items if isinstance(item, Paragraph)]
    if file_format == BUNDLE:
        yield from bundle.files(report, for_excel)
    elif file_format == "csv":
        yield from ((f"{table.key}.csv", spreadsheets.csv_lines(table, for_excel)) for table in report.tables)
        yield from ((f"{paragraph.key}.txt", [paragraph.text + "\n"]) for paragraph in paragraphs)
        yield "notes.txt", _notes(report)
    elif file_format == "xlsx":
        yield "study.xlsx", ()
    elif file_format == "latex":
        tables = [table for table in report.tables if table.key not in RAW_DATA]
        yield from ((f"{table.key}.tex", [latex.as_latex(table, report.notes)]) for table in tables)
        yield from ((f"{paragraph.key}.tex", [latex.escaped(paragraph.text) + "\n"]) for paragraph in paragraphs)
        yield "tables.tex", [latex.as_document([*(p.key for p in paragraphs), *(t.key for t in tables)], report.lead)]
    elif file_format == "html":
        yield "report.html", [webpage.as_html(report)]
    elif file_format == "ioh":
        yield from ioh.files(report.results)
    else:
        yield from ((f"{plot.key}.{file_format}", [plot.render(file_format)]) for plot in report.plots)


def _source(report: "Report") -> str:
    """A mark that is the same for the same results under the same reading and question."""
    study = report.results.study
    digest = hashlib.sha256(
        f"{plan_to_json(study.plan)} {[table.notes for table in report.tables]} {report.question}".encode()
    )
    digest.update("".join(table.to_json() for table in study.imports).encode())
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
    wrote: Callable[[list[Path]], None] = lambda _: None,
) -> list[Path]:
    """Write a `report` into a `folder` in these `formats`, and return the files written.

    What our earlier exports left in the folder goes, unless it shows these same results in another format.
    `for_excel` marks CSV files as UTF-8. `tell` gets a sentence on whatever was left out, left or set aside.
    `wrote` gets the files so far, after each one.
    """
    for file_format in formats:
        require_choice("A format", file_format, [*FORMATS, BUNDLE])
    if "ioh" in formats and (len(formats) == 1 or not report.results.plan.imported_only):
        missing, finished = _traces_missing(report)
        lack = f"{missing:,} of {finished:,} finished runs have no traces, since they were made before study format 2"
        if missing == finished and len(formats) == 1:
            raise InputError(f"There is no IOHprofiler data to write: {lack if finished else 'no run has finished'}.")
        if missing:
            tell(f"{lack}. The IOHprofiler data leaves them out.")
    folder.mkdir(parents=True, exist_ok=True)
    target, written, held = ExportFolder(folder, _source(report)), list[Path](), list[str]()
    try:
        for file_format in dict.fromkeys(formats):
            for name, pieces in _files(report, file_format, for_excel):
                if name == bundle.STUDY_FILE and (folder / name).resolve() == report.results.study.path.resolve():
                    continue  # The study is its own copy.
                try:
                    with target.writing(name, file_format) as file:
                        if file_format == "xlsx":
                            spreadsheets.write_workbook(file, report.tables, [*report.lead, *report.notes], checkpoint)
                        for piece in pieces:
                            checkpoint()
                            file.write(piece.encode() if isinstance(piece, str) else piece)
                except PermissionError:
                    if not (folder / name).exists():
                        raise
                    held.append(name)
                else:
                    written.append(folder / name)
                    wrote(written)
        for note in target.tidy(formats):
            tell(note)
    finally:
        target.save_list()
    if held:
        raise InputError(
            f"In {folder}, these are open in another program or protected, and still hold their old contents: "
            f"{listed(held)}. Close them, and export again. The other {len(written)} files are written."
        )
    return written
