"""cantor-lab menu-entry: Linux's counterpart of an installer, in the user's own folders."""

import re
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

import platformdirs

from solver_core import paths
from solver_core.errors import InputError

_FILE_TYPE = """<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-cantor-study">
    <comment>Cantor Lab study</comment>
    <sub-class-of type="application/vnd.sqlite3"/>
    <icon name="cantor-lab"/>
    <glob pattern="*.cantor"/>
  </mime-type>
</mime-info>
"""
_ENTRY = """[Desktop Entry]
Type=Application
Name=Cantor Lab
Comment=Compare neighbour operators on permutation problems
Exec={command} %f
Path={folder}
Icon=cantor-lab
Categories=Science;Math;
MimeType=application/x-cantor-study;
"""


def add_commands(commands: Any) -> None:
    """Add this module's command to argparse's subparsers."""
    parser = commands.add_parser("menu-entry", help="on Linux, join the applications menu and open .cantor files")
    parser.add_argument("--remove", action="store_true", help="undo that")
    parser.set_defaults(command=lambda options: print(set_menu_entry(not options.remove)))


def _quoted(argument: str) -> str:
    """A desktop entry escapes an argument once for the command, and then again as a value."""
    return '"' + re.sub(r'["`$\\]', r"\\\g<0>", argument).replace("\\", "\\\\").replace("%", "%%") + '"'


def set_menu_entry(wanted: bool) -> str:
    """Write or remove the entry, the file type and their icon. Returns what to tell the user."""
    if sys.platform != "linux":
        raise InputError("This is for Linux. On Windows the installer does it, and on macOS the application itself.")
    data, frozen = platformdirs.user_data_path(), getattr(sys, "frozen", False)
    command = " ".join(map(_quoted, [sys.executable] if frozen else [sys.executable, "-m", "cantor_gui"]))
    files = {
        "applications/cantor-lab.desktop": _ENTRY.format(command=command, folder=Path(paths.__file__).parent.parent),
        "mime/packages/cantor-lab.xml": _FILE_TYPE,
        "icons/hicolor/scalable/apps/cantor-lab.svg": (paths.RESOURCES / "icon.svg").read_text(encoding="utf-8"),
    }
    for name, content in files.items():
        (data / name).parent.mkdir(parents=True, exist_ok=True)
        paths.write_file(data / name, content) if wanted else (data / name).unlink(missing_ok=True)
    for tool, folder in (("update-mime-database", "mime"), ("update-desktop-database", "applications")):
        if shutil.which(tool):
            subprocess.run([tool, data / folder], capture_output=True)
    return "Cantor Lab is in the applications menu, and opens .cantor files." if wanted else "The entry is removed."
