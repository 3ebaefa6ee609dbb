"""Studies from Python, in one call each."""

import os
import sys
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from solver_core.analysis.export.formats import FORMATS, export
from solver_core.analysis.paper.readings import find_reading
from solver_core.analysis.report.runs import runs_table
from solver_core.analysis.results import Results
from solver_core.analysis.table import Table, Term
from solver_core.errors import InputError, require_choice
from solver_core.library.library import loaded
from solver_core.operators.registry import Operator
from solver_core.preferences import named_operator, named_search
from solver_core.problems.instance import Instance
from solver_core.search.algorithms.base import Search
from solver_core.search.config import Limits
from solver_core.studies import runner
from solver_core.studies.extension import extend_study
from solver_core.studies.plan import Plan, for_every_problem
from solver_core.studies.plugin_check import Given, require_unchanged
from solver_core.studies.progress_bar import run_with_bar
from solver_core.studies.store import create_study, read_study

if TYPE_CHECKING:  # It loads SciPy and matplotlib.
    from solver_core.analysis.report.report import Report

Source = Instance | str | os.PathLike[str]
Rows = list[dict[str, Any]]


def _listed(given: object) -> list[Any]:
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def _instances(sources: Source | Iterable[Source]) -> list[Instance]:
    return [loaded(source) for source in _listed(sources)]


def _named_in(searches: Iterable[Search]) -> list[Operator]:
    return [named_operator(key) for search in searches for key in search.operator_keys().values()]


def _workers(given: int | None) -> int:
    workers = runner.all_cores() if given is None else given
    runner.check_workers(workers)
    return workers


def _rows(table: Table) -> Rows:
    keys = [column.key for column in table.columns]
    return [dict(zip(keys, (c.key if isinstance(c, Term) else c for c in row), strict=True)) for row in table.rows]


class Study:
    """A study's file, as it was when it was opened. Rows are dicts with the columns of the CSV export."""

    def __init__(self, path: str | os.PathLike[str], reading: str | None = None) -> None:
        self.path, self._reading = Path(path).absolute(), reading
        self._stored = read_study(self.path)
        self._given: list[Operator | Instance] = []  # The objects that it was run with in this process.

    def __repr__(self) -> str:
        size = self._stored.plan.size
        return f"<Study {self._stored.title!r}: {size - len(self._stored.pending()):,} of {size:,} runs>"

    @cached_property
    def _report(self) -> "Report":
        from solver_core.analysis.report.report import build_report

        return build_report(self._stored, find_reading(self._reading) if self._reading else None)

    @cached_property
    def runs(self) -> Rows:
        return _rows(runs_table(Results(self._stored)))

    @property
    def summary(self) -> str:
        """Who leads on each problem, and what a reader of any table must know."""
        return "\n".join([*self._report.lead, *self._report.caveats])

    def table(self, name: str) -> Rows:
        """By its name in the exports, such as "friedman"."""
        tables = {table.key: table for table in self._report.tables}
        require_choice("The table", name, tables)
        return _rows(tables[name])

    def export(self, folder: str | os.PathLike[str], formats: str | Iterable[str] = "all") -> list[Path]:
        wanted = list(FORMATS) if "all" in (listed := _listed(formats)) else listed
        return export(self._report, wanted, Path(folder), tell=lambda note: print(note, file=sys.stderr))

    def extend(
        self,
        instances: Source | Iterable[Source] = (),
        operators: Operator | str | Iterable[Operator | str] = (),
        searches: Search | str | Iterable[Search | str] = (),
        *,
        replications: int | None = None,
        workers: int | None = None,
    ) -> "Study":
        """Adds these, makes every run that is missing, and returns this study. `replications` is the total."""
        chosen, workers = [named_search(search) for search in _listed(searches)], _workers(workers)
        added = _instances(instances), [named_operator(operator) for operator in _listed(operators)]
        given = [*self._given, *added[0], *added[1], *_named_in(chosen)]
        extend_study(
            self.path, *added, [search.key for search in chosen], replications, for_every_problem(chosen), given
        )
        self._given = given
        try:
            run_with_bar(self.path, workers, given=self._given)
        finally:
            for outdated in ("_report", "runs"):
                vars(self).pop(outdated, None)
            self._stored = read_study(self.path)
        return self


def open_study(path: str | os.PathLike[str], *, reading: str | None = None) -> Study:
    """It never changes the file, and runs no stored code. With a `reading`, the paper's tables are under it."""
    return Study(path, reading)


def run_study(
    instances: Source | Iterable[Source],
    operators: Operator | str | Iterable[Operator | str],
    searches: Search | str | Iterable[Search | str],
    *,
    out: str | os.PathLike[str],
    replications: int = 30,
    seed: int = 0,
    limits: Limits | None = None,
    workers: int | None = None,
) -> Study:
    """Runs every combination, on all cores by default, and saves the runs in `out` as they end.

    Ctrl+C keeps what is done, and the same call then goes on from there. A file with another design is refused.
    """
    path, loaded, workers = Path(out), _instances(instances), _workers(workers)
    chosen = [named_search(search) for search in _listed(searches)]
    plan = Plan(
        tuple(instance.name for instance in loaded),
        tuple(named_operator(operator) for operator in _listed(operators)),
        tuple(search.key for search in chosen),
        replications,
        seed,
        limits or Limits(),
        choices=for_every_problem(chosen),
    )
    given: list[Operator | Instance] = [*loaded, *plan.operators, *_named_in(chosen)]
    if not os.path.lexists(path):
        create_study(path, plan, loaded)
    elif not _holds(path, plan, loaded, given):
        raise InputError(f"{path} already exists, and holds another design. Extend it, or choose another name.")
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
    ours = plan.settled(instances).design()
    alike = [(o.key, o.name) for o in stored.plan.operators] == [(o.key, o.name) for o in ours.operators]
    return (
        alike
        and replace(stored.plan.design(), operators=ours.operators) == ours
        and all(stored.instances[i.name].data.fingerprint == i.data.fingerprint for i in instances)
    )
