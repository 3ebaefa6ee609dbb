"""What build_app.spec does besides calling PyInstaller: pruning, licences, the icon and the archive."""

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
_LICENCE_FILE = re.compile(r"(?i)licen[cs]e|copying|notice")


def _posix(name: str) -> str:
    return name.replace("\\", "/")


def _linked(binary: str) -> dict[str, str]:
    listing = subprocess.run(["ldd", binary], capture_output=True, text=True).stdout
    return dict(re.findall(r"(\S+) => (/.+?) \(0x", listing))


def used_data(entries: list[Entry]) -> list[Entry]:
    return [entry for entry in entries if not _UNUSED_DATA.search(_posix(entry[0]))]


def used_binaries(entries: list[Entry]) -> list[Entry]:
    """Without the Qt plugins that go unused and, on Linux, without the libraries that only they needed."""
    entries = [
        entry for entry in entries if "/plugins/" not in _posix(entry[0]) or _USED_PLUGINS.search(_posix(entry[0]))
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
    """Those of every Python package and Debian library that the entries come from."""
    sources = {Path(source).resolve() for _, source, _ in entries if source}
    found = {"cantor-lab/LICENSE": RESOURCES.parent / "LICENSE", "cantor-lab/about.md": RESOURCES / "about.md"}
    for folder in (Path(sysconfig.get_path("stdlib")), Path(sys.base_prefix)):
        found["python/LICENSE.txt"] = next(folder.glob("LICENSE.txt"), found.get("python/LICENSE.txt", folder))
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
    for name in ("LGPL-3", "GPL-3", "LGPL-2.1", "Apache-2.0"):  # Qt's wheel and Debian's notices only refer to them.
        found[f"texts/{name}"] = Path("/usr/share/common-licenses", name)
    if shutil.which("dpkg-query"):
        patterns = [f"*/{path.name}" for path in sources if path.parts[1:3] == ("usr", "lib") and ".so" in path.name]
        owners = subprocess.run(["dpkg-query", "--search", *patterns], capture_output=True, text=True).stdout
        found |= {
            f"{name}/copyright": Path("/usr/share/doc", name, "copyright")
            for name in re.findall(r"(?m)^[^:\s]+", owners)
        }
    return [(f"licences/{name}", str(path), "DATA") for name, path in found.items() if path.is_file()]


def icon(folder: str) -> str:
    """As a PNG, which PyInstaller converts for Windows and macOS."""
    from PySide6.QtGui import QImage, QPainter
    from PySide6.QtSvg import QSvgRenderer

    image, path = QImage(512, 512, QImage.Format.Format_ARGB32), str(Path(folder, "icon.png"))
    image.fill(0)
    with QPainter(image) as painter:
        QSvgRenderer(str(RESOURCES / "icon.svg")).render(painter)
    image.save(path)
    return path


def archive(application: Path) -> None:
    stem = application.with_name(f"cantor-lab-{__version__}-{platform.system()}-{platform.machine()}".lower())
    if sys.platform == "win32":
        made = Path(shutil.make_archive(str(stem), "zip", application.parent, application.name))
    else:
        with tarfile.open(made := Path(f"{stem}.tar.gz"), "w:gz", compresslevel=6) as tar:
            tar.add(application, application.name)
    print(f"Made {made} ({made.stat().st_size / 1e6:.0f} MB)")
