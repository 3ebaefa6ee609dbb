"""The second step of reading results: each column's role.

What the user chose comes first, and then what titles say beyond doubt. Where two readings are left, it refuses, and
names the choices.
"""

from collections import defaultdict
from collections.abc import Iterable
from typing import NoReturn

from solver_core.errors import InputError
from solver_core.formats import text
from solver_core.formats.results import titles
from solver_core.formats.results.layout import NEEDS_TITLES, ResultTable, level_of
from solver_core.formats.results.names import InstanceNames, KnownInstance, algorithm_key
from solver_core.formats.results.options import (
    ALGORITHM,
    BEST_KNOWN,
    COST,
    DEVIATION,
    INSTANCE,
    PERMUTATION,
    REPLICATION,
    SECONDS,
    SINGLE_ROLES,
    SIZE,
    VALUE,
)
from solver_core.formats.tables.cell_values import is_numeric, is_void
from solver_core.formats.tables.cells import Row
from solver_core.formats.tables.options import UNUSED, Columns
from solver_core.problems.doubts import Doubt, Remedy, choose, fill_in

_MOST_CHOICES = 8
_ENOUGH_ROWS = 3  # With fewer, a column could count the rows or repeat the instances' facts by chance.


class Roles:
    """Gives a table's columns their roles, in `table.raw.roles`. A column that nothing is known about gets none."""

    def __init__(self, table: ResultTable, names: InstanceNames) -> None:
        self.table, self.raw, self._names = table, table.raw, names
        self.chosen: set[int] = set()  # The columns whose roles the user gave.
        self.is_transposed = False  # Then each column of values is an instance.
        self.instances: dict[str, KnownInstance] = {}  # By their names in the table.

    def assign(self, wanted: Columns) -> None:
        """Take the `wanted` roles, and propose the rest."""
        self._take(wanted)
        self._find_instances()
        self._assign_by_titles()
        if not self.raw.having(VALUE):
            self.raw.roles |= dict.fromkeys(self._value_columns(), VALUE)
        self._refuse_pooling()

    def text_of(self, row: Row, role: str) -> str:
        """Join the row's cells that have this role."""
        return " ".join(filter(None, (row.at(column) for column in self.raw.having(role))))

    def instance_of(self, row: Row) -> KnownInstance | None:
        """Return the instance that the row names, if it is known."""
        return self.instances.get(self.text_of(row, INSTANCE))

    def repeats_instances(self) -> bool:
        """Whether some instance has several rows."""
        return any(len(rows) > 1 for rows in self._rows_by(INSTANCE).values())

    def varies_within_instances(self, column: int) -> bool:
        """Whether the column differs between two rows of one instance."""
        return _varies(self._rows_by(INSTANCE).values(), column)

    def _rows_by(self, *roles: str) -> dict[tuple[str, ...], list[Row]]:
        """Group the rows by instance, and also by algorithm if that is among the `roles`."""
        groups: dict[tuple[str, ...], list[Row]] = defaultdict(list)
        for row in self.raw.body:
            instance = self.instance_of(row)
            if instance or self.is_transposed:
                algorithm = algorithm_key(self.text_of(row, ALGORITHM)) if ALGORITHM in roles else ""
                groups[instance.name if instance else "", algorithm].append(row)
        return groups

    def _take(self, wanted: Columns) -> None:
        for role, name in wanted:
            self.raw.roles |= dict.fromkeys(self.table.columns_called(name), role)  # A later choice overrides.
        self.chosen = set(self.raw.roles)
        for role in SINGLE_ROLES:
            if len(columns := self.raw.having(role)) > 1:
                raise InputError(f"Only one column can be {role}, not {self.table.listed(columns)}.")

    def _titled(self, meaning: str) -> list[int]:
        """Return the free columns with a usual title for this meaning, the most telling first."""
        ranks = {column: titles.rank(self.raw.title(column), meaning) for column in self.raw.free(self.raw.filled)}
        return [column for _, column in sorted((rank, column) for column, rank in ranks.items() if rank is not None)]

    def _find_instances(self) -> None:
        """Take the column that names the most instances. If none does but the titles do, the table is transposed."""
        raw = self.raw
        if not raw.having(INSTANCE):
            titled = self._titled(INSTANCE)
            candidates = [*titled, *raw.free(self.table.worded), *raw.free(self.table.numeric[:1])]
            counts = {column: len(self._names.find(raw.column(column))) for column in candidates}
            in_titles = self._names.find(raw.title(column) for column in self.table.numeric)
            only_algorithms = not titled and raw.free(self.table.worded) in ([], self._titled(ALGORITHM))
            if not any(counts.values()) and (in_titles or (only_algorithms and self.table.worded)):
                self.is_transposed, self.instances = True, self._names.find(raw.titles)
                return
            if not candidates:
                raise InputError(Doubt(NEEDS_TITLES, fill_in("Name the instances' column", columns="instance=NUMBER")))
            raw.roles[max(counts, key=counts.__getitem__)] = INSTANCE
        self.instances = self._names.find(self.text_of(row, INSTANCE) for row in raw.body)

    def _assign_by_titles(self) -> None:
        raw = self.raw
        if not raw.having(ALGORITHM):
            raw.offer(ALGORITHM, self._titled(ALGORITHM))
            if self.is_transposed:
                raw.offer(ALGORITHM, self.table.worded)
            for column in self._titled(titles.SEARCH):
                if len(set(raw.column(column))) > 1:
                    raw.roles[column] = ALGORITHM
        if not raw.having(REPLICATION):
            raw.roles |= dict.fromkeys(self._titled(REPLICATION), REPLICATION)
        raw.offer(SECONDS, (column for column in self._titled(SECONDS) if column in self.table.numeric))
        raw.offer(PERMUTATION, (column for column in self._titled(PERMUTATION) if not self._has_single_numbers(column)))
        raw.offer(SIZE, (column for column in self._titled(SIZE) if not self.varies_within_instances(column)))
        if titles.are_exported_runs(raw.titles):
            raw.offer(VALUE, [raw.titles.index("cost")])
            others = [column for column in raw.free(raw.filled) if raw.title(column) != "contender"]
            raw.roles |= dict.fromkeys(others, UNUSED)
        if len(bounds := self._best_known_columns()) == 1:
            raw.offer(BEST_KNOWN, bounds)
        raw.roles |= dict.fromkeys((c for c in self._titled(titles.LOG) if c in self.table.worded), UNUSED)
        raw.roles |= dict.fromkeys(filter(self._numbers_the_rows, raw.free(self.table.numeric)), UNUSED)

    def _has_single_numbers(self, column: int) -> bool:
        return column in self.table.numeric and not any(" " in cell for cell in self.raw.column(column))

    def _best_known_columns(self) -> list[int]:
        return [
            column
            for column in self.raw.free(self.table.numeric)
            if titles.means_best_known(self.raw.title(column)) and not self.varies_within_instances(column)
        ]

    def _numbers_the_rows(self, column: int) -> bool:
        title, cells = self.raw.title(column), self.raw.column(column)
        written = list(filter(None, cells))
        if title in ("", "#") or titles.means(title, titles.ROW_NUMBER):
            is_one_per_row = len(set(written)) == len(written)
            is_labelled = bool(title) or column == self.raw.filled[0]
            return is_labelled and (is_one_per_row or not self.varies_within_instances(column))
        return column == self.raw.filled[0] and len(cells) >= _ENOUGH_ROWS and self.raw.counts(column)

    def _value_columns(self) -> list[int]:
        """Return the columns that hold the results, unless others could as well."""
        raw = self.raw
        facts = {*self._best_known_columns(), *self._titled(titles.INSTANCE_FACT), *self._titled(SIZE)}
        numeric = [c for c in raw.free(self.table.numeric) if c not in facts or self.varies_within_instances(c)]
        candidates = [column for column in numeric if not titles.mentions_effort_or_spread(raw.title(column))]
        if not candidates and raw.having(PERMUTATION):
            return []
        if not candidates:
            choices = [f"{VALUE}={self.table.spelled(column)}" for column in self.table.numeric[-_MOST_CHOICES:]]
            remedies = [choose("If one holds the results, name it", columns=choices)] if choices else []
            raise InputError(Doubt("It has no column of costs or deviations.", *remedies))
        if self.is_transposed:
            return self._one_measure(candidates)
        has_long_form = raw.having(ALGORITHM) or raw.having(PERMUTATION)
        if has_long_form or all(titles.is_measure(raw.title(column)) for column in candidates):
            if not any(titles.named_kind(raw.title(column)) for column in candidates):  # "Flow time" may be it.
                candidates = [column for column in numeric if not titles.is_effort_or_spread(raw.title(column))]
            return self._one_result(candidates)
        return self._one_for_each_algorithm(self._one_measure(candidates))

    def _one_result(self, candidates: list[int]) -> list[int]:
        """Choose the result of a table that has a row for each. A plain cost and a plain deviation may share it."""
        raw = self.raw
        plain = [column for column in candidates if titles.is_plain_result(raw.title(column))]
        if plain:
            if any(map(self.varies_within_instances, plain)):
                candidates = [c for c in candidates if c in plain or self.varies_within_instances(c)]
            elif len(raw.body) > 1:
                candidates = [c for c in candidates if c in plain or len(set(raw.column(c))) > 1]
        kinds = sorted(titles.named_kind(raw.title(column)) for column in plain)
        if len(candidates) == 1 or (candidates == plain and kinds == [COST, DEVIATION]):
            return candidates
        likeliest_first = sorted(candidates, key=lambda column: column not in plain)
        choices = [f"{VALUE}={self.table.spelled(column)}" for column in likeliest_first[:_MOST_CHOICES]]
        remedies = [choose("Say which it is", columns=choices)]
        together = f"{VALUE}={_spans(candidates)}"
        if all(titles.is_run(raw.title(column)) for column in candidates):
            remedies.insert(0, choose("If each is a run, name them all", columns=together))
        elif not any(titles.is_measure(raw.title(column)) for column in candidates):
            remedies.append(choose("If each is an algorithm of its own, name them all", columns=together))
        raise InputError(
            Doubt(f"More than one column could be the result: {self.table.listed(candidates)}.", *remedies)
        )

    def _one_measure(self, candidates: list[int]) -> list[int]:
        """Refuse columns of which several belong to one algorithm, as "GA best" and "GA mean" do."""
        headings = {column: self.table.headings[column] for column in candidates}
        by_measure: dict[str, list[int]] = defaultdict(list)
        for column, (_, measure) in headings.items():
            by_measure[measure].append(column)
        if len({name for name, _ in headings.values()}) == len(set(headings.values())):
            return candidates
        if all(map(titles.is_run, by_measure)):
            return candidates
        choices = []
        for measure, columns in by_measure.items():
            is_name = measure.replace(" ", "").isalnum() and self.table.columns_called(measure) == columns
            choices.append(f"{VALUE}={measure if is_name else self.table.spelled(*columns)}")
        cause = f"More than one column could be an algorithm's result: {self.table.listed(candidates)}."
        remedies = [choose("Say which to compare", columns=choices[:_MOST_CHOICES])]
        if not self.is_transposed:
            remedies.append(choose("If each is an algorithm, name them all", columns=f"{VALUE}={_spans(candidates)}"))
        raise InputError(Doubt(cause, *remedies))

    def _one_for_each_algorithm(self, candidates: list[int]) -> list[int]:
        """Refuse a column that would become an algorithm, though its title or its numbers suggest otherwise."""
        raw = self.raw
        for column in candidates:
            if not raw.title(column) or raw.titles.count(raw.title(column)) > 1:
                cause = f"Column {column + 1} needs a title of its own: the name of its algorithm."
                raise InputError(Doubt(cause, choose("Or leave it out", columns=f"{UNUSED}={column + 1}")))
        if odd := [column for column in candidates if titles.is_measure(raw.title(column))]:
            self._ask_about(odd, candidates, "it is not titled like one")
        if odd := [column for column in candidates if titles.mentions_bound(raw.title(column))]:
            self._ask_about(odd, candidates, "it is titled like a bound")
        with_sign = [column for column in candidates if "%" in raw.title(column)]
        bare = [c for c in candidates if c not in with_sign and not titles.named_kind(raw.title(c))]
        if with_sign and bare:
            self._ask_about(with_sign, candidates, "the others are not titled as per cent")
        if odd := [column for column in candidates if self._repeats(column, "n")]:
            self._ask_about(odd, candidates, "it holds the instances' sizes")
        if odd := [column for column in candidates if self._describes_the_rows(column, candidates)]:
            self._ask_about(odd, candidates, "it only counts, or always has the same whole number")
        for column in candidates if len(candidates) > 1 else ():
            if not self._repeats(column, "best_known"):
                continue
            if not titles.is_like_an_algorithm(raw.title(column)):
                self._ask_about([column], candidates, "it holds the best-known costs")
            cause = f"{raw.called(column)} has the best-known cost on every instance, and is read as an algorithm."
            spelled = f"{BEST_KNOWN}={self.table.spelled(column)}"
            raw.doubts.append(Doubt(cause, choose("If it is none, say so", columns=spelled)))
        return candidates

    def _describes_the_rows(self, column: int, candidates: list[int]) -> bool:
        """Whether a column counts 1, 2, 3 or repeats one whole number, where the other candidates have decimals."""
        cells = self.raw.column(column)
        is_constant = len(set(cells)) == 1 and cells[0].isdecimal() and cells[0] != "0"
        if len(cells) <= _ENOUGH_ROWS or not (is_constant or self.raw.counts(column)):
            return False
        others = [set(self.raw.column(other)) for other in candidates if other != column]
        return any(len(found) > 1 and not all(map(str.isdecimal, filter(is_numeric, found))) for found in others)

    def _repeats(self, column: int, fact: str) -> bool:
        """Whether the column holds this attribute of each row's instance."""
        pairs = [(row.at(column), getattr(known, fact)) for row in self.raw.body if (known := self.instance_of(row))]
        return len(pairs) >= _ENOUGH_ROWS and all(level_of(cell) == level_of(str(value)) for cell, value in pairs)

    def _ask_about(self, odd: list[int], candidates: list[int], why: str) -> NoReturn:
        spelled = self.table.spelled
        remedies = [choose("If it is none, leave it out", columns=f"{UNUSED}={spelled(*odd)}")]
        if len(odd) == 1 and not self.raw.having(BEST_KNOWN) and not self._repeats(odd[0], "n"):
            remedies.append(choose("If it is the best-known cost, say so", columns=f"{BEST_KNOWN}={spelled(*odd)}"))
        remedies.append(choose("If it is one, name them all", columns=f"{VALUE}={spelled(*candidates)}"))
        cause = f"{self.table.listed(odd)} would be read as an algorithm, but {why}."
        raise InputError(Doubt(cause, *remedies))

    def _refuse_pooling(self) -> None:
        """Refuse to take rows for runs of one algorithm, where a column without a role tells them apart."""
        groups = self._rows_by(INSTANCE, ALGORITHM)
        proposed_seconds = [column for column in self.raw.having(SECONDS) if column not in self.chosen]
        for column in [*self.raw.free(self.table.worded), *self.raw.free(self.table.numeric), *proposed_seconds]:
            if _varies(groups.values(), column) and (column in self.table.worded or self._is_setting(column, groups)):
                levels = list(dict.fromkeys(self.raw.column(column)))
                told_apart = f"{self.raw.called(column)} ({text.listed(level or 'blank' for level in levels)})"
                cause = f"Rows that differ in {told_apart} would be pooled as runs of one algorithm."
                remedies = self._remedies_for_pooling(column, levels)
                if self.raw.title(column) != SECONDS:  # That is the documented title of each run's own time.
                    raise InputError(Doubt(cause, *remedies))
                self.raw.doubts.append(Doubt(cause.replace("would be", "are"), *remedies))

    def _is_setting(self, column: int, groups: dict[tuple[str, ...], list[Row]]) -> bool:
        """Whether a column of numbers was set, as a time limit is, rather than measured: then its values recur."""
        varied = [rows for rows in groups.values() if _varies([rows], column)]
        if self.raw.having(REPLICATION):
            runs = [[self.text_of(row, REPLICATION) for row in rows] for rows in varied]
            if any(len(set(labels)) < len(labels) for labels in runs):
                return True
        levels = [frozenset(row.at(column) for row in rows) for rows in varied]
        is_one_per_row = all(len(found) == len(rows) for found, rows in zip(levels, varied, strict=True))
        if self.raw.having(REPLICATION) and is_one_per_row:
            return False
        if titles.mentions_effort_or_spread(self.raw.title(column)):  # Measured times recur too, once rounded.
            is_whole = all(float(level_of(cell)).is_integer() for cell in levels[0] if text.NUMBER.fullmatch(cell))
            return is_whole and len(set(levels)) == 1 < len(levels) == len(groups)
        return 2 * len(set(levels)) <= len(levels) or not all(map(is_numeric, filter(None, levels[0])))

    def _remedies_for_pooling(self, column: int, levels: list[str]) -> list[Remedy]:
        name, spelled = self.table.spelled(column), self.table.spelled
        as_algorithm = f"{ALGORITHM}={spelled(*self.raw.having(ALGORITHM), column)}"
        remedies = [choose("If it tells algorithms apart, say so", columns=as_algorithm)]
        if len(values := self.raw.having(VALUE)) > 1 and not self.raw.having(ALGORITHM):
            advice = f"If it names variants of {self.table.listed(values)}, say that"
            remedies.append(choose(advice, columns=f"{as_algorithm},{VALUE}={spelled(*values)}"))
        conditions = [f"{name}={level}" for level in levels if not is_void(level)][: _MOST_CHOICES // 2]
        if conditions:
            remedies.append(choose("To read only some of the rows, choose them", where=conditions))
        return [*remedies, choose("If they are runs, leave the column out", columns=f"{UNUSED}={name}")]


def _spans(columns: list[int]) -> str:
    """Write columns by number, as in "2-4+7"."""
    return "+".join(text.spans(column + 1 for column in columns))


def _varies(groups: Iterable[list[Row]], column: int) -> bool:
    """Whether the column has two values within one of these groups of rows."""
    for rows in groups:
        cells = {row.at(column) for row in rows}
        if len(cells) > 1 and len({level_of(cell) for cell in cells if cell or not any(map(is_numeric, cells))}) > 1:
            return True
    return False
