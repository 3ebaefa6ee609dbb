"""Operators and problems that users write."""

from solver_core.plugins.loader import TEMPLATE, load_plugin
from solver_core.plugins.records import ChangedCode, revived, sources_of
from solver_core.plugins.registry import Plugin, loaded_plugins, own_instances, own_operators, unload_plugin

__all__ = [
    "TEMPLATE",
    "ChangedCode",
    "Plugin",
    "load_plugin",
    "loaded_plugins",
    "own_instances",
    "own_operators",
    "revived",
    "sources_of",
    "unload_plugin",
]
