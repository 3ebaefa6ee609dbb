"""Contenders: what a study runs and compares. A grid of operators and searches is the easy way to list them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from solver_core.errors import InputError, require_choice, require_type
from solver_core.operators.registry import Operator, export_name, operator_from_json, operator_to_json
from solver_core.preferences import named_operator, named_search
from solver_core.problems.registry import PROBLEMS
from solver_core.racing.settings import given_by_tuning
from solver_core.search.algorithms.base import Search
from solver_core.search.config import all_starts
from solver_core.search.registry import SEARCHES, search_from_json, search_to_json

RANDOM = "random"
MAX_NAME_LENGTH = 200

# For each problem, searches with their settings, by the searches' keys.
SearchTable = dict[str, dict[str, Search]]


def given_settings(search: Search) -> dict[str, Any]:
    """The settings of a `search` that are not left at their defaults."""
    return {name: value for name, value in search.values().items() if value is not None}


def search_text(search: Search) -> str:
    """A search's key and the settings that it was given, such as "ils strength=3". Equal searches have equal texts."""
    settings = (
        f"{name}={value if isinstance(value, str) else format(value, '.15g')}"
        for name, value in given_settings(search).items()
    )
    return " ".join([search.key, *settings])


@dataclass(frozen=True, init=False)
class Contender:
    """A whole algorithm, as a study runs it: an operator, in a search with its settings, from a start.

    Args:
        operator: A name such as "swap" or "pattern:2-:a", or an operator.
        search: A name such as "ils", or a search with its settings.
        start: "random" (the default), "identity", "nearest" for tours, or "neh" for flow shops.
        name: What tables call it. By default, that is made from the other three.

    Raises:
        InputError: Something is unknown, or is of a class of your own, which a study's file cannot record.
    """

    operator: Operator
    search: Search
    start: str
    name: str | None
    _by_problem: tuple[tuple[str, Search], ...] = field(repr=False)  # Other settings, for the problems named.
    _stream: str = field(repr=False)  # Gives it other random numbers than its operator has in that search.
    _variant_of: str = field(repr=False)  # The key of the one contender that it is run to be compared with.

    def __init__(
        self,
        operator: Operator | str,
        search: Search | str,
        start: str | None = None,
        name: str | None = None,
        *,
        _by_problem: tuple[tuple[str, Search], ...] = (),
        _stream: str = "",
        _variant_of: str = "",
    ) -> None:
        require_type("An operator", operator, (Operator, str), 'a name such as "swap", or an operator')
        require_type("A search", search, (Search, str), 'a name such as "ils", or a search')
        require_type("A contender's start", start, str | None, 'a name such as "random"')
        require_type("A contender's name", name, str | None, "text")
        if start not in (None, RANDOM):
            require_choice("The start", start, all_starts())
        if name and (len(name) > MAX_NAME_LENGTH or not name.isprintable() or not name.strip()):
            raise InputError(f"A contender's name must be one line of at most {MAX_NAME_LENGTH} characters.")
        operator = operator if isinstance(operator, Operator) else named_operator(operator)
        search = search if isinstance(search, Search) else named_search(search)
        require_recordable(operator, search)
        vars(self).update(operator=operator, search=search, start=start or RANDOM, name=name or None)
        vars(self).update(_by_problem=_by_problem, _stream=_stream, _variant_of=_variant_of)

    @cached_property
    def _key(self) -> str:
        start = [] if self.start == RANDOM else [f"start={self.start}"]
        return self.name or " ".join([export_name(self.operator), search_text(self.search), *start])


def contender_key(contender: Contender) -> str:
    """What files call a contender: its name, or else its definition, such as "swap ils strength=3"."""
    return contender._key


def variant_of(contender: Contender) -> str:
    """The key of the contender that this one is a variant of, or "". Variants stay out of a study's main verdict."""
    return contender._variant_of


def stream_of(contender: Contender) -> str:
    """What sets a contender's random numbers apart from those that its operator usually has in its search."""
    return contender._stream


def search_on(contender: Contender, problem: str) -> Search:
    """A contender's search, with the settings that it has for this `problem`."""
    return dict(contender._by_problem).get(problem, contender.search)


def with_settings(contender: Contender, search: Search) -> Contender:
    """A contender with a tuned `search` in place of its own. The tuned settings hold on every problem."""
    if search == contender.search:
        return contender
    tuned = {name: search.values()[name] for name in given_by_tuning(search)}
    by_problem = ((problem, own.with_values(**tuned)) for problem, own in contender._by_problem)
    return replace(contender, search=search, _by_problem=tuple(pair for pair in by_problem if pair[1] != search))


def require_recordable(operator: Operator, search: Search) -> None:
    """Refuse an operator or a search of a user's own class. Read back from a file, it would be a built-in one."""
    if type(search) is not type(SEARCHES.get(search.key)):
        raise InputError(
            f"A study cannot run {type(search).__name__}: its file records a search by key and settings, so it takes "
            "only the built-in classes. Run yours with solve(), or register it under a key of its own."
        )
    for member in operator.members:
        if not type(member).__module__.startswith("solver_core."):
            raise InputError(
                f"A study cannot run {type(member).__name__}: its file records only the built-in classes of operator. "
                "Write yours as a Pattern, or with custom_operator."
            )


def require_distinct(what: str, values: Sequence[object]) -> None:
    """Refuse an empty list, and one that has a value twice. `what` names one of the values."""
    if not values:
        raise InputError(f"Choose at least one {what}.")
    seen = set()
    for value in values:
        if value in seen:
            raise InputError(f"The {what} {getattr(value, 'name', value)} is listed twice.")
        seen.add(value)


def grid(
    operators: Sequence[Operator], searches: Sequence[Search | str], choices: SearchTable | None = None
) -> tuple[Contender, ...]:
    """Every one of the `operators` in every one of the `searches`. `choices` has other settings for some problems."""
    require_distinct("operator", [operator.key for operator in operators])
    require_distinct("operator", [export_name(operator) for operator in operators])
    chosen = [search if isinstance(search, Search) else named_search(search) for search in searches]
    require_distinct("search", [search_text(search) for search in chosen])
    contenders = []
    for search in chosen:
        own = {problem: (choices or {}).get(problem, {}).get(search.key, search) for problem in PROBLEMS}
        if len(set(own.values())) == 1:
            search = own.popitem()[1]
        by_problem = tuple((problem, other) for problem, other in own.items() if other != search)
        contenders += [Contender(operator, search, _by_problem=by_problem) for operator in operators]
    return tuple(contenders)


def choices_of(contenders: Iterable[Contender]) -> SearchTable:
    """The table that `grid` made these `contenders` from: each problem's settings that are not the defaults."""
    table: SearchTable = {}
    for contender in contenders:
        for problem in PROBLEMS:
            if given_settings(search := search_on(contender, problem)):
                table.setdefault(problem, {})[search.key] = search
    return table


def contender_to_json(contender: Contender) -> dict[str, Any]:
    """The `contender` as files store it."""
    return {
        "operator": operator_to_json(contender.operator),
        "search": search_to_json(contender.search),
        "start": contender.start,
        "name": contender.name,
        "by_problem": {problem: search_to_json(search) for problem, search in contender._by_problem},
        "stream": contender._stream,
        "variant_of": contender._variant_of,
    }


def contender_from_json(stored: dict[str, Any]) -> Contender:
    """The contender that `contender_to_json` made the record `stored` from. It runs no code."""
    return Contender(
        operator_from_json(stored["operator"]),
        search_from_json(stored["search"]),
        stored["start"],
        stored["name"],
        _by_problem=tuple((problem, search_from_json(search)) for problem, search in stored["by_problem"].items()),
        _stream=stored["stream"],
        _variant_of=stored["variant_of"],
    )
