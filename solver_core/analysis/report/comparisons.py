"""The tables of significance tests."""

from solver_core.analysis.paper.tables import OPERATOR, PROBLEM, SEARCH, block_notes
from solver_core.analysis.results import Blocks, Results, operator_term, problem_term, search_term
from solver_core.analysis.statistics import rank_tests
from solver_core.analysis.table import Cell, Column, Table


def _too_few(blocks: Blocks) -> str:
    n = len(blocks.values)
    return (
        f" With only {n} block{'s' * (n > 1)}, this says little; use at least {rank_tests.FEW_BLOCKS}."
        if n < rank_tests.FEW_BLOCKS
        else ""
    )


def operators_differ(blocks: Blocks) -> bool:
    """Runs that only repeat each other are no evidence, so then the test is not valid."""
    return len(blocks.repeated) < 2 and rank_tests.friedman_p(blocks.exact) < rank_tests.LEVEL


def _friedman_verdict(results: Results, blocks: Blocks, test: rank_tests.Friedman) -> str:
    if not test.df:
        return "one operator cannot be compared."
    if test.p >= rank_tests.LEVEL:
        return f"no difference between the operators is shown (p = {test.p:.2g})."
    if len(blocks.repeated) > 1:
        return "some operators repeat one run in every block, so this test is not valid. See the pairwise tests."
    if (p := rank_tests.friedman_p(blocks.exact)) >= rank_tests.LEVEL:
        return (
            f"no difference between the operators is shown. χ² gives p = {test.p:.2g}, but too few blocks differ "
            f"for that approximation: shuffling them gives {p:.2f}."
        )
    best = (o.label for o, rank in zip(results.shown, test.mean_ranks, strict=True) if rank == min(test.mean_ranks))
    return f"the operators differ (p = {test.p:.2g}), and the best mean rank is that of {' and '.join(best)}."


def friedman_table(results: Results) -> Table:
    rows: list[list[Cell]] = []
    notes = []
    for blocks in results.blocks:
        test = rank_tests.friedman(blocks.exact)
        outcome: tuple[Cell, ...] = (test.chi_square, test.df, test.p) if test.df else (None, None, None)
        for operator, rank in zip(results.shown, test.mean_ranks, strict=True):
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
        notes.append(f"{blocks.title}: {_friedman_verdict(results, blocks, test)}{_too_few(blocks)}")
    figures = [
        Column("mean_rank", "Mean rank"),
        Column("n", "N"),
        Column("chi_square", "χ²"),
        Column("df", "df"),
        Column("p", "p", ".3g"),
    ]
    notes += ["The lowest rank is best. χ² is corrected for ties.", *block_notes(results.blocks)]
    return Table("friedman", "Table 5. Friedman test", [PROBLEM, SEARCH, OPERATOR, *figures], rows, notes)


def wilcoxon_table(results: Results) -> Table:
    rows: list[list[Cell]] = []
    notes = []
    for blocks in results.blocks:
        pairs = rank_tests.pairwise_wilcoxon(blocks.exact, blocks.repeated)
        for pair in pairs:
            first, second = operator_term(results.shown[pair.first]), operator_term(results.shown[pair.second])
            better = None if pair.holm_p >= rank_tests.LEVEL else first if pair.effect > 0 else second
            rows.append([problem_term(blocks.problem), search_term(blocks.search), first, second, *pair[2:], better])
        shown = sum(pair.holm_p < rank_tests.LEVEL for pair in pairs)
        warning = _too_few(blocks)
        if not warning and len(pairs) * 2.0 ** (1 - len(blocks.values)) >= rank_tests.LEVEL:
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
        f"Two-sided. N counts the blocks where the two differ, and p is exact up to N = {rank_tests.EXACT_BLOCKS}. "
        "The effect is the rank-biserial correlation: 1 if the first always wins."
    )
    return Table("wilcoxon", "Pairwise Wilcoxon tests", columns, rows, notes)
