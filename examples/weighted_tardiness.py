"""Single-machine total weighted tardiness, on 40 made-up jobs."""

import numpy as np

from solver_core import custom_problem


def tardiness(order, durations, weights, due):
    """The sum of each job's weight times how late it ends."""
    now, total = 0, 0
    for job in order:
        now += durations[job]
        total += weights[job] * max(0, now - due[job])
    return total


random = np.random.RandomState(1)
durations, weights = random.randint(1, 101, 40), random.randint(1, 11, 40)
due = random.randint(durations.sum() // 5, durations.sum() * 3 // 5, 40)
jobs = custom_problem("tardiness40", 40, tardiness, data=(durations, weights, due))
