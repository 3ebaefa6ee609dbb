import pytest

from solver_core.operators.registry import OPERATORS, find_operator
from solver_core.rng import derive_seed, shuffled
from solver_core.search.config import Config
from solver_core.search.run import Run
from solver_core.watching.explanation import explain
from tests import reference
from tests.support import random_instance


@pytest.mark.parametrize(
    "key",
    [
        *(key for key in OPERATORS if key != "adaptive"),
        "cb:3:both:1",
        "cb:3:both:2",
        "cb:1:straight:1",
        "pattern:2-3:a/1,0-2,2:CBA,cAb,Bac",
    ],
)
@pytest.mark.parametrize("kind", ["tsp", "qap", "flowshop"])
def test_it_shows_the_real_pass(key, kind):
    instance, operator, order = random_instance(kind, 12, 1, top=9), find_operator(key), shuffled(12, 0)
    explanation, cost = explain(instance, operator, order), reference.cost_function(instance)
    shown = [(stage.result(n).tolist(), n.cost) for stage in explanation.stages for n in stage.neighbours]
    assert shown == [(y, cost(y)) for y in reference.neighbours(operator, order.tolist(), cost)]
    run = Run(instance, Config(operator, start=tuple((order + 1).tolist())))
    run.advance(steps=1)
    starred = explanation.winning_stage.result(explanation.winning_stage.winner())
    assert explanation.improves and starred.tolist() == explanation.result.tolist() == run.current_order().tolist()


def test_each_shows_a_line_of_stages_for_every_first_cut():
    instance, operator, order = random_instance("tsp", 8, 1, top=50), find_operator("cb:3:both:1:each"), shuffled(8, 0)
    won, cost = explain(instance, operator, order, seed=5), reference.cost_function(instance)
    lines = [explain(instance, operator, order, line=line, seed=5) for line in range(won.lines)]
    shown = [stage.result(n).tolist() for line in lines for stage in line.stages for n in stage.neighbours]
    assert shown == list(
        reference.neighbours(operator, order.tolist(), cost, reference.Stream(derive_seed("search", 5)))
    )
    run = Run(instance, Config(operator, start=tuple((order + 1).tolist()), seed=5))
    run.advance(steps=1)
    assert won.improves and won.result.tolist() == run.current_order().tolist()


@pytest.mark.parametrize("seed", range(6))
def test_substrings_keep_the_papers_names_as_they_move(seed):
    stages = explain(random_instance("tsp", 24, seed, top=99), OPERATORS["cb3"], shuffled(24, seed)).stages
    elements = {"p0": set(range(24))}
    for stage in stages:
        for open_range in stage.open_ranges():
            stem, winner = stage.names[open_range], stage.winner(open_range)
            assert (
                set(stage.order[open_range.lo : open_range.hi]) == elements[{"p1": "p01", "p3": "p03"}.get(stem, stem)]
            )
            for part, name in enumerate(stage.part_names(winner)):
                elements[name] = set(stage.order[winner.move[part] : winner.move[part + 1]])
    assert stages[0].arrangement_name(stages[0].neighbours[0]) == "p01 p03 p02′"
    assert len(stages) > 1
