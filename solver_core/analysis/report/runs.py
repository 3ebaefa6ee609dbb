"""The table of every run. Its rows are made when they are asked for, since solutions can be large."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from solver_core.analysis.paper.tables import INSTANCE, OPERATOR, PROBLEM, SEARCH, SIZE
from solver_core.analysis.results import Results, operator_term, problem_term, search_term
from solver_core.analysis.table import Cell, Column, Table
from solver_core.errors import InputError
from solver_core.search.registry import all_settings
from solver_core.search.result import deviation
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
_LAST = [Column("error", "Error"), Column("permutation", "Solution")]
# Scripts may count columns, so in every table of runs a setting keeps the place that it was released in.
FIRST_SETTINGS = ("t0", "tf", "alpha", "delta", "unit")
_SECOND_SETTINGS = ("strength", "kick", "tenure", "patience")
LATER_SETTINGS = tuple(
    name for name in dict.fromkeys([*_SECOND_SETTINGS, *all_settings()]) if name not in FIRST_SETTINGS
)
_SETTINGS = {name: Column(field.column, field.label, "g") for name, field in all_settings().items()}
_RELEASED = [*_FIXED, *map(_SETTINGS.get, FIRST_SETTINGS), *_LAST, *map(_SETTINGS.get, _SECOND_SETTINGS)]
_NEWER_SETTINGS = LATER_SETTINGS[len(_SECOND_SETTINGS) :]
_OF_FORMAT_3 = [Column("evaluation", "Evaluation"), Column("local_optima", "Local optima")]
COLUMNS = [column for column in (*_RELEASED, *_OF_FORMAT_3, *map(_SETTINGS.get, _NEWER_SETTINGS)) if column]
if _clashing := [key for key, count in Counter(column.key for column in COLUMNS).items() if count > 1]:
    raise TypeError(f"runs.csv has a column {_clashing[0]} already. Give the search's setting another, with column=.")


class RunRows(Sequence[Sequence[Cell]]):
    """Reads solutions from the file a page at a time."""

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

    def _row(self, record: RunRecord) -> list[Cell]:
        task = self._study.plan.task(record.number)
        instance, reference = self._study.instances[task.instance], self._results.reference[task.instance]
        used = record.as_fitted(self._study.plan.search_of(task)).values()
        measured = (record.cost, deviation(record.cost, reference), record.neighbors, record.seconds, record.moves)
        return [
            *(task.instance, operator_term(task.operator), search_term(task.search), task.replication, record.seed),
            *([None] * 6 if record.error else (*measured, record.start_cost)),
            *(record.stop_reason, problem_term(instance.problem), instance.n, reference),
            "study" if instance.best_known is None else "known",
            *(*map(used.get, FIRST_SETTINGS), record.error, record.solution, *map(used.get, _SECOND_SETTINGS)),
            *(self._study.plan.evaluation, record.local_optima, *map(used.get, _NEWER_SETTINGS)),
        ]


def runs_table(results: Results) -> Table:
    """Every run with its seed, settings and solution."""
    return Table("runs", "Every run", COLUMNS, RunRows(results))
