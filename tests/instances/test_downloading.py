import tempfile

import pytest

from solver_core import InputError, load_instance
from solver_core.library.downloading import ATTEMPTS, download
from solver_core.library.library import Library
from solver_core.stopping import Cancelled
from tests.support import free_port


@pytest.fixture(autouse=True)
def nothing_is_left_behind(tmp_path, monkeypatch):
    (tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "scratch"))
    yield
    assert not list((tmp_path / "scratch").iterdir()) and not list(tmp_path.rglob("*.part"))


def fetch(*names, report=lambda *_: None, **options):
    library = Library()
    return list(download(library, [library.entry(name) for name in names], report, **options))


def test_a_download_is_retried_checked_and_kept(mirror, published):
    content, progress = published["berlin52.tsp"].read_bytes(), []
    mirror.files["berlin52.tsp"] = [content[:100], content]
    assert fetch("berlin52", report=lambda *counts: progress.append(counts))[0].name == "berlin52"
    assert load_instance("berlin52").best_known == 7542
    assert progress[-1] == (len(content), len(content))


def test_broken_and_missing_files_do_not_stop_the_rest(mirror, published):
    mirror.files |= {"eil51.tsp": b"<html>", "nug12.dat": published["nug12.dat"].read_bytes()}
    broken, missing, good = fetch("eil51", "st70", "nug12")
    assert "checksum" in broken.message and "404" in missing.message and good.name == "nug12"
    assert mirror.requests.count("eil51.tsp") == ATTEMPTS
    assert not Library().entry("eil51").available


def test_cancelling_midway(mirror, published):
    def cancel(done, _):
        if done:
            raise Cancelled

    mirror.files["pr2392.tsp"] = published["pr2392.tsp"].read_bytes()
    with pytest.raises(Cancelled):
        fetch("pr2392", report=cancel)
    assert not Library().entry("pr2392").available


def test_offline_is_said_once(mirror):
    with pytest.raises(InputError, match=r"offline.*Import"):
        fetch("eil51", "st70", mirror=f"http://127.0.0.1:{free_port()}")
    with pytest.raises(InputError, match="http:// or https://"):
        fetch("eil51", mirror="a folder")
