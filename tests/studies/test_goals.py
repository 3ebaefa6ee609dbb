"""Studies and discoveries on open routes and on a flow shop's other objectives."""

import pytest

from solver_core import Limits, cli, discover, load_instance, open_study, run_study
from solver_core.library.generators import generate


def problems_in(study):
    return {row["problem"] for row in study.table("lead")}


def test_a_study_keeps_the_problems_apart_and_opens_again(tmp_path):
    shop = generate("workshop-tardiness", 9, 1)
    instances = [shop, "ta001", "ta001-flowtime", generate("hills-open", 9, 1), load_instance("uniform30", last=2)]
    run_study(instances, ["swap", "cb2"], ["ls"], replications=2, out=tmp_path / "s.cantor", workers=1)
    study = open_study(tmp_path / "s.cantor")
    assert problems_in(study) == {"tardiness", "flowshop", "flowtime", "open-tsp", "open-atsp"}
    assert {run["problem"] for run in study.runs} == {"tardiness", "flowshop", "flowtime", "open-tsp"}
    assert study.verify()
    assert cli.main(["study", "export", str(tmp_path / "s.cantor"), "--format", "csv", "--out", str(tmp_path)]) == 0


def test_the_study_command_takes_an_objective(tmp_path):
    flags = "--instances ta001 ta002 --objective flow-time --operators swap cb2 --searches ls --replications 1"
    assert cli.main(["study", "run", *flags.split(), "--workers", "1", "--out", str(tmp_path / "s.cantor")]) == 0
    study = open_study(tmp_path / "s.cantor")
    assert [run["best_known"] for run in study.runs] == [14033, 14033, 15151, 15151]
    assert {run["problem"] for run in study.runs} == problems_in(study) == {"flowtime"}


@pytest.mark.thorough
@pytest.mark.parametrize("kind", ["open-tsp", "open-atsp", "flowtime", "tardiness"])
def test_a_discovery_needs_only_the_problems_name(tmp_path, kind):
    out = tmp_path / "d.cantor"
    discover(kind, ["sa"], out=out, limits=Limits(neighbors=2000), runs=300, workers=1)
    study = open_study(out)
    assert len(study.winners) == 1 and problems_in(study) == {kind}
