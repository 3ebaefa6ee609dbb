"""Operators by the names that users type and files store."""

from collections.abc import Callable
from dataclasses import asdict
from typing import Any

from solver_core.errors import InputError, require_type
from solver_core.operators import classical
from solver_core.operators.adaptive import AdaptiveOperator
from solver_core.operators.operator import (
    ADVANCES,
    ORDERINGS,
    PRESETS,
    CantorOperator,
    Chain,
    ClassicalOperator,
    Operator,
)
from solver_core.operators.pattern import BUILT_IN_PATTERNS, PREFIX, OrOpt, Pattern
from solver_core.operators.user_operator import UserOperator
from solver_core.user_code import Source

__all__ = ["ADVANCES", "OPERATORS", "ORDERINGS", "CantorOperator", "Chain", "ClassicalOperator", "Operator"]

_ALL: tuple[Operator, ...] = (
    *(CantorOperator(*choices) for choices in PRESETS),
    ClassicalOperator("swap", "Exchange two elements.", classical.Swap),
    ClassicalOperator("insertion", "Take one element out and put it back elsewhere.", classical.Insertion),
    ClassicalOperator("reversal", "Reverse a substring (2-opt).", classical.Reversal),
    ClassicalOperator("adjacent-swap", "Exchange two elements that lie side by side.", classical.AdjacentSwap),
    ClassicalOperator("block-insertion", "Exchange two adjacent blocks.", classical.BlockInsertion),
    ClassicalOperator("block-mixed", "Reverse a block, move it, or do both.", classical.BlockMixed),
    OrOpt(BUILT_IN_PATTERNS["or-opt"]),
    AdaptiveOperator(),
)
OPERATORS = {operator.key: operator for operator in _ALL}
TEMPLATES = {OPERATORS[key].label: text for key, text in BUILT_IN_PATTERNS.items()}  # As the designer offers them.
USER_OPERATORS: dict[str, UserOperator] = {}  # Those of the plug-ins that are loaded.


class HeldKey(str):
    """An operator's key that still leads to that very operator after its plug-in is edited or closed."""

    operator: Operator


def held_key(operator: Operator) -> str:
    """The `operator`'s key, holding on to it."""
    key = HeldKey(operator.key)
    key.operator = operator
    return key


def find_operator(text: str | Operator, other: Callable[[str], Operator | None] = lambda _: None) -> Operator:
    """The operator with this key or label, or written as cb:STAGES:ORDERING:SCHEME[:ADVANCE], pattern:… or a chain.

    `other` looks up further names, such as those of saved operators.
    """
    if isinstance(text, Operator):
        return text
    if isinstance(text, HeldKey):
        return text.operator
    require_type("An operator", text, str, 'a name such as "swap", or an operator')
    wanted = text.strip().casefold()
    if wanted.startswith(PREFIX) and "+" not in wanted:
        return Pattern(text)
    for operator in (*USER_OPERATORS.values(), *_ALL):  # A plug-in's name may be older than a built-in one.
        if wanted in (operator.key.casefold(), operator.label.casefold()):
            return (other(wanted) if operator.learns else None) or operator  # So may a saved one's.
    match wanted.split(":"):
        case ["cb", stages, ordering, scheme, *advance] if (
            (stages + scheme).isdecimal() and stages and scheme and len(advance) < 2 and "+" not in wanted
        ):
            return CantorOperator(int(stages), ordering, int(scheme), *advance)
    if found := other(wanted):
        return found
    if "+" in wanted and all(part.strip() for part in wanted.split("+")):
        return Chain(tuple(find_operator(part.strip(), other) for part in str(text).split("+")))
    raise InputError(
        f"There is no operator {text!r}. Choose from {', '.join([*OPERATORS, *USER_OPERATORS])}, "
        "or write one like cb:3:both:1, pattern:2-:a or cb2+cb1."
    )


def export_name(operator: Operator) -> str:
    """What files call an operator: the name that its user gave it, or else its key."""
    return operator.name or operator.key


def operator_to_json(operator: Operator) -> Any:
    """The `operator` as files store it."""
    if type(operator) is Pattern:
        return {"pattern": operator.text, "name": operator.name}
    if isinstance(operator, Chain):
        return {"members": [operator_to_json(member) for member in operator.members], "name": operator.name}
    if isinstance(operator, UserOperator):
        return {"own": [operator.key, operator.positions, operator.summary], "source": list(operator.source)}
    return asdict(operator) if isinstance(operator, CantorOperator) else operator.key


def operator_from_json(stored: Any) -> Operator:
    """Read an operator that a file stores. No code is run: a user's own operator comes back as a record."""
    if isinstance(stored, str):
        return OPERATORS.get(stored) or find_operator(stored)
    if "pattern" in stored:
        return Pattern(stored["pattern"], stored["name"])
    if "members" in stored:
        return Chain(tuple(map(operator_from_json, stored["members"])), stored["name"])
    if "own" in stored:
        key, positions, summary = stored["own"]
        return UserOperator(key, positions, summary, Source(*stored["source"]))
    return CantorOperator(**stored)
