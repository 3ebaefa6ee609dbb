"""Whether two versions of a user's function are the same, whatever became of comments and of other functions.

A function's identity is a digest of each piece of code and each value that it reaches. Digests are the same in every
process, which a pickle and an object's address are not.
"""

import ast
import dis
import hashlib
import inspect
import json
import sys
import sysconfig
from collections.abc import Iterator
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import numpy as np

from solver_core.user_code import Source

_PYTHON = "{}.{}".format(*sys.version_info)  # Bytecode can be compared only within one version.
_LIBRARIES = (sysconfig.get_path("stdlib"), getattr(sys, "_MEIPASS", None) or str(Path(__file__).parent.parent))
_PLAIN = (int, float, complex, str, bytes, type(None))
_SHORT = 24  # A value whose text is no longer is its own digest, so that a message can show it.


def is_users(thing: Any) -> bool:
    """Whether a function, class or module is the user's own, and not part of Python or of an installed package."""
    if inspect.isfunction(thing):
        file = thing.__globals__.get("__file__") or ""
    elif (module := sys.modules.get(thing.__module__) if isinstance(thing, type) else thing) is None:
        return True  # A plug-in leaves no module behind.
    elif not (file := getattr(module, "__file__", None) or ""):
        return module.__name__ == "__main__" or module.__name__.endswith("(snapshot)")
    installed = {"site-packages", "dist-packages"} & set(Path(file).parts)
    return not installed and not any(Path(file).is_relative_to(folder) for folder in _LIBRARIES)


def nested_codes(code: CodeType) -> Iterator[CodeType]:
    """The code, and that of the functions and comprehensions inside it."""
    yield code
    for constant in code.co_consts:
        if inspect.iscode(constant):
            yield from nested_codes(constant)


def global_names(code: CodeType) -> list[str]:
    """The globals that it reads, in order."""
    steps = (step for inner in nested_codes(code) for step in dis.get_instructions(inner))
    return list(dict.fromkeys(step.argval for step in steps if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")))


def code_digest(code: CodeType) -> str:
    """A digest of the code's instructions, without line numbers and docstring."""
    steps = [(step.opname, step.argval) for step in dis.get_instructions(code)]
    return digest((code.co_varnames[: code.co_argcount], steps, code.co_exceptiontable))


def digest(value: Any) -> str:
    """A digest of any value, by its contents."""
    if (value is None or isinstance(value, int | float | str)) and len(text := repr(value)) <= _SHORT:
        return text
    found = hashlib.sha256()
    try:
        for piece in _pieces(value, {}):
            found.update(piece if isinstance(piece, bytes) else f"{piece};".encode(errors="replace"))
    except RecursionError:
        return f"#{type(value).__name__}"
    return f"#{found.hexdigest()[:16]}"


def _pieces(value: Any, seen: dict[int, tuple[int, Any]]) -> Iterator[object]:
    """Yield the pieces of text and bytes that make up a value's digest. `seen` stops at cycles."""
    if isinstance(value, _PLAIN) or (type(value) is list and all(isinstance(part, _PLAIN) for part in value)):
        yield repr(value)
    elif isinstance(value, np.ndarray | np.generic) and not value.dtype.hasobject:
        yield from (value.dtype, value.shape, value.tobytes())
    elif isinstance(value, CodeType):
        yield code_digest(value)
    elif isinstance(value, set | frozenset):
        yield sorted(map(digest, value))
    elif id(value) in seen:
        yield f"again {seen[id(value)][0]}"
    else:
        seen[id(value)] = len(seen), value
        yield type(value).__name__
        for part in _contents(value):
            yield from _pieces(part, seen)
        yield "end"


def _contents(value: Any) -> Any:
    """The values that a container, function, class or other object consists of."""
    if isinstance(value, tuple | list | dict):
        return value.items() if isinstance(value, dict) else value
    if isinstance(value, ModuleType):
        return [value.__name__]
    if isinstance(value, property):
        return [value.fget]
    value = getattr(value, "py_func", None) or getattr(value, "__wrapped__", value)
    if inspect.isfunction(value) and is_users(value):
        reached = [value.__globals__.get(name) for name in global_names(value.__code__)]
        return [value.__code__, value.__defaults__, reached, inspect.getclosurevars(value).nonlocals]
    if isinstance(value, type) and is_users(value):
        members = [(name, part) for name, part in vars(value).items() if name[0] != "_" or inspect.isfunction(part)]
        return [value.__bases__, members]
    if isinstance(value, type) or inspect.isfunction(value):
        return [value.__qualname__]
    try:
        state = value.__reduce_ex__(4)
        return [list(part) if isinstance(part, Iterator) else part for part in state]
    except Exception:  # It cannot be pickled, so only its type is known.
        return []


def identity_of(name: str, parts: dict[str, str]) -> str:
    """What a Source records of the operator or problem of this name."""
    return json.dumps({"name": name, "python": _PYTHON, "parts": parts})


def name_in(source: Source) -> str:
    """The operator or problem that it records. A study of format 2 recorded only whole files, and gives ""."""
    return str(json.loads(source.identity or "{}").get("name", ""))


def differences(stored: Source, loaded: Source) -> list[str]:
    """What has changed, in words."""
    old, new = (json.loads(source.identity or '{"parts": {}}') for source in (stored, loaded))
    before, now, found = old["parts"], new["parts"], []
    if old.get("python") != new.get("python"):  # Then the texts are compared instead of the bytecode.
        functions = {label.removeprefix("the code of ") for label in now}
        if _essence(stored.text, functions) != _essence(loaded.text, functions):
            found.append("its text")
        before, now = (
            {k: v for k, v in parts.items() if k in before and "code of" not in k} for parts in (before, now)
        )
    for label in before | now:
        was, is_now = before.get(label, "#"), now.get(label, "#")
        if was != is_now and (label in before and label in now):
            found.append(label if "#" in was + is_now else f"{label} (it was {was}, and is {is_now})")
    return ["what it uses"] if not found and set(before) != set(now) else found


def _essence(text: str, needed: set[str]) -> str:
    """A file's text without comments, docstrings, and functions that neither these nor its other statements use."""
    try:
        tree = ast.parse(text)
    except (SyntaxError, ValueError):
        return text
    for node in ast.walk(tree):
        if isinstance(node, ast.Module | ast.FunctionDef) and ast.get_docstring(node) is not None:
            del node.body[0]
    kept: list[ast.stmt] = []
    while more := [s for s in tree.body if s not in kept and (not isinstance(s, ast.FunctionDef) or s.name in needed)]:
        kept += more
        needed = needed | {node.id for part in more for node in ast.walk(part) if isinstance(node, ast.Name)}
    return "".join(ast.dump(statement) for statement in tree.body if statement in kept) or text
