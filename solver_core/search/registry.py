"""Every search with its default settings, by its key."""

from solver_core.errors import require_choice
from solver_core.search.algorithms.annealing import Annealing
from solver_core.search.algorithms.base import Search
from solver_core.search.algorithms.descent import LocalSearch
from solver_core.search.algorithms.focused import FocusedSearch
from solver_core.search.algorithms.ils import IteratedSearch
from solver_core.search.algorithms.restarts import Restarts
from solver_core.search.algorithms.tabu import TabuSearch
from solver_core.search.algorithms.vns import NeighbourhoodSearch

_ALL = (
    LocalSearch(),
    Annealing(),
    LocalSearch("first"),
    LocalSearch("random"),
    Restarts(),
    IteratedSearch(),
    NeighbourhoodSearch(),
    TabuSearch(),
    FocusedSearch(),
)
SEARCHES: dict[str, Search] = {search.key: search for search in _ALL}
SEARCH_LABELS = {key: search.label for key, search in SEARCHES.items()}
# Searches may share a setting. It then has one flag and one column.
FIELDS = {field.name: field for search in _ALL for field in search.fields}
FIELDS["kick"] = next(field for field in SEARCHES["ils"].fields if field.name == "kick")  # It has the most choices.


def find_search(search: str | Search) -> Search:
    """The one with this key, or the `search` itself."""
    if isinstance(search, Search):
        return search
    require_choice("The search", search, SEARCHES)
    return SEARCHES[search]
