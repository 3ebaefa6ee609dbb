"""Traces in IOHprofiler's format. An algorithm is a contender, and a function is an instance."""

import json
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from solver_core.analysis.results import Results
from solver_core.analysis.table import Term
from solver_core.operators.registry import export_name
from solver_core.problems.instance import Instance
from solver_core.search.algorithms.annealing import CoolingSchedule
from solver_core.studies.design.contender import contender_key, stream_of
from solver_core.studies.design.plan import ALL_CONTENDERS, FACTORIAL, Plan
from solver_core.studies.design.wording import contender_in_words
from solver_core.studies.running import traces
from solver_core.studies.running.record import RunRecord
from solver_core.studies.storage.store import StoredStudy

_FORMAT_VERSION = "0.3.15"


def _file_names(names: Iterable[str]) -> dict[str, str]:
    """A file's name for each of the `names`: safe on every system, and different even without its case."""
    safe: dict[str, str] = {}
    for name in names:
        plain = re.sub("[^A-Za-z0-9+]+", "-", name).strip("-")[:60] or "unnamed"
        while plain.lower() in map(str.lower, safe.values()):
            plain += f"-{len(safe) + 1}"
        safe[name] = plain
    return safe


def _improvements(record: RunRecord) -> dict[int, float]:
    """A run's best costs, by evaluation. The start is the first evaluation, and each neighbour is one more."""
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
        comma = "," if k else ""
        yield f'{comma}\n{{"instance": 1, "evals": {record.neighbors + 1}, "best": {{{best}}}}}'
    yield "\n]}]}\n"


def _algorithms(plan: Plan) -> list[Term]:
    """Each contender's name and description."""
    settings, found = list(dict.fromkeys(map(stream_of, plan.contenders))), []
    for contender in plan.contenders:
        operator, search = contender.operator, contender.search
        name, info = f"{export_name(operator)} {search.key}", f"{operator.label}, {search.label}"
        if plan.compares == FACTORIAL:
            name += f" {settings.index(stream_of(contender)) + 1}"
            info += f", {CoolingSchedule(**search.values())}"
        elif plan.compares == ALL_CONTENDERS or plan.races:
            name, info = contender_key(contender), contender_in_words(contender)
        found.append(Term(name, info))
    return found


def files(results: Results) -> Iterator[tuple[str, Iterator[str]]]:
    """Each file's path within the folder, and its text. Runs without a trace are left out."""
    study, plan, algorithms = results.study, results.plan, _algorithms(results.plan)
    groups: dict[tuple[Term, str], list[RunRecord]] = defaultdict(list)
    for record in results.finished:
        task = plan.task(record.number)
        groups[algorithms[task.place], task.instance].append(record)
    folders, functions = _file_names(dict.fromkeys(term.key for term, _ in groups)), _file_names(plan.instances)
    for (algorithm, name), records in groups.items():
        if any(_traced(study, records)):
            folder, number, instance = folders[algorithm.key], plan.instances.index(name) + 1, study.instances[name]
            data = f"data_f{number}_{functions[name]}/IOHprofiler_f{number}_DIM{instance.n}.dat"
            yield f"{folder}/{data}", _data(study, records)
            index = _index(study, records, algorithm, number, instance, data)
            yield f"{folder}/IOHprofiler_f{number}_{functions[name]}.json", index
