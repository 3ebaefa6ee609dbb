"""Solution files: TSPLIB .tour, QAPLIB .sln, or a bare list of labels."""

import math
from pathlib import Path
from typing import NamedTuple

import numpy as np

from solver_core.errors import InputError
from solver_core.formats import reading, text, tsplib
from solver_core.paths import write_file
from solver_core.problems.instance import Instance
from solver_core.problems.registry import problem_of


class Solution(NamedTuple):
    labels: tuple[int, ...]
    cost: float
    notes: tuple[str, ...] = ()


def solution_suffix(instance: Instance) -> str:
    return problem_of(instance).solution_suffix


def read_solution(path: Path, instance: Instance) -> Solution:
    with reading.naming(path):
        return parse_solution(reading.single_file(path).content, instance)


def parse_solution(content: bytes, instance: Instance) -> Solution:
    decoded, _ = text.decode(content)
    labels, stated = (_tour(decoded, instance), None) if tsplib.is_tsplib(decoded) else _listed(decoded, instance.n)
    notes = []
    if sorted(labels) == list(range(instance.n)):
        labels = [label + 1 for label in labels]
        notes.append("The file counts from 0; its labels were raised by 1.")
    cost = instance.cost_of(labels)
    if stated is not None and not _same(cost, stated):
        inverse = (np.argsort(labels) + 1).tolist()
        if instance.problem == "qap" and _same(instance.cost_of(inverse), stated):
            labels, cost = inverse, instance.cost_of(inverse)
            notes.append("The permutation gives the file's stated cost only when inverted, so it was inverted.")
        else:
            notes.append(f"The file states the cost {stated:.15g}, but the solution costs {cost}.")
    return Solution(tuple(labels), cost, tuple(notes))


def _same(cost: float, stated: float) -> bool:
    return float(cost) == stated or (isinstance(cost, float) and math.isclose(cost, stated, rel_tol=1e-9))


def _labels(values: np.ndarray) -> list[int]:
    for value in values:
        if not value.is_integer() or abs(value) > 1e9:
            raise InputError(f"The solution holds {value:g}, which is not a label.")
    return [int(value) for value in values]


def _tour(content: str, instance: Instance) -> list[int]:
    section = tsplib.split_fields(content).get("TOUR_SECTION")
    if section is None:
        raise InputError("TOUR_SECTION is missing, so this is not a tour.")
    if solution_suffix(instance) != ".tour":
        raise InputError(f"This is a tour, but {instance.name} is a {instance.data.label}.")
    labels = _labels(text.numbers(section.text, section.line))
    labels = labels[: labels.index(-1)] if -1 in labels else labels
    closed = len(labels) == instance.n + 1 and labels[0] == labels[-1]
    return labels[:-1] if closed else labels


def _listed(content: str, n: int) -> tuple[list[int], float | None]:
    lines = content.split("\n")
    title = next((k for k, line in enumerate(lines) if line.strip()[:1].isdigit()), 0)
    values = text.numbers("\n".join(lines[title:]), title + 1)
    if len(values) == n:
        return _labels(values), None
    if len(values) == 2 and values[0] == n:
        raise InputError(f"The file states a cost ({values[1]:.15g}) but holds no permutation.")
    if len(values) > 2 and values[0] in (n, len(values) - 2):
        return _labels(values[2:]), float(values[1])
    return _labels(values), None


def write_solution(path: Path, instance: Instance, labels: tuple[int, ...]) -> None:
    cost = instance.cost_of(labels)
    if solution_suffix(instance) == ".sln":
        lines = [f"{instance.n} {cost}", " ".join(map(str, labels))]
    else:
        head = [f"NAME : {instance.name}.tour", f"COMMENT : Length {cost}", "TYPE : TOUR", f"DIMENSION : {instance.n}"]
        lines = [*head, "TOUR_SECTION", *map(str, labels), "-1", "EOF"]
    write_file(path, "\n".join(lines) + "\n")
