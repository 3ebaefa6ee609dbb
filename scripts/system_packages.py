"""Finds what a Linux system lacks, and offers to install it."""

import ctypes
import importlib.util
import os
import shutil
import subprocess
import sys

_INSTALLERS = (
    ("apt-get", "install", "-y", "--no-install-recommends"),
    ("dnf", "install", "-y"),
    ("pacman", "-S", "--noconfirm"),
)
# Each library that Qt loads, and its package for each installer.
QT_LIBRARIES = {
    "libEGL.so.1": ("libegl1", "libglvnd-egl", "libglvnd"),
    "libGL.so.1": ("libgl1", "libglvnd-glx", "libglvnd"),
    "libX11-xcb.so.1": ("libx11-xcb1", "libX11-xcb", "libx11"),
    "libdbus-1.so.3": ("libdbus-1-3", "dbus-libs", "dbus"),
    "libfontconfig.so.1": ("libfontconfig1", "fontconfig", "fontconfig"),
    "libglib-2.0.so.0": ("libglib2.0-0", "glib2", "glib2"),
    "libxcb-cursor.so.0": ("libxcb-cursor0", "xcb-util-cursor", "xcb-util-cursor"),
    "libxcb-icccm.so.4": ("libxcb-icccm4", "xcb-util-wm", "xcb-util-wm"),
    "libxcb-image.so.0": ("libxcb-image0", "xcb-util-image", "xcb-util-image"),
    "libxcb-keysyms.so.1": ("libxcb-keysyms1", "xcb-util-keysyms", "xcb-util-keysyms"),
    "libxcb-randr.so.0": ("libxcb-randr0", "libxcb", "libxcb"),
    "libxcb-render-util.so.0": ("libxcb-render-util0", "xcb-util-renderutil", "xcb-util-renderutil"),
    "libxcb-shape.so.0": ("libxcb-shape0", "libxcb", "libxcb"),
    "libxcb-sync.so.1": ("libxcb-sync1", "libxcb", "libxcb"),
    "libxcb-xfixes.so.0": ("libxcb-xfixes0", "libxcb", "libxcb"),
    "libxkbcommon-x11.so.0": ("libxkbcommon-x11-0", "libxkbcommon-x11", "libxkbcommon-x11"),
}


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def ensure_qt_libraries() -> None:
    """Offer to install what Qt lacks, and exit if that is declined."""
    if sys.platform == "linux" and (
        missing := {name: names for name, names in QT_LIBRARIES.items() if not _loads(name)}
    ):
        _install(f"Qt needs system libraries that are missing: {', '.join(missing)}.", list(missing.values()))


def ensure_venv_support() -> None:
    """Offer to install what Debian's Python lacks for making an environment."""
    if not importlib.util.find_spec("ensurepip"):
        package = f"python3.{sys.version_info.minor}-venv"
        _install("This Python cannot make a virtual environment.", [(package, "python3-pip", "python-pip")])


def _install(lack: str, packages: list[tuple[str, str, str]]) -> None:
    """Say what is lacking, and install it with the system's package manager. A user other than root is asked first."""
    print(lack, file=sys.stderr)
    found = next((k for k, installer in enumerate(_INSTALLERS) if shutil.which(installer[0])), None)
    if found is None:
        sys.exit("Install what is missing with your system's package manager, and try again.")
    sudo = [] if os.geteuid() == 0 else ["sudo"]
    command = [*sudo, *_INSTALLERS[found], *sorted({names[found] for names in packages})]
    if sudo:
        print(f"This installs what is missing:\n\n    {' '.join(command)}\n", file=sys.stderr)
        can_ask = sys.stdin.isatty() and shutil.which("sudo")
        if not can_ask or input("Run it now? [Y/n] ").strip().lower() not in ("", "y", "yes"):
            sys.exit("Nothing was installed. Run that command, and try again.")
    if "apt-get" in command:
        subprocess.run([*sudo, "apt-get", "update", "-qq"], stdout=sys.stderr)
    if subprocess.run(command, stdout=sys.stderr, env=os.environ | {"DEBIAN_FRONTEND": "noninteractive"}).returncode:
        sys.exit("The installation failed, for the reason above.")
