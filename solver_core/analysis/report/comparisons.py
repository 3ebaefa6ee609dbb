"""The tables of significance tests."""

from collections.abc import Sequence

from solver_core.analysis.blocks import Blocks, search_term
from solver_core.analysis.control import Contest
from solver_core.analysis.paper.tables import OPERATOR, PROBLEM, SEARCH, block_notes
from solver_core.analysis.results import Results, problem_term
from solver_core.analysis.statistics import rank_tests, shift
from solver_core.analysis.table import P_STYLE, Cell, Column, Table, p_in_words
from solver_core.formats.text import counted

_N, _P, _HOLM_P = Column("n", "N"), Column("p", "p", P_STYLE), Column("holm_p", "Holm's p", P_STYLE)


def _group(blocks: Blocks) -> list[Cell]:
    return [problem_term(blocks.problem), search_term(blocks.search)]


def _cost_notes(results: Results) -> list[str]:
    titles = dict.fromkeys(problem_term(blocks.problem).label for blocks in results.blocks if blocks.in_cost)
    return [f"{title}: differences are in cost, since DBKS is undefined." for title in titles]


def control_table(results: Results, contests: Sequence[Contest], margin: float) -> Table:
    """The control against each rival, for every problem and search."""
    rows: list[list[Cell]] = [
        [*_group(blocks), blocks.contenders[control].term, blocks.contenders[c.rival].term, *c[1:-1]]
        for blocks, control, _, comparisons, _ in contests
        for c in comparisons
    ]
    columns = [PROBLEM, SEARCH, Column("control", "Control"), Column("rival", "Rival"), _N]
    columns += [Column(key, key.capitalize(), ".3f") for key in ("wins", "ties", "losses", "difference", "low", "high")]
    columns += [_P, _HOLM_P, Column("verdict", "Verdict")]
    notes = [
        "Wins and verdicts are the control's. The difference is the rival's mean DBKS minus the control's, in points: "
        "Hodges and Lehmann's estimate, with its 95% interval from low to high.",
        f"Equivalent: the 90% interval lies within {margin:g} either way. Otherwise better or worse if Holm's p, from "
        "Wilcoxon's test, is below 0.05. Holm's correction is over the control's rivals in that problem and search"
        + ", or over all pairs where the control was picked because it leads" * any(c.picked for c in contests)
        + ".",
    ]
    return Table("control", "The control against each rival", columns, rows, notes + _cost_notes(results), stub=4)


def lead_table(results: Results, contests: Sequence[Contest]) -> Table:
    """The leader and the second of every problem and search, whatever the control."""
    rows: list[list[Cell]] = []
    for contest in contests:
        blocks, (leader, *others) = contest.blocks, contest.blocks.order
        row: list[Cell] = [*_group(blocks), blocks.contenders[leader].term]
        row.append(None if blocks.in_cost else float(blocks.column(leader).mean()))
        for second in [k for k in others if len(blocks.differences(leader, k))][:1]:
            pair, margin = blocks.pair(leader, second), blocks.mean_gap(leader, second)
            ahead = margin > 0 and (pair.effect > 0) == (leader < second) and pair.holm_p < rank_tests.LEVEL
            row += [blocks.contenders[second].term, margin, pair.holm_p, "yes" if ahead else "no"]
        rows.append([*row, *[None] * (8 - len(row)), len(blocks), " ".join(contest.caveats)])
    columns = [
        *(PROBLEM, SEARCH, Column("leader", "Leader"), Column("deviation", "Mean DBKS", ".3f")),
        *(Column("second", "Second"), Column("margin", "Margin", ".3f"), _HOLM_P),
        *(Column("significant", "Significant"), _N, Column("caveats", "Caveats")),
    ]
    notes = [
        "The leader has the lowest mean DBKS, and margins are in percentage points. Each p is from Wilcoxon's test, "
        "with Holm's correction for all pairs of operators in that search.",
        *_cost_notes(results),
    ]
    return Table("lead", "Who leads", columns, rows, notes, stub=2)


def _too_few(blocks: Blocks) -> str:
    fewest = shift.fewest_blocks(1)
    return f" With only {counted(len(blocks), 'block')}, this says little; use at least {fewest}." * (
        len(blocks) < fewest
    )


def _friedman_verdict(blocks: Blocks) -> str:
    test, complete = blocks.friedman, blocks.complete
    if not test.df:
        return "one operator cannot be compared."
    if test.p >= rank_tests.LEVEL:
        return f"no difference between the operators is shown ({p_in_words(test.p)})."
    if len(blocks.repeated) > 1 or blocks.averaged:
        return "some columns repeat one result in every block, so this test is not valid. See the pairwise tests."
    if (p := rank_tests.friedman_p(complete.exact)) >= rank_tests.LEVEL:
        return (
            f"no difference between the operators is shown. χ² gives {p_in_words(test.p)}, but too few blocks differ "
            f"for that approximation: shuffling them gives {p:.2f}."
        )
    ranks = test.mean_ranks
    best = (c.label for c, rank in zip(complete.contenders, ranks, strict=True) if rank == min(ranks))
    return f"the operators differ ({p_in_words(test.p)}), and the best mean rank is that of {' and '.join(best)}."


def friedman_table(results: Results) -> Table:
    """The paper's table 5."""
    rows: list[list[Cell]] = []
    notes = []
    for blocks in results.blocks:
        test = blocks.friedman
        outcome: tuple[Cell, ...] = (test.chi_square, test.df, test.p) if test.df else (None, None, None)
        for contender, rank in zip(blocks.complete.contenders, test.mean_ranks, strict=True):
            rows.append([*_group(blocks), contender.term, rank, test.n, *outcome])
        gaps = " Ranks are over the blocks that all have." * (not blocks.present.all())
        notes.append(f"{blocks.title}: {_friedman_verdict(blocks)}{_too_few(blocks.complete)}{gaps}")
    figures = [Column("mean_rank", "Mean rank"), _N, Column("chi_square", "χ²"), Column("df", "df"), _P]
    notes += ["The lowest rank is best. χ² is corrected for ties.", *block_notes(results.blocks)]
    return Table("friedman", "Table 5. Friedman test", [PROBLEM, SEARCH, OPERATOR, *figures], rows, notes, stub=3)


def wilcoxon_table(results: Results) -> Table:
    """Every pair, for every problem and search."""
    rows: list[list[Cell]] = []
    notes = []
    for blocks in results.blocks:
        pairs = blocks.pairs.values()
        for pair in pairs:
            first, second = blocks.contenders[pair.first].term, blocks.contenders[pair.second].term
            better = None if pair.holm_p >= rank_tests.LEVEL else first if pair.effect > 0 else second
            rows.append([*_group(blocks), first, second, *pair[2:], better])
        shown = sum(pair.holm_p < rank_tests.LEVEL for pair in pairs)
        warning = _too_few(blocks)
        if not warning and len(blocks) < shift.fewest_blocks(len(pairs)):
            warning = f" {len(blocks)} blocks are too few for any of {len(pairs)} pairs to pass."
        notes.append(
            f"{blocks.title}: {shown} of {len(pairs)} pairs differ at the 5% level after Holm's correction.{warning}"
        )
    columns = [PROBLEM, SEARCH, Column("first", "First"), Column("second", "Second"), _N, Column("w", "W", ".1f")]
    columns += [_P, _HOLM_P, Column("effect", "Effect"), Column("better", "Better")]
    notes.append(
        f"Two-sided. N counts the blocks where the two differ, and p is exact up to N = {rank_tests.EXACT_BLOCKS}. "
        "The effect is the rank-biserial correlation: 1 if the first always wins."
    )
    return Table("wilcoxon", "Pairwise Wilcoxon tests", columns, rows, notes, stub=4)
