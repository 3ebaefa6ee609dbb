"""The flow shop as the rest of the program sees it."""

from solver_core.problems.flow_shop.data import FlowShopData
from solver_core.problems.flow_shop.generators import FAMILIES, taillard
from solver_core.problems.flow_shop.neh import neh
from solver_core.problems.problem import Problem, Start

FLOW_SHOP = Problem(
    FlowShopData,
    title="Flow shop",
    element="job",
    rival="insertion",
    # A move changes the makespan by about a processing time, whatever n is, so multiples of n do not suit.
    annealing=(1, 0.01, 0.99, 15, "auto"),
    starts={"neh": Start("NEH", neh)},
    families=FAMILIES,
    benchmarks=taillard,
)
