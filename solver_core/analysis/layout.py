"""How a study's contenders are laid out for comparing: in groups, each with the same columns."""

from collections.abc import Sequence
from typing import NamedTuple

from solver_core.analysis.palette import Look, looks
from solver_core.analysis.table import Term
from solver_core.operators.registry import Operator, export_name
from solver_core.problems.registry import KINDS
from solver_core.search.registry import search_labels
from solver_core.studies.design.contender import Contender, contender_key, variant_of
from solver_core.studies.design.plan import OPERATORS_BY_SEARCH, Plan
from solver_core.studies.design.wording import contender_labels, in_sentence

# A group's key is that of its search, or one of these.
TOGETHER, IMPORTED = "all", "imported"


class ShownContender(NamedTuple):
    """A column of a comparison, with its names and its look. One without an `operator` is an imported algorithm."""

    term: Term
    look: Look
    operator: Operator | None = None

    @property
    def label(self) -> str:
        return self.term.label


class Layout(NamedTuple):
    """`groups` has, for each group of contenders that are compared, their places in the plan, one for each column."""

    columns: list[ShownContender]
    groups: dict[str, list[int]]


def operator_term(operator: Operator) -> Term:
    """What files and people call an operator."""
    return Term(export_name(operator), operator.label)


def problem_term(kind: str) -> Term:
    """The key and the title of a `kind` of problem, such as "atsp"."""
    return Term(kind, KINDS[kind].kinds[kind])


def search_term(search: str) -> Term:
    """The key and the label of a search, or of another group of contenders."""
    return Term(search, (search_labels() | {TOGETHER: "All contenders", IMPORTED: "Imported results"})[search])


def group_title(kind: str, search: str) -> str:
    """The title of a comparison, such as "TSP, local search"."""
    return f"{problem_term(kind).label}, {in_sentence(search_term(search).label)}"


def layout_of(plan: Plan, together: bool = False) -> Layout:
    """A grid's operators within each search; or all contenders in one group, if it is no grid or with `together`."""
    places = [place for place in plan.table_order if not variant_of(plan.contenders[place])]
    if plan.imported_only:
        return Layout([], {IMPORTED: []})
    if plan.compares != OPERATORS_BY_SEARCH or (together and len(plan.searches) > 1):
        return layout_among(plan, places)
    operators = plan.operators
    columns = list(map(ShownContender, map(operator_term, operators), looks(operators), operators))
    return Layout(columns, {key: [p for p in places if plan.contenders[p].search.key == key] for key in plan.searches})


def layout_among(plan: Plan, places: Sequence[int]) -> Layout:
    """One group, of the contenders at these `places` in the `plan`."""
    contenders: list[Contender] = [plan.contenders[place] for place in places]
    operators = [contender.operator for contender in contenders]
    terms = map(Term, map(contender_key, contenders), contender_labels(contenders))
    searches = {contender.search.key for contender in contenders}
    group = searches.pop() if len(searches) == 1 else TOGETHER
    return Layout(list(map(ShownContender, terms, looks(operators), operators)), {group: list(places)})
