"""Operators as users name and configure them."""

from dataclasses import asdict, dataclass
from typing import Any

from solver_core.errors import InputError, require_choice
from solver_core.operators import cantor, classical
from solver_core.operators.neighbourhood import Neighbourhood

ORDERINGS = ("straight", "reverse", "both")
ADVANCES = ("best", "all")
MAX_NAME_LENGTH = 40


@dataclass(frozen=True)
class ClassicalOperator:
    key: str
    summary: str
    _moves: type[Neighbourhood]
    advance, name, draws = "best", "", False

    @property
    def label(self) -> str:
        return self.key.replace("-", " ").capitalize()


@dataclass(frozen=True)
class CantorOperator:
    """A Cantor-set based operator. `name` is what tables call it."""

    stages: int = 2
    ordering: str = "reverse"
    scheme: int = 1
    advance: str = "best"
    name: str = ""

    def __post_init__(self) -> None:
        require_choice("Stages", self.stages, (1, 2, 3))
        require_choice("Ordering", self.ordering, ORDERINGS)
        require_choice("Scheme", self.scheme, (1, 2))
        require_choice("Advance", self.advance, ADVANCES)
        if self.scheme == 2 and self.stages == 1:
            raise InputError("Scheme 2 needs 2 or 3 stages, because its first stage only marks a middle.")
        if len(self.name) > MAX_NAME_LENGTH or not self.name.isprintable():
            raise InputError(f"An operator's name must be one line of at most {MAX_NAME_LENGTH} characters.")

    @property
    def key(self) -> str:
        """The definition as text, such as cb2 or cb:3:both:1:best."""
        choices = (self.stages, self.ordering, self.scheme, self.advance)
        return _PRESETS.get(choices) or "cb:" + ":".join(map(str, choices))

    @property
    def label(self) -> str:
        return self.name or (self.key if ":" in self.key else f"CB-{self.key[-1]}")

    @property
    def draws(self) -> bool:
        """Whether its passes use random numbers."""
        return self.advance == "each" and self.stages > 1

    @property
    def summary(self) -> str:
        action = "Cut in three and rearrange the parts" if self.scheme == 1 else "Exchange two middles of equal length"
        stages = "1 stage" if self.stages == 1 else f"{self.stages} stages"
        advance = ", every neighbour advances" if self.advance == "all" else ""
        return f"{action}: {stages}, {self.ordering} ordering{advance}."


Operator = ClassicalOperator | CantorOperator

_PRESETS = {
    (2, "straight", 2, "best"): "cb1",
    (2, "reverse", 1, "best"): "cb2",
    (3, "reverse", 1, "best"): "cb3",
}
_ALL: tuple[Operator, ...] = (
    *(CantorOperator(*choices) for choices in _PRESETS),
    ClassicalOperator("swap", "Exchange two elements.", classical.Swap),
    ClassicalOperator("insertion", "Take one element out and put it back elsewhere.", classical.Insertion),
    ClassicalOperator("reversal", "Reverse a substring (2-opt).", classical.Reversal),
    ClassicalOperator("adjacent-swap", "Exchange two elements that lie side by side.", classical.AdjacentSwap),
    ClassicalOperator("block-insertion", "Exchange two adjacent blocks.", classical.BlockInsertion),
    ClassicalOperator("block-mixed", "Reverse a block, move it, or do both.", classical.BlockMixed),
)
OPERATORS = {operator.key: operator for operator in _ALL}


def find_operator(text: str | Operator) -> Operator:
    """An operator by key or label, or a custom one written cb:STAGES:ORDERING:SCHEME[:ADVANCE]."""
    if isinstance(text, Operator):
        return text
    wanted = str(text).strip().lower()
    for operator in _ALL:
        if wanted in (operator.key, operator.label.lower()):
            return operator
    match wanted.split(":"):
        case ["cb", stages, ordering, scheme, *advance] if (
            (stages + scheme).isdecimal() and stages and scheme and len(advance) < 2
        ):
            return CantorOperator(int(stages), ordering, int(scheme), *advance)
    raise InputError(
        f"There is no operator {text!r}. Choose from {', '.join(OPERATORS)}, or write one like cb:3:both:1."
    )


def export_name(operator: Operator) -> str:
    """What files call an operator: the name that its user gave it, or else its key."""
    return operator.name or operator.key


def operator_to_json(operator: Operator) -> Any:
    return asdict(operator) if isinstance(operator, CantorOperator) else operator.key


def operator_from_json(stored: Any) -> Operator:
    return find_operator(stored) if isinstance(stored, str) else CantorOperator(**stored)


def neighbourhood(operator: Operator, n: int) -> Neighbourhood:
    if isinstance(operator, ClassicalOperator):
        return operator._moves(n)
    stages, ordering = int(operator.stages), ORDERINGS.index(operator.ordering)
    if operator.scheme == 1:
        return cantor.Rearrange(n, stages, ordering)
    return cantor.Exchange(n, stages - 1, ordering)


def pass_size(operator: Operator, n: int) -> tuple[int, int]:
    return neighbourhood(operator, n).pass_size(operator.advance == "all")
