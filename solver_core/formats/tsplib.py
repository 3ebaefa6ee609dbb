"""TSPLIB files. tsplib95 parses the node lists; the checks, matrices and distances are ours.

Left to itself it would take keywords only in capitals, let a repeated node replace the first, name no
lines, and keep a matrix as Python objects.
"""

import math
import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solver_core.errors import InputError
from solver_core.formats import text
from solver_core.problems.data import EXPLICIT
from solver_core.problems.instance import Instance
from solver_core.problems.tour import metrics
from solver_core.problems.tour.data import TourData, from_distances

_KEYWORD = re.compile(
    r"^[ \t]*(?:(\w+_SECTION|EOF)\b[ \t]*:?"
    r"|(NAME|TYPE|COMMENT|DIMENSION|CAPACITY|\w+_TYPE|\w+_FORMAT)(?:[ \t]*[:=]|[ \t]|$)(.*))",
    re.IGNORECASE | re.MULTILINE | re.ASCII,
)
_SIGN = re.compile(
    r"^[ \t]*(DIMENSION[ \t]*[:=]|\w+_SECTION\b|EDGE_WEIGHT_|TYPE[ \t]*:[ \t]*A?TSP)", re.IGNORECASE | re.MULTILINE
)
# Whether each triangular layout fills the upper rows, and its distance from the diagonal.
_TRIANGLES = {
    "UPPER_ROW": (True, 1),
    "LOWER_ROW": (False, 1),
    "UPPER_DIAG_ROW": (True, 0),
    "LOWER_DIAG_ROW": (False, 0),
    "UPPER_COL": (False, 1),
    "LOWER_COL": (True, 1),
    "UPPER_DIAG_COL": (False, 0),
    "LOWER_DIAG_COL": (True, 0),
}
_SECTIONS = ("NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION", "DISPLAY_DATA_SECTION")


class Field(NamedTuple):
    """What follows a keyword, and the line on which it starts."""

    text: str
    line: int

    @property
    def word(self) -> str:
        return (self.text.split() or [""])[0].upper()


def is_tsplib(content: str) -> bool:
    """Whether the text has one of the keywords that only TSPLIB files have."""
    return _SIGN.search(content, 0, 100_000) is not None


def split_fields(content: str) -> dict[str, Field]:
    """Split a TSPLIB file into its keywords, in capitals, each with its value or section."""
    fields: dict[str, Field] = {}
    matches = list(_KEYWORD.finditer(content))
    line, counted = 1, 0
    for match, following in zip(matches, [*matches[1:], None], strict=False):
        line, counted = line + content.count("\n", counted, match.start()), match.start()
        keyword = (match[1] or match[2]).upper()
        end = following.start() if following else len(content)
        if keyword == "EOF":
            if following and following[0].strip().upper() != "EOF":
                raise InputError(f"Line {line}: more data follows EOF. A file holds one instance.")
            break
        value = content[match.end() : end] if match[1] else match[3].strip()
        if keyword == "COMMENT" and keyword in fields:
            value = f"{fields[keyword].text} {value}"
        elif keyword in fields and keyword != "NAME" and value != fields[keyword].text:
            raise InputError(f"Line {line}: {keyword} appears a second time.")
        fields[keyword] = Field(value, line)
    return fields


def _needed(fields: dict[str, Field], keyword: str) -> Field:
    if keyword not in fields:
        raise InputError(f"{keyword} is missing. The file may be cut short.")
    return fields[keyword]


def read_tsplib(name: str, content: str) -> Instance:
    """Read the TSP or ATSP in a TSPLIB file."""
    fields = split_fields(content)
    _refuse_other_problems(fields)
    dimension = _needed(fields, "DIMENSION")
    n = text.whole_number(dimension.word, dimension.line)
    TourData.check_size(n)
    metric = _needed(fields, "EDGE_WEIGHT_TYPE")
    if metric.word == EXPLICIT:
        drawn = next((fields[key] for key in ("DISPLAY_DATA_SECTION", "NODE_COORD_SECTION") if key in fields), None)
        instance = from_distances(name, _matrix(fields, n), drawn and _points(drawn, n, 2))
    elif metric.word in metrics.TSPLIB_METRICS:
        points = _points(_needed(fields, "NODE_COORD_SECTION"), n, 3 if metric.word.endswith("3D") else 2)
        data = TourData(points=points, metric=metric.word)
        instance = Instance(name, data, notes=_rounding_note(data, points))
    else:
        known = ", ".join([*metrics.TSPLIB_METRICS, EXPLICIT])
        raise InputError(f"Line {metric.line}: EDGE_WEIGHT_TYPE {text.quoted(metric.text)} is not one of {known}.")
    return replace(instance, comment=fields.get("COMMENT", Field("", 0)).text[:500])


def _refuse_other_problems(fields: dict[str, Field]) -> None:
    kind = fields.get("TYPE", Field("TSP", 0))
    if kind.word == "TOUR" or "TOUR_SECTION" in fields:
        raise InputError("This is a tour, not an instance.")
    if kind.word not in ("TSP", "ATSP"):
        raise InputError(
            f"Line {kind.line}: the problem type is {text.quoted(kind.text)}; only TSP and ATSP are solved."
        )
    for keyword, field in fields.items():
        if keyword == "FIXED_EDGES_SECTION":
            raise InputError(
                f"Line {field.line}: FIXED_EDGES are not supported, and ignoring them would solve another problem."
            )
        if keyword.endswith("_SECTION") and keyword not in _SECTIONS:
            raise InputError(f"Line {field.line}: {keyword[:40]} is not part of a TSP or ATSP.")


def _rounding_note(data: TourData, points: np.ndarray) -> tuple[str, ...]:
    """Warn where rounding each distance to a whole number is coarse for these points."""
    if data.geographic or np.ptp(points, axis=0).max() >= 100 or np.array_equal(points, np.rint(points)):
        return ()
    return (
        f"{data.metric} rounds each distance to a whole number, which is coarse for these points. "
        "A CSV of them keeps the decimals.",
    )


def _points(section: Field, n: int, axes: int) -> np.ndarray:
    """Read a section of `n` nodes with coordinates, in the order of their numbers."""
    import tsplib95  # Late, because it loads networkx.

    nodes: dict[int, str] = {}
    for line, words in enumerate(section.text.split("\n"), section.line):
        tokens = [token.rstrip(",") for token in words.replace(";", " ").split()]
        if len(tokens) == 1:
            tokens = tokens[0].split(",")
        if not tokens:
            continue
        if len(tokens) != axes + 1:
            raise InputError(f"Line {line}: expected a node and {axes} coordinates, but found {len(tokens)} values.")
        node = text.whole_number(tokens[0], line)
        if node in nodes:
            raise InputError(f"Line {line}: node {node} is repeated.")
        if len(nodes) == n:
            raise InputError(f"Line {line}: DIMENSION is {n}, but there are more nodes.")
        if not 0 <= node <= n:
            raise InputError(f"Line {line}: node {node} lies outside 1 to {n}, the DIMENSION.")
        nodes[node] = " ".join([str(node), *(repr(text.number(token.replace(",", "."), line)) for token in tokens[1:])])
    if len(nodes) < n:
        raise InputError(
            f"DIMENSION is {n}, but the section at line {section.line} has {len(nodes)} nodes. "
            "The file may be cut short."
        )
    if 0 in nodes and n in nodes:
        raise InputError(f"The section at line {section.line} has both node 0 and node {n}, so one between is missing.")
    parsed = tsplib95.parse("NODE_COORD_SECTION\n" + "\n".join(nodes.values())).node_coords
    return np.array([parsed[node] for node in sorted(parsed)], dtype=float)


def _matrix(fields: dict[str, Field], n: int) -> np.ndarray:
    """Read EDGE_WEIGHT_SECTION, in any of the nine layouts, as a full matrix."""
    layout, section = _needed(fields, "EDGE_WEIGHT_FORMAT"), _needed(fields, "EDGE_WEIGHT_SECTION")
    if layout.word != "FULL_MATRIX" and layout.word not in _TRIANGLES:
        raise InputError(f"Line {layout.line}: EDGE_WEIGHT_FORMAT {text.quoted(layout.text)} is not a matrix layout.")
    upper, offset = _TRIANGLES.get(layout.word, (None, 0))

    def on_diagonal(k: int) -> bool:
        """Whether the section's k-th value lies on the diagonal."""
        if upper is None:
            return k % (n + 1) == 0
        # Counted from the triangle's tip, each row ends at a triangular number.
        square = 8 * (n * (n + 1) // 2 - k if upper else k + 1) + 1
        return not offset and square > 0 and math.isqrt(square) ** 2 == square

    values = text.numbers(section.text, section.line, on_diagonal)
    expected = n * n if upper is None else n * (n + 1) // 2 - offset * n
    if len(values) != expected:
        raise InputError(
            f"DIMENSION {n} and {layout.word} need {expected:,} weights, but the section at line {section.line} has "
            f"{len(values):,}." + (" The file may be cut short." if len(values) < expected else "")
        )
    if upper is None:
        return values.reshape(n, n)
    filled = np.tri(n, k=-offset, dtype=bool)
    matrix = np.zeros((n, n))
    matrix[filled.T if upper else filled] = matrix.T[filled.T if upper else filled] = values
    return matrix
