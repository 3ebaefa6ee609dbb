import subprocess
import sys
import venv
import zipfile

import pytest

from scripts import diagnosis, environment
from scripts.diagnosis import Machine
from tests.support import free_port

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs links")


def snapshot(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.fixture
def root(tmp_path, monkeypatch):
    """A checkout that needs one tiny wheel, which lies beside it."""
    (root := tmp_path / "checkout").mkdir()
    (root / "pyproject.toml").write_text('[project]\ndependencies = ["tiny"]')
    (root / "constraints.txt").write_text("tiny==1")
    with zipfile.ZipFile(tmp_path / "tiny-1-py3-none-any.whl", "w") as wheel:
        wheel.writestr("tiny.py", "")
        wheel.writestr("tiny-1.dist-info/METADATA", "Metadata-Version: 2.1\nName: tiny\nVersion: 1\n")
        wheel.writestr("tiny-1.dist-info/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n")
        wheel.writestr("tiny-1.dist-info/RECORD", "")
    for name, value in {"NO_INDEX": 1, "FIND_LINKS": tmp_path, "CONFIG_FILE": "/dev/null", "RETRIES": 1}.items():
        monkeypatch.setenv(f"PIP_{name}", str(value))
    return root


@pytest.mark.thorough
def test_it_works_beside_the_users_venv_and_rebuilds_after_an_upgrade(root, monkeypatch, capsys):
    venv.create(root / ".venv", symlinks=True)
    theirs, ours = snapshot(root / ".venv"), root / ".venv-cantor-lab"
    python = environment.prepared(root, [])
    assert python.parent.parent == ours and "left as it is" in capsys.readouterr().err
    assert environment.prepared(root, []) == python and not capsys.readouterr().err

    (library,) = (ours / "lib").iterdir()  # After an upgrade, Python looks in a folder of another name.
    library.rename(library.with_name("python3.2"))
    assert subprocess.run([python, "-c", "import tiny"], capture_output=True).returncode
    assert environment.prepared(root, []) == python and "Rebuilding" in capsys.readouterr().err
    assert subprocess.run([python, "-c", "import tiny"]).returncode == 0
    assert snapshot(root / ".venv") == theirs

    (root / "constraints.txt").write_text("tiny==2")
    with pytest.raises(SystemExit, match="version") as raised:
        environment.prepared(root, [])
    assert "internet" not in str(raised.value)
    monkeypatch.delenv("PIP_NO_INDEX")
    monkeypatch.delenv("PIP_EXTRA_INDEX_URL", raising=False)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setenv("PIP_INDEX_URL", f"http://127.0.0.1:{free_port()}")
    with pytest.raises(SystemExit, match="cannot be reached"):
        environment.prepared(root, [])


def test_only_a_marked_folder_is_ours_and_never_through_a_link(root, tmp_path):
    (elsewhere := tmp_path / "elsewhere").mkdir()
    (elsewhere / f"installed-{'0' * 16}").touch()
    (root / ".venv").symlink_to(elsewhere)
    (root / ".venv-cantor-lab").mkdir()
    (root / ".venv-cantor-lab" / "installed-packages.txt").touch()
    assert environment.own_folder(root).name == ".venv-cantor-lab-2"
    (root / ".venv").unlink()
    elsewhere.rename(root / ".venv")
    assert environment.own_folder(root).name == ".venv"


@pytest.mark.parametrize(
    ("machine", "cause"),
    [
        (Machine("darwin", "x86_64", (3, 12), (15, 1)), "Intel Macs"),
        (Machine("darwin", "arm64", (3, 12), (13, 6)), "macOS 14"),
        (Machine("darwin", "arm64", (3, 12), (14, 0)), ""),
        (Machine("win32", "arm64", (3, 11)), "Windows on ARM"),
        (Machine("win32", "arm64", (3, 12)), ""),
        (Machine("linux", "arm64", (3, 11), (2, 36)), "glibc 2.39"),
        (Machine("linux", "x86_64", (3, 11), (2, 31)), "glibc 2.34"),
        (Machine("linux", "x86_64", (3, 16), (2, 41)), "below 3.16"),
        (diagnosis.this_machine(), ""),
    ],
)
def test_a_system_without_wheels_is_told_before_anything_is_made(machine, cause, root, monkeypatch):
    assert bool(diagnosis.unsupported(machine)) == bool(cause)
    if cause:
        monkeypatch.setattr(diagnosis, "this_machine", lambda: machine)
        with pytest.raises(SystemExit, match=cause):
            environment.prepared(root, [])
        assert not (root / ".venv").exists()
