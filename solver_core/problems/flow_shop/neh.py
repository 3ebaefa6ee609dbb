"""The start of Nawaz, Enscore and Ham, in O(n²m) by Taillard's acceleration."""

import numpy as np

from solver_core.problems.flow_shop.data import FlowShopData, completions
from solver_core.stopping import Checkpoint, carry_on


def neh(data: FlowShopData, checkpoint: Checkpoint = carry_on) -> np.ndarray:
    """By falling total time, each job goes to the earliest position that gives the lowest makespan so far."""
    first, *others = np.argsort(-data.times.sum(axis=1), kind="stable")
    order, idle = np.array([first]), np.zeros((1, data.machines), np.int64)
    for job in others:
        checkpoint()
        placed, own = data.times[order], data.times[job]
        heads = np.vstack([idle, completions(placed)])
        tails = np.vstack([completions(placed[::-1, ::-1])[::-1, ::-1], idle])
        busy = np.cumsum(own)
        ends = busy + np.maximum.accumulate(heads - busy + own, axis=1)
        order = np.insert(order, np.argmin((ends + tails).max(axis=1)), job)
    return order
