"""The checkout's own virtual environment, with the versions of constraints.txt."""

import hashlib
import subprocess
import sys
import tomllib
import venv
from pathlib import Path

from scripts import system_packages


def prepared(root: Path, extras: list[str]) -> Path:
    """Its Python. Only what is missing or outdated is installed."""
    folder, pins = root / ".venv", root / "constraints.txt"
    python = folder / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
    project = tomllib.loads((root / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    groups = [project["dependencies"], *(project["optional-dependencies"][extra] for extra in extras)]
    stamps = [
        folder / f"installed-{hashlib.sha256(pins.read_bytes() + str(group).encode()).hexdigest()[:16]}"
        for group in groups
    ]
    if python.exists() and all(stamp.exists() for stamp in stamps):
        return python
    print(f"Installing what Cantor Lab needs into {folder}. This happens once.", file=sys.stderr)
    if not python.exists() or not any(folder.glob("installed-*")):
        system_packages.ensure_venv_support()
        venv.create(folder, clear=True, with_pip=True, symlinks=sys.platform != "win32")
    command = [
        python,
        "-m",
        "pip",
        "install",
        "--quiet",
        "--no-compile",
        "--disable-pip-version-check",
        "-c",
        pins.name,
    ]
    if subprocess.run(
        [*map(str, command), *(name for group in groups for name in group)], cwd=root, stdout=sys.stderr
    ).returncode:
        sys.exit(
            "The installation failed, for the reason above. It needs the internet; run the command again to retry."
        )
    for stamp in stamps:
        stamp.touch()
    return python
