"""Parts of a study's instances: those that a user picks, and their families and sizes."""

import fnmatch
import re
from collections.abc import Mapping, Sequence

from solver_core.errors import InputError
from solver_core.formats.text import listed

FAMILY, SIZE = "family", "size"
SPLITS = {FAMILY: "Family", SIZE: "Size"}
_FEW_SIZES = 3


def picked(names: Sequence[str], patterns: Sequence[str]) -> list[str]:
    """The `names` that one of the `patterns` equals, or matches as kro* does. Without patterns, all of them."""
    found = set() if patterns else set(names)
    for pattern in patterns:
        matching = [name for name in names if name == pattern] or [
            name for name in names if name.casefold() == pattern.casefold() or _matches(name, pattern)
        ]
        if not matching:
            raise InputError(f"No instance of the study matches {pattern!r}. It has {listed(names, 30)}.")
        found.update(matching)
    return [name for name in names if name in found]


def _matches(name: str, pattern: str) -> bool:
    return fnmatch.fnmatchcase(name.casefold(), pattern.casefold())


def family_of(name: str) -> str:
    """The letters that an instance's `name` starts with, such as "kro" for kroA100."""
    found = re.match(r"[a-z]+|[^\W\d_]+", name)
    return found[0] if found else "other"


def parts_by(split: str, sizes: Mapping[str, int]) -> dict[str, list[str]]:
    """The names of the instances in each family or class of size, by its label. `sizes` has each instance's n.

    Up to three different sizes are a class each, and more are parted in two at their median.
    """
    ordered, parts = sorted(sizes.values()), dict[str, list[str]]()
    median = min(ordered[(len(ordered) - 1) // 2], sorted(set(ordered))[-2:][0]) if ordered else 0
    for name, n in sizes.items():
        if split == FAMILY:
            label = f"family {family_of(name)}"
        elif len(set(ordered)) <= _FEW_SIZES:
            label = f"n = {n:,}"
        else:
            label = f"n up to {median:,}" if n <= median else f"n above {median:,}"
        parts.setdefault(label, []).append(name)
    return parts
