"""Brings a table of other people's results into a study, and takes it out again. Each is one transaction."""

import os
import statistics
from collections.abc import Callable, Iterable
from pathlib import Path

from solver_core.errors import InputError
from solver_core.formats import instance_file
from solver_core.formats.results_table import COST, DEVIATION, ResultCell, read_results
from solver_core.formats.tables.options import PROPOSED, TableOptions
from solver_core.formats.text import counted, listed
from solver_core.library.library import Library
from solver_core.operators.registry import export_name
from solver_core.problems.instance import Instance
from solver_core.problems.registry import KINDS
from solver_core.search.result import deviation
from solver_core.studies.design.plan import Plan
from solver_core.studies.storage import database as db
from solver_core.studies.storage.imported import ImportedResult, ImportedTable, InstanceFacts, facts_of
from solver_core.studies.storage.store import StoredStudy, create_study, read_study
from solver_core.studies.storage.writer import sole_writer

_ROUNDING = 0.0501  # How far a printed deviation may lie from that of its permutation.


def import_results(
    path: Path, source: Path | str, wanted: TableOptions = PROPOSED, values: str | None = None
) -> ImportedTable:
    """Adds the table in a file, or in pasted text, to the study at `path`, which is made if there is none.

    `values` says whether numbers under bare names are costs or deviations. Without it, their size decides.
    """
    if not os.path.lexists(path):
        table = _checked(None, source, wanted, values)
        create_study(path, Plan((), (), (), imported_only=True), [], imports=[table])
        return table
    with sole_writer(path):
        study = read_study(path)
        if study.plan.grid:
            raise InputError("A tuning study compares settings, so it takes no imported results.")
        table = _checked(study, source, wanted, values)
        with db.connection(path) as database, database:
            db.begin_writing(database, study.plan)
            database.execute("INSERT INTO imports (json) VALUES (?)", (table.to_json(),))
    return table


def undo_import(path: Path) -> ImportedTable:
    """Takes the last import out of a study, and returns it."""
    with sole_writer(path):
        if not (imports := read_study(path).imports):
            raise InputError(f"{path} has no imported results.")
        with db.connection(path) as database, database:
            database.execute("DELETE FROM imports WHERE number = (SELECT max(number) FROM imports)")
    return imports[-1]


def _candidates(study: StoredStudy | None) -> tuple[list[InstanceFacts], Callable[[str], Instance]]:
    """The instances that a table may name, and what loads one: a study's own, or without runs the library's."""
    if study and not study.plan.imported_only:
        return list(map(facts_of, study.instances.values())), study.instances.__getitem__
    library = Library()
    facts = [
        InstanceFacts(e.name, KINDS[e.kind].key, e.n, e.best_known, e.proven_optimal, e.fingerprint)
        for e in library.entries()
    ]
    return facts + [facts for table in (study.imports if study else ()) for facts in table.instances], library.load


def _checked(study: StoredStudy | None, source: Path | str, wanted: TableOptions, values: str | None) -> ImportedTable:
    name = source.name if isinstance(source, Path) else "The pasted table"
    with instance_file.naming(source if isinstance(source, Path) else name):
        content = instance_file.single_file(source).content if isinstance(source, Path) else source
        cells, notes = read_results(content, instance_file.stem(name), wanted)
        candidates, load = _candidates(study)
        by_name = {facts.name.casefold(): facts for facts in candidates} | {facts.name: facts for facts in candidates}
        found = {}
        for written in dict.fromkeys(cell.instance for cell in cells):
            spellings = written, written.casefold(), instance_file.stem(written).casefold()
            found[written] = next(filter(None, map(by_name.get, spellings)), None)
        matched = [(cell, facts) for cell in cells if (facts := found[cell.instance])]
        place = "study" if study and not study.plan.imported_only else "library"
        if missing := [written for written, facts in found.items() if not facts]:
            notes.append(f"Not found in the {place}, and so left out: {listed(missing, 200)}.")
        kind = values or _kind_by_size(matched, notes)
        results = _results(matched, kind, load, notes)
        if not results:
            raise InputError(" ".join(["None of its results can be used.", *notes]))
        _refuse_clashes(study, results)
    named = {result.instance for result in results}
    instances = [facts for facts in dict.fromkeys(facts for _, facts in matched) if facts.name in named]
    table = ImportedTable(name, instances, results, notes)
    size = f"{counted(len(results), 'result')} of {listed(table.algorithms)}, on {counted(len(instances), 'instance')}"
    return table._replace(notes=[f"Imported {size}.", *notes])


def _kind_by_size(matched: list[tuple[ResultCell, InstanceFacts]], notes: list[str]) -> str:
    """What the numbers are whose titles do not say. A cost lies near the best known, and a deviation far below it."""
    small: dict[str, list[bool]] = {}
    for cell, facts in matched:
        if not cell.kind and cell.value is not None:
            votes = small.setdefault(cell.algorithm, [])
            votes += [abs(cell.value) < abs(facts.best_known) / 2] if facts.best_known else []
    kinds = {name: DEVIATION if statistics.mean(votes) > 0.5 else COST for name, votes in small.items() if votes}
    if len(set(kinds.values())) > 1:
        raise InputError(
            f"{listed(name for name in kinds if kinds[name] == DEVIATION)} is far below the best-known costs, and the "
            "others are not. Correct it, or put “cost” or “deviation” into each column's title."
        )
    kind, other = (DEVIATION, COST) if DEVIATION in kinds.values() else (COST, DEVIATION)
    if small:
        notes.append(f"By their size, the numbers are read as {kind}s. If they are {other}s, say so in the titles.")
    return kind


def _results(
    matched: list[tuple[ResultCell, InstanceFacts]], kind: str, load: Callable[[str], Instance], notes: list[str]
) -> list[ImportedResult]:
    results, unchecked, baseless, instances = [], list[str](), list[str](), dict[str, Instance]()
    for cell, facts in matched:
        cost, percent = (cell.value, None) if (cell.kind or kind) == COST else (None, cell.value)
        if cell.permutation and facts.name not in unchecked:
            try:
                instances[facts.name] = instance = instances.get(facts.name) or load(facts.name)
                instance.cost_of(range(1, instance.n + 1))
            except InputError:  # It is not downloaded, or its plug-in is not loaded.
                unchecked.append(facts.name)
            else:
                cost, percent = _cost_of_permutation(cell, instance, cost, percent), None
        if percent is not None and not facts.best_known:
            baseless.append(facts.name)
        elif cost is not None or percent is not None:
            below = (percent or 0) < 0 if cost is None else cost < (facts.best_known or 0)
            if below and facts.proven_optimal:
                what = f"a deviation of {percent:g}%" if cost is None else f"a cost of {cost:,.15g}"
                raise InputError(
                    f"Line {cell.line}: {cell.algorithm} has {what} on {facts.name}, below its proven optimum of "
                    f"{facts.best_known:,.15g}. Check the number, and how its authors round distances."
                )
            results.append(ImportedResult(facts.name, cell.algorithm, cost, percent, cell.seconds))
    if unchecked:
        notes.append(f"Permutations could not be checked without the numbers of {listed(unchecked)}.")
    if baseless:
        names = listed(dict.fromkeys(baseless), 200)
        notes.append(f"Left out, since a deviation needs a best-known cost other than 0: {names}.")
    return results


def _cost_of_permutation(cell: ResultCell, instance: Instance, cost: float | None, percent: float | None) -> float:
    first = 0 not in cell.permutation
    with instance_file.naming(f"Line {cell.line}"):
        true = instance.cost_of(label + 1 - first for label in cell.permutation)
        wrong_cost = cost is not None and abs(cost - true) > 1e-12 * abs(true)
        true_percent = deviation(true, instance.best_known)
        if wrong_cost or (percent is not None and true_percent is not None and abs(percent - true_percent) > _ROUNDING):
            stated = f"{percent:g}% above the best known" if cost is None else f"{cost:,.15g}"
            raise InputError(f"the permutation of {cell.algorithm} costs {true:,} on {instance.name}, not {stated}.")
    return true


def _refuse_clashes(study: StoredStudy | None, results: Iterable[ImportedResult]) -> None:
    operators = {name for o in (study.plan.operators if study else ()) for name in (o.key, export_name(o))}
    earlier = {result[:2] for table in (study.imports if study else ()) for result in table.results}
    for result in results:
        if result.algorithm in operators:
            raise InputError(f"The study has an operator called {result.algorithm}. Give the algorithm another name.")
        if result[:2] in earlier:
            raise InputError(
                f"The study has results of {result.algorithm} on {result.instance} already. "
                "Undo that import first, or give the algorithm another name."
            )
