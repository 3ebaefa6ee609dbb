"""Readings of the paper's text: which three operators stand for CB-1, CB-2 and CB-3."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from solver_core.analysis.results import Results
from solver_core.errors import InputError
from solver_core.operators.registry import OPERATORS, CantorOperator, Operator
from solver_core.preferences import named_operator

VARIANTS = ("cb1", "cb2", "cb3")
# With two stages, scheme 2 has no stage to advance to.
_SAME = {"cb1": "cb:2:straight:2:all"}


class Reading(NamedTuple):
    """Three operators that stand for CB-1, CB-2 and CB-3."""

    key: str
    title: str
    operators: tuple[str, ...]  # The keys of those that stand for the variants.

    def columns(self, operators: Sequence[Operator]) -> dict[str, int]:
        """The place among these operators of each CB variant that one of them stands for."""
        keys = [operator.key for operator in operators]
        return {
            variant: keys.index(present[0])
            for variant, key in zip(VARIANTS, self.operators, strict=True)
            if (present := [same for same in (key, _SAME.get(key, key)) if same in keys])
        }

    def applied_to(self, results: Results) -> Results:
        """The results with this reading's operators as CB-1, CB-2 and CB-3, and no other CB operator."""
        variants = {k: OPERATORS[variant] for variant, k in self.columns(results.operators).items()}
        return results.showing(
            {
                k: variants.get(k, operator)
                for k, operator in enumerate(results.operators)
                if k in variants or not isinstance(operator, CantorOperator)
            }
        )

    @property
    def note(self) -> str:
        first, second, third = self.operators
        return f"{self.title} reading: CB-1 is {first}, CB-2 is {second}, and CB-3 is {third}."


READINGS = {
    reading.key: reading
    for reading in (
        Reading("standard", "Standard", VARIANTS),
        Reading("stochastic", "Stochastic", ("cb1", "cb:2:both:1:each", "cb:3:both:1:each")),
        Reading("unreduced", "Unreduced", ("cb1", "cb:2:reverse:1:all", "cb:3:reverse:1:all")),
    )
}


def readings_of(operators: Sequence[Operator]) -> list[Reading]:
    """The readings whose three operators are all among these."""
    return [reading for reading in READINGS.values() if len(reading.columns(operators)) == len(VARIANTS)]


def closest_reading(operators: Sequence[Operator]) -> Reading:
    """The first of the readings that have the most of their operators among these."""
    return max(READINGS.values(), key=lambda reading: len(reading.columns(operators)))


def find_reading(text: str) -> Reading:
    """A built-in reading by its key, or the user's own, written NAME=OPERATOR,OPERATOR,OPERATOR."""
    if text.lower() in READINGS:
        return READINGS[text.lower()]
    name, _, listed = text.partition("=")
    if not re.fullmatch("[A-Za-z][A-Za-z0-9]{0,19}", name) or listed.count(",") != 2 or name.lower() in READINGS:
        raise InputError(
            f"There is no reading {text!r}. Choose from {', '.join(READINGS)}, or give a new one-word name and "
            "three operators, like mine=cb1,cb:2:both:1,cb:3:both:1."
        )
    keys = tuple(named_operator(operator).key for operator in listed.split(","))
    if len(set(keys)) < len(keys):
        raise InputError("A reading needs three different operators.")
    return Reading(name.lower(), name.capitalize(), keys)
