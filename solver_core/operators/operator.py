"""Operators as users configure them."""

from dataclasses import dataclass

from solver_core.errors import InputError, require_choice, require_type
from solver_core.operators import cantor
from solver_core.operators.neighbourhood import Neighbourhood

ORDERINGS = ("straight", "reverse", "both")
ADVANCES = ("best", "each", "all")
MAX_NAME_LENGTH = 40
MAX_MEMBERS = 4
PRESETS = {
    (2, "straight", 2, "best"): "cb1",
    (2, "reverse", 1, "best"): "cb2",
    (3, "reverse", 1, "best"): "cb3",
}


def check_name(name: str) -> None:
    """Refuse a `name` for an operator that would not fit a table."""
    require_type("An operator's name", name, str, "text")
    if len(name) > MAX_NAME_LENGTH or not name.isprintable():
        raise InputError(f"An operator's name must be one line of at most {MAX_NAME_LENGTH} characters.")


class Operator:
    """A way to make a solution's neighbours. `name` is what its user calls it, if anything."""

    name: str = ""
    advance: str = "best"

    @property
    def key(self) -> str:
        """The definition as text, such as swap, cb:3:both:1:best or cb2+cb1."""
        raise NotImplementedError

    @property
    def label(self) -> str:
        """What people read."""
        return self.name or self.key.replace("-", " ").capitalize()

    @property
    def summary(self) -> str:
        """What it does, in a sentence."""
        raise NotImplementedError

    @property
    def members(self) -> tuple["Operator", ...]:
        """The operators of a chain, or else this operator alone."""
        return (self,)

    @property
    def draws(self) -> bool:
        """Whether its passes use random numbers."""
        return False

    @property
    def learns(self) -> bool:
        """Whether it, or a member of its chain, adapts to the moves that are accepted, and so has no pass."""
        return any(member.learns for member in self.members if member is not self)

    @property
    def is_users_own(self) -> bool:
        """Whether it is a user's idea: written in code, or as a pattern."""
        return any(member.is_users_own for member in self.members if member is not self)

    def moves(self, n: int) -> Neighbourhood:
        """The operator's table of moves on a solution of length `n`. A chain has none of its own."""
        raise NotImplementedError

    def pass_size(self, n: int) -> tuple[int, int]:
        """The fewest and the most neighbours that a whole pass can have."""
        return self.moves(n).pass_size(self.advance == "all")


@dataclass(frozen=True)
class ClassicalOperator(Operator):
    """An operator that is nothing but its table of moves."""

    _key: str
    _summary: str
    _moves: type[Neighbourhood]

    @property
    def key(self) -> str:
        return self._key

    @property
    def summary(self) -> str:
        return self._summary

    def moves(self, n: int) -> Neighbourhood:
        return self._moves(n)


@dataclass(frozen=True)
class CantorOperator(Operator):
    """A Cantor-set based operator. The defaults are CB-2.

    Args:
        stages: 1, 2 or 3.
        ordering: "straight", "reverse" (the middle is reversed) or "both".
        scheme: 1 rearranges three adjacent substrings, and 2 exchanges middles of equal length.
        advance: Which neighbours go on to the next stage: the "best", the best of "each" cut, or "all".
        name: What tables call it.

    Raises:
        InputError: A choice is unknown, or does not go with the scheme.
    """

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
        if self.scheme == 2 and self.advance == "each":
            raise InputError("Advance = each is defined for scheme 1 only.")
        check_name(self.name)

    @property
    def key(self) -> str:
        choices = (self.stages, self.ordering, self.scheme, self.advance)
        return PRESETS.get(choices) or "cb:" + ":".join(map(str, choices))

    @property
    def label(self) -> str:
        return self.name or (self.key if ":" in self.key else f"CB-{self.key[-1]}")

    @property
    def draws(self) -> bool:
        return self.advance == "each" and self.stages > 1

    @property
    def summary(self) -> str:
        action = "Cut in three and rearrange the parts" if self.scheme == 1 else "Exchange two middles of equal length"
        stages = "1 stage" if self.stages == 1 else f"{self.stages} stages"
        advance = {"each": ", the best of each cut advances", "all": ", every neighbour advances"}.get(self.advance, "")
        return f"{action}: {stages}, {self.ordering} ordering{advance}."

    def moves(self, n: int) -> Neighbourhood:
        stages, ordering = int(self.stages), ORDERINGS.index(self.ordering)
        return cantor.Rearrange(n, stages, ordering) if self.scheme == 1 else cantor.Exchange(n, stages - 1, ordering)

    def pass_size(self, n: int) -> tuple[int, int]:
        fewest, most = super().pass_size(n)
        return (fewest, fewest * (2**self.stages - 1)) if self.advance == "each" else (fewest, most)


@dataclass(frozen=True)
class Chain(Operator):
    """A sequence of two to four operators.

    Local search tries the next only when those before it find nothing better.
    """

    members: tuple[Operator, ...] = ()
    name: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "members", tuple(part for member in self.members for part in member.members))
        if not 2 <= len(self.members) <= MAX_MEMBERS:
            raise InputError(f"A chain has from 2 to {MAX_MEMBERS} operators, not {len(self.members)}.")
        check_name(self.name)

    @property
    def key(self) -> str:
        return "+".join(member.key for member in self.members)

    @property
    def label(self) -> str:
        return self.name or " + ".join(member.label for member in self.members)

    @property
    def summary(self) -> str:
        return f"A chain: {', then '.join(member.label for member in self.members)}."

    @property
    def draws(self) -> bool:
        return any(member.draws for member in self.members)

    def pass_size(self, n: int) -> tuple[int, int]:
        sizes = [member.pass_size(n) for member in self.members]
        return sizes[0][0], sum(most for _, most in sizes)
