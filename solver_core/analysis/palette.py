"""One colour and marker for each operator, from Okabe and Ito's and Paul Tol's colour-blind-safe sets."""

import itertools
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
    """An operator's colour, which is the same in every window and study."""
    if operator.key in OPERATORS:
        return COLOURS[list(OPERATORS).index(operator.key) % len(COLOURS)]
    return _CUSTOM_COLOURS[derive_seed(operator.key) % len(_CUSTOM_COLOURS)]


def looks(operators: Sequence[Operator]) -> list[Look]:
    """The looks of the operators of one study, in which custom ones must not share a colour by chance."""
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


def unlike_looks(operators: Sequence[Operator]) -> list[Look]:
    """The looks of contenders that have these `operators`. Two that share an operator must still be told apart."""
    distinct = list(dict.fromkeys(operators))
    unused = dict(zip(distinct, looks(distinct), strict=True))
    taken = {look["color"] for look in unused.values()}
    spare = [colour for colour in (*COLOURS, *_CUSTOM_COLOURS) if colour not in taken] or list(COLOURS)
    others = map(lambda c, m: {"color": c, "marker": m}, itertools.cycle(spare), itertools.cycle(_CUSTOM_MARKERS))
    return [unused.pop(operator) if operator in unused else next(others) for operator in operators]


def imported_look(place: int) -> Look:
    """A muted look for the imported algorithm at this `place` in a study."""
    return {"color": _IMPORTED_COLOURS[place % len(_IMPORTED_COLOURS)], "marker": "o"}
