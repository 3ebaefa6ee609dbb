"""What a paper needs of a study, and no more: its verdict, tables, figures and methods, and how to reproduce them."""

import shlex
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing
from typing import TYPE_CHECKING

from solver_core.analysis.control import DEFAULT_MARGIN
from solver_core.analysis.export import latex, spreadsheets
from solver_core.analysis.report.publication import publication_key
from solver_core.analysis.table import Paragraph
from solver_core.studies.design.plan import FACTORIAL
from solver_core.studies.storage import database as db

if TYPE_CHECKING:  # It loads SciPy and matplotlib.
    from solver_core.analysis.report.report import Report

STUDY_FILE = "study.cantor"
WIDTHS = (85, 170)  # In mm: a journal's column, and its page.


def files(report: "Report", for_excel: bool) -> Iterator[tuple[str, Iterable[str | bytes]]]:
    """The name and the contents of each file of the bundle."""
    results = report.results
    yield "verdict.txt", [report.summary + "\n"]
    wanted = {publication_key(results, answer.contest) for answer in report.answers if answer.contest} | {
        "ablation",
        "tuning",
    }
    is_factorial = results.plan.compares == FACTORIAL
    for table in report.tables:
        if table.key in wanted or (is_factorial and table.key.startswith("settings_")):
            yield f"{table.key}.tex", [latex.as_latex(table, report.notes)]
            yield f"{table.key}.csv", spreadsheets.csv_lines(table, for_excel)
    for plot in report.plots if is_factorial else report.charts.values():
        yield from ((f"{plot.key}_{mm}mm.pdf", [plot.render("pdf", inches=mm / 25.4)]) for mm in WIDTHS)
    for methods in (item for item in report.items if isinstance(item, Paragraph)):
        yield f"{methods.key}.txt", [methods.text + "\n"]
        yield f"{methods.key}.tex", [latex.escaped(methods.text) + "\n"]
    with db.connection(results.study.path) as database, closing(sqlite3.connect(":memory:")) as copy:
        database.backup(copy)  # A whole state, even if runs are being saved.
        yield STUDY_FILE, [copy.serialize()]
    yield "reproduce.md", [_how_to_reproduce(report)]


def _how_to_reproduce(report: "Report") -> str:
    study, question = report.results.study, report.question
    flags = {"--control": question.control, "--search": question.search, "--split": question.split}
    flags["--margin"] = "" if question.margin == DEFAULT_MARGIN else f"{question.margin:g}"
    words = [word for flag, value in flags.items() if value for word in (flag, value)]
    asked = shlex.join([*words, *(["--only", *question.only] if question.only else []), "--out", "again"])
    software = "\n".join(
        "- " + ", ".join(f"{name} {version}" for name, version in each.items()) for each in study.software
    )
    plugin = " --plugin FILE.py" if study.plugins else ""
    paragraphs = [
        "# How to reproduce these results",
        f"`{STUDY_FILE}` holds the design, the instances, and every run with its seed. Cantor Lab opens it.",
        "To replay every run, and see that each comes out as recorded:",
        f"    cantor-lab study verify {STUDY_FILE}{plugin}",
        "To make the files of this folder again, or with `--format all` every table and figure:",
        f"    cantor-lab study export {STUDY_FILE} --format bundle {asked}",
    ]
    if study.plugins:
        paragraphs.append(f"The runs need their plug-in. `cantor-lab stored-code {STUDY_FILE}` prints its text.")
    if study.plan.budget.seconds:
        paragraphs.append(
            "The runs had a time limit. A replay repeats each one exactly, up to the neighbours that it had. A new "
            "study of the same design gives other numbers, since they depend on the machine."
        )
    paragraphs.append("Before you publish the file, check that the instances in it may be passed on.")
    return "\n\n".join([*paragraphs, *(["The runs were made with:", software] if software else [])]) + "\n"
