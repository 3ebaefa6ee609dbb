"""The table of every run. Its rows are made when they are asked for, since solutions can be large."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from solver_core.analysis.layout import operator_term, problem_term, search_term
from solver_core.analysis.paper.tables import INSTANCE, OPERATOR, PROBLEM, SEARCH, SIZE
from solver_core.analysis.results import Results
from solver_core.analysis.table import Cell, Column, Table
from solver_core.errors import InputError
from solver_core.search.registry import all_settings
from solver_core.search.result import deviation
from solver_core.studies.design.contender import contender_key
from solver_core.studies.running.record import RunRecord

_PAGE = 100
_FIXED = [
    INSTANCE,
    OPERATOR,
    SEARCH,
    Column("replication", "Replication"),
    Column("seed", "Seed", "d"),
    Column("cost", "Cost", ",.10g"),
    Column("deviation", "DBKS"),
    Column("neighbors", "NNG"),
    Column("seconds", "Seconds", ".3g"),
    Column("moves", "Moves"),
    Column("start_cost", "Start cost", ",.10g"),
    Column("stop_reason", "Ended by"),
    PROBLEM,
    SIZE,
    Column("best_known", "Best known", ",.10g"),
    Column("best_known_from", "Best known from"),
]
# Scripts may count columns, so in every table of runs a setting keeps the place that it was released in.
FIRST_SETTINGS = ("t0", "tf", "alpha", "delta", "unit")
_SECOND_SETTINGS = ("strength", "kick", "tenure", "patience")
_THIRD_SETTINGS = ("acceptance", "near")
_AFTER_FIRST = [Column("error", "Error"), Column("permutation", "Solution")]
_AFTER_SECOND = [Column("evaluation", "Evaluation"), Column("local_optima", "Local optima")]
_AFTER_THIRD = [Column("contender", "Contender"), Column("start", "Start")]


def later_settings() -> list[str]:
    """The names of all settings but the FIRST_SETTINGS, in the order of their columns."""
    names = dict.fromkeys([*_SECOND_SETTINGS, *_THIRD_SETTINGS, *all_settings()])
    return [name for name in names if name not in FIRST_SETTINGS]


def _newest_settings() -> list[str]:
    return later_settings()[len(_SECOND_SETTINGS) + len(_THIRD_SETTINGS) :]


def _columns() -> list[Column]:
    settings = all_settings()

    def of(names: Sequence[str]) -> list[Column]:
        return [Column(settings[name].column, settings[name].label, "g") for name in names]

    columns = [*_FIXED, *of(FIRST_SETTINGS), *_AFTER_FIRST, *of(_SECOND_SETTINGS), *_AFTER_SECOND]
    columns += [*of(_THIRD_SETTINGS), *_AFTER_THIRD, *of(_newest_settings())]
    if clashing := [key for key, count in Counter(column.key for column in columns).items() if count > 1]:
        raise TypeError(
            f"runs.csv has a column {clashing[0]} already. Give the search's setting another, with column=."
        )
    return columns


class RunRows(Sequence[Sequence[Cell]]):
    """The rows of a study's runs. It reads their solutions from the file a page at a time."""

    def __init__(self, results: Results) -> None:
        self._results, self._study = results, results.study
        self._newest = _newest_settings()
        self._page: tuple[int, list[list[Cell]]] = (-1, [])

    def __len__(self) -> int:
        return len(self._results.records)

    def __iter__(self) -> Iterator[list[Cell]]:
        return map(self._row, self._study.in_full(self._results.records))

    def __getitem__(self, index: Any) -> Any:
        """A row for a view, which must neither wait nor fail if the file has gone."""
        if isinstance(index, slice):
            return [self[k] for k in range(len(self))[index]]
        page, place = divmod(range(len(self))[index], _PAGE)
        if (held := self._page)[0] != page:
            records = self._results.records[page * _PAGE : (page + 1) * _PAGE]
            try:
                records = list(self._study.in_full(records, patience=0.05))
            except InputError as error:
                records = [record._replace(solution=str(error)) for record in records]
            held = self._page = page, [self._row(record) for record in records]
        return held[1][place]

    def _row(self, record: RunRecord) -> list[Cell]:
        task = self._study.plan.task(record.number)
        instance, reference = self._study.instances[task.instance], self._results.reference[task.instance]
        used = record.as_fitted(self._study.plan.search_of(task.contender, instance)).values()
        measured = (record.cost, deviation(record.cost, reference), record.neighbors, record.seconds, record.moves)
        return [
            *(task.instance, operator_term(task.operator), search_term(task.search), task.replication, record.seed),
            *([None] * 6 if record.error else (*measured, record.start_cost)),
            *(record.stop_reason, problem_term(instance.problem), instance.n, reference),
            "study" if instance.best_known is None else "known",
            *(*map(used.get, FIRST_SETTINGS), record.error, record.solution, *map(used.get, _SECOND_SETTINGS)),
            *(self._study.plan.evaluation, record.local_optima, *map(used.get, _THIRD_SETTINGS)),
            *(contender_key(task.contender), task.contender.start, *map(used.get, self._newest)),
        ]


def runs_table(results: Results) -> Table:
    """Every run with its seed, settings and solution."""
    return Table("runs", "Every run", _columns(), RunRows(results))
