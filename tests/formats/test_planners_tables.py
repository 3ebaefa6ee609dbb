"""Tables that a planner brings: each kind of trap, in several languages and sizes."""

import json
import pickle
import shlex
import tracemalloc

import numpy as np
import pytest
import xlsxwriter

from solver_core import InputError, evaluate, load_instance
from solver_core.cli import build_parser, main
from solver_core.cli.table_options import as_flags, reading_from
from solver_core.formats.preview import preview
from solver_core.formats.tables.options import PROPOSED, TableOptions
from solver_core.library import storage
from solver_core.problems.doubts import Doubt, worded
from tests.support import DATA, read_csv

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
UNTIDY = DATA / "untidy-2"
WORDS = ["Säge", "Пресс", "烤箱", "Fırın", "Taladro", "Lak", "Kiln", "Öfen", "Rouleau", "Vask", "Tornio", "Pila"]
SIZES = [(5, 3), (9, 4), (30, 6)]


def names(count, mark=""):
    return [f"{WORDS[k % len(WORDS)]}{mark}{'abc'[k // len(WORDS)]}" for k in range(count)]


def times(jobs, machines):
    return np.random.default_rng(jobs).integers(5, 60, (jobs, machines))


def distances(n, seed=0):
    upper = np.triu(np.random.default_rng([n, seed]).integers(10, 200, (n, n)), 1)
    return upper + upper.T


def labelled(values, left, above, corner=""):
    return [[corner, *above], *([name, *row] for name, row in zip(left, np.asarray(values).tolist(), strict=True))]


def csv(rows, mark=","):
    return "\n".join(mark.join(map(str, row)) for row in rows)


def read(rows, wanted=PROPOSED):
    return preview("x", csv(rows) if isinstance(rows, list) else rows, wanted)


def matrices(seen):
    return [(matrix / 10 ** seen.result().data.decimals).tolist() for matrix in seen.result().data.matrices]


def settled(content, cause, setting, wanted=PROPOSED):
    """The reading after the first choice with this setting, of the doubt with this cause. It goes by way of flags."""
    seen = read(content, wanted)
    (doubt,) = [d for d in (seen.fault, *seen.doubts) if isinstance(d, Doubt) and cause in d.cause]
    choice = next(c for remedy in doubt.remedies for c in remedy.choices if setting in c)
    typed = reading_from(build_parser().parse_args(["solve", "x", *shlex.split(as_flags(choice))]))
    after = read(content, wanted.settled_by(choice))
    assert wanted != PROPOSED or matrices(read(content, typed)) == matrices(after)
    assert not [d for d in after.doubts if cause in d]
    return after


@pytest.mark.parametrize("row", read_csv(UNTIDY / "expected.csv"), ids=lambda row: row["file"])
def test_untidy_files(row, capsys):
    path, flags = UNTIDY / row["file"], ["--read-as", "flowshop"] * (row["file"] == "shop-bare.txt")
    status = main(["solve", str(path), "--operator", "swap"])
    assert row["or_says"] in capsys.readouterr().err.lower() and status == (2 if flags else 0)
    instance = load_instance(path, read_as="flowshop" if flags else None)
    assert instance.n == int(row["n"])
    assert not row["cost"] or evaluate(instance, range(1, instance.n + 1)) == int(row["cost"])


def test_a_doubt_is_worded_for_each_reader(capsys):
    with pytest.warns(UserWarning, match=r"\(no_road='-1'\)") as caught:
        instance = load_instance(UNTIDY / "no-road.csv")
    assert caught[0].filename == __file__
    for copy in (storage.unpack(storage.pack(instance)), pickle.loads(pickle.dumps(instance))):
        (doubt,) = copy.doubts
        assert doubt == instance.doubts[0] and "(--no-road -1)" in worded(doubt, as_flags) and "(" not in worded(doubt)
    main(["solve", str(UNTIDY / "shop-bare.txt")])
    assert "(--read-as flowshop)" in capsys.readouterr().err


@pytest.mark.parametrize(("jobs", "machines"), SIZES)
@pytest.mark.parametrize("layout", ["job-rows", "machine-rows"])
@pytest.mark.parametrize("first", [False, True])
def test_totals_are_left_out(jobs, machines, layout, first):
    values = plain = times(jobs, machines)
    for axis in (0, 1):
        values = np.concatenate([values, values.sum(axis=axis, keepdims=True)][:: -1 if first else 1], axis)
    values = values if layout == "job-rows" else values.T
    rows, wanted = labelled(values, names(len(values)), names(values.shape[1], "-")), TableOptions(layout=layout)
    assert matrices(read(rows, wanted)) == [plain.tolist()] and len(read(rows, wanted).doubts) == 2
    assert settled(rows, "in line", "header", wanted).result().data.matrices[0].size > plain.size
    assert settled(rows, "in the column", "columns", wanted).result().data.matrices[0].size > plain.size


def test_subtotals_and_means():
    a, b = times(4, 4), times(3, 4)
    values = np.vstack([a, a.sum(0), b, b.sum(0), a.sum(0) + b.sum(0)])
    wanted, plain = TableOptions(layout="job-rows"), [np.vstack([a, b]).tolist()]
    assert matrices(read(labelled(values, names(10), names(4, "-")), wanted)) == plain
    assert matrices(settled(labelled(values[:-1], names(9), names(4, "-")), "a total", "skip", wanted)) == plain
    rows = labelled(np.vstack([times(9, 4), times(9, 4).mean(0).round(1)]), names(10), names(4, "-"))
    assert matrices(settled(rows, "a mean", "skip", wanted)) == [times(9, 4).tolist()]


@pytest.mark.parametrize(("jobs", "machines"), SIZES)
@pytest.mark.parametrize("scale", [(120, 400), (45_000, 45_030), (1, 4)])
def test_what_is_on_another_scale_is_no_machine(jobs, machines, scale):
    values = np.column_stack([plain := times(jobs, machines), np.random.default_rng(1).integers(*scale, jobs)])
    rows = labelled(values, names(jobs), names(machines + 1, "-"))
    assert matrices(settled(rows, "another scale", "columns")) == [plain.tolist()]
    rows = labelled(values.T, names(machines + 1, "-"), names(jobs))
    assert matrices(settled(rows, "another scale", "skip")) == [plain.tolist()]


def test_ordinary_tables_raise_no_doubt():
    for seed in range(60):
        rng = np.random.default_rng(seed)
        values, n = rng.integers(1, 100, (rng.integers(6, 30), rng.integers(3, 6))), int(rng.integers(4, 20))
        shop = labelled(values, names(len(values)), names(values.shape[1], "-"), "Job")
        points = labelled(rng.integers(0, 1000, (n, 2)), names(n), "xy")
        assert not any(read(rows).doubts for rows in (shop, points, labelled(distances(n, seed), names(n), names(n))))


@pytest.mark.parametrize(("jobs", "machines"), SIZES)
@pytest.mark.parametrize(
    "form", ["named", "by machine", "no header", "numbered", "ids", "shared name", "steps", "machine first"]
)
def test_a_list_of_operations(jobs, machines, form):
    values, job, machine = times(jobs, machines), names(jobs), names(machines, "-")
    cells = [(j, m, values[j, m]) for j in range(jobs) for m in range(machines)]
    rows = {
        "named": [["Tilaus", "Kone", "Kesto"], *([job[j], machine[m], t] for j, m, t in cells)],
        "by machine": [["a", "b", "c"], *([job[j], machine[m], t] for j, m, t in sorted(cells, key=lambda c: c[1]))],
        "no header": [[job[j], machine[m], t] for j, m, t in cells],
        "numbered": [[j + 1, m + 1, t] for j, m, t in cells],
        "ids": [["tilaus", "kone", "aika"], *([1001 + 7 * j, machine[m], t] for j, m, t in cells)],
        "shared name": [[job[j] if j else machine[1], machine[m], t] for j, m, t in cells],
        "steps": [
            ["Pedido", "Paso", "Recurso", "Tiempo"],
            *([job[j], m + 1, machine[m], t] for j, m, t in sorted(cells, key=lambda c: (c[0], -c[1]))),
        ],
        "machine first": [["Kone", "Tilaus", "Kesto"], *([machine[m], job[j], t] for j, m, t in cells)],
    }[form]
    for wanted in (PROPOSED, TableOptions(kind="flowshop"), read(rows).reading):
        assert matrices(read(rows, wanted)) == [values.tolist()]
    assert form == "numbered" or read(rows).result().second_names == tuple(machine)
    assert form == "steps" or matrices(settled(rows, "as an operation", "columns")) == [values.T.tolist()]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("Job,Step,Machine,T\na,1,P,4\na,2,Q,5\nb,1,Q,3\nb,2,P,9\nc,1,P,7\nc,2,Q,8", "this is a job shop"),
        ("Job,Machine,T\na,P,4\na,Q,5\nb,Q,3\nb,P,9\nc,P,7\nc,Q,8", "If this is a job shop"),
        ("Job,Machine,T\na,P,4\na,Q,5\nb,P,9\nc,P,7\nc,Q,8", "No time is given for b on Q"),
        ("Job,Machine,T\na,P,n/a\na,Q,5\nb,P,9\nb,Q,1\nc,P,7\nc,Q,8", "Line 2: 'n/a' is not a number"),
        ("Job,Time\na,4\nb,7\nc,9", "only one machine"),
        ("Job,P,Q,R\na,4,5,6\nb,7,1,3\na,9,2,2", "repeated (a)"),
        ("name,x,y\na,40,50\nb,70,10\na,90,20", "repeated (a)"),
        ("name,x,y\na,41,52\nb,70,10\nc,93,20\nd,15,77\ne,30,35\nΣ,249,194", "line 7 (Σ) are the total"),
        ("name,x,y\na,41,52\nb,70,10\nc,93000,20000\nd,15,77\ne,30,35", "line 4 (c) lie far"),
        ("name,x,y\na,41,52\nb,70,10\nc,93,20\n\nname,x,y\nd,15,77\ne,30,35", "Line 6 has no numbers, as if a second"),
        (",a,b,c,d\na,0,5,7,-2\nb,5,0,-3,4\nc,7,-3,0,9\nd,-2,4,9,0", "-3, from b to c, is negative"),
        (",a,b,c,d\na,0,5,7,9999\nb,5,0,3,4\nc,7,3,0,9\nd,9999,4,9,0", "9999, from a to d, is far above"),
        (",a,b,c,d\na,0,5,7,0\nb,5,0,3,8\nc,7,3,0,2\nd,0,8,2,0", "0, from a to d, lies between"),
        (",a,b,c,Σ\na,0,5,7,12\nb,5,0,3,8\nc,7,3,0,10\nΣ,12,8,10,", "look like totals"),
        (",a,b,c,d\na,0,5,7,1\nb,5,0,3,4\nc,7,3,0,9\nd,1,4,9,0\n\n,e,f,g\ne,0,1,2\nf,1,0,3\ng,2,3,0", "could be data"),
    ],
)
def test_what_the_numbers_give_away(text, said):
    seen = read(text)
    assert said in " ".join([seen.fault, *seen.doubts])


@pytest.mark.parametrize("n", [3, 6, 14])
@pytest.mark.parametrize(
    "form", ["titled", "bare titles", "no gap", "1.0", "side by side", "distances first", "one bare"]
)
def test_two_matrices_are_a_qap(n, form):
    a, b, rooms = distances(n), distances(n, 1), list(range(1, n + 1))
    first, second = labelled(a, names(n), names(n)), labelled(b, rooms, rooms)
    rows = {
        "titled": [["Materialfluss 2024"], *first, [], ["Entfernung"], ["gemessen im Mai"], *second],
        "bare titles": [["Поток"], *a.tolist(), [], ["Расстояние"], *b.tolist()],
        "no gap": [*first, *labelled(b, names(n, "-"), names(n, "-"))],
        "1.0": [*first, *labelled(b, rooms, map(float, rooms))],
        "side by side": [[*left, "", *right] for left, right in zip(first, second, strict=True)],
        "distances first": [*labelled(a, rooms, rooms), [], *labelled(b, names(n), names(n))],
        "one bare": [*first, [], *b.tolist()],
    }[form]
    seen = settled(rows, "read as a QAP", "kind")
    assert matrices(seen) == matrices(read(rows)) == matrices(read(rows, seen.reading)) == [a.tolist(), b.tolist()]
    assert seen.result().distances_in == {"bare titles": None, "no gap": None, "distances first": 0}.get(form, 1)


@pytest.mark.parametrize("axes", [(0,), (1,), (0, 1)])
@pytest.mark.parametrize("both", [False, True])
@pytest.mark.parametrize("labels", [names(6), list(range(1, 7))])
def test_a_qaps_totals_are_left_out_and_named(axes, both, labels):
    def with_totals(matrix):
        for axis in axes:
            matrix = np.append(matrix, matrix.sum(axis, keepdims=True), axis)
        return labelled(matrix, *([*labels, "Σ"][:size] for size in matrix.shape))

    a, b = distances(6), distances(6, 1)
    seen = read([["Flows"], *with_totals(a), [], ["Distances"], *(with_totals(b) if both else b.tolist())])
    assert matrices(seen) == [a.tolist(), b.tolist()]
    assert sum("are totals" in doubt for doubt in seen.doubts) == 1 + both


def workbook(path, sheets, hide=lambda sheet: None):
    with xlsxwriter.Workbook(path) as book:
        for title, rows in sheets.items():
            hide(sheet := book.add_worksheet(title))
            for k, row in enumerate(rows):
                sheet.write_row(k, 0, row)
    return path.read_bytes()


def test_sheets_of_one_shape_and_hidden_cells(tmp_path):
    a, b, shop = distances(5), distances(5, 1), labelled(times(6, 4), names(6), names(4, "-"), "Job")
    two = workbook(tmp_path / "a.xlsx", {"Akış": labelled(a, names(5), names(5)), "Mesafe": b.tolist()})
    assert matrices(settled(two, "Mesafe too", "kind")) == [a.tolist(), b.tolist()]
    hidden = {"hidden": True}
    rows = workbook(tmp_path / "b.xlsx", {"S": shop}, lambda sheet: sheet.set_row(2, None, None, hidden))
    assert matrices(settled(rows, "hides line 3", "skip")) == [np.delete(times(6, 4), 1, 0).tolist()]
    columns = workbook(tmp_path / "c.xlsx", {"S": shop}, lambda sheet: sheet.set_column(2, 2, None, None, hidden))
    assert matrices(settled(columns, "hides", "columns")) == [np.delete(times(6, 4), 1, 1).tolist()]


@pytest.mark.parametrize("marker", ["-1", "-99", "x", "", "-", "inf", "9999", "0", "kein Weg"])
@pytest.mark.parametrize("form", ["matrix", "triangle", "list"])
def test_a_missing_road_can_be_declared(marker, form):
    values, place = distances(6).astype(object), names(6)
    values[1, 3] = values[3, 1] = marker
    rows = labelled(values, place, place)
    if form == "triangle":
        rows = [rows[0], *(row[: k + 2] for k, row in enumerate(rows[1:]))]
    elif form == "list":
        rows = [[place[a], place[b], values[a, b]] for a in range(6) for b in range(a + 1, 6) if values[a, b] != ""]
    seen = read(rows, TableOptions(no_road=marker or "blank"))
    assert np.argwhere(np.array(matrices(seen)[0]) == seen.result().no_road).tolist() == [[1, 3], [3, 1]]
    assert seen.result().no_road > 6 * distances(6).max() and not seen.doubts
    assert matrices(settled(rows, "", "no_road")) == matrices(seen)


@pytest.mark.parametrize("service", ["elements", "records", "names beside"])
def test_a_map_services_matrix(service):
    values, place = distances(4).tolist(), names(4)
    records = [[{"länge": {"wert": d, "text": f"{d} m"}, "dauer": 2 * d} for d in row] for row in values]
    answer = {"elements": [{"ziele": row} for row in records], "records": records, "names beside": values}[service]
    seen = read(json.dumps({"status": "OK", "orte": place, "zeilen": answer}))
    assert matrices(seen) == [values] and seen.result().names == tuple(place)
    assert ("dauer" in " ".join(seen.doubts)) == (service != "names beside")


class Frame:
    """As much of a DataFrame as is used."""

    class Index(list):
        name = None

    def __init__(self, values, index, columns):
        self.values, self.index, self.columns = values, self.Index(index), columns

    def __array__(self, dtype=None, copy=None):
        return np.array(self.values, dtype)


@pytest.mark.parametrize("n", [4, 320])
def test_arrays_lists_and_frames(n):
    values, place = distances(n) / 8, [f"P{k}" for k in range(n)]
    for source in (values, values.tolist(), Frame(values, range(n), range(n)), Frame(values, place, place)):
        instance = load_instance(source)
        assert np.array_equal(instance.data.matrices[0], values * 1000) and not instance.doubts
    assert instance.names == tuple(place)
    assert load_instance((distances(n), distances(n, 1))).data.matrices[1].tolist() == distances(n, 1).tolist()


def test_arrays_follow_the_rules_of_tables():
    points = [[0, 1], [20, 30], [40, 10]]
    assert {load_instance(p).n for p in (points, Frame(points, range(3), [0, 1]), Frame(points, range(3), [1, 2]))} == {
        3
    }
    assert load_instance([{"lat": 50.5, "lon": 7}, {"lat": 48, "lon": 9}]).data.metric == "GREAT_CIRCLE"
    assert load_instance({"x": np.arange(3) * 7, "y": np.array([5, 1, 9])}).n == 3
    assert load_instance([[2, 3, 9], [4, 5, 6], [7, 1, 2], [3, 3, 8]], read_as="flowshop").n == 4
    assert load_instance(times(7, 4).T, layout="machine-rows").data.matrices[0].tolist() == times(7, 4).tolist()
    assert load_instance([[0, np.inf, 2], [np.inf, 0, 3], [2, 3, 0]], no_road=np.inf).no_road == 10
    for source, cause in (
        (times(7, 4), "read_as='flowshop'"),
        ([1, 2, 3], "flat list"),
        ([], "nothing in it"),
        (np.zeros((3, 3, 3)), "three dimensions"),
        (5, "a path, a name, an array"),
    ):
        with pytest.raises(InputError, match=cause):
            load_instance(source)


@pytest.mark.thorough
@pytest.mark.parametrize("form", ["bare", "named", "decimal commas", "triangle", "shuffled"])
def test_a_large_matrix_takes_little_memory(form, tmp_path):
    """Held as text, its cells alone would take eight times the matrix. At this size, a little is overhead."""
    n, path = 500, tmp_path / "large.csv"
    values, place = distances(n), [f"Пункт {k}" for k in range(n)]
    rows = {
        "bare": lambda: values.tolist(),
        "named": lambda: labelled(values, place, place),
        "decimal commas": lambda: [[f"{value},0" for value in row] for row in values.tolist()],
        "triangle": lambda: [row[k:] for k, row in enumerate(values.tolist())],
        "shuffled": lambda: labelled(values[:, ::-1], place, place[::-1]),
    }[form]()
    path.write_bytes(csv(rows, ";").replace("\n", "\r\n").encode())
    if form in ("named", "triangle"):  # Tracing is slow.
        tracemalloc.start()
    instance, peak = load_instance(path), tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert np.array_equal(instance.data.matrices[0], values) and peak < 3 * values.nbytes + path.stat().st_size + 4e6
