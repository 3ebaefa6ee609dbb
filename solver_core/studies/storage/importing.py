"""Brings a table of other people's results into a study, and takes it out again. Each is one transaction."""

import os
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple

from solver_core.errors import InputError
from solver_core.formats import instance_file
from solver_core.formats.results.names import InstanceNames
from solver_core.formats.results.options import COST, NOTHING_CHOSEN, ResultOptions
from solver_core.formats.results.preview import ResultsPreview
from solver_core.formats.results.reading import ResultCell
from solver_core.formats.text import listed
from solver_core.library.library import Library
from solver_core.operators.registry import export_name
from solver_core.problems.doubts import Doubt, choose, message_of
from solver_core.problems.instance import Instance
from solver_core.problems.registry import KINDS
from solver_core.search.result import deviation
from solver_core.studies.design.plan import FACTORIAL, Plan
from solver_core.studies.storage import database as db
from solver_core.studies.storage.imported import ImportedResult, ImportedTable, InstanceFacts, facts_of
from solver_core.studies.storage.store import StoredStudy, create_study, read_study
from solver_core.studies.storage.writer import sole_writer

PASTED = "The pasted table"  # In place of a file's name.
_ROUNDING = 0.0501  # How far a printed deviation may lie from that of its permutation, in points.
_FLOAT_ERROR = 1e-12
_Matched = list[tuple[ResultCell, InstanceFacts]]


class ImportPreview(NamedTuple):
    """What an import would do: how the table is read, and what would be added or else why nothing would."""

    seen: ResultsPreview
    table: ImportedTable | None
    fault: str
    instance_names: list[str]  # Those that the table's names can be matched with.


def preview_import(path: Path | None, source: Path | str, wanted: ResultOptions) -> ImportPreview:
    """Read a table as `import_results` would, and write nothing. A `path` of None stands for a new study."""
    seen, study = ResultsPreview(), read_study(path) if path else None
    names = sorted({facts.name for facts in _candidates(study)[0]})
    try:
        return ImportPreview(seen, _checked(study, source, wanted, seen), "", names)
    except InputError as error:
        return ImportPreview(seen, None, message_of(error), names)


def import_results(path: Path, source: Path | str, wanted: ResultOptions = NOTHING_CHOSEN) -> ImportedTable:
    """Add the table in a file, or in pasted text, to the study at `path`, which is made if there is none."""
    if not os.path.lexists(path):
        table = _checked(None, source, wanted, ResultsPreview())
        create_study(path, Plan((), (), imported_only=True), [], imports=[table])
        return table
    with sole_writer(path):
        study = read_study(path)
        if study.plan.compares == FACTORIAL:
            raise InputError("A tuning study compares settings, so it takes no imported results.")
        table = _checked(study, source, wanted, ResultsPreview())
        with db.connection(path) as database, database:
            db.begin_writing(database, study.plan)
            database.execute("INSERT INTO imports (json) VALUES (?)", (table.to_json(),))
    return table


def undo_import(path: Path) -> ImportedTable:
    """Take the last import out of a study, and return it."""
    with sole_writer(path):
        if not (imports := read_study(path).imports):
            raise InputError(f"{path} has no imported results.")
        with db.connection(path) as database, database:
            database.execute("DELETE FROM imports WHERE number = (SELECT max(number) FROM imports)")
    return imports[-1]


def _candidates(study: StoredStudy | None) -> tuple[list[InstanceFacts], Callable[[str], Instance]]:
    """Return the instances that a table may name, and what loads one: a study's own, or without runs the library's."""
    if study and not study.plan.imported_only:
        return list(map(facts_of, study.instances.values())), study.instances.__getitem__
    library = Library()
    facts = [
        InstanceFacts(e.name, KINDS[e.kind].key, e.n, e.best_known, e.proven_optimal, e.fingerprint)
        for e in library.entries()
    ]
    return facts + [facts for table in (study.imports if study else ()) for facts in table.instances], library.load


def _checked(
    study: StoredStudy | None, source: Path | str, wanted: ResultOptions, seen: ResultsPreview
) -> ImportedTable:
    """Read a table into `seen`, check its results against the study, and return what is to be stored."""
    name = source.name if isinstance(source, Path) else PASTED
    with instance_file.naming(source if isinstance(source, Path) else name):
        content = instance_file.single_file(source).content if isinstance(source, Path) else source
        candidates, load = _candidates(study)
        facts = {candidate.name: candidate for candidate in candidates}
        place = "study" if study and not study.plan.imported_only else "library"
        cells = seen.read(content, instance_file.stem(name), wanted, InstanceNames(candidates, wanted.match, place))
        matched = [(cell, facts[known.name]) for cell in cells if (known := seen.matches[cell.instance])]
        results = _results(_with_true_costs(matched, load, seen.notes), seen.notes)
        if not results:
            remedies = [remedy for note in seen.notes if isinstance(note, Doubt) for remedy in note.remedies]
            causes = [note.cause if isinstance(note, Doubt) else note for note in seen.notes]
            raise InputError(Doubt(" ".join(["None of its results can be used.", *causes]), *remedies))
        _refuse_clashes(study, results)
    instances = [facts[name] for name in dict.fromkeys(result.instance for result in results)]
    table = ImportedTable(name, instances, results, seen.notes)
    return table._replace(notes=[f"Imported {table.contents}.", *seen.notes])


def _with_true_costs(matched: _Matched, load: Callable[[str], Instance], notes: list[str]) -> _Matched:
    """Replace the value of each result that has a permutation with that permutation's cost, which it must fit."""
    loaded: dict[str, Instance] = {}
    unchecked = []
    for name in dict.fromkeys(facts.name for cell, facts in matched if cell.permutation):
        try:
            instance = load(name)
            instance.data.cost(instance.order_of(range(1, instance.n + 1)))
        except InputError:  # It is not downloaded, or its plug-in is not loaded.
            unchecked.append(name)
        else:
            loaded[name] = instance
    if unchecked:
        notes.append(f"Permutations could not be checked without the numbers of {listed(unchecked)}.")
    checked = []
    for cell, facts in matched:
        if cell.permutation and facts.name in loaded:
            checked.append((cell._replace(value=_cost_of_permutation(cell, loaded[facts.name]), kind=COST), facts))
        else:
            checked.append((cell, facts))
    return checked


def _cost_of_permutation(cell: ResultCell, instance: Instance) -> float:
    """Work out the cost of a result's permutation, and refuse a stated cost or deviation that is not that."""
    shift = 1 if 0 in cell.permutation else 0  # Labels may count from 0.
    with instance_file.naming(f"Line {cell.line}"):
        true = instance.cost_of(label + shift for label in cell.permutation)
        if cell.value is None:
            return true
        if cell.kind == COST:
            tolerance = _ROUNDING / 100 if cell.is_converted else _FLOAT_ERROR
            fits, stated = abs(cell.value - true) <= tolerance * abs(true), f"{cell.value:,.15g}"
        else:
            true_deviation = deviation(true, instance.best_known)
            fits = true_deviation is None or abs(cell.value - true_deviation) <= _ROUNDING
            stated = f"{cell.value:g}% above the best known"
        if not fits:
            raise InputError(f"the permutation of {cell.algorithm} costs {true:,} on {instance.name}, not {stated}.")
    return true


def _results(matched: _Matched, notes: list[str]) -> list[ImportedResult]:
    """Turn cells into what a study keeps. Deviations on instances without a best-known cost are left out."""
    results, without_base = [], []
    for cell, facts in matched:
        if cell.value is None:
            continue
        if cell.kind != COST and not facts.best_known:
            without_base.append(facts.name)
            continue
        _refuse_impossible(cell, facts)
        cost, per_cent = (cell.value, None) if cell.kind == COST else (None, cell.value)
        results.append(ImportedResult(facts.name, cell.algorithm, cost, per_cent, cell.seconds))
    if without_base:
        names = listed(dict.fromkeys(without_base), 200)
        notes.append(f"Left out, since a deviation needs a best-known cost other than 0: {names}.")
    return results


def _refuse_impossible(cell: ResultCell, facts: InstanceFacts) -> None:
    """Refuse a result below a proven optimum."""
    assert cell.value is not None
    if not facts.proven_optimal or cell.value >= ((facts.best_known or 0) if cell.kind == COST else 0):
        return
    what = f"a cost of {cell.value:,.15g}" if cell.kind == COST else f"a deviation of {cell.value:g}%"
    cause = (
        f"Line {cell.line}: {cell.algorithm} has {what} on {facts.name}, below its proven optimum of "
        f"{facts.best_known:,.15g}. Check the number, its column, and how its authors round distances."
    )
    raise InputError(Doubt(cause, choose("To go on without it, skip the line", skip=(cell.line,))))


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
