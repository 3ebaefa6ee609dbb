"""Studies from Python, in one call each."""

import os
import sys
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from solver_core.analysis.control import DEFAULT_MARGIN, NO_QUESTION, Question, find_control
from solver_core.analysis.export.formats import FORMATS, export
from solver_core.analysis.paper.readings import find_reading
from solver_core.analysis.report.answer import summary_of_results
from solver_core.analysis.report.runs import runs_table
from solver_core.analysis.results import Results
from solver_core.analysis.table import Table, Term
from solver_core.api.importing import import_into
from solver_core.errors import InputError, require_choice, require_type
from solver_core.formats.tables.arrays import is_array
from solver_core.library.library import loaded
from solver_core.operators.registry import Operator
from solver_core.preferences import named_operator, named_search
from solver_core.problems.instance import Instance
from solver_core.search.algorithms.base import Search
from solver_core.search.config import Limits
from solver_core.studies import runner
from solver_core.studies.design.instance_choice import with_distinct_names
from solver_core.studies.design.plan import Plan, for_every_problem, require_distinct
from solver_core.studies.progress_bar import run_with_bar
from solver_core.studies.storage import importing
from solver_core.studies.storage.extension import extend_study
from solver_core.studies.storage.plugin_check import Given, require_unchanged
from solver_core.studies.storage.store import create_study, read_study

if TYPE_CHECKING:  # It loads SciPy and matplotlib.
    from solver_core.analysis.report.report import Report

FilePath = str | os.PathLike[str]
Instances = Instance | FilePath | Iterable[Instance | FilePath]
Operators = Operator | str | Iterable[Operator | str]
Searches = Search | str | Iterable[Search | str]
Rows = list[dict[str, Any]]


def _listed(what: str, given: object, types: tuple[type, ...], expected: str) -> list[Any]:
    """One thing or several, as a list."""
    listed = list(given) if isinstance(given, Iterable) and not isinstance(given, str | bytes) else [given]
    for each in listed:
        require_type(what, each, types, expected)
    return listed


def _path(what: str, given: FilePath) -> Path:
    require_type(what, given, (str, os.PathLike), "a path")
    return Path(given)


def _warn(notes: Iterable[str]) -> None:
    for note in notes:
        warnings.warn(note, stacklevel=3)


def _instances(given: Instances, held: Mapping[str, Instance]) -> tuple[list[Instance], list[str]]:
    sources = [given] if hasattr(given, "__array__") else _listed("An instance", given, (object,), "")
    named = [source for source in sources if not is_array(source)]
    for source in named:
        require_type("An instance", source, (Instance, str, os.PathLike), "a name, a path, or what load_instance gives")
    if named:
        require_distinct("instance", named)
    return with_distinct_names([loaded(source) for source in sources], held)


def _operators(given: Operators) -> list[Operator]:
    listed = _listed("An operator", given, (Operator, str), 'a name such as "swap", or an operator')
    return list(map(named_operator, listed))


def _searches(given: Searches) -> list[Search]:
    return list(map(named_search, _listed("A search", given, (Search, str), 'a name such as "ils", or a search')))


def _named_in(searches: Iterable[Search]) -> list[Operator]:
    return [named_operator(key) for search in searches for key in search.operator_keys().values()]


def _workers(given: int | None) -> int:
    workers = runner.all_cores() if given is None else given
    runner.check_workers(workers)
    return workers


def _rows(table: Table) -> Rows:
    table = table.as_data()
    keys = [column.key for column in table.columns]
    return [dict(zip(keys, (c.key if isinstance(c, Term) else c for c in row), strict=True)) for row in table.rows]


class Study:
    """A study's file, as it was when it was opened. Get one from `run_study` or `open_study`.

    Rows are dicts with the columns of the CSV export, which `pandas.DataFrame` takes as they are.

    Attributes:
        path: The file.
    """

    def __init__(self, path: FilePath, reading: str | None = None, question: Question = NO_QUESTION) -> None:
        require_type("The reading", reading, str | None, 'a name such as "stochastic"')
        self.path, self._reading = _path("The study", path).absolute(), reading
        self._question = question
        self._stored = read_study(self.path)
        self._given: list[Operator | Instance] = []  # The objects that it was run with in this process.
        if self._question.control:
            find_control(self._results.contenders, self._question.control)

    def __repr__(self) -> str:
        size = self._stored.plan.size
        return f"<Study {self._stored.title!r}: {size - len(self._stored.pending()):,} of {size:,} runs>"

    def _reread(self) -> None:
        for outdated in ("_results", "_report", "runs"):
            vars(self).pop(outdated, None)
        self._stored = read_study(self.path)

    @cached_property
    def _results(self) -> Results:
        return Results(self._stored)

    @cached_property
    def _report(self) -> "Report":
        from solver_core.analysis.report.report import build_report

        return build_report(self._stored, find_reading(self._reading) if self._reading else None, self._question)

    @cached_property
    def runs(self) -> Rows:
        """A row for each run that has been made."""
        return _rows(runs_table(self._results))

    @property
    def summary(self) -> str:
        """For each problem the answer, its caveats and the ranking; then what a reader of any table must know."""
        return summary_of_results(self._results, self._question)

    def table(self, name: str) -> Rows:
        """One of the study's tables.

        Args:
            name: As in the exports, such as "control" or "friedman".

        Returns:
            Its rows.

        Raises:
            InputError: The study has no such table. The message lists those that it has.
        """
        tables = {table.key: table for table in self._report.tables}
        require_choice("The table", name, tables)
        return _rows(tables[name])

    def export(self, folder: FilePath, formats: str | Iterable[str] = "all") -> list[Path]:
        """Write the tables and figures.

        Args:
            folder: It is made if need be. Only files of an earlier export are ever removed from it.
            formats: One or more of "csv", "xlsx", "latex", "png", "svg", "pdf", "html" and "ioh", or "all".

        Returns:
            The files written.

        Raises:
            InputError: A format is unknown, or a file is open in another program.
        """
        listed, path = _listed("A format", formats, (str,), 'a name such as "csv"'), _path("The folder", folder)
        wanted = list(FORMATS) if "all" in listed else listed
        return export(self._report, wanted, path, tell=lambda note: print(note, file=sys.stderr))

    def extend(
        self,
        instances: Instances = (),
        operators: Operators = (),
        searches: Searches = (),
        *,
        replications: int | None = None,
        workers: int | None = None,
    ) -> "Study":
        """Make the study larger, and make every run that is missing. Its budget and level of evaluation stay.

        Args:
            instances: To add, as for `run_study`. What the study has already is passed over.
            operators: Likewise. One that the study's level of evaluation puts at a disadvantage gives a warning.
            searches: Likewise.
            replications: The new total.
            workers: Threads; all cores by default.

        Returns:
            This study.

        Raises:
            InputError: Something differs from the study's version of it, or cannot run. The file is then unchanged.
        """
        chosen, workers, added = _searches(searches), _workers(workers), _operators(operators)
        more, renamings = _instances(instances, self._stored.instances)
        given, known = [*self._given, *more, *added, *_named_in(chosen)], self._stored.plan.unequal_shortcuts()
        keys = [search.key for search in chosen]
        extend_study(self.path, more, added, keys, replications, for_every_problem(chosen), given)
        self._given = given
        try:
            _warn([*renamings, *(note for note in read_study(self.path).plan.unequal_shortcuts() if note not in known)])
            run_with_bar(self.path, workers, given=self._given)
        finally:
            self._reread()
        return self

    def import_results(
        self,
        path: FilePath,
        *,
        values: str | None = None,
        columns: str | Mapping[str, Any] | None = None,
        where: str | Mapping[str, Any] | None = None,
        match: str | Mapping[str, str | None] | None = None,
        **reading: Any,
    ) -> "Study":
        """Add other algorithms' results. How they were read, and what was left out, goes to standard error.

        Args:
            path: A CSV file or workbook: with a row for each result, a column for each algorithm, or a column for
                each instance.
            values: "cost", "deviation" (in per cent) or "fraction", for numbers whose titles do not say. By default
                their size decides.
            columns: The roles "instance", "algorithm", "value", "best-known", "replication", "seconds", "permutation",
                "size" and "unused", by title or by number from 1: as "algorithm=method+move,value=4", or as a dict
                whose values may be lists.
            where: Read only the rows with these values, as "metric=RPD" or as a dict whose values may be lists.
            match: The instance that a name in the table means, as {"tai20_5_0": "ta001"}. None leaves the name out.
            **reading: `sheet`, `header_line`, `skip_lines`, `encoding`, `separator` or `decimal`, as for
                `load_instance`.

        Returns:
            This study.

        Raises:
            InputError: The table cannot be read, could be read in two ways, names none of the study's instances, or
                has a result that cannot be true. The message names any argument that would settle it. The study is
                then unchanged.
        """
        import_into(self.path, _path("The table", path), values, columns, where, match, **reading)
        self._reread()
        return self

    def undo_import(self) -> "Study":
        """Take the last import out again.

        Returns:
            This study.

        Raises:
            InputError: It has no imported results.
        """
        importing.undo_import(self.path)
        self._reread()
        return self


def open_study(
    path: FilePath, *, reading: str | None = None, control: Operator | str | None = None, margin: float = DEFAULT_MARGIN
) -> Study:
    """Open a study's file. That never changes it, and runs no stored code.

    Args:
        path: A .cantor file.
        reading: What stands for CB-1, CB-2 and CB-3 in the paper's tables, such as "stochastic".
        control: The operator or imported algorithm that meets all others. By default your own, or else the leader.
        margin: A difference within so many points of DBKS counts as equivalent.

    Returns:
        The study.

    Raises:
        InputError: The file is missing, damaged or of a newer format, or the study has no such control.
    """
    key = control.key if isinstance(control, Operator) else control
    return Study(path, reading, Question("" if key is None else key, margin))


def run_study(
    instances: Instances,
    operators: Operators,
    searches: Searches,
    *,
    out: FilePath,
    replications: int = 30,
    seed: int = 0,
    limits: Limits | None = None,
    workers: int | None = None,
    evaluation: str | None = None,
) -> Study:
    """Run every combination, and save the runs as they end. Ctrl+C keeps them, and the same call then goes on.

    Args:
        instances: One or more: names in the library, paths, arrays, or what `load_instance` gives.
        operators: One or more: names such as "swap" or "pattern:2-:a", or operators.
        searches: One or more: names such as "ils", or searches with their settings.
        out: The study's file.
        replications: How often each combination is run. In a replication all operators share one random start.
        seed: Decides every start and random choice.
        limits: The budget of each run.
        workers: Threads; all cores by default.
        evaluation: "fastest", "delta" or "full". Under a time limit, the default is the fastest level that all the
            operators have: "full" if one is written in code, and "delta" if one is a pattern.

    Returns:
        The finished study.

    Raises:
        InputError: A combination cannot run, or `out` holds another design or other versions of your code.
    """
    require_type("The limits", limits, Limits | None, "a Limits, such as Limits(seconds=0.2)")
    path, workers, chosen = _path("out", out), _workers(workers), _searches(searches)
    named, renamings = _instances(instances, {})
    plan = Plan(
        tuple(instance.name for instance in named),
        tuple(_operators(operators)),
        tuple(search.key for search in chosen),
        replications,
        seed,
        limits or Limits(),
        choices=for_every_problem(chosen),
        evaluation="" if evaluation is None else evaluation,
    )
    given: list[Operator | Instance] = [*named, *plan.operators, *_named_in(chosen)]
    if not os.path.lexists(path):
        create_study(path, plan, named)
    elif not _holds(path, plan, named, given):
        raise InputError(f"{path} already exists, and holds another design. Extend it, or choose another name.")
    _warn(renamings)
    run_with_bar(path, workers, given=given)
    study = Study(path)
    study._given = given
    return study


def _holds(path: Path, plan: Plan, instances: list[Instance], given: Given) -> bool:
    try:
        stored = read_study(path)
    except InputError as error:
        raise InputError(f"{path} already exists, and cannot be resumed: {error}") from None
    require_unchanged(stored, given)
    if [(o.key, o.name) for o in stored.plan.operators] != [(o.key, o.name) for o in plan.operators]:
        return False
    # A study from before there were levels goes on at its own, and its results say so.
    ours = replace(plan, evaluation=plan.evaluation or stored.plan.evaluation).settled(instances).design()
    return replace(stored.plan.design(), operators=ours.operators, control="") == ours and all(
        stored.instances[i.name].data.fingerprint == i.data.fingerprint for i in instances
    )
