"""The plug-ins that are loaded, and the names that they have taken."""

from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path

from solver_core import preferences
from solver_core.errors import InputError
from solver_core.library.library import Library
from solver_core.operators.own import OwnOperator
from solver_core.operators.registry import OWN_OPERATORS
from solver_core.outside import Source
from solver_core.problems.custom.data import OWN_INSTANCES
from solver_core.problems.instance import Instance


@dataclass
class Plugin:
    path: Path
    source: Source
    operators: list[OwnOperator] = field(default_factory=list)
    instances: list[Instance] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


loading: ContextVar[Plugin | None] = ContextVar("loading", default=None)
_loaded: dict[Path, Plugin] = {}


def loaded_plugins() -> list[Plugin]:
    return list(_loaded.values())


def own_operators() -> dict[str, OwnOperator]:
    return dict(OWN_OPERATORS)


def own_instances() -> dict[str, Instance]:
    return dict(OWN_INSTANCES)


def add_plugin(plugin: Plugin) -> None:
    _loaded[plugin.path] = plugin
    OWN_OPERATORS.update({operator.key: operator for operator in plugin.operators})
    OWN_INSTANCES.update({instance.name: instance for instance in plugin.instances})


def unload_plugin(path: Path) -> None:
    if plugin := _loaded.pop(path.resolve(), None):
        for operator in plugin.operators:
            OWN_OPERATORS.pop(operator.key, None)
        for instance in plugin.instances:
            OWN_INSTANCES.pop(instance.name, None)


def _claims() -> list[Plugin]:
    """What a script or notebook defines claims no name for good, since its cell may be run again."""
    return [*_loaded.values(), *filter(None, [loading.get()])]


def operator_holder(key: str) -> str:
    """Who has this key already, if anyone."""
    for plugin in _claims():
        if any(operator.key.casefold() == key.casefold() for operator in plugin.operators):
            return f"an operator in {plugin.path}"
    try:
        known = None if key.casefold() == "cb" else preferences.named_operator(key)
    except InputError:
        return ""
    return "" if isinstance(known, OwnOperator) and known.key == key else "another operator"


def instance_holder(name: str) -> str:
    for plugin in _claims():
        if any(instance.name.casefold() == name.casefold() for instance in plugin.instances):
            return f"a problem in {plugin.path}"
    taken = name not in OWN_INSTANCES and any(entry.name.casefold() == name.casefold() for entry in Library().entries())
    return "an instance in the library" * taken
