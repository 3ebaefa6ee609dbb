"""Writes docs/api.md from the docstrings of the public API: python -m scripts.api_reference"""

import inspect
import re
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

import solver_core

PAGE = Path(__file__).resolve().parent.parent / "docs" / "api.md"
_HEAD = """# Python reference

These names of `solver_core`, and `__version__`, are the whole public API, and stay compatible. Submodules may change.
[Command line and Python](command-line.md#python) has examples. `python -m scripts.api_reference` makes this page from
the docstrings, so edit those.
"""
_SECTION = re.compile(r"(?m)^(Args|Attributes|Returns|Raises):\n((?:(?: {4}.*)?\n)*)")
_OPEN_CLASSES = ("Study",)  # Whose methods are public. Those of the others serve the solver.


def signature(name: str, thing: Any) -> str:
    """Write a function's or class's signature as it is called, without types."""
    empty, found = inspect.Parameter.empty, inspect.signature(thing)
    parameters = [part.replace(annotation=empty) for part in found.parameters.values() if part.name != "self"]
    parameters = [part for part in parameters if not part.name.startswith("_")]
    return f"{name}{found.replace(parameters=parameters, return_annotation=empty)}"


def _section(found: re.Match[str]) -> str:
    """Turn a docstring's section, such as Args, into Markdown."""
    title, body = found[1].replace("Args", "Parameters"), inspect.cleandoc("\n" + found[2])
    if title == "Returns":
        return f"**Returns:** {' '.join(body.split())}\n\n"
    entries = (" ".join(entry.split()) for entry in re.split(r"\n(?=\S)", body))
    return f"**{title}**\n\n" + "".join(re.sub(r"^([^:]+):", r"- `\1`:", entry) + "\n" for entry in entries) + "\n"


def _entries(name: str, thing: Any, level: int) -> Iterator[str]:
    """Yield the paragraphs about one public name, and about its methods if those are public."""
    text = inspect.getdoc(thing) or ""
    yield f"{'#' * level} {name}"
    if callable(thing) and ("Args:" in text or inspect.isfunction(thing)):
        yield f"`{signature(name, thing)}`"
    yield _SECTION.sub(_section, text + "\n").strip()
    for member, value in vars(thing).items() if name in _OPEN_CLASSES else ():
        if member[0] != "_" and (inspect.isfunction(value) or isinstance(value, property | cached_property)):
            yield from _entries(f"{name}.{member}", value, level + 1)


def public_names() -> dict[str, Any]:
    """Return the public API by name: functions first, and then classes."""
    names = sorted(set(solver_core.__all__) - {"__version__"}, key=lambda name: (name[0].isupper(), name))
    return {name: getattr(solver_core, name) for name in names}


def reference() -> str:
    """Return the text of docs/api.md."""
    return _HEAD + "".join(f"\n{part}\n" for item in public_names().items() for part in _entries(*item, 2) if part)


if __name__ == "__main__":
    PAGE.write_text(reference(), encoding="utf-8", newline="\n")
