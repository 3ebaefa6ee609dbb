"""Choices that the window and the command line share: the mirror, and the user's named operators."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

from solver_core import paths
from solver_core.errors import InputError
from solver_core.operators.registry import CantorOperator, Operator, find_operator


def _file() -> Path:
    return paths.home() / "preferences.json"


def _read() -> dict[str, Any]:
    try:
        return dict(json.loads(_file().read_text(encoding="utf-8")))
    except FileNotFoundError:
        return {}
    except (ValueError, TypeError) as error:
        raise InputError(f"{_file()} is damaged ({error}). Mend or delete it.") from None


def _write(key: str, value: object) -> None:
    content = json.dumps({"format": 1, **_read(), key: value}, indent=1)
    paths.home().mkdir(parents=True, exist_ok=True)
    paths.write_file(_file(), content)


def mirror() -> str:
    return str(_read().get("mirror", ""))


def set_mirror(address: str) -> None:
    _write("mirror", address)


def saved_operators() -> list[CantorOperator]:
    return [CantorOperator(**fields) for fields in _read().get("operators", [])]


def save_operator(operator: CantorOperator) -> None:
    if not operator.name.strip() or operator.name.lower() == "cb":
        raise InputError("Give the operator a name.")
    try:
        named_operator(operator.name)
    except InputError:
        _write("operators", [asdict(saved) for saved in [*saved_operators(), operator]])
    else:
        raise InputError(f"There is already an operator called {operator.name!r}.")


def forget_operator(name: str) -> None:
    _write("operators", [asdict(saved) for saved in saved_operators() if saved.name != name])


def named_operator(name: str | Operator) -> Operator:
    """As `find_operator`, but the user's saved operators count too."""
    try:
        return find_operator(name)
    except InputError:
        for saved in saved_operators():
            if saved.name.casefold() == str(name).strip().casefold():
                return saved
        raise
