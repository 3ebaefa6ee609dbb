"""EAX against sets of edges."""

from collections import Counter

import numpy as np
import pytest

from solver_core.cancellation import carry_on
from solver_core.jit import bind
from solver_core.problems.tour.anchored.near import near_lists
from solver_core.problems.tour.data import from_distances
from solver_core.problems.tour.evaluator import new_tour
from solver_core.rng import generator_state
from solver_core.search.evolution.edge_assembly import BROOD, edge_breeding
from solver_core.search.evolution.population import NOBODY, new_population
from tests import reference
from tests.search import plain_memetic

SIZE = 5


def assemble(cycles, assembly, index):
    delta = assembly.assemble(cycles.cycle(index))
    assembly.write(cycles.population.child_order())
    assembly.restore()
    return delta


@pytest.mark.parametrize("symmetric", [True, False])
@pytest.mark.parametrize(("n", "near"), [(4, 3), (7, 1), (16, 1), (16, 5), (45, 3)])
def test_cycles_children_and_the_choice_among_them(symmetric, n, near):
    rng = np.random.default_rng(n)
    matrix = rng.integers(1, 10**6, (n, n)).astype(float)
    instance = from_distances("t", matrix + matrix.T if symmetric else matrix)
    data, edge, population = instance.data, frozenset if symmetric else tuple, new_population(SIZE, n, True, symmetric)
    lists, child, admitted = near_lists(data, near, carry_on), population.child, 0
    breeding = edge_breeding(population, new_tour(data, np.arange(n)), lists, symmetric, generator_state(n))
    cycles, assembly = breeding.cross.words.owners[1][:2]
    assembling = bind(assemble, cycles, assembly)
    for member in range(SIZE):
        breeding.found.call(0, 0)
        assert sorted(population.child_order()) == list(range(n))
        population.child_order()[:] = order = rng.permutation(n)
        child.cost = data.cost(order)
        breeding.admit.call(member, 0)
    for _ in range(25):
        child.first, child.second = rng.choice(SIZE, 2, replace=False)
        tours = [reference.features(instance, x) for x in population.orders[:SIZE].tolist()]
        parent, a, b = population.orders[child.first].tolist(), tours[child.first], tours[child.second]
        breeding.cross.call(0, 0)
        chosen, found = population.child_order().copy(), [cycles.cycle(k).tolist() for k in range(child.brood)]
        assert child.brood < BROOD
        assert Counter(edge(c[k : k + 2]) for c in found for k in range(0, len(c), 2)) == Counter(a - b)
        assert Counter(edge((c[k], c[k - 1])) for c in found for k in range(0, len(c), 2)) == Counter(b - a)
        merits = {}
        for index, cycle in enumerate(found):
            delta, made = assembling.call(index, 0), population.child_order().tolist()
            edges, cost = reference.features(instance, made), data.cost(np.array(made))
            assert edges in plain_memetic.assembled(instance, parent, cycle, lists.cities.tolist())
            assert cost == population.costs[child.first] + delta
            if delta < 0 and cost != population.costs[child.second]:
                after = [edges if k == child.first else tour for k, tour in enumerate(tours)]
                merits[cost] = -delta / max(plain_memetic.entropy(tours) - plain_memetic.entropy(after), 1e-9)
        assert child.exists == bool(merits)
        if child.exists:
            assert child.cost == data.cost(chosen) and merits[child.cost] == pytest.approx(max(merits.values()))
            population.child_order()[:] = chosen
            breeding.admit.call(NOBODY, 0)
            assert population.orders[child.first].tolist() == chosen.tolist()
            admitted += 1
    assert admitted or n == 4
