"""What a program hands over loses nothing, and a refusal's advice works."""

import json

import numpy as np
import pytest

from solver_core import InputError, load_instance, solve
from solver_core.cli import main
from solver_core.formats.preview import preview
from solver_core.formats.tables.options import PROPOSED, TableOptions
from solver_core.problems.doubts import Doubt
from tests.formats.test_planners_tables import Frame, distances, matrices, settled
from tests.support import DATA

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
WITH_SUM = [[1, 7, 3, 4], [5, 6, 7, 8], [6, 13, 10, 12]]
COUNTING = [[1, 9, 4], [2, 7, 7], [3, 5, 8], [4, 6, 2]]


@pytest.mark.parametrize("rows", [WITH_SUM, np.transpose(WITH_SUM).tolist(), COUNTING, [[1, 2, 3, 4], *WITH_SUM]])
def test_a_flow_shop_keeps_every_row_and_column(rows):
    jobs, machines = np.shape(rows)
    frames = [Frame(rows, range(jobs), titles) for titles in (range(machines), ["Saw", "Kiln", "Lathe", "Press"])]
    frames[1].columns = frames[1].columns[:machines]
    for source in (rows, np.array(rows), *frames, Frame(rows, list("abcd")[:jobs], frames[1].columns)):
        assert load_instance(source, layout="job-rows").data.matrices[0].tolist() == rows


def test_a_row_that_is_called_a_total_is_one():
    assert load_instance(Frame(WITH_SUM, ["a", "b", "Total"], list("WXYZ")), layout="job-rows").n == 2


def test_a_qap_keeps_a_last_row_that_is_the_sum_of_the_others():
    flows = distances(5)
    flows[-1] = flows[:-1].sum(axis=0)
    assert load_instance((flows, distances(5, 1))).data.matrices[0].tolist() == flows.tolist()


@pytest.mark.parametrize("gaps", ["one", "the last place", "a middle place"])
@pytest.mark.parametrize("waypoints_first", [False, True])
def test_a_map_services_fault_is_reported_and_its_waypoints_are_not_read(gaps, waypoints_first):
    durations = distances(5).tolist()
    place = {"the last place": 4, "a middle place": 2}.get(gaps)
    for a, b in [(1, 3)] if place is None else [pair for k in range(5) for pair in ((k, place), (place, k))]:
        durations[a][b] = None
    waypoints = [{"location": [13.38 + k / 100, 52.51 + k * k / 100], "snapped_distance": 1.2 + k} for k in range(5)]
    parts = [("durations", durations), ("sources", waypoints), ("destinations", waypoints)]
    answer = dict(parts[::-1] if waypoints_first else parts)
    for content in (json.dumps(answer), answer, durations):
        seen = preview("x", content, PROPOSED)
        assert seen.instance is None and "no such road" in seen.fault
        for marker in (seen.fault.remedies[0].choices[0]["no_road"], "blank"):
            instance = preview("x", content, TableOptions(no_road=marker)).result()
            assert instance.n == 5 and instance.no_road


def test_a_triangle_of_nulls_is_still_mirrored():
    seen = preview("x", '{"d": [[null, 5, 7], [null, null, 3], [null, null, null]]}', PROPOSED)
    assert matrices(seen) == [[[0, 5, 7], [5, 0, 3], [7, 3, 0]]]


@pytest.mark.parametrize(
    "header", ["name,x,y,z1,kind", "Name,a,b,,", "label,lat,lon,fee,city", "stop,x,y,fee,", "name,M1,M2,M3,kind"]
)
def test_names_that_are_numbers(header):
    names, width = ["10115", "4", "07", "2", "80331"], len(header.rstrip(",").split(","))
    rows = [[name, 10 + k * k, 30 - 7 * k % 5, 20 + k, "abcde"[k]][:width] for k, name in enumerate(names)]
    text = "\n".join([header.rstrip(","), *(",".join(map(str, row)) for row in rows)])
    instance = preview("x", text, PROPOSED).result()
    assert instance.names == tuple(names)
    if instance.problem == "tsp":
        assert solve(instance, "swap", first="4").rows[0]["name"] == "4"


def test_a_column_of_numbers_titled_name_is_no_machine():
    seen = preview("x", "M1,M2,name\n5,7,10115\n9,3,4\n4,8,80331\n", PROPOSED)
    assert matrices(seen) == [[[5, 7], [9, 3], [4, 8]]] and seen.result().names == ("10115", "4", "80331")


def test_a_count_with_too_many_rows_is_not_cut_short():
    text = "3\n1 2\n3 4\n5 7\n8 9\n9 1\n"
    fault = preview("x", text, PROPOSED).fault
    assert "cut short" not in fault and "cut short" in preview("x", "7" + text[1:], PROPOSED).fault
    assert settled(text, "gives the count", "skip").result().n == 5
    assert preview("x", text, PROPOSED.settled_by(fault.remedies[1].choices[0])).result().n == 3


def _files():
    for path in sorted([*(DATA / "untidy").iterdir(), *(DATA / "untidy-2").iterdir()]):
        content = path.read_bytes()
        yield path.name, content
        if path.suffix != ".xlsx" and path.name != "expected.csv" and len(lines := content.splitlines()) > 3:
            yield f"{path.name} with a row too many", b"\n".join([*lines, lines[-1].replace(b"1", b"2")])
            yield f"{path.name} with a row too few", b"\n".join(lines[:-1])
            yield f"{path.name} under a wrong count", b"\n".join([b"3", *lines])


def test_no_choice_leaves_its_own_doubt_standing():
    standing, tried = [], 0
    for name, content in _files():
        seen = preview("x", content, PROPOSED)
        for doubt in (note for note in (seen.fault, *seen.doubts) if isinstance(note, Doubt)):
            for choice in (choice for remedy in doubt.remedies if not remedy.example for choice in remedy.choices):
                after, tried = preview("x", content, PROPOSED.settled_by(choice)), tried + 1
                if any(doubt.cause in note for note in (after.fault, *after.doubts)):
                    standing.append((name, doubt.cause, choice))
    assert tried > 50 and not standing


def test_advice_keeps_the_choices_that_were_made_before(tmp_path, capsys):
    (path := tmp_path / "two-slips.csv").write_text("x,y\n1,2\n3,oops\n5,9\n7,oops\n4,4\n8,1\n2,7\n")
    assert main(["solve", str(path), "--skip-lines", "3"]) == 2 and "--skip-lines 3,5" in capsys.readouterr().err
    with pytest.raises(InputError, match=r"skip_lines=\[3, 5\]"):
        load_instance(path, skip_lines=[3])
    with pytest.raises(InputError, match="load_instance takes these options"):
        solve(path)
