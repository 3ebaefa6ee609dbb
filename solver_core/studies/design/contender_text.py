"""Reads a contender as the command line and runs.csv write it: "swap ils strength=3 start=neh name=Mine"."""

from typing import Any

from solver_core.errors import InputError, require_choice
from solver_core.preferences import named_search
from solver_core.search.algorithms.base import Setting
from solver_core.search.registry import SEARCHES
from solver_core.studies.design.contender import Contender


def contender_from_text(text: str) -> Contender:
    """The contender of a `text`: an operator, a search, and any of its settings, `start` and `name` as NAME=VALUE.

    The name comes last, and may hold spaces.
    """
    definition, _, name = text.partition(" name=")
    words = definition.split()
    plain = [word for word in words if "=" not in word]
    if len(plain) < 2:
        raise InputError(f'A contender needs an operator and a search, as in "swap ils strength=3", not {text!r}.')
    require_choice("A contender's search", plain[-1], SEARCHES)
    settings = {setting.name: setting for setting in SEARCHES[plain[-1]].fields}
    given = dict(word.split("=", 1) for word in words if "=" in word)
    for key in given:
        require_choice(f"A setting of {plain[-1]}", key, [*settings, "start", "name"])
    start = given.pop("start", None)
    search = SEARCHES[plain[-1]].with_values(**{key: _value(settings[key], value) for key, value in given.items()})
    return Contender(" ".join(plain[:-1]), named_search(search), start, name.strip())


def _value(setting: Setting, text: str) -> Any:
    if setting.takes_multiples_of_n and text.endswith("n"):
        return text
    try:
        return setting.kind(text)
    except ValueError:
        raise InputError(
            f"{setting.name} must be a {'whole ' if setting.kind is int else ''}number, not {text!r}."
        ) from None
