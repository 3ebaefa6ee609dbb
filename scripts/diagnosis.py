"""Why the dependencies cannot be installed: known beforehand, or read from what pip said."""

import os
import platform
import re
import sys
import sysconfig
from typing import NamedTuple

OVERRIDE = "CANTOR_LAB_TRY_ANYWAY"
_GLIBC = {"x86_64": (2, 34), "arm64": (2, 39)}
# The first that matches. A lost connection also ends in "No matching distribution", so that comes late.
_PIP_FAILURES = {
    "No space left|not enough space|quota exceeded": "The disk is full. Make room here and in the temporary folder.",
    "Permission denied|Access is denied|Read-only file": "A folder cannot be written. Check the permissions above.",
    "CERTIFICATE_VERIFY_FAILED|certificate verify failed": (
        "The package index's certificate is not trusted. If your network inspects traffic, set PIP_CERT to its "
        "certificate file."
    ),
    "ssl module in Python is not available": "This Python was built without SSL, so pip cannot download.",
    "ProxyError|SOCKS": "The proxy cannot be used. Check HTTPS_PROXY, ALL_PROXY and pip's configuration.",
    "DO NOT MATCH THE HASHES|Wheel .* is invalid": "A download was damaged. Run the command again.",
    "Failed building wheel|Failed to build|subprocess-exited-with-error|metadata-generation-failed": (
        "A package has no ready-made wheel for this system and Python, and building it failed."
    ),
    "NewConnectionError|NameResolutionError|Failed to establish|ConnectTimeout|ReadTimeout|Connection (broken|reset)": (
        "The package index cannot be reached. Check the internet connection, and run the command again."
    ),
    r"HTTP error \d+|too many \d+ error": "The package index answered with an error. Try again later.",
    "requires a different Python": "A package does not support this version of Python.",
    "No matching distribution|no matching distributions": (
        "The package index does not have the needed version of a package for this system and Python."
    ),
    "ResolutionImpossible": "The required versions conflict, or one of them does not exist for this system and Python.",
}


class Machine(NamedTuple):
    """The facts about a machine that decide whether wheels exist for it."""

    system: str
    processor: str
    python: tuple[int, ...]
    release: tuple[int, ...] = ()


def this_machine() -> Machine:
    """Describe this machine as this Python's wheels see it."""
    # On Windows, an x86-64 Python runs on ARM too, and takes x86-64 wheels.
    named = sysconfig.get_platform().removeprefix("win-") if sys.platform == "win32" else platform.machine()
    processor = {"amd64": "x86_64", "aarch64": "arm64"}.get(named.lower(), named.lower())
    library, version = platform.libc_ver() if sys.platform == "linux" else ("glibc", platform.mac_ver()[0])
    known = library == "glibc" and version != "10.16"  # macOS tells an old Python 10.16, whatever it is.
    release = tuple(map(int, re.findall(r"\d+", version)[:2])) if known else ()
    return Machine(sys.platform, processor, sys.version_info[:2], release)


def unsupported(machine: Machine) -> str:
    """Say why the pinned numba and PySide6 have no wheels for a machine, or return "" if they have."""
    system, processor, python, release = machine
    if python >= (3, 16):
        return "its Qt needs a Python below 3.16. Run this with Python 3.11 to 3.15"
    if system not in ("linux", "darwin", "win32") or processor not in _GLIBC:
        return f"its numba and Qt have no wheels for {system} on {processor}"
    if system == "darwin" and processor != "arm64":
        return "its numba has no wheel for Intel Macs. On Apple silicon, use an arm64 Python"
    if system == "darwin" and () < release < (14,):
        return f"its Qt needs macOS 14, and this is {release[0]}"
    if system == "win32" and processor == "arm64" and python < (3, 12):
        return "its numba has no wheel for Windows on ARM with Python 3.11. Use Python 3.12 or later"
    if system == "linux" and () < release < _GLIBC[processor]:
        needed, found = (".".join(map(str, version)) for version in (_GLIBC[processor], release))
        return f"its Qt needs glibc {needed} on {processor} Linux, and this is {found}"
    return ""


def require_supported() -> None:
    """Exit, with the reason, where no wheels exist."""
    if (reason := unsupported(this_machine())) and not os.environ.get(OVERRIDE):
        sys.exit(f"Cantor Lab cannot be installed here: {reason}. To try all the same, set {OVERRIDE}=1.")


def pip_failure(output: str) -> str:
    """Name the likely cause of a failure in pip's output, in a sentence."""
    causes = (cause for pattern, cause in _PIP_FAILURES.items() if re.search(pattern, output))
    return next(causes, "The reason that pip gave is above.")
