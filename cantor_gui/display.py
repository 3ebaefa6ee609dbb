"""Whether a command line needs the window, and can have it. run.py asks too, so this imports no dependency."""

import os
import sys

COMMANDS = (
    "solve",
    "evaluate",
    "study",
    "tune",
    "discover",
    "landscape",
    "list",
    "download",
    "import",
    "generate",
    "remove",
    "best-known",
    "compile",
    "stored-code",
    "menu-entry",
)
NO_DISPLAY = (
    "There is no display, so the window cannot open. The commands need none: "
    "try cantor-lab solve dust64, or see cantor-lab --help."
)


def wants_window(arguments: list[str]) -> bool:
    """Whether these arguments name no command."""
    return not arguments or arguments[0] not in (*COMMANDS, "-h", "--help", "--version")


def has_display() -> bool:
    """Whether a window could open."""
    variables = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    return sys.platform in ("win32", "darwin") or any(map(os.environ.get, variables))
