"""From bytes, however they were saved, to plain text and numbers."""

import codecs
import math
import re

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
NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_CHUNK = re.compile(r"(?s).{1,200000}\S*")


def decode(content: bytes) -> tuple[str, bool]:
    """The text, and whether its encoding had to be guessed."""
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), "utf-8")
    head = content[:400]
    if encoding == "utf-8" and head.count(0) > len(head) // 3:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text, guessed = content.decode(encoding), False
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise InputError("The file is cut short, or is not text.") from None
        text, guessed = content.decode("cp1252", errors="replace"), True
    text = text.rstrip("\0")
    if "\0" in text:
        raise InputError("This is not a text file. From a spreadsheet, save as CSV.")
    return tidy(text), guessed


def tidy(text: str) -> str:
    for odd, plain in _PLAIN.items():
        text = text.replace(odd, plain)
    return text


def quoted(token: str) -> str:
    return repr(token if len(token) <= 30 else token[:27] + "...")


def number(token: str, line: int) -> float:
    if not NUMBER.fullmatch(token):
        raise InputError(f"Line {line}: {quoted(token)} is not a number.")
    if math.isinf(value := float(token)):
        raise InputError(f"Line {line}: {quoted(token)} is too large: costs would overflow.")
    return value


def whole_number(token: str, line: int) -> int:
    if not (value := number(token, line)).is_integer() or abs(value) >= EXACT:
        raise InputError(f"Line {line}: {quoted(token)} is not a usable whole number.")
    return int(value)


def numbers(text: str, first_line: int) -> np.ndarray:
    """Every number in a block, in which line breaks, commas and semicolons only separate."""
    parts = [np.zeros(0)]
    for match in _CHUNK.finditer(text.replace(",", " ").replace(";", " ")):
        chunk = match.group()
        try:
            values = np.array(chunk.split(), dtype=float)
        except ValueError:
            values = np.array([np.nan])
        if "_" in chunk or not np.isfinite(values).all():  # Slow, and names the line.
            lines = enumerate(chunk.split("\n"), first_line)
            values = np.array([number(token, line) for line, words in lines for token in words.split()])
        parts.append(values)
        first_line += chunk.count("\n")
    return np.concatenate(parts)
