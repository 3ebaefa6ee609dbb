"""Tunings and discoveries as studies, with real runs under a limit on neighbours."""

from collections import Counter
from dataclasses import replace

import pytest

from solver_core import Annealing, InputError, Limits, cli, custom_problem, discover, open_study, run_study, solve, tune
from solver_core.analysis.report.report import build_report
from solver_core.cancellation import Control
from solver_core.library.generators import generate
from solver_core.library.library import Library
from solver_core.operators.registry import OPERATORS
from solver_core.studies import runner
from solver_core.studies.design import splitting
from solver_core.studies.design.plan import Plan
from solver_core.studies.running.workers import Workers
from solver_core.studies.storage import listing
from solver_core.studies.storage.store import create_study, read_study
from tests.studies.support import completed, outcomes

FEW = Limits(neighbors=2000)
QAPS = [generate("dense", 10 + seed, seed) for seed in range(8)]
SHOPS = [f"ta{number:03}" for number in range(11, 31)]


def without_times(rows):
    return [row | {"seconds": 0} for row in rows]


def test_each_operator_is_tuned_with_the_same_runs_and_tested_on_other_instances(tmp_path):
    design = {"out": tmp_path / "s.cantor", "limits": FEW, "runs": 120, "replications": 2}
    study = tune(QAPS, ["swap", "cb1"], ["sa", "ls"], **design)
    racing, winners = study.table("racing"), study.winners
    assert [(w.operator.key, w.search.key) for w in winners] == [(o, s) for s in ("sa", "ls") for o in ("swap", "cb1")]
    assert Counter(row["contender"].split()[0] for row in racing) == {"swap": 120, "cb1": 120}
    assert {"swap sa", "cb1 sa"} <= {row["contender"] for row in racing if row["race"] == 1}
    trained, tested = ({row["instance"] for row in rows} for rows in (racing, study.runs))
    assert len(trained) == len(tested) == 4 and trained | tested == {instance.name for instance in QAPS}
    assert not {row["seed"] for row in racing} & {run["seed"] for run in study.runs}
    assert {winner.name for winner in winners} <= {run["contender"] for run in study.runs}
    assert {row["search"] for row in study.table("control")} == {"sa", "ls"} and "tuned by racing" in open_study(
        study.path, search="sa"
    ).summary
    methods = next(item.text for item in build_report(read_study(study.path)).items if item.key == "methods")
    assert "120 runs for each operator and search" in methods and "T0 from 0.005 to 1 on a log scale" in methods
    assert winners[0].search.unit == "move" and f"T0 = {winners[0].search.t0:g}" in methods
    assert tune(QAPS, ["swap", "cb1"], ["sa", "ls"], **design).runs == study.runs
    with pytest.raises(InputError, match="another design"):
        tune(QAPS, ["swap"], ["sa", "ls"], **design)
    with pytest.raises(InputError, match="chosen by its races"):
        study.extend(operators="cb2")
    with pytest.raises(InputError, match="races have seen"):
        study.extend(next(instance for instance in QAPS if instance.name in trained))
    assert len(run_study(QAPS[0], contenders=winners, out=tmp_path / "t.cantor", replications=1, limits=FEW).runs) == 4


def test_one_tuned_operator_meets_its_defaults(tmp_path, capsys):
    names, out = "dense25 sparse30 --test dense42", tmp_path / "s.cantor"
    flags = "--operators swap --searches sa --max-neighbors 9000 --runs 200"
    assert cli.main(f"tune --instances {names} {flags} --out {out}".split()) == 0
    (row,), (winner,) = open_study(out).table("control"), open_study(out).winners
    assert (row["control"], row["rival"], row["n"]) == (winner.name, "swap sa", 20)
    assert "(tuned)" in capsys.readouterr().err


def planned_discovery(path):
    parts = splitting.split([Library().load(name) for name in SHOPS], 0)
    grid = Plan.of_grid(["?"], [OPERATORS["swap"]], ["sa"], replications=1, budget=Limits(neighbors=1000))
    create_study(path, splitting.discovery_plan(grid, parts, 400), parts.instances)
    return path


def test_a_seed_gives_one_winner_whatever_the_workers_and_interruptions(tmp_path, monkeypatch):
    monkeypatch.setattr(runner, "BATCH_SECONDS", 0)
    whole, path, stops = (
        completed(planned_discovery(tmp_path / "a.cantor"), 1),
        planned_discovery(tmp_path / "b.cantor"),
        0,
    )
    assert "races are not over" in open_study(path).summary and open_study(path).winners == []
    while (before := listing.summary_of(path)).state != listing.FINISHED:
        control, stops = Control(), stops + 1
        runner.make_runs(path, lambda p: p.done > before.done + 60 and control.cancel(), control, Workers(3))  # noqa: B023
    resumed = read_study(path)
    assert stops > 1 and resumed.plan == whole.plan and outcomes(resumed) == outcomes(whole)
    assert [run._replace(seconds=0) for run in resumed.race_runs] == [
        run._replace(seconds=0) for run in whole.race_runs
    ]
    assert len(whole.race_runs) == 400 and before.done == before.size == 400 + len(whole.records)


def test_a_discovery_meets_every_rival_and_claims_a_win_only_over_the_best(tmp_path):
    tours = [generate("hills", 30, seed) for seed in range(14)]
    design = {"out": tmp_path / "s.cantor", "limits": Limits(neighbors=3000), "runs": 600, "replications": 3}
    study = discover(tours[:4], "sa", test=tours[4:], start_from="pattern:1-2,1-9:BA", **design)
    (winner,), rows = study.winners, study.table("control")
    assert {row["control"] for row in rows} == {winner.operator.key}
    assert {row["rival"] for row in rows} | {winner.operator.key} >= {*list(OPERATORS)[:10], "pattern:1-2,1-9:BA"}
    won = winner.operator.key not in OPERATORS and rows[0]["verdict"] == "better"
    assert study.summary.startswith("ATSP: found" if won else "ATSP: nothing")
    assert "On 10 instances that the races never saw" in study.summary
    run = next(row for row in study.runs if row["contender"] == winner.name)
    search = Annealing(delta=run["delta"], alpha=run["alpha"])
    assert solve(tours[4], winner.operator, search, seed=run["seed"], limits=design["limits"]).cost == run["cost"]
    assert discover(tours[:4], "sa", test=tours[4:], start_from="pattern:1-2,1-9:BA", **design).winners == study.winners


def test_a_lone_problem_of_the_users_is_said_to_be_alone(tmp_path):
    def level(x):
        return 5 + x[0] - x[0]

    study = discover(
        custom_problem("level", 8, level), "sa", out=tmp_path / "s.cantor", limits=Limits(neighbors=200), runs=200
    )
    assert study.winners[0].operator in OPERATORS.values() and "nothing beat" in study.summary
    assert "the result is for that one alone" in study.summary


def test_instances_are_split_before_the_first_run():
    parts = splitting.split([*QAPS, replace(QAPS[0], name="copy")], 1)
    sides = [{instance.data.fingerprint for instance in side} for side in parts[:2]]
    assert len(sides[0]) == len(sides[1]) == 4 and not sides[0] & sides[1] and not parts.generated
    few = splitting.split(QAPS[:2], 0, 10)
    assert few.test[:2] == QAPS[:2] and (len(few.training), len(few.test), len(few.generated)) == (4, 10, 12)
    assert len({instance.data.fingerprint for instance in few.instances}) == 14
    for kind in ("tsp", "atsp", "qap", "flowshop"):
        usual = splitting.usual_instances(kind, Library())
        assert len({instance.data.fingerprint for instance in usual}) == 20 and {i.kind for i in usual} == {kind}


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"searches": "ls"}, "nothing to tune in local search"),
        ({"limits": Limits()}, "needs a limit"),
        ({"runs": 3}, "number of runs"),
        ({"test": replace(QAPS[0], name="other")}, "among those for training too, as dense10-s0"),
        ({"searches": [Annealing(), Annealing(alpha=0.5)]}, "listed once"),
    ],
)
def test_a_bad_tuning_leaves_no_file(change, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        tune(QAPS, "swap", out=tmp_path / "s.cantor", **{"searches": "sa", "limits": FEW, "runs": 50} | change)
    assert not list(tmp_path.iterdir())
