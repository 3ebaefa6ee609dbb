"""Any operator in a phrase, for sentences about one that a user has not seen before."""

from solver_core.operators.operator import Operator
from solver_core.operators.pattern import Pattern
from solver_core.operators.wording import moves_in_words, plural_of


def described(operator: Operator, element: str = "element") -> str:
    """What an `operator` does, as a phrase without a capital or a full stop. A solution orders `element`s."""
    if len(operator.members) > 1:
        return "; or ".join(described(member, element) for member in operator.members)
    if type(operator) is Pattern:
        return moves_in_words(operator.alternatives, element)
    summary = operator.summary.rstrip(".")
    if not operator.is_users_own:
        summary = summary.replace("elements", plural_of(element)).replace("element", element)
    return summary[:1].lower() + summary[1:]
