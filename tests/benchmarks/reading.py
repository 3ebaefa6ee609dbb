"""Previewing a table, and one with ten times the cells."""

import tracemalloc

import numpy as np

from solver_core.formats.preview import preview
from solver_core.formats.tables.options import PROPOSED
from solver_core.watching.descriptions import duration
from tests.benchmarks.measuring import timed

COLUMNS = ("table", "cells", "preview", "memory", "time at 10× the cells", "memory at 10× the cells")


def _text(rows):
    return "\n".join(",".join(map(str, row)) for row in rows).encode()


def places(count, extra):
    values = np.random.default_rng(0).uniform(-80, 80, (count, 2 + extra)).round(5).tolist()
    header = ["name", "lat", "lon", *(f"note{k}" for k in range(extra))]
    return _text([header, *([f"Stop {k}", *row] for k, row in enumerate(values))])


def pairs(n):
    return _text([("from", "to", "km"), *((f"P{a}", f"P{b}", a + b + 0.5) for a in range(n) for b in range(a))])


def matrix(n):
    values = np.random.default_rng(0).integers(1, 999, (n, n))
    return _text((values * (1 - np.eye(n, dtype=int))).tolist())


def measured(content):
    seconds = min(timed(lambda: preview("x", content, PROPOSED).result())[0] for _ in range(3))
    tracemalloc.start()
    preview("x", content, PROPOSED)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds, peak


def rows():
    for title, small, large in (
        ("5,000 places; then 20,000 with more columns", places(5000, 1), places(20_000, 7)),
        ("5,050 pairs; then 50,403", pairs(101), pairs(318)),
        ("a matrix of 300; then of 949", matrix(300), matrix(949)),
    ):
        (seconds, peak), (more_seconds, more_peak) = measured(small), measured(large)
        cells = small.count(b",") + small.count(b"\n") + 1
        ratios = f"{more_seconds / seconds:.1f}×", f"{more_peak / peak:.1f}×"
        yield title, f"{cells:,}", duration(seconds), f"{peak / 1e6:.1f} MB", *ratios
