"""The paper's tables, and those beyond it."""

import re
from collections.abc import Sequence

from solver_core.analysis import statistics
from solver_core.analysis.results import Blocks, Results, operator_term, problem_term, search_term
from solver_core.analysis.table import Cell, Column, Table
from solver_core.search.result import deviation

PROBLEM, SEARCH, OPERATOR = Column("problem", "Problem"), Column("search", "Search"), Column("operator", "Operator")
INSTANCE, SIZE = Column("instance", "Instance"), Column("n", "n")
_STYLES = {"deviation": ".2f", "neighbors": ",.0f", "seconds": ".3g"}
_PREFIXES = {"deviation": "DBKS ", "neighbors": "NNG ", "seconds": ""}


def _per_instance(
    results: Results, problems: Sequence[str], groups: Sequence[tuple[str, str]], operators: Sequence[int]
) -> tuple[list[Column], list[list[Cell]]]:
    """A row for each instance, and a column for each operator in each group of measure and search."""
    columns = [INSTANCE, SIZE]
    for measure, search in groups:
        for operator in (operator_term(results.operators[k]) for k in operators):
            # Names that SPSS and R take as they are.
            key = re.sub("[^a-z0-9]+", "_", f"{_PREFIXES[measure] or 'seconds '}{search} {operator.key}".lower()).strip(
                "_"
            )[:56]
            key += f"_{len(columns)}" if any(column.key == key for column in columns) else ""
            columns.append(Column(key, f"{_PREFIXES[measure]}{search.upper()}\n{operator.label}", _STYLES[measure]))
    rows: list[list[Cell]] = []
    for instance in (instance for problem in problems for instance in results.instances(problem)):
        means = [results.means(instance.name, search, measure) for measure, search in groups]
        rows.append([instance.name, instance.n, *(group[k] for group in means for k in operators)])
    return columns, rows


def _number(problem: str, for_tsp: int) -> int:
    return for_tsp + (problem == "qap")


def variants_table(results: Results, problem: str) -> Table:
    searches, number = results.plan.searches, _number(problem, 1)
    groups = [("deviation", search) for search in searches] + [
        ("neighbors", search) for search in searches if search != "sa"
    ]
    note = (
        "Means over replications. DBKS: % above the best-known cost. NNG: neighbours generated. LS: "
        "local search. SA: annealing."
    )
    title = f"Table {number}. {problem.upper()}: DBKS and NNG per instance"
    return Table(f"table{number}", title, *_per_instance(results, [problem], groups, results.cantor_columns()), [note])


def time_table(results: Results, problem: str) -> Table:
    number, groups = _number(problem, 6), [("seconds", search) for search in results.plan.searches]
    note = "Mean seconds of a run, without compiling and loading. LS: local search. SA: annealing."
    title = f"Table {number}. {problem.upper()}: run time"
    return Table(
        f"table{number}", title, *_per_instance(results, [problem], groups, range(len(results.operators))), [note]
    )


def wide_table(results: Results) -> Table:
    groups = [("deviation", search) for search in results.plan.searches]
    columns, rows = _per_instance(results, results.problems, groups, range(len(results.operators)))
    problems = [problem_term(problem) for problem in results.problems for _ in results.instances(problem)]
    rows = [[problem, *row] for problem, row in zip(problems, rows, strict=True)]
    return Table(
        "wide",
        "Mean DBKS of every operator",
        [PROBLEM, *columns],
        rows,
        ["One row an instance, as SPSS and R take repeated measures."],
    )


def _block_notes(blocks: Sequence[Blocks]) -> list[str]:
    lone = [f"{b.title}: with one instance, the observations are {b.unit}." for b in blocks if b.unit != "instances"]
    return lone if len(lone) == len(blocks) else ["An observation is one instance's mean DBKS.", *lone]


def summary_table(results: Results, problem: str) -> Table:
    blocks, number = [b for b in results.blocks() if b.problem == problem], _number(problem, 3)
    rows: list[list[Cell]] = [
        [search_term(b.search), operator_term(operator), *statistics.summary(values)]
        for b in blocks
        for operator, values in zip(results.operators, b.values.T, strict=True)
    ]
    figures = [
        Column("n", "N"),
        Column("minimum", "Minimum"),
        Column("maximum", "Maximum"),
        Column("mean", "Mean"),
        Column("sd", "Std. deviation"),
    ]
    title = f"Table {number}. {problem.upper()}: descriptive statistics of DBKS"
    return Table(f"table{number}", title, [SEARCH, OPERATOR, *figures], rows, _block_notes(blocks))


def _too_few(blocks: Blocks) -> str:
    n = len(blocks.values)
    return (
        f" With only {n} block{'s' * (n > 1)}, this says little; use at least {statistics.FEW_BLOCKS}."
        if n < statistics.FEW_BLOCKS
        else ""
    )


def friedman_table(results: Results) -> Table:
    rows: list[list[Cell]] = []
    notes = []
    for blocks in results.blocks():
        test = statistics.friedman(blocks.values)
        outcome: tuple[Cell, ...] = (test.chi_square, test.df, test.p) if test.df else (None, None, None)
        for operator, rank in zip(results.operators, test.mean_ranks, strict=True):
            rows.append(
                [
                    problem_term(blocks.problem),
                    search_term(blocks.search),
                    operator_term(operator),
                    rank,
                    test.n,
                    *outcome,
                ]
            )
        best = " and ".join(
            o.label for o, rank in zip(results.operators, test.mean_ranks, strict=True) if rank == min(test.mean_ranks)
        )
        if not test.df:
            verdict = "one operator cannot be compared."
        elif test.p < statistics.LEVEL:
            verdict = f"the operators differ (p = {test.p:.2g}), and the best mean rank is that of {best}."
        else:
            verdict = f"no difference between the operators is shown (p = {test.p:.2g})."
        notes.append(f"{blocks.title}: {verdict}{_too_few(blocks)}")
    figures = [
        Column("mean_rank", "Mean rank"),
        Column("n", "N"),
        Column("chi_square", "χ²"),
        Column("df", "df"),
        Column("p", "p", ".3g"),
    ]
    notes += ["The lowest rank is best. χ² is corrected for ties.", *_block_notes(results.blocks())]
    return Table("friedman", "Table 5. Friedman test", [PROBLEM, SEARCH, OPERATOR, *figures], rows, notes)


def wilcoxon_table(results: Results) -> Table:
    rows: list[list[Cell]] = []
    notes = []
    for blocks in results.blocks():
        pairs = statistics.pairwise_wilcoxon(blocks.values)
        for pair in pairs:
            first, second = operator_term(results.operators[pair.first]), operator_term(results.operators[pair.second])
            better = None if pair.holm_p >= statistics.LEVEL else first if pair.effect > 0 else second
            rows.append([problem_term(blocks.problem), search_term(blocks.search), first, second, *pair[2:], better])
        shown = sum(pair.holm_p < statistics.LEVEL for pair in pairs)
        warning = _too_few(blocks)
        if not warning and len(pairs) * 2.0 ** (1 - len(blocks.values)) >= statistics.LEVEL:
            warning = f" {len(blocks.values)} blocks are too few for any of {len(pairs)} pairs to pass."
        notes.append(
            f"{blocks.title}: {shown} of {len(pairs)} pairs differ at the 5% level after Holm's correction.{warning}"
        )
    columns = [
        PROBLEM,
        SEARCH,
        Column("first", "First"),
        Column("second", "Second"),
        Column("n", "N"),
        Column("w", "W", ".1f"),
    ]
    columns += [
        Column("p", "p", ".3g"),
        Column("holm_p", "Holm's p", ".3g"),
        Column("effect", "Effect"),
        Column("better", "Better"),
    ]
    notes.append(
        "Two-sided. N counts the blocks where the two differ. The effect is the rank-biserial correlation: "
        "1 if the first always wins."
    )
    return Table("wilcoxon", "Pairwise Wilcoxon tests", columns, rows, notes)


def runs_table(results: Results) -> Table:
    plan = results.plan
    rows: list[list[Cell]] = []
    for record in results.study.records:
        task = plan.task(record.number)
        instance, reference = results.study.instances[task.instance], results.reference[task.instance]
        measured: list[Cell] = [
            record.cost,
            deviation(record.cost, reference),
            record.neighbors,
            record.seconds,
            record.moves,
            record.start_cost,
        ]
        cooling: list[Cell] = [None] * 5
        if task.search == "sa":
            used = (plan.settings[task.setting] if plan.grid else plan.schedules[task.instance]).annealing()
            cooling = [used.t0, used.tf, used.alpha, record.delta, used.unit]
        identity: list[Cell] = [
            task.instance,
            operator_term(task.operator),
            search_term(task.search),
            task.replication,
            record.seed,
        ]
        about: list[Cell] = [
            problem_term(instance.problem),
            instance.n,
            reference,
            "study" if instance.best_known is None else "known",
        ]
        rows.append(
            [
                *identity,
                *([None] * 6 if record.error else measured),
                record.stop_reason,
                *about,
                *cooling,
                record.error,
                record.solution,
            ]
        )
    return Table("runs", "Every run", RUN_COLUMNS, rows)


RUN_COLUMNS = [
    INSTANCE,
    OPERATOR,
    SEARCH,
    Column("replication", "Replication"),
    Column("seed", "Seed", "d"),
    Column("cost", "Cost", ",.10g"),
    Column("deviation", "DBKS"),
    Column("neighbors", "NNG"),
    Column("seconds", "Seconds", ".3g"),
    Column("moves", "Moves"),
    Column("start_cost", "Start cost", ",.10g"),
    Column("stop_reason", "Ended by"),
    PROBLEM,
    SIZE,
    Column("best_known", "Best known", ",.10g"),
    Column("best_known_from", "Best known from"),
    Column("t0", "T0", "g"),
    Column("tf", "Tf", "g"),
    Column("alpha", "α", "g"),
    Column("delta", "δ", "g"),
    Column("temperature_unit", "Unit"),
    Column("error", "Error"),
    Column("permutation", "Solution"),
]
