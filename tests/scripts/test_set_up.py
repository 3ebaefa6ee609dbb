import subprocess
import sys
from types import SimpleNamespace

import pytest

from scripts import system_packages
from tests.support import ROOT

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="only Linux lacks these")


def test_the_solver_never_imports_qt():
    code = "from importlinter.cli import lint_imports; raise SystemExit(lint_imports(no_cache=True))"
    result = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True)
    assert result.returncode == 0, result.stdout.decode(errors="replace")


@on_linux
def test_run_py_needs_no_package_to_say_that_there_is_no_display():
    result = subprocess.run([sys.executable, "-S", ROOT / "run.py"], env={}, capture_output=True, text=True)
    assert result.returncode == 2 and "python3 run.py solve" in result.stderr


@on_linux
@pytest.mark.parametrize(("user", "answer", "prefix"), [(0, None, []), (1000, "y", ["sudo"]), (1000, "n", None)])
def test_missing_libraries_are_offered(user, answer, prefix, monkeypatch, capsys):
    commands = []
    monkeypatch.setattr(system_packages, "_loads", lambda library: "cursor" not in library)
    monkeypatch.setattr("os.geteuid", lambda: user)
    monkeypatch.setattr("shutil.which", lambda name: name in ("dnf", "sudo"))
    monkeypatch.setattr("sys.stdin", SimpleNamespace(isatty=lambda: True))
    monkeypatch.setattr("builtins.input", lambda _: answer)
    monkeypatch.setattr(
        "subprocess.run", lambda command, **_: commands.append(command) or SimpleNamespace(returncode=0)
    )
    if prefix is None:
        with pytest.raises(SystemExit, match="Nothing was installed"):
            system_packages.ensure_qt_libraries()
    else:
        system_packages.ensure_qt_libraries()
    assert commands == ([] if prefix is None else [[*prefix, "dnf", "install", "-y", "xcb-util-cursor"]])
    assert "libxcb-cursor.so.0" in capsys.readouterr().err
