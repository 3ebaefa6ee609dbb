"""One colour and marker for each operator, from Okabe and Ito's and Paul Tol's colour-blind-safe sets."""

from solver_core.operators.registry import OPERATORS, Operator
from solver_core.rng import derive_seed

COLOURS = ("#009E73", "#0072B2", "#56B4E9", "#D55E00", "#E69F00", "#CC79A7", "#999933", "#AA4499", "#888888")
_CUSTOM_COLOURS = ("#44AA99", "#CC6677", "#7766CC", "#B8A038", "#6699CC", "#A0714F")
_MARKERS = "so^Dv<>ph"


def colour(operator: Operator) -> str:
    if operator.key in OPERATORS:
        return COLOURS[list(OPERATORS).index(operator.key) % len(COLOURS)]
    return _CUSTOM_COLOURS[derive_seed(operator.key) % len(_CUSTOM_COLOURS)]


def marker(operator: Operator) -> str:
    return _MARKERS[list(OPERATORS).index(operator.key) % len(_MARKERS)] if operator.key in OPERATORS else "X"
