"""The operators that a discovery tries, tells apart, takes apart and describes."""

import itertools

import pytest

from solver_core import Pattern
from solver_core.operators.description import described
from solver_core.operators.registry import OPERATORS, find_operator
from solver_core.racing.ablation import without_each_part
from solver_core.racing.draws import Draws
from solver_core.racing.operators import OperatorSpace, mirrored, rivals
from solver_core.racing.same_moves import moves_identity
from tests.racing.test_iterated import raced


def neighbours(pattern, n):
    """Every other order that a pattern makes of 0 to n − 1, by the definition."""
    found, x = set(), tuple(range(n))
    for lengths, arrangements in pattern.alternatives:
        ranges = (range(least, (n if most is None else most) + 1) for least, most in lengths)
        for start, *sizes in (each for each in itertools.product(range(n), *ranges) if sum(each) <= n):
            ends = list(itertools.accumulate(sizes, initial=start))
            parts = {letter: x[a:b] for letter, (a, b) in zip("ABC", itertools.pairwise(ends), strict=False)}
            parts |= {letter.lower(): part[::-1] for letter, part in parts.items()}
            found |= {x[:start] + sum((parts[letter] for letter in word), ()) + x[ends[-1] :] for word in arrangements}
    return frozenset(found - {x})


def some_operators(n, count):
    space, draws = OperatorSpace(n, False, lambda _: True), Draws(1)
    made = [space.drawn(draws) for _ in range(count)]
    for _ in range(count):
        made.append(space.varied(draws.one_of(made), 0.2, made[-5:], draws))
    return made


def test_patterns_with_one_identity_make_the_same_moves():
    patterns = {
        member for operator in some_operators(13, 250) for member in operator.members if type(member) is Pattern
    }
    moves = {}
    for pattern in patterns:
        moves.setdefault(moves_identity(pattern, 13, False), set()).add(neighbours(pattern, 13))
    assert all(len(sets) == 1 for sets in moves.values()) and len(patterns) > len(moves) > 100
    assert len(set().union(*moves.values())) >= 0.98 * len(moves)


@pytest.mark.parametrize(
    ("one", "other", "same"),
    [
        ("swap", "pattern:1,0-,1:cBa", True),
        ("adjacent-swap", "pattern:2:a", True),
        ("insertion", "pattern:1-,1:BA/1,1-:BA,Ba", True),
        ("reversal", "pattern:2-900:a", True),
        ("reversal+swap", "swap+reversal", True),
        ("cb2", "cb:2:reverse:1:each", True),
        ("pattern:2-20:a", "pattern:2-21:a", False),
        ("pattern:1,1-20:BA/2-30,1:BA", "pattern:1,1-30:BA/2-20,1:BA", False),
    ],
)
def test_the_same_moves_are_one_candidate_in_annealing(one, other, same):
    assert (moves_identity(find_operator(one), 100, False) == moves_identity(find_operator(other), 100, False)) == same


def test_a_mirrored_alternative_makes_the_same_moves_backwards():
    for text in ("1-2,1-:BA,Ba", "1,0-3,2:CAb,bCA"):
        (alternative,) = Pattern(text).alternatives
        backwards = {tuple(7 - element for element in order[::-1]) for order in neighbours(Pattern(text), 8)}
        assert neighbours(Pattern(str(mirrored(alternative))), 8) == backwards


def test_every_candidate_can_be_written_read_described_and_taken_apart():
    operators = some_operators(100, 300)
    assert {type(operator).__name__ for operator in operators} >= {"Pattern", "Chain", "CantorOperator"}
    for operator in operators:
        assert find_operator(operator.key).key == operator.key and "pattern" not in described(operator)
        assert operator.key not in {rest.key for rest in without_each_part(operator).values()}


def test_racing_finds_a_bound_that_pays_and_begins_with_the_rivals():
    def cost(operator, block):
        bounds = [
            most for m in operator.members for a in getattr(m, "alternatives", ()) for _, most in a.lengths if most
        ]
        return block + min((abs(bound - 20) for bound in bounds), default=99)

    _, winner, steps = raced(OperatorSpace(100, False, lambda operator: operator.key != "cb3"), 1500, cost)
    first = {candidate for candidate, _ in steps[0].wanted}
    assert cost(winner, 0) == 0 and set(rivals()) - first == {OPERATORS["cb3"]} and len(rivals()) == 10


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("1,1-20:BA/2-20,1:BA", "move one city up to 20 places either way"),
        ("1-3,1-:BA,Ba", "move a block of 1 to 3 cities any distance to the right, as it is or reversed"),
        ("4-9,2:bA", "move a block of 2 cities by 4 to 9 places to the left, reversed"),
        ("1-2,1-5:BA/2-5,1-2:BA", "move a block of 1 to 2 cities up to 5 places either way"),
        (
            "2-30:a/1,0-5,1:CBA",
            "reverse a block of 2 to 30 cities; or exchange one city with another, with up to 5 others between them",
        ),
        ("1,2-:Ab", "take adjacent blocks A (one city), B (2 or more cities), and put them back as A, B reversed"),
    ],
)
def test_a_pattern_in_words(text, words):
    assert described(Pattern(text), "city") == words


def test_the_parts_of_an_operator():
    parts = without_each_part(find_operator("reversal+pattern:1,1-20:BA/2-20,1:BA"))
    assert [rest.key for rest in parts.values()] == [
        "pattern:1,1-20:BA/2-20,1:BA",
        "reversal",
        "reversal+pattern:2-20,1:BA",
        "reversal+pattern:1,1-20:BA",
        "reversal+pattern:1,1-:BA/2-,1:BA",
    ]
