import io
import json
import random
import zipfile

import numpy as np
import openpyxl
import pytest
import xlsxwriter

from solver_core import InputError, evaluate, load_instance
from solver_core.cli import main
from solver_core.formats import archives
from solver_core.formats.preview import preview
from solver_core.formats.solutions import parse_solution
from solver_core.formats.tables.options import PROPOSED, TableOptions, parse_columns
from solver_core.library.imports import Import, import_paths, is_doubtful
from solver_core.library.library import Library
from tests.formats import layouts
from tests.formats.samples import MATRIX, POINTS
from tests.support import DATA, parse_text, read_csv

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
UNTIDY = DATA / "untidy"
PLANE = [[236, 291], [243, 236], [265, 305], [102, 99]]
GLOBE = [[48.5, -21.25], [-42.25, 87.75], [20.75, -117.5]]
DISTANCES = [[0, 55, 32, 24], [55, 0, 72, 97], [32, 72, 0, 63], [24, 97, 63, 0]]
TIMES = [[5, 0, 7], [2, 9, 4], [8, 3, 6], [1, 1, 12]]
FLOWS = [[0, 5, 1], [7, 0, 2], [4, 4, 0]]
FEATURES = [{"type": "Feature", "geometry": {"type": "Point", "coordinates": place[::-1]}} for place in GLOBE]


def seen(text, **choices):
    return preview("x", text, TableOptions(**choices | {"columns": parse_columns(choices.get("columns"))}))


def numbers(instance):
    data = instance.data
    return (data.matrices[0] if data.matrices else data.points).tolist()


@pytest.mark.parametrize("row", read_csv(UNTIDY / "expected.csv"), ids=lambda row: row["file"])
def test_untidy_files(row):
    if row["solution_of"]:
        assert evaluate(UNTIDY / row["solution_of"], UNTIDY / row["file"]) == int(row["cost"])
        return
    instance = load_instance(UNTIDY / row["file"])
    if row["or_says"] == "latitude":
        assert any("latitude" in note and "read_as='places'" in note for note in instance.notes)
        instance = load_instance(UNTIDY / row["file"], read_as="places")
    assert instance.n == int(row["n"])
    assert evaluate(instance, range(1, instance.n + 1)) == pytest.approx(float(row["cost"]), rel=1e-6)


def same(a, b):
    if a.data.metric == b.data.metric == "GREAT_CIRCLE" and a.n == b.n:
        return np.allclose(a.data.points, b.data.points, rtol=0, atol=1e-9)
    return a.data.fingerprint == b.data.fingerprint


@pytest.mark.parametrize("kind", layouts.KINDS)
def test_any_layout_comes_back_equal_or_in_doubt(kind):
    right = 0
    for seed in range(150):
        rng = random.Random(seed)
        instance, rows = kind(rng, rng.randint(3, 9))
        content = layouts.saved(rng, rows)
        first = preview("x", content, PROPOSED)
        if first.instance and same(first.instance, instance):
            right += 1
            assert same(preview("x", content, first.reading).result(), instance), seed
        else:
            assert first.fault or first.doubts, seed
    assert right > 130


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("New York 236 291\nRio de Janeiro 243 236\nOslo 265 305\nBern 102 99", PLANE),
        ("stop name x (m) y (m)\nA 236 291\nB 243 236\nC 265 305\nD 102 99", PLANE),
        ("x y\n1 236 291\n2 243 236\n3 265 305\n4 102 99", PLANE),
        ("# x y\n1 236 291\n2 243 236\n3 265 305\n4 102 99", PLANE),
        ("Year,2024\nn,4\n\nYPos,Zone,XPos\n291,1,236\n236,2,243\n305,1,265\n99,3,102\nSource: a survey", PLANE),
        ("| x | y |\n|---|---|\n| 236 | 291 |\n| 243 | 236 |\n| 265 | 305 |\n| 102 | 99 |", PLANE),
        ("cities = [(236, 291), (243, 236), (265, 305), (102, 99)]", PLANE),
        ("(236, 291)\n(243, 236)\n(265, 305)\n(102, 99)", PLANE),
        ("A (236, 291)\nB (243, 236)\nC (265, 305)\nD (102, 99)", PLANE),
        ('[{"y": 291, "x": 236}, {"x": 243, "y": 236}, {"x": 265, "y": 305}, {"x": 102, "y": 99}]', PLANE),
        ("{'A': (236, 291), 'B': (243, 236), 'C': (265, 305), 'D': (102, 99)}", PLANE),
        ('{"x": [236, 243, 265, 102], "y": [291, 236, 305, 99]}', PLANE),
        (",x,y\n7,236,291\n3,243,236\n9,265,305\n4,102,99", PLANE),
        ("""48°30'N 21°15'W\n42°15'S 87°45'E\n20°45'N 117°30'W""", GLOBE),
        ("""A 48° 30' 0" N 21° 15' 0" W\nB 42° 15' 0" S 87° 45' 0" E\nC 20° 45' 0" N 117° 30' 0" W""", GLOBE),
        ("A 48 30 N 21 15 W\nB 42 15 S 87 45 E\nC 20 45 N 117 30 W", GLOBE),
        ("LatD,LatM,LatS,NS,LonD,LonM,LonS,EW\n48,30,0,N,21,15,0,W\n42,15,0,S,87,45,0,E\n20,45,0,N,117,30,0,W", GLOBE),
        ("lat_deg,lat_min,lon_deg,lon_min\n48,30,-21,15\n-42,15,87,45\n20,45,-117,30", GLOBE),
        ("LAT;LONG\nN 48,5;W 21,25\nS 42,25;E 87,75\nN 20,75;W 117,5", GLOBE),
        ("lat,lon\n48:30:00,-21:15:00\n-42:15:00,87:45:00\n20:45:00,-117:30:00", GLOBE),
        ('name,"lon,lat"\nA,"-21.25,48.5"\nB,"87.75,-42.25"\nC,"-117.5,20.75"', GLOBE),
        ("name,position\nA,48°30'N 21°15'W\nB,42°15'S 87°45'E\nC,20°45'N 117°30'W", GLOBE),
        ("0,0\n0,1\n1,0\n1,1", [[0, 0], [0, 1], [1, 0], [1, 1]]),
        ("x,y\n774,391", [[774, 391]]),
        ("12b,236,291\n14a,243,236\n9c,265,305\n7d,102,99", PLANE),
        ("    0    1\n0  236  291\n1  243  236\n2  265  305\n3  102   99", PLANE),
        ("lat,lon\n48d30m00sN,21d15m00sW\n42d15m00sS,87d45m00sE\n20d45m00sN,117d30m00sW", GLOBE),
        ("Lat (°N),Long (°W)\n48.5,21.25\n-42.25,-87.75\n20.75,117.5", GLOBE),
        ("2\n1234\n\n0 5\n7 0\n\n0 1\n1 0", [[0, 5], [7, 0]]),
        ("55\n32 72\n24 97 63", DISTANCES),
        ("55 32 24\n72 97\n63", DISTANCES),
        ("4\n0\n55 0\n32 72 0\n24 97 63 0", DISTANCES),
        ("Ash\n55,Box\n32,72,Cob\n24,97,63,Dell", DISTANCES),
        (",A,B,C\nB,55\nC,32,72\nD,24,97,63", DISTANCES),
        (",A,B,C,D\n,km,km,km,km\nA,0\nB,55,0\nC,32,72,0\nD,24,97,63,0", DISTANCES),
        (",B,C,D\nA,55,32,24\nB,,72,97\nC,,,63", DISTANCES),
        ("  A B C D\nA 0 55 32 24\nB 0 72 97\nC 0 63\nD 0", DISTANCES),
        ("km,D,B,A,C\nA,24,55,-,32\nB,97,-,55,72\nC,63,72,32,-\nD,-,97,24,63", DISTANCES),
        ("0,1,2,3\n0,55,32,24\n55,0,72,97\n32,72,0,63\n24,97,63,0", DISTANCES),
        ("0;55 €;32 €;24 €\n55 €;0;72 €;97 €\n32 €;72 €;0;63 €\n24 €;97 €;63 €;0", DISTANCES),
        ("[[ 0. 55. 32.\n  24.]\n [55.  0. 72.\n  97.]\n [32. 72.  0. 63.]\n [24. 97. 63.  0.]]", DISTANCES),
        (f"np.array({DISTANCES}, dtype=np.int32)".replace("0,", "np.inf,"), DISTANCES),
        (str(DISTANCES).replace("0,", "float('inf'),"), DISTANCES),
        (f'{{"name": "four", "distance_matrix": {DISTANCES}, "depot": 0}}', DISTANCES),
        ("D = [0 55 32 24; 55 0 72 97; 32 72 0 63; 24 97 63 0];", DISTANCES),
        ("A,B,55\nA,C,32\nD,A,24\nB,C,72\nB,D,97\nC,D,63", DISTANCES),
        (f'data = {{}}\ndata["distance_matrix"] = {DISTANCES}\ndata["depot"] = 0', DISTANCES),
        (str({(a, b): DISTANCES[a][b] for a in range(4) for b in range(a)}), DISTANCES),
        (json.dumps([{"place": {"lng": lon, "lat": lat}} for lat, lon in GLOBE]), GLOBE),
        (json.dumps({"type": "FeatureCollection", "features": FEATURES}), GLOBE),
        ("980 3\n0 5 1\n7 0 2\n4 4 0\n0 1 2\n1 0 3\n2 3 0", FLOWS),
        ("980\n3\n0 5 1\n7 0 2\n4 4 0\n0 1 2\n1 0 3\n2 3 0", FLOWS),
        (json.dumps({"n": 3, "flow": FLOWS, "distance": [[0, 1, 2], [1, 0, 3], [2, 3, 0]]}), FLOWS),
        ("4 3\n5 2 8 1\n0 9 3 1\n7 4 6 12", TIMES),
        ("# 4 jobs on 3 machines, 1993\n4 3 0 40\n5 2 8 1\n0 9 3 1\n7 4 6 12", TIMES),
        ("4 3 12345 40 38\n5 2 8 1\n0 9 3 1\n7 4 6 12", TIMES),
        ("4 3\n0 5 1 0 2 7\n0 2 1 9 2 4\n0 8 1 3 2 6\n0 1 1 1 2 12", TIMES),
        ("4 3\n1 5 2 0 3 7\n1 2 2 9 3 4\n1 8 2 3 3 6\n1 1 2 1 3 12", TIMES),
        ("Order,Saw,Lathe,Paint\nchair,5,0,7\ndesk,2,9,4\nshelf,8,3,6\nbed,1,1,12", TIMES),
        (",J1,J2,J3,J4\nM1,5,2,8,1\nM2,0,9,3,1\nM3,7,4,6,12", TIMES),
        ("M1,M2,M3\n5,0,7\n2,9,4\n8,3,6\n1,1,12", TIMES),
    ],
)
def test_one_reading_fits(text, expected):
    result = seen(text)
    assert (numbers(result.result()), result.doubts) == (expected, [])


@pytest.mark.parametrize(
    ("text", "doubt", "choices", "expected"),
    [
        ("O;B;L\nA;48,5;-21,25\nB;-42,25;87,75\nC;20,75;-117,5", "latitude", {"columns": "lat=B,lon=L"}, GLOBE),
        ("x,y\n-21.250,48.500\n87.750,-42.250\n-117.500,20.750", "read_as='places'", {"kind": "places"}, GLOBE),
        ("x1,y1,x2,y2\n1,2,236,291\n5,2,243,236\n7,1,265,305\n8,8,102,99", "x2", {"columns": "x=3,y=4"}, PLANE),
        (
            "3 1 1\n5 2 0\n8 0 4\n9 7 7\n12 3 5",
            "rises",
            {"columns": "x=2,y=3"},
            [[1, 1], [2, 0], [0, 4], [7, 7], [3, 5]],
        ),
        ("to,km,min\nA,236,291\nB,243,236\nC,265,305\nD,102,99", "name no coordinates", {"kind": "points"}, PLANE),
        (f"F = {FLOWS}\nD = {FLOWS}", "D", {"kind": "qap"}, FLOWS),
        ("0,5,7\n0,0,9\n0,0,0", "zero", {"layout": "full"}, [[0, 5, 7], [0, 0, 9], [0, 0, 0]]),
        ("4,77\n236,291\n243,236\n265,305\n102,99", "line 1", {"skip": (1,)}, PLANE),
        ("3 3\n1 2 3\n4 5 6\n7 8 9", "layout='job-rows'", {"layout": "job-rows"}, [[1, 2, 3], [4, 5, 6], [7, 8, 9]]),
        ("Job,A,B,C,Due\n1,5,0,7,9\n2,2,9,4,9\n3,8,3,6,9\n4,1,1,12,9", "Due", {"columns": "time=2-4"}, TIMES),
        ("x;y\n1.236;291\n243;236\n265;305", "thousands", {"decimal": ","}, [[1236, 291], *PLANE[1:3]]),
    ],
)
def test_a_doubt_names_the_choice_that_settles_it(text, doubt, choices, expected):
    assert doubt in " ".join(seen(text).doubts)
    settled = seen(text, **choices)
    assert (numbers(settled.result()), settled.doubts) == (expected, [])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("from,to,km\nA,B,1\nA,C,2\nB,C,3\nA,D,4", "lacks 2 pairs: B to D, C to D"),
        ("from,to,km\nA,B,1\nB,A,2\nA,C,2\nB,C,3", "C to A, C to B.*both ways"),
        ("x,236,243,265,102\ny,291,236,305,99", "along the rows"),
        ("from,to,km\nA,B,1\nA,B,2", "Line 3: A to B was given before"),
        (",A,B,C\nA,0,1 km,2 km\nB,1 km,0,3 min\nC,2 km,3 km,0", "Line 3 has the unit 'min'"),
        (",A,B,C\nA,0,1,2\nB,1,0,inf\nC,2,3,0", "Line 3: B to C is 'inf'"),
        (",A,B,C\nA,0\nB,1,0\nC,2,3,0\nTotal,3,3,0", "Line 5 looks like a total"),
        ("Job,Saw,Lathe,Paint\na,#DIV/0!,0,7\nb,2,9,4\nc,8,3,6\nd,1,1,2", "Line 2: '#DIV/0!'"),
        ("A,B,5,1\nB,C,6,2\nC,D,7,1\nD,E,1,3", "lacks 6 pairs: A to C"),
        pytest.param("x,y\n" + "11,2\n" * 900_000, "900,001 lines, and the limit for a TSP is 20,000", id="long"),
        pytest.param("7 " * 30_000, "more cells than the limit", id="wide"),
        ("7\n236 291\n243 236\n265 305", "count '7', but 3 rows"),
        ("name,x,y\nAsh\nBox,1,2\nCob,3,4\nElm,5,7", "Line 2: a value is missing"),
        ("name,x,y\nBox,1,2\nCob,3,4\nElm,5,7\nAsh,,", "Line 5: a value is missing"),
        ("name,x,y\nBox,1,2\nCob,3,4,5\nElm,5,7", "Line 3: there are 4 values"),
        ("x y load due\n1 2 3\n7 5 6\n4 8 1\n9 9 2\n3 3 3", "header has 4 words"),
        ("lat,NS,lon,EW\n1,N,2,E\n3,,4,W\n5,S,6,W", "Line 3: the hemisphere"),
        ("[[0, 1, ..., 3],\n [1, 0, ..., 4]]", "printed with '...'"),
        ("3 3\n0 5 1 2 2 7\n1 2 0 9 2 4\n0 8 1 3 2 6", "Line 3: job 2 .* job shop"),
        ("3 3\n2 5 1 2 0 7\n1 2 0 9 2 4\n0 8 1 3 2 6", "Line 2: job 1 .* job shop"),
        ("5 4\n5 2 8 1 3\n0 9 3 1 2\n7 4 6", "flow shop of 5 jobs .* cut short"),
        ("4 3\n0 5 1 0 2 7\n0 2 1 9 2 4", "flow shop of 4 jobs .* cut short"),
        ("4 3\n5 2 8 1\n0 -9 3 1\n7 4 6 12", "Job 2 has the negative time -9 on machine 2"),
        ("number of jobs, number of machines\n2001 5\n1 2 3", "limit for a flow shop is 2,000"),
        ("number of jobs, number of machines\n3 201\n1 2 3", "1 to 200 machines"),
    ],
)
def test_refusals_name_the_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_text("x", text)


def test_every_cell_is_accounted_for():
    text = "Tour of 2024\nStop,fee,StopLatitude,StopLongitude\nA,1,48.5,-21.25\n# closed\nB,2,-42.25,87.75\n"
    assert parse_text("x", text).notes[0] == (
        "2 places; latitude = StopLatitude, longitude = StopLongitude, name = Stop; "
        "unused: fee; skipped: lines 1 and 4."
    )


@pytest.mark.parametrize(
    ("layout", "weights"),
    [("LOWER_DIAG_ROW", "- 1 - 2 4 - 3 5 6 -"), ("UPPER_DIAG_ROW", "inf 1 2 3 inf 4 5 inf 6 inf")],
)
def test_a_word_on_a_tsplib_triangles_diagonal(layout, weights):
    text = MATRIX.split("FULL_MATRIX")[0] + f"{layout}\nEDGE_WEIGHT_SECTION\n{weights}"
    assert numbers(parse_text("x", text)) == [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]


def test_taillards_files_are_recognised(published):
    for number in range(1, 121):
        instance = load_instance(published[f"ta{number:03}.fsp"])
        assert (instance.name, instance.problem, instance.notes) == (f"ta{number:03}", "flowshop", ())


def test_a_file_of_several_shops(published, tmp_path):
    (tmp_path / "tai.txt").write_text("\n".join(published[f"ta02{k}.fsp"].read_text() for k in (1, 2, 3)))
    assert "3 instances" in load_instance(tmp_path / "tai.txt").notes[0]
    assert load_instance(tmp_path / "tai.txt", sheet="3").name == "ta023"
    shop = " +++++\n instance {}\n +++++\n A 2x2 instance\n 2 2\n 0 {} 1 2\n 0 3 1 4\n"
    (tmp_path / "or.txt").write_text("Two shops, of 1978.\n" + shop.format("car1", 1) + shop.format("car2", 7))
    assert [outcome.name for outcome in import_paths(Library(), [tmp_path])] == [
        "car1",
        "car2",
        "ta021",
        "ta022",
        "ta023",
    ]
    assert numbers(load_instance("car2")) == [[7, 2], [3, 4]]


def workbook(path, stored=True):
    with xlsxwriter.Workbook(path) as book:
        book.add_worksheet("Read me").write(0, 0, "Stops of 2024")
        sheet = book.add_worksheet("Stops")
        sheet.write(0, 1, "Our stops")
        sheet.write_row(2, 1, ["name", "x", "y"])
        for k, (x, y) in enumerate(PLANE):
            sheet.write_row(3 + k, 1, [f"P{k}", x])
            sheet.write_formula(3 + k, 3, f"={y - 1}+1", value=y if stored else 0)
        roads = book.add_worksheet("Roads")
        for k, row in enumerate(DISTANCES):
            roads.write_row(k, 0, row)
    return path


def test_workbooks(tmp_path):
    first = load_instance(workbook(tmp_path / "a.xlsx"))
    assert numbers(first) == PLANE and "Roads" in first.notes[1] and "sheet='Roads'" in first.notes[1]
    assert numbers(load_instance(tmp_path / "a.xlsx", sheet="roads")) == DISTANCES
    with pytest.raises(InputError, match="has Read me, Stops and Roads"):
        load_instance(tmp_path / "a.xlsx", sheet="Towns")
    assert "stored value is 0" in " ".join(load_instance(workbook(tmp_path / "b.xlsx", False)).notes)
    openpyxl.load_workbook(tmp_path / "a.xlsx").save(tmp_path / "c.xlsx")
    with pytest.raises(InputError, match=r"Line 4: the formula .* has no stored value"):
        load_instance(tmp_path / "c.xlsx", sheet="Stops")


def test_a_workbook_is_limited_by_what_it_unpacks_to(monkeypatch):
    monkeypatch.setattr(archives, "MAX_FILE_BYTES", 2**20)
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as zipped:
        zipped.writestr("xl/workbook.xml", " " * 2**21)
    assert "unpacks to more than the limit" in preview("x", file.getvalue(), PROPOSED).fault


@pytest.mark.parametrize(
    "text",
    [
        "2 1 5 3 4 2",
        "5\n1 0 4 2 3",
        "Best tour: [2, 1, 5, 3, 4]\nLength: 1800",
        "Run 3 on five\ntour = array([1, 0, 4, 2, 3], dtype=int32)",
        "2 -> 1 -> 5 -> 3 -> 4 -> 2",
        "2-1-5-3-4",
        "1800 2 1 5 3 4",
        "2,1,5,3,4\n1800",
        "position,city\n1,2\n2,1\n3,5\n4,3\n5,4",
        '{"cost": 1800, "tour": [1, 0, 4, 2, 3]}',
        "[np.int64(1), np.int64(0), np.int64(4), np.int64(2), np.int64(3)]",
        "5 5\n1 0 300\n0 4 400\n4 2 300\n2 3 250\n3 1 618",
    ],
)
def test_solutions_as_programs_print_them(text):
    assert parse_solution(text.encode(), parse_text("x", POINTS)).labels == (2, 1, 5, 3, 4)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1800", "holds no permutation"),
        ("Cost: 1800", "holds no permutation"),
        ("Route #1: 1 2\nRoute #2: 3 4", "2 routes"),
        ("1 2 2 4 5", "2 twice"),
    ],
)
def test_what_is_no_solution(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_solution(text.encode(), parse_text("x", POINTS))


def test_a_doubt_is_a_warning_where_no_note_would_be_seen():
    with pytest.warns(UserWarning, match="could be latitude and longitude"):
        evaluate(UNTIDY / "latlon-no-header.txt", range(1, 7))


def test_an_import_keeps_its_reading(capsys):
    assert (
        main(["import", str(UNTIDY / "latlon-no-header.txt"), "--read-as", "places", "--columns", "lat=2,lon=3"]) == 0
    )
    assert "latitude = column 2" in capsys.readouterr().out
    assert load_instance("latlon-no-header").reading["kind"] == "places"
    for extra in ([], ["--encoding", "cp1251"]):
        assert main(["import", str(UNTIDY / "code-page.csv"), *extra]) == 0
    assert load_instance("code-page").names[0] == "Мост"


def test_a_folder_import_asks_only_about_doubtful_tables():
    work = Import(Library(), asks=is_doubtful)
    list(work.instances([UNTIDY / name for name in ("instance.tsp", "axis-word.csv", "zero-triangle.csv")]))
    assert [member.name for member in work.doubtful] == ["zero-triangle.csv"]
    assert Library().entry("axis-word").n == 6
