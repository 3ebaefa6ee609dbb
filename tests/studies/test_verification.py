"""Stored runs replay, and a bundle for a paper says how to check that."""

import shlex
import shutil
import sqlite3
from contextlib import closing

import pytest

from solver_core import InputError, Limits, cli, open_study, run_study, tune
from tests.studies.support import completed, planned
from tests.support import DATA


@pytest.mark.parametrize("name", ["format-1", "format-2", "format-3", "format-3-factorial", "format-3-extended"])
def test_the_runs_of_every_released_format_replay(name, tmp_path, capsys):
    path = shutil.copy(DATA / f"{name}.cantor", tmp_path)
    study = open_study(path)
    if study._stored.plugins:
        with pytest.raises(InputError, match="plug-in"):
            study.verify()
        (tmp_path / "plugin.py").write_text(study._stored.plugins[0].text, encoding="utf-8")
    plugin = ["--plugin", str(tmp_path / "plugin.py")] if study._stored.plugins else []
    assert cli.main(["study", "verify", path, *plugin]) == 0
    assert f"Every run agrees with its record. Replayed: {len(study.runs)} runs." in capsys.readouterr().err


@pytest.mark.parametrize(
    ("change", "said"),
    [("cost = cost - 1", "the cost is"), ("solution = '1 2'", "the solution is not"), ("seed = 5", "the seed is")],
)
def test_a_record_that_was_altered_is_named(change, said, tmp_path, capsys):
    path = completed(planned(tmp_path / "s.cantor", ["dense12"])).path
    with closing(sqlite3.connect(path)) as database, database:
        database.execute(f"UPDATE runs SET {change} WHERE number = 5")
    assert cli.main(["study", "verify", str(path)]) == 1 and not open_study(path).verify()
    assert f"1 of 12.\ndense12, cb2 ls, replication 2: {said}" in capsys.readouterr().err


def test_runs_that_the_clock_ended_replay_and_those_of_races_too(tmp_path, capsys):
    design = {"out": tmp_path / "s.cantor", "limits": Limits(0.002), "runs": 30, "replications": 2}
    study = tune("dense12", "swap", ["sa", "ils"], test="sparse16", **design)
    assert study.verify() and f"Replayed: {60 + len(study.runs)} runs." in capsys.readouterr().err
    assert study.verify(sample=5) and "5 runs, a sample of the" in capsys.readouterr().err


@pytest.mark.thorough
def test_a_bundle_is_short_and_its_page_reproduces_it(tmp_path, monkeypatch):
    operators = ["swap", "pattern:1,1-5:BA/2-5,1:BA"]
    study = run_study(
        ["dense12", "sparse16"],
        operators,
        "sa",
        out=tmp_path / "s.cantor",
        replications=2,
        limits=Limits(neighbors=999),
    )
    files = open_study(study.path, control="swap", margin=0.5).export(tmp_path / "paper", "bundle")
    assert [file.name for file in files] == [
        *("verdict.txt", "results_qap.tex", "results_qap.csv", "ranking_qap_85mm.pdf", "ranking_qap_170mm.pdf"),
        *("methods.txt", "methods.tex", "study.cantor", "reproduce.md"),
    ]
    methods = files[5].read_text(encoding="utf-8")
    assert (
        "is to move one element up to 5 places either way" in methods
        and "T0 = 100, Tf = 0.01, Unit = multiples of n" in methods
    )
    monkeypatch.chdir(tmp_path / "paper")
    commands = [line for line in files[-1].read_text().splitlines() if line.startswith("    cantor-lab")]
    assert [cli.main(shlex.split(command)[1:]) for command in commands] == [0, 0]
    assert all((file.parent / "again" / file.name).read_bytes() == file.read_bytes() for file in files[:3])
