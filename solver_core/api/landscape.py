"""A landscape's measures in one call."""

from collections.abc import Iterable
from typing import Any

from solver_core.analysis.landscape.measures import measure_landscape
from solver_core.errors import require_type
from solver_core.library.library import loaded
from solver_core.operators.registry import Operator
from solver_core.preferences import named_operator
from solver_core.supervision import supervised


@supervised
def landscape(instance: Any, operators: Iterable[str | Operator], *, seed: int = 0) -> dict[str, Any]:
    """Measure how an instance's cost responds to each operator's blind moves. The measures are hints; a study decides.

    Args:
        instance: Whatever `solve` takes.
        operators: Their names, or the operators themselves.
        seed: The same seed gives the same numbers.

    Returns:
        What `cantor-lab landscape --json` prints: "spread"; "depends_on", with "edges", "directed_edges", "positions"
        and "order"; and "operators", with each one's "ruggedness", "neutrality", "fitness_distance", and the share of
        those four that a move changes. A measure that is undefined, or too slow to sample, is None.

    Raises:
        InputError: The instance cannot be read, or an operator is unknown.
    """
    operators = [operators] if isinstance(operators, str | Operator) else operators
    require_type("The operators", operators, Iterable, 'a list such as ["swap", "cb2"]')
    return measure_landscape(loaded(instance), list(map(named_operator, operators)), seed).numbers()
