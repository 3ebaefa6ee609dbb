"""The plug-ins that are loaded, and the names that they have taken."""

from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path

from solver_core import preferences
from solver_core.errors import InputError
from solver_core.library.library import Library
from solver_core.operators.adaptive import AdaptiveOperator
from solver_core.operators.registry import USER_OPERATORS
from solver_core.operators.user_operator import UserOperator
from solver_core.problems.custom.data import USER_INSTANCES
from solver_core.problems.instance import Instance
from solver_core.user_code import Source


@dataclass
class Plugin:
    """A file that has been loaded, with what it defines and what its user should know."""

    path: Path
    source: Source
    operators: list[UserOperator] = field(default_factory=list)
    instances: list[Instance] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


loading: ContextVar[Plugin | None] = ContextVar("loading", default=None)
_loaded: dict[Path, Plugin] = {}


def loaded_plugins() -> list[Plugin]:
    """The plug-ins that are loaded, in the order in which they first were."""
    return list(_loaded.values())


def own_operators() -> dict[str, UserOperator]:
    """The operators that users' code defines, by key."""
    return dict(USER_OPERATORS)


def own_instances() -> dict[str, Instance]:
    """The problems that users' code defines, by name."""
    return dict(USER_INSTANCES)


def add_plugin(plugin: Plugin) -> None:
    """Register a plug-in in place of its earlier version. Other threads always find a name that both have."""
    earlier, _loaded[plugin.path] = _loaded.get(plugin.path), plugin
    USER_OPERATORS.update({operator.key: operator for operator in plugin.operators})
    USER_INSTANCES.update({instance.name: instance for instance in plugin.instances})
    if earlier:
        _withdraw(earlier)


def unload_plugin(path: Path) -> None:
    """Free the names that a file has taken. Runs under way keep their code."""
    if plugin := _loaded.pop(path.resolve(), None):
        _withdraw(plugin)


def _withdraw(plugin: Plugin) -> None:
    """Free the names that a plug-in still holds. Those that a newer version has taken over stay."""
    for operator in plugin.operators:
        if USER_OPERATORS.get(operator.key) is operator:
            del USER_OPERATORS[operator.key]
    for instance in plugin.instances:
        if USER_INSTANCES.get(instance.name) is instance:
            del USER_INSTANCES[instance.name]


def _claims() -> list[Plugin]:
    """The plug-ins that hold names. A script or notebook holds none for good, since its cell may be run again."""
    current = loading.get()
    return list((_loaded | ({current.path: current} if current else {})).values())


def _is_outgoing(thing: object) -> bool:
    """Whether it belongs to the earlier version of the plug-in that is being loaded."""
    earlier = (current := loading.get()) and _loaded.get(current.path)
    return bool(earlier and any(thing is own for own in (*earlier.operators, *earlier.instances)))


def operator_holder(key: str) -> str:
    """Who has this key already, if anyone."""
    for plugin in _claims():
        if any(operator.key.casefold() == key.casefold() for operator in plugin.operators):
            return f"an operator in {plugin.path}"
    try:
        known = None if key.casefold() == "cb" else preferences.named_operator(key)
    except InputError:
        return ""
    if isinstance(known, AdaptiveOperator):  # Plug-ins could use this name before it was built in, and they keep it.
        return ""
    return "" if isinstance(known, UserOperator) and (known.key == key or _is_outgoing(known)) else "another operator"


def instance_holder(name: str) -> str:
    """Who has this name already, if anyone."""
    for plugin in _claims():
        if any(instance.name.casefold() == name.casefold() for instance in plugin.instances):
            return f"a problem in {plugin.path}"
    alike = [entry.name for entry in Library().entries() if entry.name.casefold() == name.casefold()]
    taken = name not in USER_INSTANCES and not all(_is_outgoing(USER_INSTANCES.get(other)) for other in alike)
    return "an instance in the library" if taken else ""
