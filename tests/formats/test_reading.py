import gzip
import math
import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solver_core import InputError, evaluate, load_instance, solve
from solver_core.formats.instance_file import parse_bytes
from solver_core.formats.solutions import parse_solution, read_solution, write_solution
from tests.formats.samples import DISTANCES, INSTANCES, MATRIX, POINTS, QAP, TABLE, TOUR
from tests.support import parse_text


def numbers_of(text):
    return parse_text("x", text).data.fingerprint


def pair(metric, a, b):
    text = f"TYPE: TSP\nDIMENSION: 2\nEDGE_WEIGHT_TYPE: {metric}\nNODE_COORD_SECTION\n1 {a}\n2 {b}\n"
    return int(parse_text("x", text).data.distances[0, 1])


@pytest.mark.parametrize(
    ("metric", "point", "distance"),
    [
        ("EUC_2D", "1.5 2", 3),
        ("EUC_3D", "2 3 6", 7),
        ("MAN_2D", "1.2 -2.3", 4),
        ("MAN_3D", "1 -2 3", 6),
        ("MAX_2D", "1 -4.5", 5),
        ("MAX_3D", "1 2 -9", 9),
        ("CEIL_2D", "3 4.01", 6),
        ("ATT", "30 40", 16),
        ("GEO", "0 1.30", 167),
        ("GEOM", "0 1.5", 166_986),
    ],
)
def test_metrics(metric, point, distance):
    assert pair(metric, " ".join("0" * len(point.split())), point) == distance


def test_great_circles_agree_with_the_haversine():
    places = np.random.default_rng(0).uniform(-90, 90, (30, 2)) * [1, 2]
    instance = parse_text("x", "Longitude,Latitude\n" + "\n".join(f"{lon},{lat}" for lat, lon in places))
    lat, lon = np.radians(places).T
    h = (
        np.sin((lat[:, None] - lat) / 2) ** 2
        + np.outer(np.cos(lat), np.cos(lat)) * np.sin((lon[:, None] - lon) / 2) ** 2
    )
    assert instance.data.distances / 1000 == pytest.approx(2 * 6_371_008.8 * np.arcsin(np.sqrt(h)), abs=0.01)


@pytest.mark.parametrize(
    ("layout", "weights"),
    [
        ("FULL_MATRIX", "0 1 2 3 1 0 4 5 2 4 0 6 3 5 6 0"),
        ("UPPER_ROW", "1 2 3 4 5 6"),
        ("LOWER_ROW", "1 2 4 3 5 6"),
        ("UPPER_COL", "1 2 4 3 5 6"),
        ("LOWER_COL", "1 2 3 4 5 6"),
        ("UPPER_DIAG_ROW", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_ROW", "0 1 0 2 4 0 3 5 6 0"),
        ("UPPER_DIAG_COL", "0 1 0 2 4 0 3 5 6 0"),
        ("LOWER_DIAG_COL", "0 1 2 3 0 4 5 0 6 0"),
    ],
)
def test_explicit_layouts(layout, weights):
    text = MATRIX.split("FULL_MATRIX")[0] + f"{layout}\nEDGE_WEIGHT_SECTION\n{weights}"
    assert parse_text("x", text).data.distances.tolist() == [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]


def test_decimals_are_kept():
    square = solve(parse_text("x", TABLE))
    assert square.cost == 3.2 and abs(square.permutation.index(1) - square.permutation.index(2)) == 2
    assert parse_text("x", TABLE).names == ("Örebro", "Bern", "Cádiz", "Dijon")
    assert solve(parse_text("x", DISTANCES)).cost == 3.975
    assert evaluate(parse_text("x", "0 0\n1e-6 1e-6"), [1, 2]) == pytest.approx(2e-6 * math.sqrt(2), rel=1e-9)


def test_tables_with_units_gaps_or_fences():
    clean = "city,lat,lon\nOslo,59.9,10.7\nRoma,41.9,12.5\nLima,-12,-77\n"
    for text in (clean.replace("\n", "\n,deg,deg\n", 1), clean.replace(",", ",,"), f"```csv\n{clean}```"):
        assert numbers_of(text) == numbers_of(clean)


def test_a_qap_is_priced_in_file_order():
    assert evaluate(parse_text("x", QAP), [2, 3, 1]) == 1 * 3 + 2 * 4 + 3 * 1 + 4 * 6 + 5 * 8 + 6 * 5 + 7 * 2
    assert numbers_of(QAP.replace("3\n", "3 77\n", 1)) == numbers_of(" ".join(QAP.split())) == numbers_of(QAP)


SAVED_AS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "code page": lambda text: text.encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "tabs": lambda text: text.replace(" ", "\t").replace(",", "\t").encode(),
    "lower case": lambda text: text.lower().encode(),
    "tight colons": lambda text: text.replace(" : ", ":").encode(),
    "blank lines": lambda text: ("\n" + text.replace("\n", "\n\n")).encode(),
    "no end": lambda text: text.removesuffix("EOF\n").rstrip().encode(),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ",").encode(),
    "title": lambda text: ("Survey of 2024\n" + text).encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
}


@pytest.mark.parametrize("sample", INSTANCES)
@pytest.mark.parametrize("way", SAVED_AS)
def test_files_as_people_save_them(sample, way, tmp_path):
    (tmp_path / "saved.DAT").write_bytes(SAVED_AS[way](INSTANCES[sample]))
    assert load_instance(tmp_path / "saved.DAT").data.fingerprint == numbers_of(INSTANCES[sample])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (POINTS.split("4 150")[0], "DIMENSION is 5, but .* has 3 nodes"),
        (POINTS.replace(": 5", ": 4"), "Line 11: DIMENSION is 4"),
        (POINTS.replace("4 150", "2 150"), "Line 10: node 2 is repeated"),
        (POINTS.replace("150", "nan"), "Line 10: 'nan' is not a number"),
        (POINTS.replace("150", "1e18"), "overflow"),
        (POINTS.replace(": TSP", ": CVRP"), "Line 2: the problem type is 'CVRP'"),
        (POINTS.replace("EUC_2D", "XRAY1"), "Line 5: EDGE_WEIGHT_TYPE 'XRAY1'"),
        (POINTS.replace("EOF", "FIXED_EDGES_SECTION\n1 2\n-1"), "Line 12: FIXED_EDGES"),
        (MATRIX.replace("6 9", "6 NaN"), "Line 9: 'NaN'"),
        (MATRIX.replace("4 2 7 9999", ""), "need 16 weights"),
        (QAP[:-4], "needs 18 numbers"),
        (QAP.replace("7", "4e9").replace("8", "4e9"), "overflow"),
        (TABLE.replace("0.9,0.1", "0.9,"), "Line 4: a value is missing"),
        ("lat,lon\n1,2\n91,3\n5,6", "Line 3: latitude 91"),
        (TABLE + "Total,2,2", "Line 6 looks like a total"),
        ("id,x\n1,5\n2,7\n3,9", "names the coordinate 'x'"),
        (DISTANCES + "e,1,2,3,4", "not square"),
        (TOUR, "a tour, not an instance"),
        ("", "nothing in it"),
    ],
)
def test_faults_are_named(text, cause, tmp_path):
    (tmp_path / "bad.txt").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=f"bad.txt: .*{cause}"):
        load_instance(tmp_path / "bad.txt")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (MATRIX.replace(": 4", ": 20001"), "limit for a TSP is 20,000"),
        (MATRIX.replace(": 4", ": 20000"), "cut short"),
        ("1001\n1 2 3", "limit for a QAP is 1,000"),
    ],
)
def test_a_claimed_size_allocates_nothing(text, cause):
    tracemalloc.start()
    with pytest.raises(InputError, match=cause):
        parse_text("x", text)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10**6


@pytest.mark.parametrize(("text", "labels"), [(POINTS, (2, 1, 5, 3, 4)), (QAP, (2, 3, 1))])
def test_solutions_round_trip(text, labels, tmp_path):
    instance = parse_text("x", text)
    write_solution(tmp_path / "out", instance, labels)
    assert read_solution(tmp_path / "out", instance) == (labels, evaluate(instance, labels), ())


def test_solutions_that_count_from_zero_or_are_inverted():
    instance = parse_text("x", QAP)
    assert parse_solution(b"3 122\n1,2,0", instance).labels == (2, 3, 1)
    inverted = parse_solution(b"3 122\n3 1 2", instance)
    assert inverted.labels == (2, 3, 1) and "inverted" in inverted.notes[0]


_PIECES = [*b'\0 \n , ; - . : " e 0 9 nan inf 1e400 1e-400 99999999999999999999 EOF \xff \xc2\xb2 \t'.split(b" "), b" "]


@st.composite
def damaged(draw, texts):
    content = draw(st.sampled_from(texts)).encode()
    for _ in range(draw(st.integers(1, 4))):
        at, cut = draw(st.integers(0, len(content))), draw(st.sampled_from([0, 1, 2, 9, 999]))
        content = content[:at] + draw(st.sampled_from(_PIECES) | st.binary(max_size=3)) + content[at + cut :]
    return content


@settings(max_examples=2500)
@given(damaged(list(INSTANCES.values())))
@pytest.mark.filterwarnings("error")
@pytest.mark.thorough
def test_damaged_instances_load_or_are_refused(content):
    try:
        instance = parse_bytes("x", content)
    except InputError as error:
        assert str(error).endswith((".", "?"))
    else:
        assert math.isfinite(evaluate(instance, range(1, instance.n + 1)))


@settings(max_examples=500)
@given(damaged([TOUR, "5 1700\n1 2 3 4 5\n"]))
def test_damaged_solutions_load_or_are_refused(content):
    try:
        assert sorted(parse_solution(content, parse_text("x", POINTS)).labels) == [1, 2, 3, 4, 5]
    except InputError as error:
        assert str(error).endswith(".")
