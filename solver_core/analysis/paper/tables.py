"""The paper's tables of means, for every problem."""

import re
from collections.abc import Sequence

from solver_core.analysis.blocks import Blocks
from solver_core.analysis.layout import problem_term, search_term
from solver_core.analysis.results import Results
from solver_core.analysis.table import Cell, Column, Table
from solver_core.operators.user_operator import UserOperator
from solver_core.problems.registry import PROBLEMS
from solver_core.search.engine.work_estimates import has_fast_scan
from solver_core.search.evaluation import FASTEST
from solver_core.search.registry import SEARCHES
from solver_core.search.result import deviation
from solver_core.statistics import rank_tests
from solver_core.studies.design.wording import in_sentence

PROBLEM, SEARCH, OPERATOR = Column("problem", "Problem"), Column("search", "Search"), Column("operator", "Operator")
INSTANCE, SIZE = Column("instance", "Instance"), Column("n", "n")
_STYLES = {"deviation": ".2f", "neighbors": ",.0f", "seconds": ".3g"}
_PREFIXES = {"deviation": "DBKS ", "neighbors": "NNG ", "seconds": ""}


def column_key(words: str, columns: Sequence[Column]) -> str:
    """A name that SPSS and R take as it is, and that these columns do not have."""
    key = re.sub("[^a-z0-9]+", "_", words.lower()).strip("_")[:56]
    return f"{key}_{len(columns)}" if any(column.key == key for column in columns) else key


def numbered(results: Results, problem: str, kind: str, first: int, key: str, title: str) -> tuple[str, str]:
    """The key and title of a table or figure: by the paper's number, or where it has none by the problem."""
    name, title = results.file_key(problem), f"{problem_term(problem).label}: {title}"
    if (order := PROBLEMS[name].paper_order if name in PROBLEMS else None) is None:
        return f"{key}_{name}", title
    return f"{kind.lower()}{first + order}", f"{kind} {first + order}. {title}"


def search_legend(results: Results) -> str:
    """What the searches' short names in a table stand for."""
    labels = {search.upper(): in_sentence(search_term(search).label) for search in results.searches}
    return " ".join(f"{short}: {label}." for short, label in labels.items() if short != label)


def _per_instance(
    results: Results, problems: Sequence[str], groups: Sequence[tuple[str, str]], operators: Sequence[int]
) -> tuple[list[Column], list[list[Cell]]]:
    """A row for each instance, and a column for each operator in each group of measure and search."""
    columns = [INSTANCE, SIZE]
    for measure, search in groups:
        for operator in (results.ran[k].term for k in operators):
            key = column_key(f"{_PREFIXES[measure] or 'seconds '}{search} {operator.key}", columns)
            columns.append(Column(key, f"{_PREFIXES[measure]}{search.upper()}\n{operator.label}", _STYLES[measure]))
    rows: list[list[Cell]] = []
    for instance in (instance for problem in problems for instance in results.listed(problem)):
        means = [results.means(instance.name, search, measure) for measure, search in groups]
        rows.append([instance.name, instance.n, *(group[k] for group in means for k in operators)])
    return columns, rows


def variants_table(results: Results, problem: str) -> Table:
    """The paper's tables 1 and 2."""
    searches = results.plan.searches
    groups = [("deviation", search) for search in searches]
    groups += [("neighbors", search) for search in searches if SEARCHES[search].makes_passes]
    note = "Means over replications. DBKS: % above the best-known cost. NNG: neighbours generated."
    return Table(
        *numbered(results, problem, "Table", 1, "dbks", "DBKS and NNG per instance"),
        *_per_instance(results, [problem], groups, results.cantor_columns()),
        [f"{note} {search_legend(results)}"],
        stub=2,
    )


def scan_notes(results: Results, problem: str) -> list[str]:
    """A note on the operators that lack a fast scan, for whatever compares times at the fastest level."""
    if results.plan.evaluation != FASTEST:
        return []
    instances, scanning = results.instances(problem), any(SEARCHES[key].makes_passes for key in results.plan.searches)
    slow = []
    for operator, shown in zip(results.operators, results.ran, strict=True):
        if lacking := [instance.name for instance in instances if not has_fast_scan(instance, operator)]:
            some = f" (on {len(lacking)} of {len(instances)} instances)"
            slow.append(shown.label if len(lacking) == len(instances) else shown.label + some)
    if not slow or not (scanning or any(isinstance(m, UserOperator) for o in results.operators for m in o.members)):
        return []
    return [
        f"{problem_term(problem).label}: there is no fast scan for {', '.join(slow)}, so each neighbour is "
        "evaluated by itself. NNG is then a fairer measure than time."
    ]


def time_table(results: Results, problem: str) -> Table:
    """The paper's tables 6 and 7."""
    groups = [("seconds", search) for search in results.searches]
    return Table(
        *numbered(results, problem, "Table", 6, "time", "run time"),
        *_per_instance(results, [problem], groups, range(len(results.ran))),
        [
            f"Mean seconds of a run, without compiling and loading. {search_legend(results)}",
            *scan_notes(results, problem),
        ],
        stub=2,
    )


def wide_table(results: Results) -> Table:
    """Every mean DBKS, with a row for each instance."""
    groups = [("deviation", search) for search in results.searches]
    columns, rows = _per_instance(results, results.problems, groups, range(len(results.ran)))
    for algorithm in results.algorithms:
        columns.append(Column(column_key(f"dbks imported {algorithm}", columns), f"DBKS imported\n{algorithm}"))
    for row, facts in zip(rows, (f for problem in results.problems for f in results.listed(problem)), strict=True):
        row.insert(0, problem_term(facts.problem))
        for costs in results.costs(facts.name, results.searches[0])[len(results.ran) :]:
            row.append(deviation(float(sum(costs) / len(costs)), results.reference[facts.name]) if costs else None)
    note = "One row an instance, as SPSS and R take repeated measures."
    return Table("wide", "Mean DBKS of every operator", [PROBLEM, *columns], rows, [note], stub=3)


def block_notes(blocks: Sequence[Blocks]) -> list[str]:
    """What an observation is."""
    lone = [
        f"{b.title}: with one instance, the observations are replications of {b.instance}."
        for b in blocks
        if b.instance
    ]
    return lone if len(lone) == len(blocks) else ["An observation is one instance's mean.", *lone]


def summary_table(results: Results, problem: str) -> Table:
    """The paper's tables 3 and 4."""
    blocks = [b for b in results.blocks if b.problem == problem]
    rows: list[list[Cell]] = [
        [search_term(b.search), contender.term, *rank_tests.descriptives(b.column(k))]
        for b in blocks
        for k, contender in enumerate(b.contenders)
    ]
    figures = [
        Column("n", "N"),
        Column("minimum", "Minimum"),
        Column("maximum", "Maximum"),
        Column("mean", "Mean"),
        Column("sd", "Std. deviation"),
    ]
    measure = blocks[0].measure if blocks else "DBKS"
    key, title = numbered(results, problem, "Table", 3, "summary", f"descriptive statistics of {measure}")
    return Table(key, title, [SEARCH, OPERATOR, *figures], rows, block_notes(blocks), stub=2)
