"""Traces in IOHprofiler's format. An algorithm is an operator in a search, and a function is an instance."""

import json
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from solver_core.analysis.table import Term
from solver_core.operators.registry import export_name
from solver_core.problems.instance import Instance
from solver_core.studies.running import traces
from solver_core.studies.running.record import RunRecord
from solver_core.studies.storage.store import StoredStudy

_FORMAT_VERSION = "0.3.15"


def _file_names(names: Iterable[str]) -> dict[str, str]:
    """Safe on every file system, and different even without their case."""
    safe: dict[str, str] = {}
    for name in names:
        plain = re.sub("[^A-Za-z0-9+]+", "-", name).strip("-")[:60] or "unnamed"
        while plain.lower() in map(str.lower, safe.values()):
            plain += f"-{len(safe) + 1}"
        safe[name] = plain
    return safe


def _improvements(record: RunRecord) -> dict[int, float]:
    """By evaluation. The start is the first, and each neighbour is one more."""
    points = traces.unpacked(record.trace)
    found = {1: float(record.start_cost)}
    for neighbors, cost in points[1:, [traces.NEIGHBORS, traces.COST]].tolist():
        if cost < found[next(reversed(found))]:
            found[max(2, int(neighbors) + 1)] = cost
    return found


def _traced(study: StoredStudy, records: Sequence[RunRecord]) -> Iterator[RunRecord]:
    return (record for record in study.in_full(records) if record.trace)


def _data(study: StoredStudy, records: Sequence[RunRecord]) -> Iterator[str]:
    for record in _traced(study, records):
        rows = _improvements(record)
        rows.setdefault(record.neighbors + 1, float(record.cost))
        yield "evaluations raw_y\n" + "".join(f"{evaluation} {cost!r}\n" for evaluation, cost in rows.items())


def _index(
    study: StoredStudy, records: Sequence[RunRecord], algorithm: Term, function: int, instance: Instance, data: str
) -> Iterator[str]:
    head = {
        "version": _FORMAT_VERSION,
        "suite": "cantor-lab",
        "function_id": function,
        "function_name": instance.name,
        "maximization": False,
        "algorithm": {"name": algorithm.key, "info": algorithm.label},
        "attributes": ["evaluations", "raw_y"],
        "scenarios": [{"dimension": instance.n, "path": data, "runs": []}],
    }
    yield json.dumps(head).removesuffix("]}]}")  # The runs follow one by one, since their solutions can be large.
    for k, record in enumerate(_traced(study, records)):
        best = f'"evals": {max(_improvements(record))}, "y": {record.cost}, "x": [{record.solution.replace(" ", ",")}]'
        yield "," * bool(k) + f'\n{{"instance": 1, "evals": {record.neighbors + 1}, "best": {{{best}}}}}'
    yield "\n]}]}\n"


def files(study: StoredStudy) -> Iterator[tuple[str, Iterator[str]]]:
    """Each file's path within the folder, and its text. Runs without a trace are left out."""
    plan = study.plan
    groups: dict[tuple[Term, str], list[RunRecord]] = defaultdict(list)
    for record in study.records:
        if not record.error:
            task = plan.task(record.number)
            name, info = (
                f"{export_name(task.operator)} {task.search}",
                f"{task.operator.label}, {plan.search_of(task).label}",
            )
            if plan.grid:
                name, info = f"{name} {task.setting + 1}", f"{info}, {plan.settings[task.setting]}"
            groups[Term(name, info), task.instance].append(record)
    folders, functions = _file_names(dict.fromkeys(term.key for term, _ in groups)), _file_names(plan.instances)
    for (algorithm, name), records in groups.items():
        if any(_traced(study, records)):
            folder, number, instance = folders[algorithm.key], plan.instances.index(name) + 1, study.instances[name]
            data = f"data_f{number}_{functions[name]}/IOHprofiler_f{number}_DIM{instance.n}.dat"
            yield f"{folder}/{data}", _data(study, records)
            index = _index(study, records, algorithm, number, instance, data)
            yield f"{folder}/IOHprofiler_f{number}_{functions[name]}.json", index
