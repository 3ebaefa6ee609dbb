"""The table of every run. Its rows are made when they are asked for, since solutions can be large."""

from collections.abc import Iterator, Sequence
from typing import Any

from solver_core.analysis.paper.tables import INSTANCE, OPERATOR, PROBLEM, SEARCH, SIZE
from solver_core.analysis.results import Results, operator_term, problem_term, search_term
from solver_core.analysis.table import Cell, Column, Table
from solver_core.errors import InputError
from solver_core.search.registry import FIELDS
from solver_core.search.result import deviation
from solver_core.studies.record import Record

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
_LAST = [Column("error", "Error"), Column("permutation", "Solution")]
_SETTINGS = [Column(field.column, field.label, "g") for field in FIELDS.values()]
# Scripts may count columns, so settings beyond the five of the first release go at the end.
COLUMNS = [*_FIXED, *_SETTINGS[:5], *_LAST, *_SETTINGS[5:]]


class RunRows(Sequence[Sequence[Cell]]):
    def __init__(self, results: Results) -> None:
        self._results, self._study = results, results.study
        self._page: tuple[int, list[list[Cell]]] = (-1, [])

    def __len__(self) -> int:
        return len(self._study.records)

    def __iter__(self) -> Iterator[list[Cell]]:
        return map(self._row, self._study.in_full(self._study.records))

    def __getitem__(self, index: Any) -> Any:
        """For a view, which must neither wait nor fail if the file has gone."""
        if isinstance(index, slice):
            return [self[k] for k in range(len(self))[index]]
        page, place = divmod(range(len(self))[index], _PAGE)
        if (held := self._page)[0] != page:
            records = self._study.records[page * _PAGE : (page + 1) * _PAGE]
            try:
                records = list(self._study.in_full(records, patience=0.05))
            except InputError as error:
                records = [record._replace(solution=str(error)) for record in records]
            held = self._page = page, [self._row(record) for record in records]
        return held[1][place]

    def _row(self, record: Record) -> list[Cell]:
        task = self._study.plan.task(record.number)
        instance, reference = self._study.instances[task.instance], self._results.reference[task.instance]
        search = self._study.plan.search_of(task)
        used = search.values() | {search.fitted: record.fitted}
        settings = [used.get(name) for name in FIELDS]
        measured = (record.cost, deviation(record.cost, reference), record.neighbors, record.seconds, record.moves)
        return [
            *(task.instance, operator_term(task.operator), search_term(task.search), task.replication, record.seed),
            *([None] * 6 if record.error else (*measured, record.start_cost)),
            *(record.stop_reason, problem_term(instance.problem), instance.n, reference),
            "study" if instance.best_known is None else "known",
            *(*settings[:5], record.error, record.solution, *settings[5:]),
        ]


def runs_table(results: Results) -> Table:
    return Table("runs", "Every run", COLUMNS, RunRows(results))
