"""The parts of an operator, each with the operator that lacks it. Running those shows what each part adds."""

from collections.abc import Iterator
from dataclasses import replace

from solver_core.operators.description import described
from solver_core.operators.operator import CantorOperator, Operator
from solver_core.operators.pattern import Pattern
from solver_core.operators.registry import OPERATORS
from solver_core.operators.wording import alternative_in_words
from solver_core.racing.operators import chain_of, pattern_of

MOST_PARTS = 6


def without_each_part(operator: Operator, element: str = "element") -> dict[str, Operator]:
    """Map the words for each part of an `operator` to the operator without it. `element` is what a solution orders."""
    members, found = list(operator.members), dict[str, Operator]()
    for place, member in enumerate(members if len(members) > 1 else ()):
        words = f"“{described(member, element)}”" if type(member) is Pattern else member.label
        found[words] = chain_of(members[:place] + members[place + 1 :])
    for place, member in enumerate(members):
        for part, rest in _parts_of_member(member, element):
            words = f"{part} in member {place + 1}" if part in found else part
            found[words] = chain_of([*members[:place], rest, *members[place + 1 :]])
    distinct = {rest.key: (part, rest) for part, rest in reversed(found.items()) if rest.key != operator.key}
    return dict(list(reversed(distinct.values()))[:MOST_PARTS])


def _parts_of_member(member: Operator, element: str) -> Iterator[tuple[str, Operator]]:
    if member.key in OPERATORS:
        return
    if isinstance(member, CantorOperator):
        if member.stages > member.scheme:  # Scheme 2 needs two stages.
            yield f"stage {member.stages}", replace(member, stages=member.stages - 1, name="")
        if member.ordering != "straight":
            yield "reversing", replace(member, ordering="straight", name="")
        if member.advance != "best":
            yield f"advance = {member.advance}", replace(member, advance="best", name="")
    elif isinstance(member, Pattern):
        yield from _parts_of_pattern(member, element)


def _parts_of_pattern(pattern: Pattern, element: str) -> Iterator[tuple[str, Operator]]:
    alternatives = list(pattern.alternatives)
    for place, alternative in enumerate(alternatives if len(alternatives) > 1 else ()):
        yield (
            f"“{alternative_in_words(alternative, element)}”",
            pattern_of(alternatives[:place] + alternatives[place + 1 :]),
        )
    for limit in sorted({most for a in alternatives for least, most in a.lengths if most and most > least}):
        lifted = (
            a._replace(lengths=tuple((least, None if least < limit == most else most) for least, most in a.lengths))
            for a in alternatives
        )
        yield f"the limit of {limit}", pattern_of(list(lifted))
    for place, alternative in enumerate(alternatives):
        for arrangement in alternative.arrangements if len(alternative.arrangements) > 1 else ():
            rest = alternative._replace(arrangements=tuple(a for a in alternative.arrangements if a != arrangement))
            words = alternative_in_words(alternative._replace(arrangements=(arrangement,)), element)
            yield f"“{words}”", pattern_of([*alternatives[:place], rest, *alternatives[place + 1 :]])
