import numpy as np

from solver_core import Annealing, Limits, LocalSearch, NeighbourhoodSearch, Restarts, TabuSearch
from solver_core.rng import derive_seed
from solver_core.search.config import Config
from solver_core.search.run import Run
from tests import reference


def check(run, expected, seed):
    """Runs in slices of random size, which must not matter."""
    rng, cost = np.random.default_rng(seed), reference.cost_function(run.instance)
    while not run.finished:
        run.advance(int(rng.choice([1, 50, 5000])))
        assert run.tally.cost == cost(run.current_order().tolist())
    assert (run.best_order().tolist(), run.tally.moves, run.tally.neighbors) == expected
    assert run.tally.best_cost == cost(expected[0])


def check_local_search(instance, operator, seed, strategy="best"):
    run = Run(instance, Config(operator, LocalSearch(strategy), seed=seed))
    stream, cost = reference.Stream(derive_seed("search", seed)), reference.cost_function(instance)
    check(run, reference.local_search(operator, run.current_order().tolist(), cost, strategy, stream), seed)


def check_annealing(instance, operator, seed, scale=1):
    per_level = 2 if operator.advance == "all" else 25
    run = Run(
        instance,
        Config(operator, Annealing(4 * scale, 0.3 * scale, 0.5, per_level / instance.n, "absolute"), seed=seed),
    )
    stream, cost = reference.Stream(derive_seed("search", seed)), reference.cost_function(instance)
    unit = scale * 10**instance.data.decimals
    check(
        run,
        reference.anneal(operator, run.current_order().tolist(), cost, stream, 4 * unit, 0.3 * unit, 0.5, per_level),
        seed,
    )


def check_endless(instance, operator, search, seed, iterations):
    run = Run(instance, Config(operator, search, seed=seed, limits=Limits(iterations=iterations)))
    stream, cost = reference.Stream(derive_seed("search", seed)), reference.cost_function(instance)
    search, start = run.config.search, run.current_order().tolist()
    if isinstance(search, Restarts):
        expected = reference.iterate(operator, start, cost, stream, reference.restarter(stream), [1], iterations)
    else:
        kick = reference.kicker(instance, cost, stream, search.kick_operator())
        if search.kick == "rebuild":
            kick = reference.rebuilder(cost, stream)
        if isinstance(search, TabuSearch):
            expected = reference.tabu(instance, operator, start, cost, stream, kick, search, iterations)
        else:
            strengths = range(1 if isinstance(search, NeighbourhoodSearch) else search.strength, search.strength + 1)
            temperature = getattr(search, "acceptance", 0)
            expected = reference.iterate(operator, start, cost, stream, kick, strengths, iterations, temperature)
    check(run, expected, seed)
