"""The checkout's own virtual environment, with the versions of constraints.txt."""

import hashlib
import itertools
import os
import re
import shutil
import subprocess
import sys
import tomllib
import venv
from pathlib import Path

from scripts import diagnosis, system_packages

MARK = "made-by-cantor-lab"
_STAMP = re.compile("installed-[0-9a-f]{16}")  # Version 1.0 left these, and no mark.
_REPORT = "import importlib.util as u, sys; print('%d.%d.' % sys.version_info[:2] if u.find_spec('pip') else '')"


def _is_ours(folder: Path) -> bool:
    """Whether run.py made this folder. A link is never ours, whatever it leads to."""
    if not folder.is_dir() or folder.resolve() != folder.parent.resolve() / folder.name:
        return False
    try:
        return any(path.name == MARK or _STAMP.fullmatch(path.name) for path in folder.iterdir())
    except OSError:
        return False


def own_folder(root: Path) -> Path:
    """Return the environment's folder: .venv, unless the user has something of that name."""
    names = itertools.chain([".venv", ".venv-cantor-lab"], (f".venv-cantor-lab-{k}" for k in itertools.count(2)))
    ours = [
        folder for folder in sorted(root.glob(".venv*")) if re.fullmatch(r"\.venv(-cantor-lab(-\d+)?)?", folder.name)
    ]
    return next(filter(_is_ours, ours), None) or next(root / name for name in names if not os.path.lexists(root / name))


def _works(folder: Path, python: Path) -> bool:
    """Whether an environment still runs. Its Python is a link to the system's, which an upgrade removes or changes."""
    try:
        settings = (folder / "pyvenv.cfg").read_text(encoding="utf-8")
        version = subprocess.run([python, "-I", "-c", _REPORT], capture_output=True, text=True).stdout.strip()
    except OSError:
        return False
    return bool(version) and f"version = {version}" in settings


def _make_anew(folder: Path) -> None:
    system_packages.ensure_venv_support()
    folder.mkdir(exist_ok=True)
    (folder / MARK).write_text("run.py made this folder, and empties it when it must be built again.\n")
    for path in folder.iterdir():  # The mark stays, so that a start that is cut off here still knows the folder.
        if path.is_dir() and not path.is_symlink():
            shutil.rmtree(path)
        elif path.name != MARK:
            path.unlink()
    venv.create(folder, with_pip=True, symlinks=sys.platform != "win32")


def _install(python: Path, pins: Path, names: list[str]) -> None:
    command = [str(python), "-m", "pip", "install", "--quiet", "--no-compile", "--disable-pip-version-check"]
    said = []
    with subprocess.Popen(
        [*command, "-c", pins.name, *names],
        cwd=pins.parent,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
    ) as pip:
        for line in pip.stdout or ():
            sys.stderr.write(line)
            said.append(line)
    if pip.returncode:
        sys.exit(f"The installation failed. {diagnosis.pip_failure(''.join(said))}")


def prepared(root: Path, extras: list[str]) -> Path:
    """Make sure that the environment has these extras, and return its Python.

    Only what is missing or outdated is installed.
    """
    folder, pins = own_folder(root), root / "constraints.txt"
    python = folder / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
    project = tomllib.loads((root / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    groups = [project["dependencies"], *(project["optional-dependencies"][extra] for extra in extras)]
    stamps = [
        folder / f"installed-{hashlib.sha256(pins.read_bytes() + str(group).encode()).hexdigest()[:16]}"
        for group in groups
    ]
    works = _works(folder, python)
    if works and all(stamp.exists() for stamp in stamps):
        return python
    if not works:
        diagnosis.require_supported()
        if any(folder.glob("installed-*")):
            print(f"{folder} no longer works, as happens when Python is upgraded. Rebuilding it.", file=sys.stderr)
        elif folder.name != ".venv":
            print(f"{root / '.venv'} is not Cantor Lab's own, and is left as it is.", file=sys.stderr)
    print(f"Installing what Cantor Lab needs into {folder}. This happens once.", file=sys.stderr)
    try:
        if not works:
            _make_anew(folder)
        _install(python, pins, [name for group in groups for name in group])
        for stamp in stamps:
            stamp.touch()
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"Cannot set up {folder}: {error}")
    return python
