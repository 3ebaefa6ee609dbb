"""What a cell holds: a number in some style, perhaps with a unit; an angle; two coordinates; or nothing."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import islice

import numpy as np

from solver_core.errors import InputError
from solver_core.formats import text
from solver_core.formats.tables.lazy_cells import NumberCells
from solver_core.problems.doubts import Doubt, Remedy, choose

_DIGITS = r"(?:[0-9]{1,3}(?:[ '’][0-9]{3})+|[0-9]|[.,][0-9])[0-9.,]*(?:[eE][+-]?[0-9]+)?"
_NUMERIC = re.compile(rf"[+-]?{_DIGITS}")
_CURRENCY = r"[A-Z]{0,2}\$|[€£¥₺₹₽₩]|USD|EUR|GBP|CHF|JPY|CNY|INR|TRY|SEK|NOK|DKK|PLN|CAD|AUD|Rs\.?|kr\.?"
_MEASURE = re.compile(rf"([+-]?)(?:({_CURRENCY}) ?)?([+-]?{_DIGITS})(?<!,) ?([^\W\d_]{{1,12}}\.?|[$€£¥₺₹₽₩%°])?")
_PART = r"[0-9]{1,3}(?:[.,][0-9]+)?"
_ANGLE = re.compile(
    rf"([NSEW]?) ?([+-]?)({_PART})(?:(?: ?[°º˚d:] ?| )({_PART})(?:(?: ?['′’m:] ?| )({_PART}))?)?"
    r""" ?(?:[°º˚'′’"″”]{0,2}|(?-i:s)(?= ?[NSEW]))[ ]?([NSEW]?)""",
    re.IGNORECASE,
)
_ANGLE_SIGN = re.compile(r"[°º˚′]|^[NSEW] ?\d+[., ]\d|\d ?[NSEW]$|\d:\d\d:\d\d|\dd\d+m")
_GROUPED = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+([.,]\d*)?") for mark in ".,"}
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_VOID = re.compile(r"[-–—_.*/\\?∞×]{0,3}|[+-]?inf(inity)?|nan|#?n/?a|null|none|nil|x|<na>", re.IGNORECASE)
_PLAIN_ROW = re.compile(r"[0-9.|-]*")
_WRAPPED = re.compile(r"(?:POINT ?|geo:)?[(\[]? ?(.*?) ?[)\]]?", re.IGNORECASE)
_LONGEST = 100
NULL = "null"  # A program's None, where a blank cell would be overlooked.
SHORT_UNITS = {
    "mile": "mi",
    "miles": "mi",
    "metres": "m",
    "meters": "m",
    "minutes": "min",
    "seconds": "s",
    "hours": "h",
}
_Rows = Sequence[tuple[int, Sequence[str]]]  # Each with its line.
# Units that can be converted: lengths in metres, and times in seconds.
UNITS: tuple[dict[str, float], ...] = (
    {"mm": 0.001, "cm": 0.01, "m": 1, "km": 1000, "ft": 0.3048, "yd": 0.9144, "mi": 1609.344, "м": 1, "км": 1000},
    {"s": 1, "sec": 1, "min": 60, "mins": 60, "h": 3600, "hr": 3600, "hrs": 3600},
)


def is_numeric(cell: str) -> bool:
    """Whether a cell is a number in any style, without a unit."""
    return _NUMERIC.fullmatch(cell) is not None


def is_angle(cell: str) -> bool:
    """Whether a cell is an angle, with a degree sign or a hemisphere."""
    return len(cell) < _LONGEST and bool(_ANGLE_SIGN.search(cell) and _ANGLE.fullmatch(cell))


def is_value(cell: str) -> bool:
    """Whether a cell is a number, perhaps with a unit, or an angle."""
    return is_numeric(cell) or (len(cell) < _LONGEST and bool(_MEASURE.fullmatch(cell))) or is_angle(cell)


def is_void(cell: str) -> bool:
    """Whether a cell is blank, or a placeholder such as a dash or n/a."""
    return _VOID.fullmatch(cell) is not None


def is_word(cell: str) -> bool:
    """Whether a cell is neither a value nor a placeholder."""
    return not is_value(cell) and not is_void(cell)


def is_zero(cell: str) -> bool:
    """Whether a cell is 0, in any style."""
    return is_value(cell) and not re.search("[1-9]", re.split("[eE]", cell)[0])


def are_measures(cells: Sequence[str]) -> bool:
    """Whether most of the cells are numbers. With three different units, as in 12b, 14a and 9c, they are names."""
    units = {match[4] for cell in cells if cell[-1].isalpha() and (match := _MEASURE.fullmatch(cell))}
    strange = set() if any(units <= set(sizes) for sizes in UNITS) else units - set("NSEW")
    return bool(cells) and 2 * sum(map(is_value, cells)) >= len(cells) and len(strange) < 3


def counts(cells: Sequence[str]) -> bool:
    """Whether the cells are 0, 1, 2, … or 1, 2, 3, …"""
    bare = [cell.removesuffix(".0").rstrip(".").lstrip("0") if cell else "?" for cell in cells]
    return any(all(cell == str(k or "") for k, cell in enumerate(bare, first)) for first in (0, 1))


def halves(cell: str) -> tuple[str, str] | None:
    """Split a cell such as "65.3, 7.1", "(3 4)" or "48°29'S 21°35'W" into its two coordinates, or return None."""
    if len(cell) > _LONGEST or not (match := _WRAPPED.fullmatch(cell)):
        return None
    for between in (r" ?[;/|] ?", ", ", r"(?<=[NSEW]),? ?(?=\d)", r",? (?=[NSEW] ?\d)", ",", " +"):
        parts = re.split(between, match[1])
        if len(parts) == 2 and all(is_numeric(part) or is_angle(part) for part in parts):
            return parts[0], parts[1]
    return None


def holds_two(cell: str) -> bool:
    """Whether a cell holds two numbers. "1.5,2.5" does, and "1,5" does not."""
    one = is_angle(cell) or (is_numeric(cell) and not (cell.count(".") == 2 and re.search(r"\.\d+,\d+\.", cell)))
    return not one and halves(cell) is not None


def _unit_in(match: re.Match[str]) -> str:
    unit = (match[4] or "").lower().rstrip(".")
    return (match[2] or "") + SHORT_UNITS.get(unit, unit)


class Numbers:
    """Reads cells in one style. The cells that fit only one decimal mark decide it, and all come in one unit."""

    def __init__(self, rows: _Rows, others: _Rows, separator: str, decimal: str | None, doubts: list[Doubt]) -> None:
        """Work out the decimal mark and the usual unit.

        `rows` hold the cells that will be read. The `others` of the table may yet decide the decimal mark. Doubts are
        appended to `doubts`.
        """
        self._doubts = doubts
        self.are_roads = False  # Then a word may stand for a missing one.
        self._units: dict[str, int] = {}  # Those read so far, each with its first line.
        self.decimal = decimal or self._decimal_mark(rows if others is rows else [*rows, *others], separator)
        sample = islice((cell for _, cells in rows for cell in cells), 2000)
        units = Counter(_unit_in(match) for cell in sample if (match := _MEASURE.fullmatch(cell)))
        self._usual_unit = next((unit for unit, _ in units.most_common() if unit), "")

    def _decimal_mark(self, rows: _Rows, separator: str) -> str:
        """Take the decimal mark from the first cell that fits only one. If none does, doubt or refuse."""
        doubtful, whole = None, False
        for line, cells in rows:
            if isinstance(cells, NumberCells):
                break
            if "." not in (joined := "".join(cells)) and "," not in joined:
                whole = whole or any(len(cell) > 1 and cell.isdigit() for cell in cells)
                continue
            for cell in cells:
                digits = match[3] if (match := _MEASURE.fullmatch(cell)) else ""
                whole = whole or (len(digits) > 1 and digits.isdigit())
                if marks := [mark for mark in digits if mark in ".,"]:
                    if not _AMBIGUOUS.fullmatch(digits):
                        grouping_only = len(marks) > 1 and len(set(marks)) == 1
                        return ".,".replace(marks[-1], "") if grouping_only else marks[-1]
                    doubtful = doubtful or (line, cell, marks[0])
        if not doubtful:
            return "."
        line, cell, mark = doubtful
        if mark == "," and separator != ";":
            cause = f"Line {line}: {cell!r} could have a decimal comma or a thousands separator."
            raise InputError(Doubt(cause, choose("Choose the decimal mark", decimal=[",", "."])))
        if (mark == "." and separator == ";") or (whole and separator != ","):
            name, other = ("point", ",") if mark == "." else ("comma", ".")
            cause = f"Numbers like {cell} (line {line}) are read with a decimal {name}, not as thousands."
            self._doubts.append(Doubt(cause, choose("If they are thousands, choose the other mark", decimal=other)))
        return mark

    @property
    def unit(self) -> str:
        """The unit of the numbers read so far, or ""."""
        return next((unit for unit in (self._usual_unit, *self._units) if unit and any(self._units)), "")

    def _in_usual_unit(self, value: float, unit: str, line: int) -> float:
        """Convert a value to the unit that most cells have, with a doubt the first time that is needed."""
        is_new, was_mixed = unit not in self._units, "" in self._units and bool(self.unit)
        self._units.setdefault(unit, line)
        if is_new and not was_mixed and "" in self._units and self.unit:
            cause = f"Line {self._units['']} has a number without a unit, which is taken to be in {self.unit}."
            self._doubts.append(Doubt(f"{cause} If it is not, correct the cell."))
        if not unit or unit == (usual := self.unit):
            return value
        cause = f"Line {line} has the unit {unit!r}, where others have {usual!r}."
        sizes = next((sizes for sizes in UNITS if unit in sizes and usual in sizes), None)
        if sizes is None:
            raise InputError(f"{cause} Use one unit throughout.")
        converted = float(f"{value * sizes[unit] / sizes[usual]:.12g}")
        if is_new:
            example = f"{value:.12g} {unit} is read as {converted:.12g} {usual}"
            self._doubts.append(Doubt(f"{cause} So {example}. If that is wrong, use one unit throughout."))
        return converted

    def read(self, cell: str, line: int) -> float:
        """Read one cell as a number in the usual unit."""
        if not (match := _MEASURE.fullmatch(cell)):
            if self.are_roads:
                raise unreadable(cell, line, choose("If it stands for no road, say so", no_road=cell))
            raise unreadable(cell, line)
        grouping = "," if self.decimal == "." else "."
        plain = match[1] + re.sub("[ '’]", "", match[3])
        if grouping in plain and not _GROUPED[grouping].fullmatch(plain):
            raise InputError(
                f"Line {line}: {text.quoted(cell)} does not use {self.decimal!r} for decimals, as other values do."
            )
        value = text.number(plain.replace(grouping, "").replace(",", "."), line)
        return self._in_usual_unit(value, _unit_in(match), line) if value else value

    def row(self, cells: Sequence[str], line: int, ignored: int = -1) -> np.ndarray:
        """Read a row of cells. NaN stands for one that is blank, a dash or the like, and for the `ignored` one."""
        if isinstance(cells, NumberCells) and not cells.names:
            return np.where(np.isfinite(cells.values), cells.values, np.nan)
        cells = list(cells)
        if 0 <= ignored < len(cells):
            cells[ignored] = ""
        joined = "|".join(cells)
        if self.decimal == ",":
            joined = joined.replace(".", "?").replace(",", ".")
        if not self.unit and _PLAIN_ROW.fullmatch(joined) and joined.count("|") == len(cells) - 1:
            try:
                values = np.array([cell or "nan" for cell in joined.split("|")], dtype=float)
            except ValueError:
                pass
            else:
                if np.nan_to_num(values).any():
                    self._in_usual_unit(0, "", line)
                return values
        return np.array([np.nan if is_void(cell) else self.read(cell, line) for cell in cells])


def unreadable(cell: str, line: int, *remedies: Remedy) -> InputError:
    """Make the refusal of a cell that should hold a number."""
    if cell.startswith("="):
        return InputError(
            f"Line {line}: the formula {text.quoted(cell)} has no stored value. Save the workbook from a spreadsheet."
        )
    fault = f"{text.quoted(cell)} is not a number" if cell else "a value is missing"
    return InputError(Doubt(f"Line {line}: {fault}.", choose("Correct it, or skip the line", skip=(line,)), *remedies))


def degrees(cell: str, line: int, hemispheres: str) -> float:
    """Read an angle in degrees. `hemispheres` is "NS" or "EW". No angle has thousands, so either mark is decimal."""
    if text.NUMBER.fullmatch(plain := cell.replace(",", ".")):
        return text.number(plain, line)
    if len(cell) > _LONGEST or not (match := _ANGLE.fullmatch(cell)):
        raise unreadable(cell, line)
    before, sign, *parts, after = match.groups()
    whole, minutes, seconds = (float((part or "0").replace(",", ".")) for part in parts)
    letter = (before + after).upper()
    if letter and (len(letter) > 1 or letter not in hemispheres or (sign == "-" and letter == hemispheres[0])):
        raise InputError(f"Line {line}: {text.quoted(cell)} should lie {' or '.join(hemispheres)}, and say so once.")
    if max(minutes, seconds) > 60:
        raise InputError(f"Line {line}: {text.quoted(cell)} has more than 60 minutes or seconds.")
    return (whole + minutes / 60 + seconds / 3600) * (-1 if sign == "-" or letter == hemispheres[1] else 1)
