"""What a cell holds: a number in some style, perhaps with a unit; an angle; two coordinates; or nothing."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from solver_core.errors import InputError
from solver_core.formats import text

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
_VOID = re.compile(r"[-–—_.*/\\?∞×]{0,3}|[+-]?inf(inity)?|nan|#?n/?a|null|none|nil|x", re.IGNORECASE)
_PLAIN_ROW = re.compile(r"[0-9.|-]*")
_WRAPPED = re.compile(r"(?:POINT ?|geo:)?[(\[]? ?(.*?) ?[)\]]?", re.IGNORECASE)
_LONGEST = 100


def is_numeric(cell: str) -> bool:
    return _NUMERIC.fullmatch(cell) is not None


def is_angle(cell: str) -> bool:
    """With a degree sign or a hemisphere."""
    return len(cell) < _LONGEST and bool(_ANGLE_SIGN.search(cell) and _ANGLE.fullmatch(cell))


def is_value(cell: str) -> bool:
    return is_numeric(cell) or (len(cell) < _LONGEST and bool(_MEASURE.fullmatch(cell))) or is_angle(cell)


def is_void(cell: str) -> bool:
    return _VOID.fullmatch(cell) is not None


def is_word(cell: str) -> bool:
    return not is_value(cell) and not is_void(cell)


def is_zero(cell: str) -> bool:
    return is_value(cell) and not re.search("[1-9]", re.split("[eE]", cell)[0])


def are_measures(cells: Sequence[str]) -> bool:
    """Whether most are numbers. With three different units, as in 12b, 14a and 9c, they are names."""
    units = {match[4] for cell in cells if cell[-1].isalpha() and (match := _MEASURE.fullmatch(cell))}
    return bool(cells) and 2 * sum(map(is_value, cells)) >= len(cells) and len(units - set("NSEW")) < 3


def counts(cells: Sequence[str]) -> bool:
    """Whether they are 0, 1, 2, … or 1, 2, 3, …"""
    bare = [cell.removesuffix(".0").rstrip(".").lstrip("0") if cell else "?" for cell in cells]
    return any(all(cell == str(k or "") for k, cell in enumerate(bare, first)) for first in (0, 1))


def halves(cell: str) -> tuple[str, str] | None:
    """The two coordinates in a cell such as "65.3, 7.1", "(3 4)" or "48°29'S 21°35'W"."""
    if len(cell) > _LONGEST or not (match := _WRAPPED.fullmatch(cell)):
        return None
    for between in (r" ?[;/|] ?", ", ", r"(?<=[NSEW]),? ?(?=\d)", r",? (?=[NSEW] ?\d)", ",", " +"):
        parts = re.split(between, match[1])
        if len(parts) == 2 and all(is_numeric(part) or is_angle(part) for part in parts):
            return parts[0], parts[1]
    return None


def holds_two(cell: str) -> bool:
    """Where "1,5" is one number, "1.5,2.5" is two."""
    one = is_angle(cell) or (is_numeric(cell) and not (cell.count(".") == 2 and re.search(r"\.\d+,\d+\.", cell)))
    return not one and halves(cell) is not None


class Numbers:
    """Reads cells in one style. The cells that fit only one decimal mark decide it, and all share one unit."""

    def __init__(
        self, rows: Iterable[tuple[int, list[str]]], separator: str, decimal: str | None, doubts: list[str]
    ) -> None:
        self._doubts = doubts
        self._units: dict[str, int] = {}
        self.decimal = decimal or self._decimal_mark(rows, separator)

    def _decimal_mark(self, rows: Iterable[tuple[int, list[str]]], separator: str) -> str:
        doubtful, whole = None, False
        for line, cells in rows:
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
            raise InputError(
                f"Line {line}: {cell!r} could have a decimal comma or a thousands separator. "
                "Choose the decimal mark (--decimal , or --decimal .)."
            )
        if (mark == "." and separator == ";") or (whole and separator != ","):
            name, other = ("point", ",") if mark == "." else ("comma", ".")
            self._doubts.append(
                f"Numbers like {cell} (line {line}) are read with a decimal {name}, not as thousands. "
                f"If they are thousands, choose the other decimal mark (--decimal {other})."
            )
        return mark

    @property
    def unit(self) -> str:
        return next(filter(None, self._units), "")

    def _check_unit(self, unit: str, line: int) -> None:
        if unit in self._units:
            return
        if unit and self.unit:
            raise InputError(
                f"Line {line} has the unit {unit!r}, but line {self._units[self.unit]} has {self.unit!r}. "
                "Use one unit throughout."
            )
        self._units[unit] = line
        if len(self._units) == 2:
            self._doubts.append(
                f"Line {self._units['']} has a number without a unit, which is taken to be in {self.unit} like that "
                f"in line {self._units[self.unit]}. If it is not, correct the cell."
            )

    def read(self, cell: str, line: int) -> float:
        if not (match := _MEASURE.fullmatch(cell)):
            raise unreadable(cell, line)
        grouping = "," if self.decimal == "." else "."
        plain = match[1] + re.sub("[ '’]", "", match[3])
        if grouping in plain and not _GROUPED[grouping].fullmatch(plain):
            raise InputError(
                f"Line {line}: {text.quoted(cell)} does not use {self.decimal!r} for decimals, as other values do."
            )
        value = text.number(plain.replace(grouping, "").replace(",", "."), line)
        if value:
            self._check_unit((match[2] or "") + (match[4] or "").lower().rstrip("."), line)
        return value

    def row(self, cells: list[str], line: int) -> np.ndarray:
        """NaN stands for a cell that is blank, a dash or the like."""
        if self.decimal == "." and not self.unit and _PLAIN_ROW.fullmatch("|".join(cells)):
            try:
                values = np.array([cell or "nan" for cell in cells], dtype=float)
            except ValueError:
                pass
            else:
                if np.nan_to_num(values).any():
                    self._check_unit("", line)
                return values
        return np.array([np.nan if is_void(cell) else self.read(cell, line) for cell in cells])


def unreadable(cell: str, line: int) -> InputError:
    if cell.startswith("="):
        return InputError(
            f"Line {line}: the formula {text.quoted(cell)} has no stored value. Save the workbook from a spreadsheet."
        )
    fault = f"{text.quoted(cell)} is not a number" if cell else "a value is missing"
    return InputError(f"Line {line}: {fault}. Correct it, or skip the line (--skip-lines {line}).")


def degrees(cell: str, line: int, hemispheres: str) -> float:
    """`hemispheres` is "NS" or "EW". No angle has thousands, so either mark is a decimal one."""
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
