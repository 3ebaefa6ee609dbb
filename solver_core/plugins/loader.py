"""Runs a plug-in's file."""

import importlib
import io
import linecache
import os
import sys
import tokenize
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType

from solver_core.errors import InputError, describe
from solver_core.paths import RESOURCES
from solver_core.plugins.faults import PluginError, fault_in, is_preparing
from solver_core.plugins.identity import is_users
from solver_core.plugins.registry import Plugin, add_plugin, loading, unload_plugin
from solver_core.supervision import calling, expect_users_code, supervised
from solver_core.user_code import Source

MAX_BYTES = 10 * 2**20
_PACKAGE = os.path.dirname(os.path.dirname(fault_in.__code__.co_filename))  # As stack frames spell it.
TEMPLATE = (RESOURCES / "plugin_template.txt").read_text(encoding="utf-8")


def _text_of(path: Path) -> str:
    try:
        if not path.is_file() or path.stat().st_size > MAX_BYTES:
            raise InputError(f"{path}: there is no such plug-in file of at most {MAX_BYTES >> 20} MB.")
        content = path.read_bytes()
        return io.TextIOWrapper(io.BytesIO(content), tokenize.detect_encoding(io.BytesIO(content).readline)[0]).read()
    except OSError as error:
        raise InputError(describe(error)) from None
    except (SyntaxError, UnicodeError):
        raise InputError(f"{path} is not Python source in UTF-8.") from None


def load_plugin(file: str | os.PathLike[str]) -> Plugin:
    """Run a plug-in's file, and register the operators and problems that it defines.

    Its earlier version serves until this one is ready. A file that has become broken leaves nothing behind.
    """
    path = Path(file).resolve()
    expect_users_code()
    try:
        plugin = _executed(path)
    except BaseException:
        unload_plugin(path)
        raise
    add_plugin(plugin)
    return plugin


@dataclass(frozen=True)
class _TopLevel:
    """The statements of a plug-in's file, as they run."""

    path: str

    def stuck(self, stack: traceback.StackSummary, what: str) -> InputError | None:
        own = [k for k, frame in enumerate(stack) if frame.filename == self.path]
        if not own or is_preparing(stack) or any(frame.filename.startswith(_PACKAGE) for frame in stack[own[0] :]):
            return None
        frame = stack[own[-1]]
        return PluginError(f"{self.path}, line {frame.lineno}: {frame.name.replace('<module>', 'the file')} {what}")


@contextmanager
def _importing_from(folder: Path) -> Iterator[None]:
    """Let the files in this folder be imported, and forget them afterwards.

    So a reload picks up their edits, and two plug-ins can each have a helper of the same name. The folder is searched
    last, so that no file in it takes the place of a module that Cantor Lab needs.
    """
    known, writes_no_bytecode = set(sys.modules), sys.dont_write_bytecode
    sys.path.append(str(folder))
    sys.dont_write_bytecode = True  # It could hide an edit that is made within the same second.
    importlib.invalidate_caches()
    try:
        yield
    finally:
        sys.path.remove(str(folder))
        sys.dont_write_bytecode = writes_no_bytecode
        packages = {name: name.partition(".")[0] for name in set(sys.modules) - known}
        for name, package in packages.items():
            file = getattr(sys.modules[name], "__file__", None)
            is_beside = (folder / package).is_dir() or (folder / f"{package}.py").is_file()
            if is_beside and package not in known and (not file or is_users(sys.modules[name])):
                del sys.modules[name]


@supervised
def _executed(path: Path) -> Plugin:
    """Run a plug-in's file, and collect what it defines. Nothing is registered yet."""
    source = Source.of(str(path), _text_of(path))
    plugin, module = Plugin(path, source), ModuleType(f"plugin_{source.sha256[:12]}")
    module.__file__ = source.path
    linecache.checkcache(source.path)
    # From the text that was hashed, where an import could take older bytecode. No module stays behind, so
    # its functions are pickled by value.
    sys.modules[module.__name__], token = module, loading.set(plugin)
    try:
        with _importing_from(path.parent), calling(_TopLevel(source.path)):
            exec(compile(source.text, source.path, "exec", dont_inherit=True), vars(module))
    except (Exception, SystemExit) as error:
        raise fault_in(source.path, error) from None
    finally:
        loading.reset(token)
        sys.modules.pop(module.__name__, None)
    return plugin
