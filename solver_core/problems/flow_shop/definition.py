"""The flow shop as the rest of the program sees it."""

import numpy as np

from solver_core.operators.classical import Insertion
from solver_core.problems.flow_shop.data import FlowShopData
from solver_core.problems.flow_shop.evaluator import new_flow_shop
from solver_core.problems.flow_shop.generators import FAMILIES, taillard
from solver_core.problems.flow_shop.neh import neh
from solver_core.problems.flow_shop.scans import flow_shop_scan
from solver_core.problems.problem_type import KickStrengths, ProblemType, Start

FLOW_SHOP = ProblemType(
    FlowShopData,
    title="Flow shop",
    element="job",
    rival="insertion",
    # A move changes the makespan by about a processing time, whatever n is, so multiples of n do not suit.
    annealing=(1, 0.01, 0.99, 15, "auto"),
    evaluator=new_flow_shop,
    kick=Insertion,
    kick_label="insertion",
    defaults=lambda n: KickStrengths(strength=3, top_strength=2, tabu_strength=5),
    scan=flow_shop_scan,
    starts={"neh": Start("NEH", neh)},
    samples=lambda: [FlowShopData((np.full((8, 2), time),)) for time in (1, 10**6, 10**12)],
    families=FAMILIES,
    benchmarks=taillard,
)
