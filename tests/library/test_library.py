import gzip
import io
import itertools
import re
import shutil
import tarfile
import zipfile
from dataclasses import replace

import pytest

from solver_core import CantorOperator, InputError, Pattern, evaluate, load_instance, preferences
from solver_core.formats import archives
from solver_core.formats.tables.options import PROPOSED
from solver_core.library import catalogue
from solver_core.library.generators import FAMILIES, generate
from solver_core.library.imports import import_paths
from solver_core.library.library import Library, load_as
from solver_core.watching import past_runs
from tests.formats.samples import MATRIX, POINTS, QAP, TABLE, TOUR
from tests.support import DATA, parse_text


def own():
    return sorted(entry.name for entry in Library().entries() if entry.source == catalogue.OWN)


def write_tar(path, files, mode="w"):
    with tarfile.open(path, mode) as tar:
        for name, content in files.items():
            item = tarfile.TarInfo(name)
            item.size = len(content)
            tar.addfile(item, io.BytesIO(content))


def test_folders_and_archives_import_around_bad_files(tmp_path, home):
    folder = tmp_path / "in"
    folder.mkdir()
    inner = {"five.tsp.gz": gzip.compress(POINTS.encode()), "five.opt.tour.gz": gzip.compress(TOUR.encode())}
    write_tar(folder / "ALL.tar.gz", {"bad.tsp": POINTS[:90].encode(), **inner}, "w:gz")
    write_tar(folder / "escape.tar", {"../../four.atsp": MATRIX.encode()})
    with zipfile.ZipFile(folder / "more.zip", "w") as zipped:
        zipped.writestr("/deep/three.dat", QAP)
    (folder / "cut.gz").write_bytes(gzip.compress(TABLE.encode())[:30])
    before = set(tmp_path.rglob("*"))
    failed = [outcome.where for outcome in import_paths(Library(), [folder]) if not outcome.name]
    assert [where.rsplit("/")[-1].rsplit("\\")[-1] for where in failed] == ["ALL.tar.gz: bad.tsp", "cut.gz"]
    assert own() == ["five", "four", "three"]
    assert load_instance("five").best_solution == (1, 2, 3, 4, 5)
    assert all(path.is_relative_to(home) for path in set(tmp_path.rglob("*")) - before)


def test_a_name_clash_overwrites_nothing():
    library = Library()
    assert library.add(parse_text("mine", POINTS)) == ("mine", True)
    assert library.add(parse_text("MINE", QAP)) == ("MINE-2", True)
    assert library.add(parse_text("again", POINTS)) == ("mine", False)
    assert library.add(parse_text("berlin52", TABLE)) == ("berlin52-2", True)
    assert library.add(parse_text("../up", MATRIX)) == ("../up", True)
    assert [library.load(name).n for name in ("mine", "MINE-2", "../up")] == [5, 3, 4]


def test_best_known_costs_and_removal():
    library = Library()
    library.add(parse_text("mine", TABLE))
    library.set_best_known("mine", 3.2, True)
    assert (load_instance("mine").best_known, load_instance("mine").proven_optimal) == (3.2, True)
    with pytest.raises(InputError, match="is fixed"):
        library.set_best_known("dust64", 1)
    library.remove("mine")
    assert own() == []


def test_archives_beyond_the_limits_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(archives, "MAX_FILE_BYTES", 2**20)
    monkeypatch.setattr(archives, "MAX_MEMBERS", 3)
    (tmp_path / "bomb.gz").write_bytes(gzip.compress(b"0" * 2**21))
    with zipfile.ZipFile(tmp_path / "many.zip", "w") as zipped:
        for k in range(4):
            zipped.writestr(f"{k}.dat", QAP)
    outcomes = list(import_paths(Library(), [tmp_path / "bomb.gz", tmp_path / "many.zip"]))
    assert ["limit" in outcome.message for outcome in outcomes] == [True, True] and own() == []


def test_a_library_of_format_1_opens(home):
    shutil.copytree(DATA / "home-1", home)
    towns = load_instance("towns")
    assert (towns.names[0], towns.best_known, evaluate(towns, [1, 3, 2, 4])) == ("Örebro", 3.2, 3.2)
    assert preferences.saved_operators() == [CantorOperator(3, "both", name="Mine")]


def test_a_library_of_format_3_opens(home):
    shutil.copytree(DATA / "home-3", home)
    jobs, route = load_instance("jobs"), load_instance("stops")
    assert (jobs.kind, jobs.due, evaluate(jobs, [1, 2, 3])) == ("tardiness", (60, 14, 45), 1.5 * 7 + 2 * 6)
    assert (route.kind, route.data.first, route.data.last, evaluate(route, [2, 1, 3])) == ("open-tsp", 1, None, 7)


def test_built_in_instances_carry_their_solutions():
    entries = [entry for entry in catalogue.built_in().values() if entry.source == catalogue.BUILT_IN]
    assert sum(entry.kind == "qap" for entry in entries) >= 8 <= sum(entry.kind == "tsp" for entry in entries)
    for entry in entries:
        instance = load_instance(entry.name)
        assert instance.data.fingerprint == entry.fingerprint
        assert evaluate(instance, instance.best_solution) == instance.best_known
        assert ("optimum" if instance.proven_optimal else "Best known") in instance.comment


@pytest.mark.parametrize("family", ["grid", "planted"])
def test_constructed_optima_are_optimal(family):
    instance = generate(family, 6, 3)
    assert instance.best_known == min(evaluate(instance, x) for x in itertools.permutations(range(1, 7)))


@pytest.mark.parametrize("family", FAMILIES)
def test_every_family_repeats_from_its_seed(family):
    for n in (4, 7, 23):
        assert generate(family, n, 1).data.fingerprint == generate(family, n, 1).data.fingerprint


def test_names_doubts_patterns_and_past_runs_of_each_format_open(home):
    shutil.copytree(DATA / "home-2", home)
    shop, roads = load_as("shop-sum-row", PROPOSED), load_as("no-road", PROPOSED)
    assert shop.second_names == ("Saw", "Drill", "Paint", "Pack") and shop.doubts[0].concerns("skip")
    assert (roads.no_road, preferences.saved_operators()) == (10_000, [Pattern("pattern:1-2,1-:Ba", "Mine")])
    first, second = past_runs.kept()
    assert (first.config.evaluation, second.config.evaluation, second.config.operator.name) == (
        "fastest",
        "delta",
        "Mine",
    )
    assert "still hot" in second.result.warnings[0]
    for run in (first, second):
        instance, frames = past_runs.in_full(run)
        assert instance.names and evaluate(instance, frames[-1].order + 1) == run.result.cost


def test_file_names_are_safe_on_every_system():
    library, names = Library(), ["CON", "aux.csv", "a:b?", "Şehir", "şehir", "城市", "都市", "x" * 80, "dot."]
    stored = [library.add(replace(generate("uniform", 5, seed), name=name))[0] for seed, name in enumerate(names)]
    files = [file.name for file in library.folder.glob("*.npz")]
    assert len(files) == len(names) and all(re.fullmatch(r"[a-z0-9_]{1,40}-[0-9a-f]{12}\.npz", file) for file in files)
    assert [library.load(name).name for name in stored] == [*names[:4], "şehir-2", *names[5:]]
