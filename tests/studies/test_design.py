import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace

import pytest

from solver_core import InputError, Limits, cli, custom_operator, load_instance, open_study, run_study
from solver_core.library.library import Library
from solver_core.operators.registry import OPERATORS, find_operator
from solver_core.studies.design.draft import Design, against_rivals
from solver_core.studies.design.estimate import proposed_budget
from solver_core.studies.design.factorial import Levels
from solver_core.studies.design.instance_choice import more_instances
from solver_core.studies.design.plan import Plan
from solver_core.studies.design.presets import presets
from solver_core.studies.design.wording import made_up_title
from solver_core.studies.storage.store import read_study
from tests.studies.support import completed, outcomes, planned
from tests.support import DATA

TIMED = {"limits": Limits(seconds=0.002), "replications": 1}
TWINS = ["pattern:1-2,1-:BA", "pattern:1-2,1-:Ba"]


@pytest.fixture
def entries():
    return {entry.name: entry for entry in Library().entries()}


@pytest.fixture
def coded():
    def trade(x, i, j):
        x[i], x[j] = x[j], x[i]

    return custom_operator(2)(trade)


def test_a_design_leaves_out_what_does_not_apply(entries):
    design = Design(entries, ("ta001", "dense12"), (OPERATORS["swap"],), ("ls",), budget=Limits(1, iterations=5))
    design.fit_cooling, design.control = False, "cb2"
    assert design.problems == ["qap", "flowshop"] and not (design.has_settings or design.can_fit_cooling)
    assert design.plan() == Plan.of_grid(design.instances, design.operators, ("ls",), budget=Limits(1))
    design.searches = ("sa", "ils")
    assert design.plan().budget.iterations == 5 and not design.plan().fit_cooling and design.has_settings
    design.searches, design.levels = ("sa",), Levels()
    assert design.plan().budget == Limits() and made_up_title(design.plan()) == "Swap on 2 instances"
    design.instances = ("gone",)
    with pytest.raises(InputError, match="no instance gone"):
        design.require_instances()


def test_a_design_knows_its_preset(entries):
    plan = presets()["paper"].plan
    design = Design(entries, plan.instances, plan.operators, plan.searches)
    assert design.preset_key() == "paper" and replace(design, seed=1).preset_key() == ""


@pytest.mark.parametrize(("name", "rival"), [("uniform1000", "reversal"), ("dense12", "swap"), ("ta120", "insertion")])
def test_a_study_against_the_usual_rivals_has_enough_blocks(name, rival, entries):
    plan = against_rivals(find_operator(TWINS[0]), instance := load_instance(name), entries)
    assert (plan.control, plan.operators[1].key, plan.level) == (TWINS[0], rival, "delta") and len(plan.instances) >= 7
    assert {load_instance(other).problem for other in plan.instances} == {instance.problem}


def test_the_proposed_budget_follows_the_slowest_operator():
    plan = Plan.of_grid(("uniform100",), (OPERATORS["adjacent-swap"], OPERATORS["block-insertion"]), evaluation="full")
    found = proposed_budget(plan, [load_instance("uniform30"), load_instance("uniform100")])
    assert (found.slowest.key, found.instance) == ("block-insertion", "uniform100")
    assert 4 * found.descent <= found.seconds <= 8 * found.descent


def test_more_instances_are_new_and_alike(tmp_path):
    study = read_study(planned(tmp_path / "s", ["clustered60", "uniform100", "dense12"]))
    more = more_instances(study.instances, "tsp", 9, Library())
    assert len({i.data.fingerprint for i in [*more, *study.instances.values()]}) == 12
    assert {i.kind for i in more} == {"tsp"} and more[0].best_known and all(30 <= i.n <= 125 for i in more)


def test_operators_under_a_time_budget_share_one_level(tmp_path, coded):
    def level(name, operators, **design):
        (found,) = {
            run["evaluation"] for run in run_study("dense12", operators, "ls", out=tmp_path / name, **design).runs
        }
        return found

    assert level("a", ["swap", "cb2"], **TIMED) == level("b", ["swap", TWINS[0]], replications=1) == "fastest"
    assert (level("c", ["swap", TWINS[0]], **TIMED), level("d", [coded, TWINS[0]], **TIMED)) == ("delta", "full")
    assert level("e", ["swap", coded], evaluation="fastest", **TIMED) == "fastest"
    assert "unequal shortcuts: trade" in open_study(tmp_path / "e").summary
    assert level("e", ["swap", coded], **TIMED) == "fastest"  # As a file from before there were levels does.
    with pytest.raises(InputError, match="another design"):
        level("e", ["swap", coded], evaluation="full", **TIMED)
    with pytest.raises(InputError, match="Levels must not be mixed"):
        open_study(tmp_path / "c").extend(operators=coded)
    with pytest.warns(UserWarning, match="unequal shortcuts"):
        assert {run["evaluation"] for run in open_study(tmp_path / "a").extend(operators=TWINS[0]).runs} == {"fastest"}
    assert cli.main(f"study extend {tmp_path / 'a'} --replications 2 --evaluation full".split()) == 2


def test_patterns_that_differ_in_case_alone_stay_apart(tmp_path):
    path = tmp_path / "s.cantor"
    flags = f"--instances dense12 --operators {' '.join(TWINS)} --searches ls --replications 2 --evaluation delta"
    assert cli.main(f"study run {flags} --title CON --out {path}".split()) == 0
    study = open_study(path, control=TWINS[1])
    assert [(row["control"], row["rival"]) for row in study.table("control")] == [tuple(TWINS[::-1])]
    files = [str(file).lower() for file in study.export(tmp_path / "out", ["csv", "ioh"])]
    assert len(set(files)) == len(files) and not any(":" in file.removeprefix(str(tmp_path).lower()) for file in files)
    assert (
        len(study.table("wide")[0]) == 5 and f"is DBKS LS {TWINS[1]}." in (tmp_path / "out" / "notes.txt").read_text()
    )


def test_a_file_of_format_3_opens_and_resumes_anywhere(tmp_path):
    stored = read_study(path := shutil.copy(DATA / "format-3.cantor", tmp_path / "s.cantor"))
    before = outcomes(stored)
    assert (stored.plan.evaluation, stored.plan.operators[0].key, stored.imports[0].algorithms) == (
        "delta",
        TWINS[0],
        ["GA"],
    )
    assert {row["rival"] for row in open_study(path).table("control")} == {"swap", "GA"} and stored.records[
        0
    ].local_optima == 3
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("DELETE FROM runs WHERE number >= 3")
    assert outcomes(completed(path)) == before


def test_two_files_of_one_name_are_both_used(tmp_path):
    files = [tmp_path / folder / "towns.tsp" for folder in "abc"]
    for k, file in enumerate(files):
        file.parent.mkdir()
        file.write_text("".join(f"{x * x % (17 + k)},{x * 7 % 11}\n" for x in range(8)))
    for _ in range(2):
        with pytest.warns(UserWarning, match="the later one is towns-2"):
            study = run_study(files[:2], "swap", "ls", out=tmp_path / "s.cantor", replications=1)
    assert cli.main(["study", "extend", str(study.path), "--instances", *map(str, files[1:])]) == 0
    assert [run["instance"] for run in open_study(study.path).runs] == ["towns", "towns-2", "towns-3"]


@pytest.mark.parametrize(
    ("wrong", "expected"),
    [
        ({"limits": 0.2}, "a Limits"),
        ({"instances": 3}, "a name, a path"),
        ({"operators": [None]}, "a name such as"),
        ({"searches": {"ls": 1}.values()}, "a name such as"),
        ({"out": None}, "a path"),
        ({"evaluation": 1}, "fastest, delta, full"),
        ({"replications": "3"}, "whole number"),
        ({"workers": 1.5}, "whole number"),
        ({"instances": ["dense12", "dense12"]}, "listed twice"),
    ],
)
def test_a_wrong_argument_is_told_what_was_expected(wrong, expected, tmp_path):
    with pytest.raises(InputError, match=expected):
        run_study(**{"instances": "dense12", "operators": "swap", "searches": "ls", "out": tmp_path / "s"} | wrong)
    assert not (tmp_path / "s").exists()


def test_the_study_table_has_the_default_iterations(tmp_path):
    rows = open_study(planned(tmp_path / "s", ["dense12"], searches=("restart",))).table("study")
    assert any(row["item"] == "Restarts" and row["value"].startswith("iterations = ") for row in rows)
