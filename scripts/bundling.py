"""What build_app.spec does besides calling PyInstaller: pruning, licences, the icon and the archive."""

import os
import platform
import re
import shutil
import subprocess
import sys
import sysconfig
import tarfile
from collections.abc import Iterable
from importlib import metadata
from pathlib import Path
from typing import Any

from solver_core.paths import RESOURCES
from solver_core.version import __version__

Entry = tuple[str, str, str]  # PyInstaller's name in the bundle, source, and kind.

_USED_PLUGINS = re.compile(
    r"platforms/(lib)?q(xcb|wayland.*|offscreen|windows|cocoa)\.|svg|xdgdesktopportal|compose|ibus|xdg-shell|bradient"
)
_UNUSED_DATA = re.compile(
    r"PySide6/.*translations|mpl-data/(sample_data|images|fonts/afm)|pyqtgraph/(icons|colors)/.*/|\.pyi$"
)
# PyInstaller leaves these to the system. Qt links to them, though nothing here draws with OpenGL.
_GL_LIBRARIES = ("libEGL.so.1", "libGL.so.1", "libGLX.so.0", "libGLdispatch.so.0")
# Parts of Windows. A copy, such as one that stands in for them under Wine, would hide the system's own.
_WINDOWS_OWN = re.compile(r"(?i)(icu(uc|in|dt)?\d*|mscms|bcryptprimitives|ucrtbase|api-ms-win-.*)\.dll")
_TEXTS = RESOURCES.parent / "packaging" / "licences"
_LICENCE_FILE = re.compile(r"(?i)licen[cs]e|copying|notice")


def _posix(name: str) -> str:
    return name.replace("\\", "/")


def _linked(binary: str) -> dict[str, str]:
    listing = subprocess.run(["ldd", binary], capture_output=True, text=True).stdout
    return dict(re.findall(r"(\S+) => (/.+?) \(0x", listing))


def used_data(entries: list[Entry]) -> list[Entry]:
    """Drop translations, samples and stubs from the bundle's data files."""
    return [entry for entry in entries if not _UNUSED_DATA.search(_posix(entry[0]))]


def used_binaries(entries: list[Entry]) -> list[Entry]:
    """Drop the Qt plugins that go unused from the bundle, and on Linux the libraries that only they needed."""
    entries = [
        entry for entry in entries if "/plugins/" not in _posix(entry[0]) or _USED_PLUGINS.search(_posix(entry[0]))
    ]
    if sys.platform == "win32":
        system = Path(os.environ["SYSTEMROOT"])
        return [
            (name, source, kind)
            for name, source, kind in entries
            if not _WINDOWS_OWN.fullmatch(Path(name).name)
            and not (Path(source).is_relative_to(system) and b"Wine " in Path(source).read_bytes()[:128])
        ]
    if sys.platform != "linux":
        return entries
    roots = [
        entry for entry in entries if entry[2] == "EXTENSION" or re.search("/plugins/|llvmlite|libpython", entry[0])
    ]
    needed = {name: path for _, source, _ in roots for name, path in _linked(source).items()}
    libraries = [entry for entry in entries if entry not in roots and Path(entry[0]).name in needed]
    return [*roots, *libraries, *((name, needed[name], "BINARY") for name in _GL_LIBRARIES if name in needed)]


def licences(entries: Iterable[Entry]) -> list[Entry]:
    """List the licence files of every Python package and Debian library that the entries come from."""
    sources = {Path(source).resolve() for _, source, _ in entries if source}
    found = {"cantor-lab/LICENSE": RESOURCES.parent / "LICENSE", "cantor-lab/about.md": RESOURCES / "about.md"}
    pythons = [file for at in (sys.base_prefix, sysconfig.get_path("stdlib")) for file in Path(at).glob("LICENSE*.txt")]
    if not pythons:
        sys.exit("This Python has no LICENSE.txt, which the executable must carry. Build with another.")
    found["python/LICENSE.txt"] = pythons[0]
    for package in metadata.distributions():
        files = {Path(str(file.locate())).resolve(): file for file in package.files or []}
        if not sources.isdisjoint(files):
            texts = {
                path: file
                for path, file in files.items()
                if ".dist-info" in str(file) and _LICENCE_FILE.search(str(file))
            }
            texts = texts or {path: file for path, file in files.items() if file.name == "METADATA"}
            found |= {f"{package.name}/{'/'.join(file.parts[1:])}": path for path, file in texts.items()}
    found |= {f"texts/{file.name}": file for file in _TEXTS.iterdir()}  # Qt's wheel only refers to them.
    if shutil.which("dpkg-query"):
        patterns = [f"*/{path.name}" for path in sources if path.parts[1:3] == ("usr", "lib") and ".so" in path.name]
        owners = subprocess.run(["dpkg-query", "--search", *patterns], capture_output=True, text=True).stdout
        found |= {
            f"{name}/copyright": Path("/usr/share/doc", name, "copyright")
            for name in re.findall(r"(?m)^[^:\s]+", owners)
        }
    return [(f"licences/{name}", str(path), "DATA") for name, path in found.items() if path.is_file()]


def icon(folder: str) -> str:
    """Write the icon into `folder`, and return its path.

    It is an ICO for Windows, and else a PNG, which PyInstaller converts for macOS.
    """
    from PySide6.QtGui import QImage, QPainter
    from PySide6.QtSvg import QSvgRenderer

    image, path = QImage(512, 512, QImage.Format.Format_ARGB32), str(Path(folder, "icon.png"))
    image.fill(0)
    with QPainter(image) as painter:
        QSvgRenderer(str(RESOURCES / "icon.svg")).render(painter)
    image.save(path)
    if sys.platform == "win32":
        from PIL import Image

        Image.open(path).save(path := str(Path(folder, "icon.ico")), sizes=[(n, n) for n in (16, 32, 48, 256)])
    return path


def version_resource(program: str) -> Any:
    """Make the name and version that Windows shows for a program."""
    if sys.platform != "win32":
        return None
    from PyInstaller.utils.win32 import versioninfo as info

    numbers = (*map(int, re.findall(r"\d+", __version__)[:3]), 0)
    facts = {"ProductName": "Cantor Lab", "FileDescription": "Cantor Lab", "OriginalFilename": f"{program}.exe"}
    facts |= {"ProductVersion": __version__, "FileVersion": __version__, "LegalCopyright": "MIT licence"}
    table = info.StringTable("040904B0", [info.StringStruct(*fact) for fact in facts.items()])  # English, Unicode.
    parts = [info.StringFileInfo([table]), info.VarFileInfo([info.VarStruct("Translation", [0x409, 0x4B0])])]
    return info.VSVersionInfo(info.FixedFileInfo(numbers, numbers), parts)


def archive(application: Path) -> None:
    """Pack the built folder into one file beside it."""
    stem = application.with_name(f"cantor-lab-{__version__}-{platform.system()}-{platform.machine()}".lower())
    if sys.platform == "win32":
        made = Path(shutil.make_archive(str(stem), "zip", application.parent, application.name))
    else:
        with tarfile.open(made := Path(f"{stem}.tar.gz"), "w:gz", compresslevel=6) as tar:
            tar.add(application, application.name)
    print(f"Made {made} ({made.stat().st_size / 1e6:.0f} MB)")
