"""The last step of reading results: what the numbers mean, given what is known about their instances."""

import re
import statistics
from collections import defaultdict
from decimal import Decimal

from solver_core.errors import InputError
from solver_core.formats.results import titles
from solver_core.formats.results.options import (
    ALGORITHM,
    BEST_KNOWN,
    COST,
    DEVIATION,
    FRACTION,
    SIZE,
    VALUE,
)
from solver_core.formats.results.reading import ResultCell, has_per_cent_signs, numbers_in
from solver_core.formats.results.roles import Roles
from solver_core.formats.tables.column_titles import words
from solver_core.formats.tables.options import UNUSED
from solver_core.formats.text import counted, listed
from solver_core.problems.doubts import Doubt, choose

_NEAR = 0.25  # An older bound lies within this share of today's best-known cost.
_OUTDATED = 0.05  # A stated best-known cost that is further off than this is more likely another instance's.
_FAR_ABOVE = 5  # Costs of this many times the best known are more likely those of another objective.
_LIKELY_FRACTION = 0.2  # Gaps that all lie below this are as likely to be fractions as per cent.


def interpreted(roles: Roles, cells: list[ResultCell], values: str | None) -> list[ResultCell]:
    """Make each result a cost or a deviation in per cent, and add a doubt for whatever does not fit its instance.

    Args:
        roles: The table that the results come from.
        cells: Results on known instances.
        values: What the user says that the numbers are, if anything.
    """
    _doubt_sizes(roles)
    _doubt_best_known(roles, cells)
    default = {None: "", COST: COST}.get(values, DEVIATION) or _kind_by_size(roles, cells)
    if values and all(cell.kind and cell.kind != default for cell in cells):
        roles.raw.doubts.append(Doubt(f"The titles say that the numbers are no {default}s, and are followed."))
    cells = [cell._replace(kind=cell.kind or default) for cell in cells]
    if any(cell.kind == DEVIATION for cell in cells):
        if not values:
            _refuse_other_measures(roles, cells)
        cells = _in_per_cent(roles, cells, values)
        _refuse_unused_bounds(roles, cells)
        cells = _as_costs(roles, cells)
    _doubt_costs(roles, cells)
    return cells


def _kind_by_size(roles: Roles, cells: list[ResultCell]) -> str:
    """Tell what the numbers under bare titles are. A cost lies near the best known, and a deviation far below it."""
    untitled = [cell for cell in cells if not cell.kind]
    is_small: dict[str, list[bool]] = defaultdict(list)
    for cell in untitled:
        if (best_known := roles.instances[cell.instance].best_known) and cell.value is not None:
            is_small[cell.algorithm].append(abs(cell.value) < abs(best_known) / 2)
    small = [name for name, votes in is_small.items() if statistics.mean(votes) > 0.5]
    if 0 < len(small) < len(is_small):
        cause = f"{listed(small)} is far below the best-known costs, and the others are not."
        if roles.raw.having(ALGORITHM):
            raise InputError(f"{cause} Correct it, or give costs and deviations a column each, with those titles.")
        low = sorted({cell.column for cell in untitled if cell.algorithm in small and cell.column is not None})
        high = [column for column in roles.raw.having(VALUE) if column not in low]
        choices = [f"{UNUSED}={roles.table.spelled(*columns)}" for columns in (low, high)]
        remedies = [choose("Leave out what is no result", columns=choices)]
        if len(high) == 1:
            spelled = f"{BEST_KNOWN}={roles.table.spelled(*high)}"
            remedies.append(choose("If the deviations are from that other column, say so", columns=spelled))
        raise InputError(Doubt(f"{cause} If all are results, put “cost” or “deviation” into each title.", *remedies))
    kind, other = (DEVIATION, COST) if small else (COST, DEVIATION)
    if untitled:
        cause = f"By their size, the numbers are read as {kind}s."
        roles.raw.doubts.append(Doubt(cause, choose(f"If they are {other}s, say so", values=other)))
    return kind


def _refuse_other_measures(roles: Roles, cells: list[ResultCell]) -> None:
    """Refuse to take small numbers for deviations where the title names something else, such as an improvement."""
    guessed = {cell.column for cell in cells if cell.kind == DEVIATION and cell.column is not None} - roles.chosen
    for column in sorted(guessed):
        measure = roles.raw.title(column) if roles.raw.having(ALGORITHM) else roles.table.headings[column][1]
        if not titles.may_be_deviation(measure):
            cause = (
                f"{roles.raw.called(column)} is not titled as a cost or as a deviation from the best-known cost. "
                "Only those can be compared, and lower must be better."
            )
            raise InputError(Doubt(cause, choose("If it is a deviation in per cent, say so", values=DEVIATION)))


def _in_per_cent(roles: Roles, cells: list[ResultCell], values: str | None) -> list[ResultCell]:
    """Multiply fractions by 100 if the user says that they are such. Otherwise doubt deviations that look like them."""
    raw = roles.raw
    unsigned = {column for column in raw.having(VALUE) if not has_per_cent_signs(raw, column)}

    def may_be_fraction(cell: ResultCell) -> bool:
        return cell.kind == DEVIATION and cell.column in unsigned

    if values == FRACTION:
        return [
            cell._replace(value=float(Decimal(str(cell.value)) * 100)) if may_be_fraction(cell) else cell
            for cell in cells
        ]
    is_workbook = not raw.separator  # A cell that a spreadsheet shows as 1.5% holds 0.015.
    for column in sorted(unsigned) if values != DEVIATION else ():
        title = raw.title(column)
        rivals = [cell for cell in cells if may_be_fraction(cell) and cell.column == column]
        largest = max((abs(cell.value or 0) for cell in rivals), default=0)
        if not 0 < largest < 1 or (titles.says_per_cent(title) and not is_workbook):
            continue
        remedies = (
            choose(f"If {largest:g} means {100 * largest:g}%, say so", values=FRACTION),
            choose(f"If it means {largest:g}%, say that", values=DEVIATION),
        )
        cause = f"The deviations in {raw.called(column)} are all below 1, so they could be fractions"
        if "gap" in words(title) and not titles.says_per_cent(title) and _largest_deviation(cells) < _LIKELY_FRACTION:
            raise InputError(Doubt(f"{cause} or per cent.", *remedies))
        if _largest_deviation(cells) < 1:
            raw.doubts.append(Doubt(f"{cause}. They are read as per cent.", *remedies))
            break
    return cells


def _largest_deviation(cells: list[ResultCell]) -> float:
    return max(abs(cell.value or 0) for cell in cells if cell.kind == DEVIATION)


def _refuse_unused_bounds(roles: Roles, cells: list[ResultCell]) -> None:
    """Refuse deviations beside a column without a role that could hold the other bounds that they are from."""
    raw = roles.raw
    if any(cell.best_known is not None for cell in cells):
        return
    ours = [known.best_known if (known := roles.instance_of(row)) else None for row in raw.body]
    bounds, differs = [], False
    for column in raw.free(roles.table.numeric):
        title = raw.title(column)
        may_be_result = titles.is_measure(title) and not roles.repeats_instances()
        if may_be_result or titles.mentions_effort_or_spread(title) or roles.varies_within_instances(column):
            continue
        pairs = [(a, b) for a, b in zip(numbers_in(raw, column), ours, strict=True) if a is not None and b]
        if pairs and all(abs(theirs - known) <= _NEAR * abs(known) for theirs, known in pairs):
            bounds.append(column)
            differs = differs or any(theirs != known for theirs, known in pairs)
    if differs:
        cause = f"The deviations could be from {roles.table.listed(bounds)}, not from today's best-known costs."
        choices = [f"{BEST_KNOWN}={roles.table.spelled(column)}" for column in bounds]
        unused = f"{UNUSED}={roles.table.spelled(*bounds)}"
        raise InputError(
            Doubt(cause, choose("If so, say so", columns=choices), choose("If not, say that", columns=unused))
        )


def _as_costs(roles: Roles, cells: list[ResultCell]) -> list[ResultCell]:
    """Convert the deviations that come with a best-known cost of their own."""
    converted = []
    for cell in cells:
        if cell.kind != DEVIATION or not cell.best_known:
            converted.append(cell)
            continue
        base, per_cent, known = Decimal(str(cell.best_known)), Decimal(str(cell.value)), roles.instances[cell.instance]
        cost = float(base + abs(base) * per_cent / 100)
        if known.proven_optimal and known.best_known is not None and per_cent < 0:
            # A printed deviation is rounded, which can put a run that reached the optimum just below it.
            rounding = float(abs(base)) / 100 * 10 ** int(per_cent.as_tuple().exponent) / 2
            if base > known.best_known and 0 < known.best_known - cost <= rounding:
                cost = known.best_known
        converted.append(cell._replace(value=cost, kind=COST, is_converted=True))
    if converted != cells:
        roles.raw.doubts.append(Doubt("The deviations are converted to costs, by the table's own best-known costs."))
    return converted


def _doubt_sizes(roles: Roles) -> None:
    """Doubt the sizes that the table states, where they are not the instances'."""
    for column in roles.raw.having(SIZE):
        misfits = {}
        for row in roles.raw.body:
            stated = re.match(r"\d{1,9}", re.sub(r"(?<=\d)[,. '](?=\d{3}\b)", "", row.at(column)))
            if (known := roles.instance_of(row)) and stated and int(stated[0]) != known.n:
                misfits[known.name] = f"{known.name} has {known.n:,}, not {int(stated[0]):,}"
        if misfits:
            cause = f"The sizes in {roles.raw.called(column)} do not fit: {listed(misfits.values(), 4)}."
            remedy = choose(
                "If the column holds no sizes, leave it out", columns=f"unused={roles.table.spelled(column)}"
            )
            roles.raw.doubts.append(Doubt(f"{cause} These may be other instances of the same names.", remedy))


def _doubt_best_known(roles: Roles, cells: list[ResultCell]) -> None:
    """Doubt the table's best-known costs where they differ from ours, and say if they cannot just be older."""
    said = {word for column in roles.raw.having(BEST_KNOWN) for word in words(roles.raw.title(column))}
    claims_optimum = any(word.startswith("opt") for word in said)
    misfits, others = dict[str, str](), dict[str, str]()
    for cell in cells:
        known, stated = roles.instances[cell.instance], cell.best_known
        if stated is None or known.best_known is None or stated == known.best_known:
            continue
        is_impossible = known.proven_optimal if stated < known.best_known else claims_optimum
        is_far = abs(stated - known.best_known) > _OUTDATED * abs(known.best_known)
        found = misfits if is_impossible or is_far else others
        found[known.name] = f"{known.name} has {known.best_known:,.15g}, not {stated:,.15g}"
    if misfits:
        cause = f"The table's optima or best-known costs do not fit: {listed(misfits.values(), 4)}."
        roles.raw.doubts.append(Doubt(f"{cause} Check that it means the same instances, objective and rounding."))
    if others:
        cause = f"The table's best-known costs differ on {counted(len(others), 'instance')}"
        roles.raw.doubts.append(Doubt(f"{cause}: {listed(others.values(), 4)}. All are compared on ours."))


def _doubt_costs(roles: Roles, cells: list[ResultCell]) -> None:
    """Doubt an algorithm whose costs are typically far below or above the best-known ones."""
    ratios: dict[str, list[float]] = defaultdict(list)
    for cell in cells:
        best_known = roles.instances[cell.instance].best_known
        if cell.kind == COST and cell.value is not None and best_known and best_known > 0:
            ratios[cell.algorithm].append(cell.value / best_known)
    if far := [name for name, found in ratios.items() if not 1 - _NEAR < statistics.median(found) < _FAR_ABOVE]:
        cause = f"The costs of {listed(far)} are far from the best-known ones."
        roles.raw.doubts.append(Doubt(f"{cause} Check that they are results, for the same objective and unit."))
