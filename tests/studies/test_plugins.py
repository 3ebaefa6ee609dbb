import shutil
import sqlite3
from contextlib import closing
from fractions import Fraction

import numpy as np
import pytest

from solver_core import InputError, IteratedSearch, Limits, cli, custom_operator, custom_problem, open_study, run_study
from solver_core.analysis.report.report import build_report
from solver_core.operators.registry import USER_OPERATORS
from solver_core.plugins import load_plugin, unload_plugin
from solver_core.studies.storage.store import read_study
from tests.studies.support import completed, for_every_problem, outcomes, planned, table_of
from tests.support import DATA

pytestmark = pytest.mark.thorough

PLUGIN = """from solver_core import custom_operator, custom_problem

@custom_operator(positions=2)
def trade(x, i, j):
    x[i], x[j] = x[j], x[i]

def zigzag(order):
    return -0.1 * sum([abs(order[k] - order[k - 1]) * k for k in range(len(order))])

custom_problem("zigzag9", 9, zigzag)
"""


@pytest.fixture
def plugin(tmp_path):
    (path := tmp_path / "mine.py").write_text(PLUGIN)
    yield path
    unload_plugin(path)


def forget_runs(path):
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("DELETE FROM runs WHERE number >= 3")


def test_a_file_of_format_2_opens_without_its_plugin_and_resumes_only_with_it(plugin, tmp_path, capsys):
    path = shutil.copy(DATA / "format-2.cantor", tmp_path / "s.cantor")
    stored = read_study(path)
    report, before = build_report(stored), outcomes(stored)
    assert [source.text for source in stored.plugins] == [PLUGIN] and "trade" not in USER_OPERATORS
    assert [answer.sentence.partition(":")[0] for answer in report.answers] == ["Flow shop", "Own problem"]
    assert "no fast scan for trade" in table_of(report, "time_flowshop").notes[1] and table_of(report, "ecdf").rows
    assert len(open_study(path).export(tmp_path / "out", ["csv", "ioh"])) > 30

    forget_runs(path)
    resume = ["study", "resume", str(path), "--plugin", str(plugin)]
    assert cli.main(resume[:3]) == 2 and "give it with --plugin" in capsys.readouterr().err
    plugin.write_text(PLUGIN.replace("x[j], x[i]\n", "x[i], x[j]\n"))
    assert cli.main(resume) == 2 and "stored-code" in capsys.readouterr().err
    assert cli.main(["stored-code", str(path)]) == 0 and capsys.readouterr().out == PLUGIN
    assert len(read_study(path).records) == 3
    plugin.write_text(f"# A comment.\n{PLUGIN}\ndef another():\n    pass\n")
    assert cli.main(resume) == 0 and outcomes(read_study(path)) == before


def test_a_plugin_that_gives_only_the_kick_is_held_to_the_same_rules(plugin, tmp_path):
    load_plugin(plugin)
    path = tmp_path / "s.cantor"
    run_study("dense12", "swap", IteratedSearch(kick="trade"), out=path, replications=4, limits=Limits(iterations=3))
    forget_runs(path)
    unload_plugin(plugin)
    with pytest.raises(InputError, match=r"mine\.py\. Open that first"):
        completed(path)
    plugin.write_text(PLUGIN.replace("x[j], x[i]\n", "x[i], x[j]\n"))
    load_plugin(plugin)
    with pytest.raises(InputError, match="has changed"):
        open_study(path).extend(replications=5)


@pytest.mark.parametrize("kick", ["trade", "trade+swap"])
def test_a_kick_that_is_edited_in_mid_study_stays_as_it_began(plugin, tmp_path, kick):
    def edit_once(*_):
        if plugin.read_text() == PLUGIN:
            plugin.write_text(PLUGIN.replace("x[j], x[i]\n", "x[i], x[j]\n"))
            load_plugin(plugin)

    load_plugin(plugin)
    design = {"budget": Limits(iterations=9), "choices": for_every_problem([IteratedSearch(kick=kick)])}
    calm, edited = (planned(tmp_path / name, ["dense12"], ["swap"], searches=("ils",), **design) for name in "ab")
    assert outcomes(completed(calm)) == outcomes(completed(edited, 1, edit_once))


def test_the_operator_that_is_given_runs_and_not_a_later_one_of_its_name(tmp_path):
    def defined(active):
        def twin(x, i, j):
            if active:
                x[i], x[j] = x[j], x[i]

        return custom_operator(2)(twin)

    first, _ = defined(True), defined(False)
    study = run_study("dense12", [first, "swap"], "ls", out=tmp_path / "s.cantor", replications=2).extend(
        replications=3
    )
    kicked, expected = (
        run_study("dense12", "swap", IteratedSearch(kick=kick), out=tmp_path / name, replications=1).runs[0]["moves"]
        for name, kick in (("own", first), ("built in", "swap"))
    )
    assert kicked == expected
    assert [run["cost"] for run in study.runs[::2]] == [run["cost"] for run in study.runs[1::2]]


@pytest.mark.filterwarnings("ignore:.*could not be compiled")
def test_a_finished_study_is_checked_against_the_code_and_goes_on_under_a_new_name(tmp_path):
    def script(shift=1, scale=1, best_known=0):
        @custom_operator(2)
        def turn(x, i, j):
            x[i : j + 1] = np.roll(x[i : j + 1], int(Fraction(shift)))

        problem = custom_problem("p", 6, lambda x: int(Fraction(scale) * x[1:3].sum()), best_known=best_known)
        return turn, problem

    def study(turn, problem):
        return run_study(problem, [turn, "swap"], "ls", out=tmp_path / "s.cantor", replications=2)

    first = study(*script())
    assert study(*script()).runs == first.runs
    for change, message in (
        ({"shift": 2}, r"operator turn .* the value of shift \(it was 1, and is 2\).* under a new name"),
        ({"scale": 3}, "problem p .* the value of scale"),
        ({"best_known": 1}, "best-known cost of p .* it was 0, and is 1"),
    ):
        with pytest.raises(InputError, match=message):
            study(*script(**change))
        with pytest.raises(InputError, match=message):
            open_study(first.path).extend(replications=3)
    turn, _ = script(shift=2)
    with pytest.raises(InputError, match="has changed"):
        first.extend(operators=turn)
    turn.code.function.__name__ = "turn_further"
    assert len(open_study(first.path).extend(operators=custom_operator(2)(turn.code.function)).runs) == 6
