"""One colour and marker for each operator. Those shown together can be told apart, by colour-blind users too."""

import functools
import itertools
from collections.abc import Sequence

import numpy as np

from solver_core.operators.registry import OPERATORS, Operator
from solver_core.rng import derive_seed

LAST_MOVE = "#FD3E80"
# No two of these and LAST_MOVE are alike, so a built-in operator keeps its colour in any company of others.
COLOURS = (
    *("#00885F", "#0072B2", "#5DBFF4", "#D55E00", "#E69F00", "#503EA3"),
    *("#9F9E40", "#A48CC3", "#585857", "#7C4C20", "#31CFBF"),
)
_CUSTOM_COLOURS = ("#1B6B3A", "#B5A000", "#4455EE", "#8FD19E", "#3D5A6C", "#C49A6C")
_IMPORTED_COLOURS = ("#8899AA", "#445566", "#779966", "#AA8899")
_MARKERS, _CUSTOM_MARKERS = "so^Dv<>phPd", "X*dH8"
_MOST_TOLD_APART = 40
ALIKE = 14  # Colours that are nearer than this, in CIELAB, are taken for each other in thin lines.
# Linear RGB as it is seen with normal sight, and without green or red cones (Machado, Oliveira and Fernandes, 2009).
_SIGHTS = np.array(
    [
        np.eye(3),
        [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
        [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    ]
)
_WEIGHTS = np.array([0.5, 1, 1])  # Normal sight expects more: it takes two blues for one operator.
_TO_XYZ = np.array([[0.434, 0.376, 0.190], [0.213, 0.715, 0.072], [0.018, 0.109, 0.873]])  # With white at 1, 1, 1.

Look = dict[str, str]  # matplotlib's `color` and `marker`.


def colour(operator: Operator) -> str:
    """An operator's own colour, which it has wherever nothing like it is shown beside it."""
    if operator.key in OPERATORS:
        return COLOURS[list(OPERATORS).index(operator.key) % len(COLOURS)]
    return _CUSTOM_COLOURS[derive_seed(operator.key) % len(_CUSTOM_COLOURS)]


@functools.cache
def distance(one: str, other: str) -> float:
    """How far apart two colours are in CIELAB, for whichever kind of sight finds them the most alike."""

    def as_seen(code: str) -> np.ndarray:
        linear = (np.array(list(bytes.fromhex(code[1:]))) / 255) ** 2.2
        x, y, z = np.cbrt(_TO_XYZ @ np.clip(_SIGHTS @ linear, 0.002, 1).T)
        return np.array([116 * y, 500 * (x - y), 200 * (y - z)])

    return float((_WEIGHTS * np.linalg.norm(as_seen(one) - as_seen(other), axis=0)).min())


def told_apart(wanted: Sequence[str], beside: Sequence[str] = ()) -> list[str]:
    """The `wanted` colours, with each that is like an earlier one or one `beside` them replaced by an unlike one."""
    given = list(beside)
    for place, own in enumerate(wanted):
        if any(distance(own, other) < ALIKE for other in given):
            others = [*given, *(later for later in wanted[place + 1 :] if later != own)]
            own = max((*COLOURS, *_CUSTOM_COLOURS), key=lambda spare: min(distance(spare, other) for other in others))
        given.append(own)
    return given[len(beside) :]


def looks(operators: Sequence[Operator]) -> list[Look]:
    """A look for each of these `operators`, which are shown together. One that is listed twice gets two."""
    spare, markers = itertools.cycle(_CUSTOM_MARKERS), list[str]()
    for operator in operators:
        own = _MARKERS[list(OPERATORS).index(operator.key) % len(_MARKERS)] if operator.key in OPERATORS else ""
        markers.append(own if own and own not in markers else next(spare))
    colours = told_apart(list(map(colour, operators))) if len(operators) <= _MOST_TOLD_APART else map(colour, operators)
    return [{"color": own, "marker": marker} for own, marker in zip(colours, markers, strict=True)]


def imported_look(place: int) -> Look:
    """A muted look for the imported algorithm at this `place` in a study."""
    return {"color": _IMPORTED_COLOURS[place % len(_IMPORTED_COLOURS)], "marker": "o"}
