import json
import re
import subprocess
import sys

import pytest

from cantor_gui.display import COMMANDS
from solver_core import Annealing, CantorOperator, cli, solve
from tests.formats.samples import POINTS
from tests.support import COMMAND, read_csv


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(line, status=0):
        try:
            returned = cli.main(line.split())
        except SystemExit as stop:
            returned = stop.code
        printed = capsys.readouterr()
        assert returned == status, printed.err
        return printed.err if status else printed.out

    return run


def test_solve_agrees_with_python_and_with_evaluate(command):
    line = "solve dust64 --operator cb --stages 3 --ordering both --scheme 1 --search sa --delta 1 --seed 4"
    printed = json.loads(command(f"{line} --json --out best.tour"))
    expected = solve("dust64", CantorOperator(3, "both"), Annealing(delta=1), seed=4)
    assert (printed["cost"], tuple(printed["permutation"])) == (expected.cost, expected.permutation)
    assert printed.keys() >= {"instance", "n", "best_known", "deviation", "moves", "neighbors", "seconds"}
    assert json.loads(command("evaluate dust64 best.tour --json"))["cost"] == expected.cost
    assert json.loads(command("solve dust64 --start best.tour --json"))["start_cost"] == expected.cost


def test_a_study_runs_resumes_and_exports(command):
    command("study run --instances dense12 --operators swap cb2 --searches ls sa --replications 2 --out s.cantor")
    command("study resume s.cantor")
    command("study export s.cantor --format csv --out tables")
    runs = read_csv("tables/runs.csv")
    assert len(runs) == 8
    for run in runs:
        assert solve("dense12", run["operator"], run["search"], seed=int(run["seed"])).cost == int(run["cost"])
    assert "already exists" in command("study run --instances dense12 --out s.cantor", 2)


def test_managing_the_library(command, tmp_path, mirror, published):
    (tmp_path / "five.tsp").write_text(POINTS)
    mirror.files["nug12.dat"] = published["nug12.dat"].read_bytes()
    for line in ("import five.tsp", "best-known five 1601", "generate dust 20 --seed 3", "download nug12"):
        command(line)
    listed = {line.split()[0]: line for line in command("list --here").splitlines()}
    assert "1601" in listed["five"] and {"dust20-s3", "nug12"} < listed.keys()
    command("remove five")
    assert "five" not in command("list")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("solve nowhere.tsp", "no such file"),
        ("solve berlin52", "not on this computer yet"),
        ("solve dust64 --operator cb7", "no operator"),
        ("solve dust64 --stages 3", "goes with --operator cb"),
        ("solve dust64 --search sa --alpha 2", "below 1"),
        ("solve dust64 --seed x", "invalid int"),
        ("evaluate dust64 missing.tour", "missing.tour"),
        ("study run --instances dust64 --workers 0 --out s.cantor", "Workers"),
        ("study run --instances dust64 --out no/s.cantor", "s.cantor"),
        ("study export missing.cantor --out x", "no such study"),
    ],
)
def test_bad_input_exits_2_with_one_line(command, line, cause):
    (message,) = command(line, 2).splitlines()
    assert cause in message


def test_without_a_display_it_points_to_solve(monkeypatch):
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(name, raising=False)
    if sys.platform != "linux":
        pytest.skip("only Linux can lack a display")
    result = subprocess.run(COMMAND, capture_output=True, text=True)
    assert result.returncode == 2 and "no display" in result.stderr and "solve" in result.stderr


def test_the_launcher_knows_every_command(command):
    listed = re.findall(r"^    ([a-z-]+)", command("--help").split("COMMAND\n")[-1], re.MULTILINE)
    assert sorted(listed) == sorted(COMMANDS)
