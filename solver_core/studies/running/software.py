"""What made a study's runs."""

import hashlib
import json
import platform
from importlib import metadata
from pathlib import Path

from solver_core.version import __version__


def _code_hash() -> str:
    """The same on every system, even one whose checkout has Windows' line ends."""
    package, digest = Path(__file__).resolve().parents[2], hashlib.sha256()
    for name in sorted(path.relative_to(package).as_posix() for path in package.rglob("[!.]*.py")):
        digest.update(name.encode() + (package / name).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:16]


CODE = _code_hash()  # Read on import, since the files may change under a process that goes on.


def description() -> str:
    """The versions and the hash of the code, as JSON."""
    versions = {name: metadata.version(name) for name in ("numpy", "numba")}
    ours = {"cantor-lab": __version__, "python": platform.python_version()}
    return json.dumps({**ours, **versions, "system": platform.platform(), "code": CODE})
