"""The flow shop as the rest of the program sees it."""

import numpy as np

from solver_core.operators.classical import Insertion
from solver_core.problems.flow_shop.beam import beam_search
from solver_core.problems.flow_shop.data import FlowShopData
from solver_core.problems.flow_shop.evaluator import new_flow_shop
from solver_core.problems.flow_shop.generators import FAMILIES, taillard
from solver_core.problems.flow_shop.neh import neh
from solver_core.problems.flow_shop.scans import flow_shop_scan
from solver_core.problems.problem_type import ProblemType, Start

FLOW_SHOP = ProblemType(
    FlowShopData,
    title="Flow shop",
    element="job",
    rival="insertion",
    evaluator=new_flow_shop,
    cost_work=lambda data: data.n * data.machines,
    kick=Insertion,
    kick_label="insertion",
    scan=flow_shop_scan,
    starts={"neh": Start("NEH", neh), "beam": Start("Beam search", beam_search)},
    samples=lambda: [FlowShopData((np.full((8, 2), time),)) for time in (1, 10**6, 10**12)],
    families=FAMILIES,
    benchmarks=taillard,
)
