"""A solution in its owner's terms: from Python, in a saved file, and read back."""

import csv
import json

import openpyxl
import pytest

from solver_core import Annealing, InputError, Limits, evaluate, load_instance, run_study, solve
from solver_core.cli import main
from solver_core.formats.solutions import parse_solution
from solver_core.studies.storage.store import read_study
from solver_core.watching.solution_export import save_solution
from tests.support import DATA

pytestmark = pytest.mark.filterwarnings("ignore:.*(taken for|left out|has the unit):UserWarning")
UNTIDY = DATA / "untidy-2"
PLACES = "name,lat,lon\n=Ash,0,0\nBox,0,1\n007,0,3\n+Dell,0,2\n"
DEGREE = 111.19508  # Kilometres, along the equator.


def test_a_tour_has_names_legs_and_a_running_total(tmp_path):
    (tmp_path / "places.csv").write_text(PLACES)
    result = solve(tmp_path / "places.csv", "swap", start="identity", first="box")
    assert [row["name"] for row in result.rows] == ["Box", "007", "+Dell", "=Ash", "Box"]
    assert [row["leg (km)"] / DEGREE for row in result.rows] == pytest.approx([0, 2, 1, 2, 1])
    assert result.rows[-1]["total (km)"] == pytest.approx(result.cost / 1000) and result.permutation == (2, 3, 4, 1)
    assert solve(tmp_path / "places.csv", "swap").rows[0]["name"] == "=Ash"
    for instance, cause in ((tmp_path / "places.csv", "has no stop 'Elm'"), ("ta001", "Only a tour")):
        with pytest.raises(InputError, match=cause):
            solve(instance, first="Elm")


def test_a_schedule_has_each_jobs_times_on_each_named_machine():
    shop = load_instance([["Job", "Saw (min)", "Drill (min)"], ["a", 1, 5], ["b", 4, 2.5]], read_as="flowshop")
    assert solve(shop, "swap").rows[1] == {
        "position": 2,
        "number": 2,
        "job": "b",
        "Saw start (min)": 1,
        "Saw end (min)": 5,
        "Drill start (min)": 6,
        "Drill end (min)": 8.5,
    }


@pytest.mark.parametrize("flows_first", [True, False])
def test_an_assignment_puts_facilities_on_locations(flows_first):
    flows = [["Flow", *"abc"], ["a", 0, 9, 0], ["b", 9, 0, 1], ["c", 0, 1, 0]]
    distances = [["Distance", *"PQR"], ["P", 0, 50, 7], ["Q", 50, 0, 1], ["R", 7, 1, 0]]
    result = solve(flows + distances if flows_first else distances + flows, "swap", "tabu")
    assert {row["facility"]: row["location"] for row in result.rows} == {"a": "Q", "b": "R", "c": "P"}


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".txt"])
@pytest.mark.parametrize(
    "name", ["no-road.csv", "mixed-units.csv", "qap-labelled.csv", "shop-long.csv", "dense12", "sparse30", "uniform30"]
)
def test_a_saved_solution_reads_back(name, suffix, tmp_path):
    instance = load_instance(UNTIDY / name if "." in name else name)
    labels = (1, *range(3, instance.n + 1), 2)
    save_solution(path := tmp_path / f"answer{suffix}", instance, labels)
    assert parse_solution(path.read_bytes(), instance).labels == labels


def test_the_command_saves_by_the_extension_and_names_stay_text(tmp_path, capsys):
    (source := tmp_path / "places.csv").write_text(PLACES)
    for out in ("route.csv", "route.XLSX", "route.tour"):
        assert main(["solve", str(source), "--first", "+Dell", "--out", str(tmp_path / out), "--json"]) == 0
        assert evaluate(source, tmp_path / out) == json.loads(capsys.readouterr().out)["cost"]
    header, *rows = csv.reader((tmp_path / "route.csv").read_text("utf-8-sig").splitlines())
    assert header == ["stop", "number", "name", "leg (km)", "total (km)", "latitude", "longitude"]
    assert rows[0][2] == "'+Dell"
    cells = openpyxl.load_workbook(tmp_path / "route.XLSX").active["C"][2:]
    assert {(cell.value, cell.data_type) for cell in cells} == {(n, "s") for n in ("=Ash", "Box", "007", "+Dell")}
    assert "TOUR_SECTION\n4\n" in (tmp_path / "route.tour").read_text()


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ("Stop;Number;Name;Leg\n2;4;'+Dell;1,5\n1;2;Box;0\n4;1;=Ash;2\n3;3;7;9\n5;2;Box;1", (2, 4, 3, 1)),
        ("stop,number,name\n1,1,Box\n2,2,007\n3,3,'=Ash\n4,4,'+Dell", (2, 3, 1, 4)),
        ("stop,name\n1,Box\n2,007\n3,=Ash\n4,+Dell", (2, 3, 1, 4)),
    ],
)
def test_a_table_that_was_sorted_or_edited(text, labels):
    places = load_instance([line.split(",") for line in PLACES.split()])
    assert parse_solution(text.encode(), places).labels == labels


def test_the_result_says_whether_a_missing_road_was_needed(capsys):
    assert solve(UNTIDY / "no-road.csv", "reversal", "ils").missing_roads == 0
    star = load_instance(
        [["hub", leaf, 5] for leaf in "ab"] + [["a", "c", 1], ["b", "hub", 5]], read_as="pairs", no_road="blank"
    )
    with pytest.warns(UserWarning, match=r"uses 1 missing road \((b to c|c to b)\)"):
        result = solve(star, "reversal", "ils")
    assert (result.missing_roads, result.cost - star.no_road, result.rows[-1]["total"]) == (1, 11, 11)
    assert [row["leg"] for row in result.rows if row["road"]] == [None]


def test_names_and_units_survive_the_library_and_a_study(tmp_path):
    paths = [UNTIDY / name for name in ("shop-long.csv", "qap-labelled.csv", "mixed-units.csv", "no-road.csv")]
    assert main(["import", *map(str, paths)]) == 0
    run_study(paths, ["swap"], ["ls"], out=tmp_path / "a.cantor", replications=1, workers=1)
    for path in paths:
        stored = read_study(tmp_path / "a.cantor").instances[path.stem], load_instance(path.stem)
        assert all(solve(copy, "reversal", "ils").rows == solve(path, "reversal", "ils").rows for copy in stored)


def test_annealing_that_is_cut_off_says_so(capsys):
    with pytest.warns(UserWarning, match="cut off while still hot"):
        assert solve("uniform30", "swap", Annealing(), limits=Limits(neighbors=100)).warnings
    assert main(["solve", "uniform30", "--operator", "swap", "--search", "sa", "--max-neighbors", "100"]) == 0
    assert "cut off while still hot" in capsys.readouterr().err


@pytest.mark.parametrize(
    "wrong",
    [{"limits": 0.2}, {"limits": 0}, {"start": 5}, {"operator": 3}, {"search": None}, {"seed": "1"}, {"evaluation": 0}],
)
def test_solve_says_what_it_expected(wrong):
    with pytest.raises(InputError, match="must be"):
        solve("uniform30", **wrong)


@pytest.mark.parametrize(
    "wrong", [{"columns": 3}, {"skip_lines": 3}, {"encoding": 3}, {"header_line": "1"}, {"layout": 1}]
)
def test_load_instance_says_what_it_expected(wrong):
    with pytest.raises(InputError, match="must be"):
        load_instance(UNTIDY / "shop-long.csv", **wrong)


def test_auto_names_what_it_chose_and_keeps_what_was_named(capsys):
    brief = Limits(iterations=3)
    assert (result := solve("ta001", search="auto", limits=brief)).search == "ils" and result.operator == "insertion"
    kept = solve("uniform30", "or-opt", "auto", start="identity", limits=brief)
    assert (kept.operator, kept.start_cost) == ("or-opt", evaluate("uniform30", range(1, 31)))
    assert main(["solve", "dense12", "--search", "auto", "--max-iterations", "3", "--json"]) == 0
    printed = capsys.readouterr()
    assert json.loads(printed.out)["search"] == "tabu" and "Chose Swap, tabu search" in printed.err
