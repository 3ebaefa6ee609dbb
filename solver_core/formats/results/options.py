"""How a table of results is to be read. What is left open is proposed, or asked about if it has two meanings."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from solver_core.errors import InputError, require_choice, require_type
from solver_core.formats.tables.options import PROPOSED, UNUSED, Columns, TableOptions, parse_columns
from solver_core.problems.doubts import Settings

COST, DEVIATION, FRACTION = "cost", "deviation", "fraction"
VALUES = {COST: "Costs", DEVIATION: "Deviations in per cent", FRACTION: "Deviations as fractions"}

INSTANCE, ALGORITHM, VALUE, BEST_KNOWN = "instance", "algorithm", "value", "best-known"
REPLICATION, SECONDS, PERMUTATION, SIZE = "replication", "seconds", "permutation", "size"
ROLES = (INSTANCE, ALGORITHM, VALUE, BEST_KNOWN, REPLICATION, SECONDS, PERMUTATION, SIZE, UNUSED)
SINGLE_ROLES = (BEST_KNOWN, SECONDS, PERMUTATION, SIZE)  # At most one column has each.

Pairs = tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class ResultOptions:
    """The choices of `Study.import_results`, as one value.

    Attributes:
        table: How the file is split into cells, and which lines are read.
        columns: Pairs of a role and a column's title or number from 1. Text may join several columns with "+".
        where: Pairs of a column and a value. Only the rows that have those values are read.
        values: A key of VALUES, for numbers whose titles do not say what they are.
        match: Pairs of a name in the table and the instance that it means.
    """

    table: TableOptions = PROPOSED
    columns: Columns = ()
    where: Pairs = ()
    values: str | None = None
    match: Pairs = ()

    def __post_init__(self) -> None:
        if self.values is not None:
            require_choice("The values", self.values, VALUES)
        for role, _ in self.columns:
            require_choice("A column's role", role, ROLES)

    def settled_by(self, settings: Settings) -> "ResultOptions":
        """Return these options with further choices made, such as those that settle a doubt."""
        settings = dict(settings)
        columns = parse_columns(settings.pop("columns", None))
        redefined = {role for role, _ in columns} - {UNUSED}
        kept = [pair for pair in self.columns if pair[0] not in redefined and pair not in columns]
        where = parse_pairs(settings.pop("where", None), "A condition", "COLUMN=VALUE")
        match = parse_pairs(settings.pop("match", None), "A match", "THEIRS=OURS")
        values = settings.pop("values", self.values)
        return ResultOptions(
            table=self.table.settled_by(settings),
            columns=(*kept, *columns),
            where=tuple(dict.fromkeys([*self.where, *where])),
            values=values,
            match=tuple((dict(self.match) | dict(match)).items()),
        )

    def completed(self, settings: Settings) -> Settings:
        """Add the earlier choices of columns and lines to a doubt's choice, so that it can be typed in their place."""
        whole = self.table.completed(settings)
        if "columns" in settings:
            whole["columns"] = ",".join(f"{role}={column}" for role, column in self.settled_by(settings).columns)
        return whole

    def with_table(self, **choices: Any) -> "ResultOptions":
        """Return these options with some fields of `table` replaced."""
        return replace(self, table=replace(self.table, **choices))


NOTHING_CHOSEN = ResultOptions()


def parse_pairs(given: str | Iterable[str] | Mapping[Any, Any] | None, what: str, form: str) -> Pairs:
    """Parse "a=b", a list of such texts, or a dict whose values may be lists. `what` and `form` word a refusal."""
    if given is None:
        return ()
    require_type(what, given, Iterable, f"text such as {form!r}, or a dict")
    pairs: list[tuple[str, str]] = []
    if isinstance(given, Mapping):
        for key, value in given.items():
            several = value if isinstance(value, list | tuple | set) else [value]
            pairs += [(str(key).strip(), "" if one is None else str(one).strip()) for one in several]
        return tuple(pairs)
    for written in [given] if isinstance(given, str) else given:
        if not re.match(r"\s*[^=\s].*=", str(written)):
            raise InputError(f"{what} is given as {form}, not {written!r}.")
        key, _, value = str(written).partition("=")
        pairs.append((key.strip(), value.strip()))
    return tuple(pairs)
