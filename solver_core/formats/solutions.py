"""Solution files: TSPLIB .tour, QAPLIB .sln, Concorde and VRPLIB .sol, or a list of labels as a program prints it."""

import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from solver_core.errors import InputError
from solver_core.formats import archives, instance_file, solution_table, text, tsplib
from solver_core.paths import write_file
from solver_core.problems.instance import Instance
from solver_core.problems.registry import problem_of

_COST = re.compile(
    r"\b(?:cost|length|distance|makespan|cmax|objective|obj|total|value|optimum|optimal|best)\b[\"' \t:=]*(?:is |of )?"
    r"(-?\d+(?:\.\d+)?(?:e[+-]?\d+)?)(?![\d.]|[ \t,]*(?:-+>?|→)?[ \t]*\d)",
    re.IGNORECASE,
)
_TABLE_TITLE = re.compile(r"\b(stop|position|facility)\b", re.IGNORECASE)
_ROUTE = re.compile(r"^[ \t]*Route[ \t]*#?[ \t]*\d+[ \t]*:(.*)", re.IGNORECASE | re.MULTILINE)
_DECORATION = re.compile(r"np\.\w+|dtype=\w+|[-=]*>|→|(?<=\d)(?:[-–]| [-–] )(?=\d)|[\[\](){}\"':=|]")
_NUMBER = re.compile(r"-?[0-9]+(?:\.[0-9]+)?")
_WORD = re.compile(r"(?<![\w.])[^\W\d][\w.]*")


class OnlyCost(InputError):
    """Raised where a solution file gives a cost, but no permutation."""

    def __init__(self, cost: float) -> None:
        super().__init__(f"The file states a cost ({cost:.15g}) but holds no permutation.")
        self.cost = cost


class Solution(NamedTuple):
    """A solution as it was read: labels from 1, their cost, and notes on what had to be assumed."""

    labels: tuple[int, ...]
    cost: float
    notes: tuple[str, ...] = ()


def solution_suffix(instance: Instance) -> str:
    """Return the extension of solution files in the published format of the instance's problem."""
    return problem_of(instance).solution_suffix


def read_solution(path: Path, instance: Instance) -> Solution:
    """Read the solution in a file. A fault names the file."""
    with instance_file.naming(path):
        return parse_solution(instance_file.single_file(path).content, instance)


def parse_solution(content: bytes, instance: Instance) -> Solution:
    """Read a solution from a file's bytes, in whichever format they are, and work out its cost."""
    is_workbook = archives.is_workbook(content)
    decoded = "" if is_workbook else text.decode(content)[0]
    if is_workbook or _TABLE_TITLE.search(decoded, 0, 2000):
        if table := solution_table.read_table(content, instance):
            return Solution(tuple(table[0]), instance.cost_of(table[0]), tuple(table[1]))
        if is_workbook:
            raise InputError("The workbook's first sheet is no solution. It needs the columns of a saved one.")
    labels, stated = (_tour(decoded, instance), None) if tsplib.is_tsplib(decoded) else _listed(decoded, instance)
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
    """Read the labels of a TSPLIB tour."""
    section = tsplib.split_fields(content).get("TOUR_SECTION")
    if section is None:
        raise InputError("TOUR_SECTION is missing, so this is not a tour.")
    if solution_suffix(instance) != ".tour":
        raise InputError(f"This is a tour, but {instance.name} is a {instance.data.label}.")
    labels = _labels(text.numbers(section.text, section.line))
    labels = labels[: labels.index(-1)] if -1 in labels else labels
    closed = len(labels) == instance.n + 1 and labels[0] == labels[-1]
    return labels[:-1] if closed else labels


def _listed(content: str, instance: Instance) -> tuple[list[int], float | None]:
    """Read a list of labels or names. Returns the labels, and the cost if one is stated."""
    n, costs = instance.n, _COST.findall(content)
    stated = float(costs[-1]) if costs else None
    content = re.sub(r"(?m)^[ \t]*(#|//).*", "", _COST.sub("", content))
    if len(routes := _ROUTE.findall(content)) > 1:
        raise InputError(f"The file has {len(routes)} routes, but a solution is a single one.")
    if routes:
        labels = _labels(text.numbers(_DECORATION.sub(" ", routes[0]), 1))
        if len(labels) == n - 1:  # VRPLIB leaves out the depot.
            return [0 if max(labels, default=0) < n else 1, *labels], stated
        content = routes[0]
    if named := _by_name(content, instance):
        return named, stated
    lines = _WORD.sub(" ", _DECORATION.sub(" ", content)).split("\n")
    # A title may have numbers in it.
    starts = [bool(re.match(r"\s*[\[(]?\d", line)) for line in content.split("\n")]
    title = next((k for k, line in enumerate(lines) if starts[k] or len(line.split()) >= min(n, 3)), 0)
    values = text.numbers("\n".join(lines[title:]), title + 1)
    others = (np.array(_NUMBER.findall(part), float) for part in (" ".join(lines), *lines[:100]))
    for numbers in (values, *others):
        for order, cost in _arrangements(numbers, n, solution_suffix(instance) == ".tour"):
            if len(order) == n and any(np.array_equal(np.sort(order), np.arange(n) + low) for low in (0, 1)):
                return _labels(order), stated if cost is None else float(cost)
    if (len(values) == 2 and values[0] == n) or len(values) == 1 or (not len(values) and stated is not None):
        raise OnlyCost(float(values[-1]) if stated is None else stated)
    if len(values) > 2 and len(values) != n and values[0] in (n, len(values) - 2):
        return _labels(values[1 if len(values) == n + 1 else 2 :]), None
    return _labels(values), None


def _by_name(content: str, instance: Instance) -> list[int]:
    """Read a list of the instance's names as labels from 1. Returns nothing unless it names every element."""
    labels = {name: label for label, name in enumerate(instance.names, 1) if not name.isdigit()}
    words = (word.strip(" \t'\"[]") for word in re.split(r"[\n,;\t]|-+>|→", content))
    found = [labels[word] for word in words if word in labels]
    found = found[:-1] if len(found) == instance.n + 1 and found[0] == found[-1] else found
    return found if len(labels) == instance.n == len(found) else []


def _arrangements(values: np.ndarray, n: int, cyclic: bool) -> Iterator[tuple[np.ndarray, float | None]]:
    """Yield each way in which these numbers could be labels and a cost."""
    if len(values) > n and values[-1] == -1:
        values = values[:-1]
    if len(values) < n:
        return
    ways: list[tuple[np.ndarray, float | None]] = [(values, None)]
    if values[0] == n and len(values) > n:
        ways += [(values[1:], None), (values[2:], values[1]), (values[1:-1], values[-1])]
    ways += [(values[1:], values[0]), (values[:-1], values[-1])]
    for labels, cost in ways:
        closed = cyclic and len(labels) == n + 1 and labels[0] == labels[-1]
        yield labels[:-1] if closed else labels, cost
    if len(values) == 2 * n and np.array_equal(values[::2] - values[0], np.arange(n)):  # Each after its position.
        yield values[1::2], None
    if cyclic and len(values) == 2 + 3 * n and np.array_equal(values[3::3], np.roll(values[2::3], -1)):
        yield values[2::3], values[4::3].sum()  # Concorde's list of edges.


def write_solution(path: Path, instance: Instance, labels: tuple[int, ...], cost: float | None = None) -> None:
    """Write a solution in its problem's published format, whatever the file's name."""
    cost = instance.cost_of(labels) if cost is None else cost
    if solution_suffix(instance) == ".sln":
        lines = [f"{instance.n} {cost}", " ".join(map(str, labels))]
    else:
        head = [f"NAME : {instance.name}.tour", f"COMMENT : Length {cost}", "TYPE : TOUR", f"DIMENSION : {instance.n}"]
        lines = [*head, "TOUR_SECTION", *map(str, labels), "-1", "EOF"]
    write_file(path, "\n".join(lines) + "\n")
