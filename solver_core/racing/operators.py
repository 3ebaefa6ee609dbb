"""The space that discovery searches: patterns, CB operators, and chains of them."""

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace

from solver_core.operators.operator import MAX_MEMBERS, ORDERINGS, CantorOperator, Chain, Operator
from solver_core.operators.pattern import Pattern, as_pattern
from solver_core.operators.pattern_moves import Alternative, Length
from solver_core.operators.registry import OPERATORS
from solver_core.racing.draws import Draws
from solver_core.racing.same_moves import moves_identity

MOST_ALTERNATIVES = 4
_DIMENSIONS = 12
# By the number of segments, the arrangements that leave neither end as it was. Plainer ones are drawn more often.
_ARRANGEMENTS: dict[int, dict[str, float]] = {
    1: {"a": 1},
    2: {"BA": 5, "Ba": 2, "bA": 2},
    3: {"CBA": 6, "cBa": 2} | dict.fromkeys(("CbA", "cBA", "CBa", "CAb", "bCA", "Cab", "bcA"), 1),
}
_SEGMENT_COUNTS = {1: 0.15, 2: 0.55, 3: 0.3}
_LONGEST_BLOCK = 5  # Of a segment that is drawn as a short one.
_PARENT_STEP = 0.25
_PLAIN = 5  # The complexity of a bounded move in both directions.


def rivals() -> list[Operator]:
    """The classical operators and the paper's, which a discovery starts from and has to beat."""
    return [operator for operator in OPERATORS.values() if isinstance(operator, CantorOperator) or as_pattern(operator)]


def pattern_of(alternatives: Sequence[Alternative]) -> Pattern:
    """The pattern that has these `alternatives`, each once."""
    return Pattern("/".join(map(str, dict.fromkeys(alternatives))))


def chain_of(members: Sequence[Operator]) -> Operator:
    """The chain of these `members`, each once, or the only one."""
    members = list({member.key: member for member in members}.values())
    return Chain(tuple(members)) if len(members) > 1 else members[0]


def mirrored(alternative: Alternative) -> Alternative:
    """The alternative that makes the same moves from right to left."""
    letters = "ABC"[: len(alternative.lengths)]
    opposite = str.maketrans(letters + letters.lower(), letters[::-1] + letters[::-1].lower())
    return Alternative(alternative.lengths[::-1], tuple(a[::-1].translate(opposite) for a in alternative.arrangements))


class OperatorSpace:
    """Operators for solutions of up to `n` elements. `can_run` says whether the search and instances take one.

    `makes_passes` is the search's. With a `parent` to improve, the first race holds variations of that one.
    """

    dimensions = _DIMENSIONS

    def __init__(
        self, n: int, makes_passes: bool, can_run: Callable[[Operator], bool], parent: Operator | None = None
    ) -> None:
        self._n, self._makes_passes, self._can_run, self._parent = n, makes_passes, can_run, parent
        self._rivals = rivals()
        self.first: Sequence[Operator] = [*self._rivals, parent] if parent else self._rivals

    def identity(self, candidate: Operator) -> Hashable | None:
        return moves_identity(candidate, self._n, self._makes_passes) if self._can_run(candidate) else None

    def complexity(self, candidate: Operator) -> int:
        """0 for a known operator, and else the number of things that must be said to define it."""
        if candidate in self.first:
            return 0
        count = len(candidate.members)
        for member in candidate.members:
            if member not in self._rivals and isinstance(member, Pattern):
                for lengths, arrangements in member.alternatives:
                    count += len(arrangements) + sum(most not in (None, least) for least, most in lengths)
            elif member not in self._rivals:
                count += 1
        return count

    def drawn(self, draws: Draws) -> Operator:
        if self._parent and draws.happens(0.8):
            return self.varied(self._parent, _PARENT_STEP, self.first, draws)
        kind = draws.weighted({"new": 0.45, "varied": 0.25, "chain": 0.3})
        if kind == "varied":
            return self._varied_member(draws.one_of(self._rivals), _PARENT_STEP, draws)
        if kind == "chain":
            return chain_of([draws.one_of(self._rivals), self._any_member(draws)])
        return self._new_member(draws)

    def varied(self, parent: Operator, step: float, elites: Sequence[Operator], draws: Draws) -> Operator:
        """A variation of a `parent`. It is often the simpler of two, or parts that add nothing would pile up."""
        count = 2 if self.complexity(parent) > _PLAIN else 1
        return min((self._variation(parent, step, elites, draws) for _ in range(count)), key=self.complexity)

    def _variation(self, parent: Operator, step: float, elites: Sequence[Operator], draws: Draws) -> Operator:
        members = list(parent.members)
        place = draws.one_of(range(len(members)))
        change = draws.weighted({"vary": 6, "add": 2, "replace": 1, "remove": 1})
        if change == "add" and len(members) < MAX_MEMBERS:
            borrowed = draws.one_of(draws.one_of(elites).members)
            members.insert(draws.one_of(range(len(members) + 1)), draws.one_of([borrowed, self._any_member(draws)]))
        elif change == "replace" and len(members) > 1:
            members[place] = self._any_member(draws)
        elif change == "remove" and len(members) > 1:
            del members[place]
        else:
            members[place] = self._varied_member(members[place], step, draws)
        return chain_of(members)

    def _any_member(self, draws: Draws) -> Operator:
        return draws.one_of(self._rivals) if draws.happens(0.5) else self._new_member(draws)

    def _new_member(self, draws: Draws) -> Operator:
        if draws.happens(0.12):
            return _cantor(draws)
        alternative = self._new_alternative(draws)
        return self._plainest([alternative, mirrored(alternative)] if draws.happens(0.7) else [alternative])

    def _new_alternative(self, draws: Draws) -> Alternative:
        count = draws.weighted(_SEGMENT_COUNTS)
        arrangements = dict.fromkeys(draws.weighted(_ARRANGEMENTS[count]) for _ in range(draws.one_of([1, 1, 2])))
        if count == 1:
            return Alternative((self._long(2, draws),), tuple(arrangements))
        short: Length = (1, 1) if draws.happens(0.5) else (1, draws.log_uniform(2, _LONGEST_BLOCK))
        if count == 2:
            lengths = [short if draws.happens(0.8) else self._long(1, draws), self._long(1, draws)]
        else:
            lengths = [short, self._long(0, draws), short if draws.happens(0.8) else self._long(1, draws)]
        return Alternative(tuple(lengths), tuple(arrangements))

    def _long(self, least: int, draws: Draws) -> Length:
        return least, None if draws.happens(0.4) else self._bound(least, draws.log_uniform(3, self._n // 2))

    def _bound(self, least: int, most: int) -> int | None:
        """An upper bound of about `most`. Long ones are round numbers, and one that hardly binds is none."""
        if most > 12:
            most = 5 * round(most / 5) if most < 50 else int(float(f"{most:.1g}"))
        return None if most >= 0.8 * self._n else max(1, least, most)

    def _varied_member(self, member: Operator, step: float, draws: Draws) -> Operator:
        if isinstance(member, CantorOperator):
            return _cantor(draws, member)
        if not (pattern := as_pattern(member)):
            return member
        alternatives = list(pattern.alternatives)
        place = draws.one_of(range(len(alternatives)))
        change = draws.weighted({"bound": 6, "least": 0.5, "arrangement": 2, "add": 1, "remove": 1})
        if change == "least":
            alternatives[place] = _with_other_least(alternatives[place], draws)
        elif change == "arrangement":
            before, after = alternatives[place], _with_other_arrangements(alternatives[place], draws)
            alternatives = [{mirrored(before): mirrored(after), before: after}.get(a, a) for a in alternatives]
        elif change == "add" and len(alternatives) < MOST_ALTERNATIVES:
            alternatives.append(draws.one_of([mirrored(alternatives[place]), self._new_alternative(draws)]))
        elif change == "remove" and len(alternatives) > 1:
            del alternatives[place]
        else:
            alternatives = self._with_other_bound(alternatives, place, step, draws)
        return self._plainest(alternatives)

    def _with_other_bound(
        self, alternatives: list[Alternative], place: int, step: float, draws: Draws
    ) -> list[Alternative]:
        """Change an upper bound of the alternative at this `place`, and mostly the equal ones of the others with it."""
        _, old = draws.one_of(alternatives[place].lengths)
        if old is None:
            new = draws.log_uniform(3, self._n // 2)
        else:  # On a log scale, as a share of all lengths, but always by at least one.
            new = round(old * math.exp(draws.normal(0, step * math.log(self._n))))
            new = self._n if draws.happens(0.1) else new if new != old else old + draws.one_of([-1, 1])
        changed = range(len(alternatives)) if draws.happens(0.85) else [place]

        def bounded(lengths: Sequence[Length]) -> tuple[Length, ...]:
            return tuple((least, self._bound(least, new) if most == old else most) for least, most in lengths)

        return [a._replace(lengths=bounded(a.lengths)) if k in changed else a for k, a in enumerate(alternatives)]

    def _plainest(self, alternatives: Sequence[Alternative]) -> Operator:
        """The pattern of these `alternatives` without any that add no move, or the known operator with its moves."""

        def identity(operator: Operator) -> Hashable:
            return moves_identity(operator, self._n, self._makes_passes)

        kept = list(dict.fromkeys(map(_without_idle_reversals, alternatives)))
        whole = identity(pattern_of(kept))
        for alternative in reversed(list(kept)):
            if (rest := [other for other in kept if other != alternative]) and identity(pattern_of(rest)) == whole:
                kept = rest
        return next((rival for rival in self._rivals if identity(rival) == whole), pattern_of(kept))


def _cantor(draws: Draws, near: CantorOperator | None = None) -> CantorOperator:
    """A CB operator with random options, or one that differs from the operator `near` in one. None advances `all`."""
    choices = {"stages": (1, 2, 3), "ordering": ORDERINGS, "scheme": (1, 2), "advance": ("best", "each")}
    options = dict(vars(replace(near, name=""))) if near else {}
    for name in [draws.one_of(list(choices))] if near else choices:
        options[name] = draws.one_of(choices[name])
    if options["scheme"] == 2:
        options |= {"stages": max(2, options["stages"]), "advance": "best"}
    return CantorOperator(**options)


def _without_idle_reversals(alternative: Alternative) -> Alternative:
    """The alternative with no single element written as reversed."""
    singles = "".join(letter for letter, (_, most) in zip("abc", alternative.lengths, strict=False) if most in (0, 1))
    plain = (word.translate(str.maketrans(singles, singles.upper())) for word in alternative.arrangements)
    return alternative._replace(arrangements=tuple(dict.fromkeys(plain)))


def _with_other_least(alternative: Alternative, draws: Draws) -> Alternative:
    """The alternative with one segment's least length changed by one."""
    lengths = list(alternative.lengths)
    place = draws.one_of(range(len(lengths)))
    least, most = lengths[place]
    least = max(0 if (len(lengths), place) == (3, 1) else 1, least + draws.one_of([-1, 1]))
    lengths[place] = least, None if most is None else max(least, most)
    return alternative._replace(lengths=tuple(lengths))


def _with_other_arrangements(alternative: Alternative, draws: Draws) -> Alternative:
    """The alternative with an arrangement added, taken out or replaced."""
    arrangements = list(alternative.arrangements)
    drawn = draws.weighted(_ARRANGEMENTS[len(alternative.lengths)])
    if drawn in arrangements:
        arrangements = [other for other in arrangements if other != drawn] or arrangements
    elif draws.happens(0.7):
        arrangements.append(drawn)
    else:
        arrangements[draws.one_of(range(len(arrangements)))] = drawn
    return alternative._replace(arrangements=tuple(arrangements))
