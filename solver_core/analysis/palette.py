"""One colour and marker for each operator, from Okabe and Ito's and Paul Tol's colour-blind-safe sets."""

from collections.abc import Sequence

from solver_core.operators.registry import OPERATORS, Operator
from solver_core.rng import derive_seed

COLOURS = (
    "#009E73",
    "#0072B2",
    "#56B4E9",
    "#D55E00",
    "#E69F00",
    "#CC79A7",
    "#999933",
    "#AA4499",
    "#888888",
    "#BB2244",
    "#6A4FD0",
)
_CUSTOM_COLOURS = ("#44AA99", "#CC6677", "#7766CC", "#B8A038", "#6699CC", "#A0714F")
_IMPORTED_COLOURS = ("#8899AA", "#445566", "#779966", "#AA8899")
_MARKERS, _CUSTOM_MARKERS = "so^Dv<>phPd", "X*dH8"

Look = dict[str, str]  # matplotlib's `color` and `marker`.


def colour(operator: Operator) -> str:
    """The same in every window and study."""
    if operator.key in OPERATORS:
        return COLOURS[list(OPERATORS).index(operator.key) % len(COLOURS)]
    return _CUSTOM_COLOURS[derive_seed(operator.key) % len(_CUSTOM_COLOURS)]


def looks(operators: Sequence[Operator]) -> list[Look]:
    """For the operators of one study, in which custom ones must not share a colour by chance."""
    found, custom = [], 0
    for operator in operators:
        if operator.key in OPERATORS:
            found.append(
                {"color": colour(operator), "marker": _MARKERS[list(OPERATORS).index(operator.key) % len(_MARKERS)]}
            )
            continue
        taken = [look["color"] for look in found]
        least_used = min((colour(operator), *_CUSTOM_COLOURS), key=taken.count)
        found.append({"color": least_used, "marker": _CUSTOM_MARKERS[custom % len(_CUSTOM_MARKERS)]})
        custom += 1
    return found


def imported_look(place: int) -> Look:
    """Muted, for the imported algorithm at this place in a study."""
    return {"color": _IMPORTED_COLOURS[place % len(_IMPORTED_COLOURS)], "marker": "o"}
