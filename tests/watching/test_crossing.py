import pytest

from solver_core import InputError
from solver_core.cancellation import carry_on
from solver_core.library.generators import generate
from solver_core.search.algorithms.memetic import CROSSOVERS
from solver_core.watching.crossing import FIRST, NEITHER, SECOND, cross
from solver_core.watching.explanation import EXAMPLE_TOUR


@pytest.mark.parametrize("crossover", CROSSOVERS)
def test_a_child_is_coloured_by_where_its_parts_come_from(crossover):
    instance = generate(*EXAMPLE_TOUR)
    for seed in range(8):
        (a, b, child), costs, origins, story, _ = cross(instance, crossover, seed, carry_on)
        assert costs == tuple(instance.cost_of(order + 1) for order in (a, b, child))
        assert SECOND not in origins[0] and FIRST not in origins[1]
        if crossover == "eax":
            assert costs[2] < costs[0] and ("Joining" in story) == (NEITHER in origins[2])
        elif crossover == "ox":
            assert (child == a)[origins[2] == FIRST].all() and {*child[origins[2] == SECOND]} == {
                *b[origins[1] == SECOND]
            }
        else:
            assert ((origins[2] == NEITHER) == ((child != a) & (child != b))).all()
            assert crossover != "cx" or NEITHER not in origins[2]


def test_edge_assembly_needs_a_tour():
    with pytest.raises(InputError, match="is for tours"):
        cross(generate("dense", 9, 1), "eax", 0, carry_on)
