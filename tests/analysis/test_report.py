import re
import shutil
import statistics
import subprocess
from dataclasses import replace

import openpyxl
import pytest

from solver_core import CantorOperator, load_instance
from solver_core.analysis.export.formats import FORMATS, export
from solver_core.analysis.export.spreadsheets import as_clipboard_text
from solver_core.analysis.paper import tuning
from solver_core.analysis.report.report import build_report
from solver_core.library.generators import generate
from solver_core.operators.registry import OPERATORS
from solver_core.studies.design.factorial import Levels
from solver_core.studies.design.plan import FACTORIAL
from solver_core.studies.storage.store import read_study
from tests.studies.support import completed, made_up, planned, table_of
from tests.support import read_csv

pytestmark = pytest.mark.thorough

AWKWARD = ("=1+1", "<b>", "a_b&c", "$\\frac{%#~^ é 東")


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    folder = tmp_path_factory.mktemp("exported")
    names = ("uniform30", "clustered60", "dense12", "sparse16")
    instances = [replace(load_instance(name), name=odd) for name, odd in zip(names, AWKWARD, strict=True)]
    study = completed(planned(folder / "s.cantor", instances, ["swap", "cb2", CantorOperator(3, name="_$<i>")]))
    export(build_report(study), list(FORMATS), folder)
    return folder


def test_tables_follow_from_the_runs(exported):
    runs = [run for run in read_csv(exported / "runs.csv") if (run["operator"], run["search"]) == ("cb2", "ls")]
    means = [statistics.mean(float(run["deviation"]) for run in runs if run["n"] == n) for n in ("30", "60")]
    assert all(float(r["deviation"]) == pytest.approx(100 * (int(r["cost"]) / int(r["best_known"]) - 1)) for r in runs)
    assert [float(row["dbks_ls_cb2"]) for row in read_csv(exported / "table1.csv")] == pytest.approx(means)
    assert [float(row["dbks_ls_cb2"]) for row in read_csv(exported / "wide.csv")[:2]] == pytest.approx(means)
    row = read_csv(exported / "table3.csv")[1]
    expected = [2, min(means), max(means), statistics.mean(means), statistics.stdev(means)]
    assert [float(row[key]) for key in ("n", "minimum", "maximum", "mean", "sd")] == pytest.approx(expected)
    assert ",".join(read_csv(exported / "friedman.csv")[0]) == "problem,search,operator,mean_rank,n,chi_square,df,p"


def test_names_stay_text_and_numbers_stay_numbers(exported):
    book = openpyxl.load_workbook(exported / "study.xlsx")
    assert [(cell.value, cell.data_type) for cell in book["table1"][3][:2]] == [("=1+1", "s"), (30, "n")]
    assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)
    assert read_csv(exported / "table1.csv")[0]["instance"] == "'=1+1"
    assert "\n'=1+1\t30\t" in as_clipboard_text(table_of(build_report(read_study(exported / "s.cantor")), "table1"))
    page = (exported / "report.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;" in page and "<b><" not in page and "<i>" not in page
    assert page.count("src=") == page.count('src="data:') == 13


def test_figures_are_written(exported):
    for suffix, magic in (("png", b"\x89PNG"), ("pdf", b"%PDF"), ("svg", b"<?xml")):
        assert [path.read_bytes().startswith(magic) for path in exported.glob(f"*.{suffix}")] == [True] * 15


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_the_latex_compiles(exported, tmp_path):
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", f"-output-directory={tmp_path}", "tables.tex"]
    result = subprocess.run(command, cwd=exported, capture_output=True, text=True, errors="replace")
    assert result.returncode == 0, result.stdout[-1500:]
    assert "Overfull" not in result.stdout and "too large" not in result.stdout
    sources = {path.stem: path.read_text() for path in exported.glob("*.tex") if path.stem not in ("tables", "methods")}
    assert all(r"\caption{" in text and rf"\label{{tab:{key}}}" in text for key, text in sources.items())
    assert not re.search(r"\de[-+]\d\d\b", "".join(text for key, text in sources.items() if key != "study"))
    assert r"a\_b\&c" in (exported / "table2.tex").read_text()


def test_an_unfinished_study_says_what_is_left_out(tmp_path):
    study = completed(planned(tmp_path / "s.cantor"))
    report = build_report(replace(study, records=study.records[:3]))
    assert "21 of 24 runs are missing" in report.notes[0] and "1 finished runs are left out" in report.notes[0]
    assert "uniform30 (sa), dense12 (ls)" in report.notes[1]
    assert len(export(build_report(replace(study, records=[])), list(FORMATS), tmp_path)) > 20


def test_one_instance_without_a_best_known_cost(tmp_path):
    report = build_report(completed(planned(tmp_path / "s.cantor", [generate("uniform", 20, 1)])))
    assert "this study's best" in report.notes[0]
    assert min(row[3] for row in table_of(report, "table3").rows) == 0
    notes = " ".join(table_of(report, "friedman").notes)
    assert "replications of uniform20-s1" in notes and "only 3 blocks" in notes


def test_tuning_ranks_settings_and_finds_main_effects(tmp_path):
    contenders = Levels((1, 5), (0.1,), (0.5, 0.9), (1,)).contenders([OPERATORS["swap"]])
    costs = (10_800, 10_200, 10_600, 10_400)
    study = made_up(tmp_path / "s.cantor", ["grid100"], contenders, lambda t: costs[t.place], compares=FACTORIAL)
    report = build_report(study)
    assert tuning.ranked(report.results, "tsp")[0].setting[:4] == (1, 0.1, 0.9, 1)
    assert tuning.main_effects(report.results, "tsp")["alpha"] == {0.5: (7, 10), 0.9: (3, 10)}
    assert tmp_path / "main_effects_plot.png" in export(report, ["png"], tmp_path)
