"""A kernel cache in the user's folder, keyed by all kernel sources and by the processor.

numba's own cache misses edits to a callee in another file, depends on the working folder in a frozen
program, and keeps an index that two processes can garble. Here each kernel is one self-checking file.
"""

import contextlib
import functools
import hashlib
import pickle
import sys
from pathlib import Path
from typing import Any

import llvmlite
import numba
from numba.core import compiler, serialize

from solver_core import paths

KERNEL_SOURCES = ("jit/*.py", "operators/*.py", "problems/**/*.py", "search/*.py", "rng.py")


@functools.cache
def _source_stamp() -> str:
    digest = hashlib.sha256(f"{sys.version} {numba.__version__} {llvmlite.__version__}".encode())
    package = Path(paths.__file__).parent
    for pattern in KERNEL_SOURCES:
        for source in sorted(package.glob(pattern)):
            digest.update(source.read_bytes())
    return digest.hexdigest()[:16]


def file_for(function: Any, signature: Any, context: Any) -> Path:
    key = hashlib.sha256(
        function.__code__.co_code + f"{signature} {context.codegen().magic_tuple()}".encode()
    ).hexdigest()[:24]
    return paths.cache_folder() / f"kernels-{_source_stamp()}" / f"{function.__name__}-{key}.bin"


def load(file: Path, context: Any) -> Any:
    try:
        content = file.read_bytes()
    except OSError:
        return None
    checksum, payload = content[:32], content[32:]
    if hashlib.sha256(payload).digest() != checksum:
        return None
    context.refresh()
    return compiler.CompileResult._rebuild(context, *pickle.loads(payload))


def save(file: Path, result: Any) -> None:
    payload = serialize.dumps(result._reduce())
    with contextlib.suppress(OSError):  # An unwritable cache only costs time.
        file.parent.mkdir(parents=True, exist_ok=True)
        paths.write_file(file, hashlib.sha256(payload).digest() + payload)
