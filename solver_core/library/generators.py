"""New instances, from a family, a size and a seed."""

from dataclasses import replace

from solver_core.errors import require_choice, require_whole
from solver_core.problems.instance import Instance
from solver_core.problems.registry import PROBLEMS
from solver_core.rng import derive_seed

FAMILIES = {name: family for problem in PROBLEMS.values() for name, family in problem.families.items()}
SMALLEST = 4


def generate(family: str, n: int, seed: int) -> Instance:
    """Generate an instance of a family. The same arguments always give the same instance."""
    require_choice("The family", family, FAMILIES)
    require_whole("The size", n, SMALLEST, FAMILIES[family].largest)
    instance = FAMILIES[family].make(n, derive_seed(family, seed))
    return replace(
        instance, name=f"{family}{n}-s{seed}", comment=f"{FAMILIES[family].summary} {instance.comment}".strip()
    )
