"""What a planner's table says beside its times: due dates, weights, skipped machines, and what is out of scope."""

import datetime

import openpyxl
import pytest

from solver_core import InputError, cli, load_instance, solve
from solver_core.formats.tables.options import TableOptions
from solver_core.library.library import Library, load_as

TIMES, DUE, WEIGHTS = [[5, 12], [9, 4], [3, 30], [7, 8]], (60, 14, 45, 25), (1, 3, 2, 1)
JOBS = "Job,Saw,Paint,Due,Weight\nDesk,5,12,60,1\nStool,9,4,14,3\nShelf,3,30,45,2\nBench,7,8,25,1\n"
LAYOUTS = {
    "columns": JOBS,
    "rows": "Machine,Desk,Stool,Shelf,Bench\nSaw,5,9,3,7\nPaint,12,4,30,8\nDue date,60,14,45,25\nWeight,1,3,2,1\n",
    "operations": "job,machine,time,deadline,weight\n"
    + "".join(
        f"{job},{machine},{time},{due},{weight}\n"
        for job, times, due, weight in zip("ABCD", TIMES, DUE, WEIGHTS, strict=True)
        for machine, time in zip(("Saw", "Paint"), times, strict=True)
    ),
    "durations": "Job,Saw,Paint,Due,Weight\n"
    "A,0:05,0:12,1:00,1\nB,0:09,0:04,0:14,3\nC,0:03,0:30,0:45,2\nD,0:07,0:08,0:25,1",
    "benchmark": "4 2\n0 5 1 12\n0 9 1 4\n0 3 1 30\n0 7 1 8\nReldue\n-1 60 -1 1\n-1 14 -1 3\n-1 45 -1 2\n-1 25 -1 1\n",
}
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (path := tmp_path / "jobs.csv").write_text(text)
        return load_instance(path, **options)

    return read


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_due_dates_and_weights_and_reads_alike_again(read, tmp_path, layout):
    shop = read(LAYOUTS[layout], objective="tardiness")
    assert (shop.data.times.tolist(), shop.due, shop.weights) == (TIMES, DUE, WEIGHTS)
    assert shop.cost_of([1, 2, 3, 4]) == 3 * 7 + 2 * 6 + 34 and len(shop.doubts) == (layout == "durations")
    assert (
        load_as(tmp_path / "jobs.csv", TableOptions.from_json(shop.reading)).data.fingerprint == shop.data.fingerprint
    )


def test_the_benchmark_layout_is_never_a_qap(read):
    assert read(LAYOUTS["benchmark"]).kind == "tardiness"
    assert read("2 1\n0 4\n0 2\nReldue\n-1 3 -1 -1\n-1 5 -1 -1").cost_of([1, 2]) == 2
    for text, options, cause in (
        (LAYOUTS["benchmark"], {"read_as": "qap"}, "cannot be read as a QAP"),
        (LAYOUTS["benchmark"][:-11], {}, "needs 16 numbers after Reldue"),
        (LAYOUTS["benchmark"].replace("-1 14", "6 14"), {}, "Job 2 has a release date"),
    ):
        with pytest.raises(InputError, match=cause):
            read(text, **options)


def test_under_another_objective_lateness_is_shown_and_warned_of(read):
    shop = read(JOBS)
    assert shop.kind == "flowshop" and "objective='tardiness'" in shop.doubts[0]
    result = solve(shop, search="auto")
    late = [row["job"] for row in result.rows if row["lateness"]]
    assert all(row["lateness"] == max(0, row["Paint end"] - row["due"]) for row in result.rows)
    assert f"{len(late)} of 4 jobs late ({', '.join(late)})" in result.warnings[0]


def test_roles_can_be_given_and_units_are_converted(read):
    table = "Job,Oven (min),By (h),Rank\nA,30,1.5,2\nB,45,0.5,1\nC,20,2,5\n"
    shop = read(table, columns="due=By (h),weight=Rank", objective="tardiness")
    assert (shop.data.machines, shop.due, shop.weights, shop.doubts) == (1, (90, 30, 120), (2, 1, 5), [])


def test_dates_and_priorities_are_not_guessed_at(read):
    dated = read("Job,Saw,Paint,Due\nA,5,12,2026-03-01\nB,9,4,2026-03-02\nC,3,30,2026-03-04\n")
    assert not dated.due and "time from the schedule's start" in dated.doubts[0]
    ranked = read(JOBS.replace("Weight", "Priority"), objective="tardiness")
    assert not ranked.weights and "columns='weight=5'" in " ".join(ranked.doubts)


def test_a_blank_or_a_dash_can_be_a_skipped_machine(read):
    table = "Job,Saw,Drill,Paint\nA,5,-,12\nB,9,2,\nC,,6,30\nD,1,2,4\n"
    with pytest.raises(InputError, match="blank_time='skip'"):
        read(table)
    assert read(table, blank_time="skip").data.times.tolist() == [[5, 0, 12], [9, 2, 0], [0, 6, 30], [1, 2, 4]]


def test_a_workbooks_durations_are_times_but_a_places_angles_are_not(read, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Job", "Saw", "Paint"])
    for job, (saw, paint) in zip("ABCD", TIMES, strict=True):
        book.active.append([job, datetime.time(0, saw), datetime.timedelta(hours=paint)])
    book.save(tmp_path / "jobs.xlsx")
    shop = load_instance(tmp_path / "jobs.xlsx")
    assert (shop.data.times.tolist(), shop.unit) == ([[saw, 60 * paint] for saw, paint in TIMES], "min")
    assert read(",A,B,C\nA,0:00,1:05,2:10\nB,1:05,0:00,0:45\nC,2:10,0:45,0:00").cost_of([1, 2, 3]) == 240
    assert read("lat,lon\n48:30:00,9:15:00\n49:00:00,8:30:00\n50:06:00,8:45:00").data.points[0].tolist() == [48.5, 9.25]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("name,x,y,Opens,Closes\nA,1,2,8:00,9:00\nB,5,3,8:30,12:00\nC,2,9,9:00,10:00", "time windows (Opens"),
        ("name,x,y,Vehicle\nA,1,2,red\nB,5,3,blue\nC,2,9,red", "several vehicles (Vehicle)"),
        ("Job,Setup time,Saw,Paint\nA,2,5,12\nB,3,9,4\nC,1,3,30", "setup times (Setup time)"),
    ],
)
def test_what_is_out_of_scope_is_said(read, text, said):
    assert said in " ".join(read(text).doubts)


def test_the_goal_is_stored_and_another_gets_its_own_name(tmp_path):
    (path := tmp_path / "jobs.csv").write_text(JOBS)
    for flags in ([], ["--objective", "tardiness"]):
        assert cli.main(["import", str(path), *flags]) == 0
    by_makespan, by_tardiness = map(Library().load, ("jobs", "jobs-tardiness"))
    assert (by_makespan.kind, by_tardiness.kind, by_makespan.due) == ("flowshop", "tardiness", DUE)
    assert load_instance("jobs", objective="tardiness").data.fingerprint == by_tardiness.data.fingerprint
    name, _ = Library().add(load_instance("uniform30", first=3, last=7))
    assert (name, (stored := Library().load(name)).data.first, stored.data.last) == ("uniform30-open", 2, 6)
