from collections import defaultdict

import pytest

from solver_core import (
    Annealing,
    InputError,
    IteratedSearch,
    Limits,
    TabuSearch,
    cli,
    evaluate,
    load_instance,
    open_study,
)
from solver_core.cancellation import Control
from solver_core.library.library import Library
from solver_core.operators.registry import OPERATORS
from solver_core.search import budget as budget_module
from solver_core.search import run as run_module
from solver_core.search.config import Config
from solver_core.search.run import Run
from solver_core.studies.design.contender import search_on
from solver_core.studies.design.plan import Plan
from solver_core.studies.design.presets import presets
from solver_core.studies.runner import make_runs
from solver_core.studies.running import record as record_module
from solver_core.studies.running import traces
from solver_core.studies.running.workers import Workers
from solver_core.studies.storage.store import read_study
from tests.studies.support import completed, for_every_problem, outcomes, planned


def test_results_do_not_depend_on_the_workers(tmp_path):
    one, many = (completed(planned(tmp_path / f"{workers}.cantor"), workers) for workers in (1, 5))
    assert outcomes(one) == outcomes(many) and len(one.records) == 24
    for record in one.in_full(one.records):
        instance = one.instances[one.plan.task(record.number).instance]
        assert evaluate(instance, map(int, record.solution.split())) == record.cost


def test_a_run_does_not_depend_on_the_rest_of_the_plan(tmp_path):
    whole = completed(planned(tmp_path / "a.cantor"))
    part = completed(planned(tmp_path / "b.cantor", ["dense12"], ["cb2"], searches=("sa",), replications=2))
    assert {record[1:6] for record in part.records} < {record[1:6] for record in whole.records}


@pytest.mark.parametrize("one_start", [False, True])
def test_a_replication_shares_its_start(one_start, tmp_path):
    study, starts = completed(planned(tmp_path / "s.cantor", ["uniform30"], one_start=one_start)), defaultdict(set)
    for record in study.records:
        starts[study.plan.task(record.number).replication].add(record.start_cost)
    assert [len(costs) for costs in starts.values()] == [1, 1, 1]
    assert len(set.union(*starts.values())) == (1 if one_start else 3)
    assert len({record.seed for record in study.records}) == 12


def test_annealing_cools_within_an_equal_budget(tmp_path):
    study = completed(planned(tmp_path / "s.cantor", searches=("sa",), budget=Limits(neighbors=200_000)))
    assert all(190_000 < record.neighbors <= 200_000 for record in study.records)


def test_a_run_that_a_slower_machine_cuts_off_is_made_again(monkeypatch):
    runs = []
    # Every slice takes one tick, and after the pilot run a tick is three times as long.
    monkeypatch.setattr(run_module.Timer, "timed", lambda _, work, *args: (work(*args), 1 if len(runs) == 1 else 3)[1])
    monkeypatch.setattr(run_module, "SLICE_WORK", 800)
    monkeypatch.setattr(budget_module, "Run", lambda *arguments: runs.append(Run(*arguments)) or runs[-1])
    config = Config(OPERATORS["swap"], Annealing(5, 0.1, 0.7, 2), limits=Limits(seconds=3000))
    record = record_module.execute(record_module.Job(0, load_instance("uniform30"), config))
    assert runs[1].result().stop_reason == "time limit"
    assert record.stop_reason == "cooled" and 2400 < record.seconds <= 3000


@pytest.mark.parametrize("budget", [Limits(), Limits(neighbors=5000), Limits(seconds=0.0003)])
def test_every_run_replays(budget, tmp_path):
    study = completed(planned(tmp_path / "s.cantor", ["uniform100", "dense25"], budget=budget))
    for record in study.records:
        assert Run(*study.replay(record)).finish().cost == record.cost


def test_a_failing_run_is_recorded_and_tried_again(tmp_path, monkeypatch):
    def failing(instance, *arguments):
        if instance.problem == "qap":
            raise IndexError("out of luck")
        return Run(instance, *arguments)

    with monkeypatch.context() as patch:
        patch.setattr(budget_module, "Run", failing)
        study = completed(planned(tmp_path / "s.cantor"))
    assert sorted(record.error for record in study.records) == [""] * 12 + ["IndexError: out of luck"] * 12
    assert outcomes(completed(study.path)) == outcomes(completed(planned(tmp_path / "clean.cantor")))


def test_a_fault_outside_a_run_is_not_hidden(tmp_path, monkeypatch):
    path = planned(tmp_path / "s.cantor")
    monkeypatch.setattr(Plan, "config", lambda *_: [][0])
    with pytest.raises(IndexError):
        completed(path)


def test_cancelling_keeps_finished_runs(tmp_path):
    path, control = planned(tmp_path / "s.cantor", replications=20_000), Control()
    make_runs(path, lambda progress: progress.records and control.cancel(), control, Workers(2))
    assert 0 < len(read_study(path).records) < 160_000


@pytest.mark.parametrize("budget", [Limits(iterations=7), Limits(seconds=0.002), Limits(neighbors=5000)])
def test_searches_that_iterate_keep_their_settings_and_traces_and_replay(budget, tmp_path):
    choices = for_every_problem([TabuSearch(tenure=3), IteratedSearch(2, "swap")])
    design = {"searches": ("ls", "ils", "tabu"), "budget": budget, "choices": choices, "replications": 2}
    study = completed(planned(tmp_path / "s.cantor", ["uniform30", "ta001"], ["cb2+swap"], **design))
    for record in study.in_full(study.records):
        replay, points = Run(*study.replay(record)), traces.unpacked(record.trace)
        assert replay.finish().cost == record.cost == points[-1, 2] and points[0].tolist() == [0, 0, record.start_cost]
        assert points[-1, 0] == replay.trace()[-1, 0] and points[-1, 1] <= record.seconds
    settings = [[run[key] for key in ("search", "strength", "kick", "tenure")] for run in open_study(study.path).runs]
    assert settings[:2] == [["ls", None, None, None], ["ils", 2, "swap", None]] and settings[2][3] == 3


def test_flags_go_over_a_preset_and_leave_the_rest_of_it(tmp_path, capsys):
    def plan(name, flags):
        arguments = f"study run --instances dense12 --operators swap --replications 2 {flags} --out"
        assert cli.main([*arguments.split(), str(tmp_path / name)]) == 0
        return read_study(tmp_path / name).plan

    assert plan("a", "--preset equal-time --searches ls").budget == Limits(seconds=0.2)
    assert search_on(plan("b", "--preset readings --alpha 0.5").contenders[1], "qap") == Annealing(alpha=0.5, delta=1)
    assert plan("c", "--preset stochastic --searches ls --t0 5").one_start
    told = capsys.readouterr().err
    assert "--t0 is not used" in told and "2 replications must come out equal" in told


def test_the_presets():
    names = {entry.name for entry in Library().entries()}
    for preset in presets().values():
        assert set(preset.plan.instances) <= names
        preset.plan.settled([load_instance(name) for name in preset.built_in])
    assert presets()["paper"].plan.size == 28 * 5 * 2 * 30
    assert len(presets()["tuning"].plan.contenders) == 144 * 5


@pytest.mark.parametrize(
    ("choices", "cause"),
    [
        ({"operators": ["cb2", "cb:2:reverse:1"]}, "listed twice"),
        ({"instances": []}, "at least one instance"),
        ({"replications": 0}, "Replications"),
        ({"replications": 100_000}, "limit is 500,000"),
        ({"instances": ["dust256"], "operators": ["cb:3:both:1:all"]}, "advance = all"),
        ({"searches": ("ls", "focused")}, "Focused search"),
    ],
)
def test_bad_plans_leave_no_file(choices, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        planned(tmp_path / "s.cantor", **choices)
    assert not list(tmp_path.iterdir())
