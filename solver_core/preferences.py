"""Choices that the window and the command line share: the mirror, and the user's named operators."""

import json
from pathlib import Path
from typing import Any

from solver_core import paths
from solver_core.errors import InputError
from solver_core.operators.pattern import Pattern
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

Saved = CantorOperator | Chain | Pattern
# Each kind has a list of its own, which a version that does not know it leaves alone.
_LISTS: dict[type, str] = {CantorOperator: "operators", Chain: "chains", Pattern: "patterns"}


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
    """Return the address from which instances are downloaded, or "" for the catalogue's own."""
    return str(_read().get("mirror", ""))


def set_mirror(address: str) -> None:
    """Set the address from which instances are downloaded. "" goes back to the catalogue's own."""
    _write("mirror", address)


def saved_operators() -> list[Saved]:
    """Return the operators that the user has saved. A chain's members from plug-ins are those loaded now."""
    stored = _read()
    chains = [operator_from_json(chain) for chain in stored.get("chains", [])]
    return [
        *(CantorOperator(**fields) for fields in stored.get("operators", [])),
        *(Pattern(fields["pattern"], fields["name"]) for fields in stored.get("patterns", [])),
        *(Chain(tuple(USER_OPERATORS.get(m.key, m) for m in chain.members), chain.name) for chain in chains),
    ]


def _keep(operators: list[Saved], kind: type) -> None:
    """Store those of the `operators` that are of this `kind`, in place of that kind's list."""
    _write(_LISTS[kind], [operator_to_json(operator) for operator in operators if isinstance(operator, kind)])


def save_operator(operator: Saved) -> None:
    """Save an operator under its name, which no other operator may have."""
    operator = Pattern(operator.text, operator.name) if isinstance(operator, Pattern) else operator
    if not operator.name.strip() or operator.name.lower() == "cb" or operator.name.lower().startswith("pattern:"):
        raise InputError("Give the operator a name.")
    try:
        named_operator(operator.name)
    except InputError:
        _keep([*saved_operators(), operator], type(operator))
    else:
        raise InputError(f"There is already an operator called {operator.name!r}.")


def forget_operator(name: str) -> None:
    """Remove the saved operator with this name, if there is one."""
    for kind in {type(saved) for saved in saved_operators() if saved.name == name}:
        _keep([saved for saved in saved_operators() if saved.name != name], kind)


def named_operator(name: str | Operator) -> Operator:
    """Find an operator by name, among the built-in ones, those of plug-ins, and those that the user has saved."""
    return find_operator(
        name, lambda wanted: next((saved for saved in saved_operators() if saved.name.casefold() == wanted), None)
    )


def named_search(search: str | Search) -> Search:
    """Find a search by name, and look up the operators that its settings name, the user's saved ones included."""
    search = find_search(search)
    return search.with_values(**{name: named_operator(key) for name, key in search.operator_keys().items()})
