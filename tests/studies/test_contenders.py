"""A study is a list of contenders, and its runs keep their identities."""

import json
import shutil
import sqlite3
from contextlib import closing
from dataclasses import dataclass

import pytest

from solver_core import (
    Annealing,
    Contender,
    InputError,
    IteratedSearch,
    Limits,
    Pattern,
    cli,
    open_study,
    run_study,
    solve,
)
from solver_core.studies.design.contender import contender_key
from solver_core.studies.design.contender_text import contender_from_text
from solver_core.studies.design.wording import contender_labels, made_up_title
from solver_core.studies.storage.extension import Extension, extend_study
from solver_core.studies.storage.listing import rename_study
from solver_core.studies.storage.store import read_study
from tests.studies.support import completed, outcomes, planned
from tests.support import DATA

FEW = Limits(neighbors=3000)
WEAK, STRONG = IteratedSearch(strength=1), IteratedSearch(strength=4)


def stored_runs(path):
    with closing(sqlite3.connect(path)) as database:
        return database.execute(
            "SELECT number, instance, operator, search, replication, seed, cost FROM runs"
        ).fetchall()


def test_whole_algorithms_meet_each_other(tmp_path):
    contenders = [Contender("insertion", WEAK), Contender("insertion", STRONG), Contender("swap", "sa", "neh", "Mine")]
    design = {"contenders": contenders, "out": tmp_path / "s.cantor", "replications": 6, "limits": FEW}
    study = run_study("ta001", **design)
    keys = ["insertion ils strength=1", "insertion ils strength=4", "Mine"]
    assert [run["contender"] for run in study.runs[:3]] == keys and [r["strength"] for r in study.runs[:2]] == [1, 4]
    assert {run["start_cost"] for run in study.runs if run["start"] == "neh"} == {1286}
    again = solve("ta001", "insertion", STRONG, seed=study.runs[1]["seed"], limits=FEW)
    assert again.cost == study.runs[1]["cost"]
    rows = open_study(study.path, control=contenders[2]).table("control")
    assert {(row["search"], row["control"], row["rival"]) for row in rows} == {("all", "Mine", key) for key in keys[:2]}
    assert "building a start (NEH)" in study.summary and run_study("ta001", **design).runs == study.runs
    assert (
        "Mine (Swap in annealing from NEH)"
        in study.export(tmp_path / "out", ["csv", "ioh"])[0].with_name("methods.txt").read_text()
    )
    with pytest.raises(InputError, match="Several contenders have 'insertion'"):
        open_study(study.path, control="insertion")


def test_a_grid_is_the_easy_way_to_write_the_same_contenders(tmp_path):
    design = {"replications": 2, "limits": FEW}
    grid = run_study("dense12", "swap", [WEAK, STRONG], out=tmp_path / "a.cantor", **design)
    listed = run_study(
        "dense12", contenders=[Contender("swap", WEAK), Contender("swap", STRONG)], out=tmp_path / "b.cantor", **design
    )
    assert [run | {"seconds": 0} for run in grid.runs] == [run | {"seconds": 0} for run in listed.runs]
    assert len(grid.table("control")) == 1 and "Swap, Strength = 4" in grid.summary


def test_a_grids_searches_can_be_compared_with_each_other(tmp_path):
    path = completed(planned(tmp_path / "s.cantor", ["dense12"])).path
    assert {row["search"] for row in open_study(path).table("control")} == {"ls", "sa"}
    rows = open_study(path, search="all", control="swap ls").table("control")
    assert len(rows) == 3 and {row["search"] for row in rows} == {"all"}


def test_extending_renumbers_nothing_and_can_be_taken_back(tmp_path):
    study = run_study("dense12", "swap", WEAK, out=tmp_path / "s.cantor", replications=2, limits=FEW)
    rename_study(study.path, made_up_title(read_study(study.path).plan))
    first, runs = stored_runs(study.path), study.runs
    second = stored_runs(study.extend("sparse16", "cb1", replications=3).path)
    assert read_study(study.path).title == "Swap and CB-1 on 2 instances"
    third = stored_runs(study.extend(searches=STRONG).path)
    assert third[:12] == second and second[:2] == first and len(third) == 24 and len(study.table("control")) == 3
    assert "extended from 1 to 2 instances and from 1 to 2 contenders and from 2 to 3 replications" in study.summary
    assert stored_runs(study.undo_extension().path) == second and len(study.table("control")) == 1
    assert cli.main(["study", "extend", str(study.path), "--undo"]) == 0
    study = open_study(study.path)
    assert study.runs == runs and "2 further extensions were made and taken back" in study.summary
    assert read_study(study.path).title == "Swap on dense12"
    with pytest.raises(InputError, match="no extension"):
        study.undo_extension()


@dataclass(frozen=True)
class Colder(Annealing):
    def start(self, context):
        raise AssertionError


class Tweaked(Pattern):
    pass


@pytest.mark.parametrize(("operator", "search"), [("swap", Colder()), (Tweaked("2-:a"), "ls")])
def test_a_class_of_the_users_own_is_not_replaced_by_a_built_in_one(operator, search, tmp_path):
    with pytest.raises(InputError, match=r"cannot run (Colder|Tweaked)"):
        run_study("dense12", operator, search, out=tmp_path / "s.cantor")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("design", "cause"),
    [
        ({}, "either operators and searches, or contenders"),
        ({"operators": "swap", "contenders": Contender("swap", "ls")}, "either operators"),
        ({"contenders": ["swap"]}, "must be a Contender"),
        ({"contenders": [Contender("swap", "ls")] * 2}, "swap ls is listed twice"),
        ({"contenders": Contender("swap", "ls", "neh")}, "no neh start"),
    ],
)
def test_bad_contenders_leave_no_file(design, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        run_study("dense12", out=tmp_path / "s.cantor", **design)
    assert not list(tmp_path.iterdir())


def test_a_contender_is_read_as_files_write_it():
    for contender in (Contender("pattern:1,1-3:BA", Annealing(alpha=0.9), "neh"), Contender("cb2+cb1", STRONG)):
        assert contender_from_text(contender_key(contender)) == contender
    assert contender_from_text("swap tabu tenure=0.5n name=My tabu").name == "My tabu"
    for text, cause in (
        ("swap", "needs an operator and a search"),
        ("swap ils alpha=1", "setting of ils"),
        ("swap ils strength=x", "whole number"),
    ):
        with pytest.raises(InputError, match=cause):
            contender_from_text(text)


def test_labels_say_what_sets_contenders_apart():
    assert contender_labels([Contender("swap", "ls"), Contender("swap", "sa")]) == ["Local search", "Annealing"]
    assert contender_labels([Contender("swap", "ils"), Contender("swap", WEAK), Contender("cb1", "ils", "identity")])[
        :2
    ] == [
        "Swap, default settings",
        "Swap, Strength = 1",
    ]


@pytest.mark.parametrize("name", ["format-3-factorial", "format-3-extended"])
def test_a_released_study_resumes_and_extends(name, tmp_path):
    path = shutil.copy(DATA / f"{name}.cantor", tmp_path / "old.cantor")
    made = outcomes(read_study(path))
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("DELETE FROM runs WHERE number % 3")
    assert outcomes(completed(path)) == made
    extend_study(path, Extension(operators=[Pattern("2-3:a")], replications=3))
    grown = outcomes(completed(path))
    assert set(made) < set(grown) and len(grown) == len(made) * 3 // 2 * 3 // 2


@pytest.mark.thorough
@pytest.mark.parametrize("name", ["format-3-factorial", "format-3-extended"])
def test_a_released_study_keeps_its_exported_files_and_columns(name, tmp_path):
    open_study(DATA / f"{name}.cantor").export(tmp_path, ["csv", "svg", "ioh"])
    for file, columns in json.loads((DATA / "released_exports.json").read_text())[name].items():
        assert (tmp_path / file).read_text(encoding="utf-8").startswith(columns)
