"""Studies from Python, in one call each."""

import os
import sys
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from solver_core.analysis.control import DEFAULT_MARGIN, NO_QUESTION, Question, find_control
from solver_core.analysis.export.formats import export, with_all_spelled_out
from solver_core.analysis.paper.readings import find_reading
from solver_core.analysis.report.answer import summary_of_results
from solver_core.analysis.report.runs import runs_table
from solver_core.analysis.results import Results
from solver_core.analysis.table import Table, Term
from solver_core.api import arguments
from solver_core.api.arguments import Contenders, FilePath, Instances, Operators, Searches, as_list, as_path
from solver_core.api.importing import import_into
from solver_core.errors import InputError, WrongType, require_choice, require_type
from solver_core.operators.registry import Operator
from solver_core.problems.instance import Instance
from solver_core.search.config import Limits
from solver_core.studies.design.contender import MAX_NAME_LENGTH, Contender, contender_key
from solver_core.studies.design.draft import same_design
from solver_core.studies.design.plan import Plan
from solver_core.studies.design.races import DISCOVERY
from solver_core.studies.progress_bar import run_with_bar, verify_with_bar
from solver_core.studies.running.workers import Workers, check_scheduler
from solver_core.studies.storage import importing
from solver_core.studies.storage.extension import Extension, extend_study, undo_extension
from solver_core.studies.storage.plugin_check import Given, require_unchanged
from solver_core.studies.storage.store import create_study, read_study

if TYPE_CHECKING:  # It loads SciPy and matplotlib.
    from solver_core.analysis.report.report import Report

Rows = list[dict[str, Any]]


def _rows(table: Table) -> Rows:
    table = table.as_data()
    keys = [column.key for column in table.columns]
    return [dict(zip(keys, (c.key if isinstance(c, Term) else c for c in row), strict=True)) for row in table.rows]


class Study:
    """A study's file, as it was when it was opened.

    Get one from `run_study`, `tune`, `discover` or `open_study`.

    Rows are dicts with the columns of the CSV export, which `pandas.DataFrame` takes as they are.

    Attributes:
        path: The file.
    """

    def __init__(self, path: FilePath, reading: str | None = None, question: Question = NO_QUESTION) -> None:
        require_type("The reading", reading, str | None, 'a name such as "stochastic"')
        self.path, self._reading = as_path("The study", path).absolute(), reading
        self._question = question
        self._stored = read_study(self.path)
        self._given: list[Operator | Instance] = []  # The objects that it was run with in this process.
        if question != NO_QUESTION:  # What it names is checked at once.
            contenders = self._results.contenders
            if question.control:
                find_control(contenders, question.control)

    def __repr__(self) -> str:
        size = self._stored.plan.size
        return f"<Study {self._stored.title!r}: {size - len(self._stored.pending()):,} of {size:,} runs>"

    def _reread(self) -> None:
        for outdated in ("_results", "_report", "runs"):
            vars(self).pop(outdated, None)
        self._stored = read_study(self.path)

    @cached_property
    def _results(self) -> Results:
        return self._question.results(self._stored)

    @cached_property
    def _report(self) -> "Report":
        from solver_core.analysis.report.report import build_report

        return build_report(self._stored, find_reading(self._reading) if self._reading else None, self._question)

    @cached_property
    def runs(self) -> Rows:
        """A row for each run that has been made. In a tuning or a discovery, those of the races are left out."""
        return _rows(runs_table(self._results))

    @property
    def winners(self) -> list[Contender]:
        """The contenders that won the races of a tuning or a discovery. Empty for any other study."""
        with_code = {thing.key: thing for thing in self._given if isinstance(thing, Operator)}
        return [
            Contender(with_code.get(c.operator.key, c.operator), c.search, c.start, contender_key(c)[:MAX_NAME_LENGTH])
            for c in self._stored.plan.winners
        ]

    @property
    def summary(self) -> str:
        """The answers as text: each problem's sentence, caveats and ranking, and then notes on the whole study."""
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
            formats: One or more of "csv", "xlsx", "latex", "png", "svg", "pdf", "html" and "ioh", or "all" of
                those. "bundle" is the few files that a paper needs, with the study's own.

        Returns:
            The files written.

        Raises:
            InputError: A format is unknown, or a file is open in another program.
        """
        listed, path = as_list("A format", formats, (str,), 'a name such as "csv"'), as_path("The folder", folder)
        wanted = with_all_spelled_out(listed)
        return export(self._report, wanted, path, tell=lambda note: print(note, file=sys.stderr))

    def extend(
        self,
        instances: Instances = (),
        operators: Operators = (),
        searches: Searches = (),
        *,
        contenders: Contenders = (),
        replications: int | None = None,
        workers: int | None = None,
    ) -> "Study":
        """Make the study larger, and make every run that is missing. Its budget and level of evaluation stay.

        Args:
            instances: To add, as for `run_study`. What the study has already is passed over.
            operators: Likewise. One that the study's level of evaluation puts at a disadvantage gives a warning.
            searches: Likewise. With other settings than the study has, all contenders are then compared together.
            contenders: Single ones to add. All contenders are then compared together.
            replications: The new total.
            workers: Threads; all cores by default.

        Returns:
            This study.

        Raises:
            InputError: Something differs from the study's version of it, or cannot run. The file is then unchanged.
        """
        more, renamings = arguments.as_instances(instances, self._stored.instances)
        chosen, added = arguments.as_searches(searches), arguments.as_operators(operators)
        listed, where = arguments.as_contenders(contenders), arguments.as_workers(workers)
        named = arguments.operators_named_in([*chosen, *(contender.search for contender in listed)])
        given = [*self._given, *more, *added, *(contender.operator for contender in listed), *named]
        known = self._stored.plan.warnings()
        extend_study(self.path, Extension(more, added, chosen, replications, listed), given)
        self._given = given
        try:
            arguments.warn([*renamings, *(note for note in read_study(self.path).plan.warnings() if note not in known)])
            run_with_bar(self.path, where, self._given)
        finally:
            self._reread()
        return self

    def verify(self, sample: int | None = None, *, workers: int | None = None) -> bool:
        """Replay the stored runs, and say whether all come out as recorded. Any that do not go to standard error.

        Args:
            sample: Replay only so many runs, which the study's seed chooses. By default all, those of races too.
            workers: Threads; all cores by default.

        Returns:
            True if every replayed run has its recorded cost, neighbours and solution.

        Raises:
            InputError: The study has no finished run, or needs a plug-in that is not loaded or has changed.
        """
        return verify_with_bar(self._stored, arguments.as_workers(workers), sample, self._given)

    def undo_extension(self) -> "Study":
        """Take the last extension back, and delete the runs that it added. The methods go on to mention that.

        Returns:
            This study.

        Raises:
            InputError: It has not been extended, or only by a version that kept no record of it.
        """
        undo_extension(self.path)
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
        import_into(self.path, as_path("The table", path), values, columns, where, match, **reading)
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
    path: FilePath,
    *,
    reading: str | None = None,
    control: Contender | Operator | str | None = None,
    margin: float = DEFAULT_MARGIN,
    only: str | Iterable[str] = (),
    split: str | None = None,
    search: str | None = None,
) -> Study:
    """Open a study's file. That never changes it, and runs no stored code.

    Args:
        path: A .cantor file.
        reading: What stands for CB-1, CB-2 and CB-3 in the paper's tables, such as "stochastic".
        control: The operator, contender or imported algorithm that meets all others. By default your own, or else the
            leader.
        margin: A difference within so many points of DBKS counts as equivalent.
        only: The instances to analyse, by name or by a pattern such as "kro*". By default all.
        split: "family" or "size", for an answer on each part of a problem's instances.
        search: The search that the answers are about; by default the best. "all" compares the contenders of all
            searches with each other.

    Returns:
        The study.

    Raises:
        InputError: The file is missing, damaged or of a newer format, or the study lacks what an argument names.
    """
    key = control.key if isinstance(control, Operator) else control
    key = contender_key(key) if isinstance(key, Contender) else key
    patterns = as_list(
        "An instance to analyse", () if only is None else only, (str,), 'a name, or a pattern like "kro*"'
    )
    return Study(
        path, reading, Question("" if key is None else key, margin, search or "", tuple(patterns), split or "")
    )


def run_study(
    instances: Instances,
    operators: Operators | None = None,
    searches: Searches | None = None,
    *,
    out: FilePath,
    contenders: Contenders | None = None,
    replications: int = 30,
    seed: int = 0,
    limits: Limits | None = None,
    workers: int | None = None,
    evaluation: str | None = None,
) -> Study:
    """Run every contender on every instance, saving runs as they end. After Ctrl+C, the same call goes on.

    Args:
        instances: One or more: names in the library, paths, arrays, or what `load_instance` gives.
        operators: One or more: names such as "swap" or "pattern:2-:a", or operators. They are compared within each
            search.
        searches: One or more: names such as "ils", or searches with their settings. If one comes with several
            settings, all combinations are compared with each other.
        out: The study's file.
        contenders: In place of `operators` and `searches`: whole algorithms, which are all compared with each other.
        replications: How often each contender is run. In a replication all share one random start.
        seed: Decides every start and random choice.
        limits: The budget of each run.
        workers: Threads; all cores by default.
        evaluation: "fastest", "delta" or "full". Under a time limit, the default is the fastest level that all the
            operators have: "full" if one is written in code, and "delta" if one is a pattern.

    Returns:
        The finished study.

    Raises:
        InputError: A contender cannot run, or `out` holds another design or other versions of your code.
    """
    path, where, budget = as_path("out", out), arguments.as_workers(workers), arguments.as_limits(limits)
    if (operators is None or searches is None) if contenders is None else (operators, searches) != (None, None):
        raise WrongType("Give either operators and searches, or contenders.")
    named, renamings = arguments.as_instances(instances, {})
    names = tuple(instance.name for instance in named)
    rest: dict[str, Any] = {"replications": replications, "seed": seed, "budget": budget}
    rest["evaluation"] = "" if evaluation is None else evaluation
    if contenders is None:
        plan = Plan.of_grid(
            names, arguments.as_operators(operators or ()), arguments.as_searches(searches or ()), **rest
        )
    else:
        plan = Plan(names, tuple(arguments.as_contenders(contenders)), **rest)
    arguments.warn(renamings)
    return run_plan(path, plan, named, where)


def run_plan(path: Path, plan: Plan, instances: Sequence[Instance], workers: Workers) -> Study:
    """Make the study of a `plan` at `path`, or go on with the one that is there if it has the same design."""
    named = arguments.operators_named_in(contender.search for contender in plan.contenders)
    given: list[Operator | Instance] = [*instances, *plan.operators, *named]
    if not os.path.lexists(path):
        check_scheduler(workers.scheduler)
        create_study(path, plan, instances)
    elif not _holds(path, plan, instances, given):
        raise InputError(f"{path} already exists, and holds another design. Extend it, or choose another name.")
    run_with_bar(path, workers, given)
    study = Study(path)
    study._given = given
    return study


def _holds(path: Path, plan: Plan, instances: Sequence[Instance], given: Given) -> bool:
    """Whether the file at `path` has the design of this `plan`, on these very `instances`."""
    try:
        stored = read_study(path)
    except InputError as error:
        raise InputError(f"{path} already exists, and cannot be resumed: {error}") from None
    require_unchanged(stored, given)
    theirs = stored.plan
    if theirs.imported_only or (theirs.races and replace(theirs.races, outcomes=())) != plan.races:
        return False
    if theirs.races and not theirs.is_racing:  # Its winners have joined the contenders that it began with.
        held = {contender_key(contender): contender for contender in theirs.contenders}
        if theirs.searches != plan.searches or (
            theirs.goal != DISCOVERY and len(theirs.operators) != len(plan.operators)
        ):
            return False
        began = tuple(replace(held[key], _variant_of="") for c in plan.contenders if (key := contender_key(c)) in held)
        theirs = replace(theirs, contenders=began or theirs.contenders, compares=plan.compares)
    # A study from before there were levels goes on at its own, and its results say so.
    ours = replace(plan, evaluation=plan.evaluation or theirs.evaluation, races=None).settled(instances).design()
    problems = [instance.problem for instance in instances]
    return same_design(replace(theirs, control="", races=None).design(), ours, problems) and all(
        stored.instances[i.name].data.fingerprint == i.data.fingerprint for i in instances
    )
