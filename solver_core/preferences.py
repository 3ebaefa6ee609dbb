"""Choices that the window and the command line share: the mirror, and the user's named operators."""

import json
from pathlib import Path
from typing import Any

from solver_core import paths
from solver_core.errors import InputError
from solver_core.operators.registry import (
    USER_OPERATORS,
    CantorOperator,
    Chain,
    Operator,
    find_operator,
    operator_from_json,
    operator_to_json,
)
from solver_core.search.algorithms.base import Search
from solver_core.search.registry import find_search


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


def saved_operators() -> list[CantorOperator | Chain]:
    """A chain's members from plug-ins are the ones loaded now."""
    stored = _read()
    chains = [operator_from_json(chain) for chain in stored.get("chains", [])]
    return [
        *(CantorOperator(**fields) for fields in stored.get("operators", [])),
        *(Chain(tuple(USER_OPERATORS.get(m.key, m) for m in chain.members), chain.name) for chain in chains),
    ]


def _keep(operators: list[CantorOperator | Chain], kind: type) -> None:
    # Chains have a list of their own, which version 1.0 leaves alone.
    _write("chains" if kind is Chain else "operators", [operator_to_json(o) for o in operators if isinstance(o, kind)])


def save_operator(operator: CantorOperator | Chain) -> None:
    if not operator.name.strip() or operator.name.lower() == "cb":
        raise InputError("Give the operator a name.")
    try:
        named_operator(operator.name)
    except InputError:
        _keep([*saved_operators(), operator], type(operator))
    else:
        raise InputError(f"There is already an operator called {operator.name!r}.")


def forget_operator(name: str) -> None:
    for kind in {type(saved) for saved in saved_operators() if saved.name == name}:
        _keep([saved for saved in saved_operators() if saved.name != name], kind)


def named_operator(name: str | Operator) -> Operator:
    """As `find_operator`, but the user's saved operators count too."""
    return find_operator(
        name, lambda wanted: next((saved for saved in saved_operators() if saved.name.casefold() == wanted), None)
    )


def named_search(search: str | Search) -> Search:
    """As `find_search`, but its settings may name the user's saved operators."""
    search = find_search(search)
    return search.with_values(**{name: named_operator(key) for name, key in search.operator_keys().items()})
