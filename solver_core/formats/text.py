"""Turns bytes, however they were saved, into plain text and numbers."""

import codecs
import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from itertools import groupby

import numpy as np

from solver_core.errors import InputError
from solver_core.problems.data import EXACT

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_PLAIN = {
    "\r\n": "\n",
    "\r": "\n",
    "\xa0": " ",
    "\u202f": " ",
    "\u2212": "-",
    "\ufeff": "",
    "\u200b": "",
    "\x1a": "",
    "\f": " ",
}
_OLD_OFFICE_MARK = b"\xd0\xcf\x11\xe0"
FALLBACK = "cp1252"
NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_CHUNK = re.compile(r"(?s).{1,200000}\S*")


def decode(content: bytes, chosen: str | None = None) -> tuple[str, str]:
    """Decode a file's bytes. Returns the text and its encoding, which is FALLBACK if nothing shows it."""
    encoding = chosen or next((name for mark, name in _MARKS if content.startswith(mark)), "utf-8")
    head = content[:400]
    if not chosen and encoding == "utf-8" and head.count(0) > len(head) // 3:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    if content.startswith(_OLD_OFFICE_MARK):
        raise InputError("This is an old or encrypted office document. Save it as .xlsx or CSV, without a password.")
    try:
        text = content.decode(encoding)
    except UnicodeError:
        if chosen:
            raise InputError(f"The file is not in the encoding {chosen}.") from None
        if encoding != "utf-8":
            raise InputError("The file is cut short, or is not text.") from None
        text, encoding = content.decode(FALLBACK, errors="replace"), FALLBACK
    text = text.rstrip("\0")
    if "\0" in text:
        raise InputError("This is not a text file. From a spreadsheet, save as .xlsx or CSV.")
    return tidy(text), encoding


def tidy(text: str) -> str:
    """Give text one kind of line end, space and minus sign, and remove invisible marks."""
    for odd, plain in _PLAIN.items():
        text = text.replace(odd, plain)
    return unicodedata.normalize("NFC", text)


def quoted(token: str) -> str:
    """Quote a cell for a message, cut short if it is long."""
    return repr(token if len(token) <= 30 else token[:27] + "...")


def counted(count: int, noun: str) -> str:
    """Write a count with its noun, as in "1 row" or "2,000 rows"."""
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def listed(items: Iterable[str], most: int = 6) -> str:
    """Join items as in "a, b and c". Of more than `most`, the rest are counted."""
    *first, last = list(items) or [""]
    if len(first) >= most:
        first, last = first[: most - 1], f"{len(first) + 2 - most:,} more"
    return f"{', '.join(first)} and {last}" if first else last


def lines(numbers: Sequence[int]) -> str:
    """Name lines for a message, as in "lines 1 and 4"."""
    noun = "lines" if len(numbers) > 1 else "line"
    return f"{noun} {listed(map(str, numbers), 12)}"


def spans(numbers: Iterable[int]) -> list[str]:
    """Write rising numbers with each run of them joined, as in "2-6"."""
    runs = ([number for _, number in run] for _, run in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0]))
    return [f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]


def unambiguous(cell: str) -> str:
    """Write a program's 1.234 as 1.2340, which nobody takes for thousands."""
    return cell + "0" if cell[-4:-3] == "." and NUMBER.fullmatch(cell) and cell[-3:].isdigit() else cell


def number(token: str, line: int) -> float:
    """Parse a plain number. `line` is for the message if it is none."""
    if not NUMBER.fullmatch(token):
        raise InputError(f"Line {line}: {quoted(token)} is not a number.")
    if math.isinf(value := float(token)):
        raise InputError(f"Line {line}: {quoted(token)} is too large: costs would overflow.")
    return value


def whole_number(token: str, line: int) -> int:
    """Parse a whole number that a float holds exactly. `line` is for the message if it is none."""
    if not (value := number(token, line)).is_integer() or abs(value) >= EXACT:
        raise InputError(f"Line {line}: {quoted(token)} is not a usable whole number.")
    return int(value)


def numbers(text: str, first_line: int, ignored: Callable[[int], bool] = lambda _: False) -> np.ndarray:
    """Parse every number in a block, in which line breaks, commas and semicolons only separate.

    The positions that are `ignored` may hold a word or a dash.
    """
    parts = [np.zeros(0)]
    for match in _CHUNK.finditer(text.replace(",", " ").replace(";", " ")):
        chunk = match.group()
        try:
            values = np.array(chunk.split(), dtype=float)
        except ValueError:
            values = np.array([np.nan])
        if "_" in chunk or not np.isfinite(values).all():  # Slow, and names the line.
            rows = enumerate(chunk.split("\n"), first_line)
            tokens = enumerate(((token, line) for line, words in rows for token in words.split()), sum(map(len, parts)))
            values = np.array([0.0 if ignored(k) else number(token, line) for k, (token, line) in tokens])
        parts.append(values)
        first_line += chunk.count("\n")
    return np.concatenate(parts)
