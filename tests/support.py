import csv
import os
import socket
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

from solver_core.formats.instance_file import parse_bytes
from solver_core.problems.assignment.data import from_flows
from solver_core.problems.flow_shop.data import from_times
from solver_core.problems.goal import Goal, with_goal
from solver_core.problems.tour.data import from_distances

ROOT = Path(__file__).resolve().parent.parent
DATA = ROOT / "tests" / "data"
COMMAND = [sys.executable, "-m", "cantor_gui"]


def instances_folder():
    return Path(os.environ.get("CANTOR_LAB_INSTANCES") or ROOT.parent / "shared" / "instances")


def read_csv(path):
    with open(path, encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def parse_text(name, text):
    return parse_bytes(name, text.encode())


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def random_instance(kind, n, seed, top=4, symmetric=None):
    """Few distinct values make many ties. A QAP is asymmetric for odd seeds, and has a diagonal."""
    rng = np.random.default_rng(seed)
    if kind == "flowshop":
        return from_times("f", rng.integers(0, top, (n, 1 + seed % 5)).astype(float))
    if kind in ("flowtime", "tardiness"):
        due, weights = rng.integers(-1, top * n // 2 + 1, n).tolist(), rng.integers(0, 4, n).tolist()
        shop = replace(random_instance("flowshop", n, seed, top), due=tuple(due), weights=tuple(weights))
        return with_goal(shop, Goal("flow-time" if kind == "flowtime" else kind))
    symmetric = (kind == "tsp" or (kind == "qap" and seed % 2 == 0)) if symmetric is None else symmetric
    matrices = rng.integers(-(top // 4), top, (2, n, n)).astype(float)
    if symmetric:
        matrices = np.triu(matrices) + np.triu(matrices, 1).transpose(0, 2, 1)
    return from_flows("q", *matrices) if kind == "qap" else from_distances("t", matrices[0])
