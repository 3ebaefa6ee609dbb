"""The tables of significance tests."""

from collections.abc import Sequence

from solver_core.analysis.blocks import Blocks
from solver_core.analysis.control import Comparison, Contest, Question, contest_of
from solver_core.analysis.equal_work import equal_work
from solver_core.analysis.layout import problem_term, search_term
from solver_core.analysis.paper.tables import OPERATOR, PROBLEM, SEARCH, block_notes
from solver_core.analysis.results import Results
from solver_core.analysis.subsets import SPLITS
from solver_core.analysis.table import P_STYLE, Cell, Column, Table, p_in_words
from solver_core.formats.text import counted
from solver_core.statistics import rank_tests, shift

_N, _P, _HOLM_P = Column("n", "N"), Column("p", "p", P_STYLE), Column("holm_p", "Holm's p", P_STYLE)


def _group(blocks: Blocks) -> list[Cell]:
    return [problem_term(blocks.problem), search_term(blocks.search)]


def _cost_notes(results: Results) -> list[str]:
    titles = dict.fromkeys(problem_term(blocks.problem).label for blocks in results.blocks if blocks.in_cost)
    return [f"{title}: differences are in cost, since DBKS is undefined." for title in titles]


_CONTROL, _RIVAL, _VERDICT = Column("control", "Control"), Column("rival", "Rival"), Column("verdict", "Verdict")
COMPARISON_COLUMNS = [
    _N,
    *(Column(key, key.capitalize(), ".3f") for key in ("wins", "ties", "losses", "difference", "low", "high")),
    *(_P, _HOLM_P, _VERDICT),
    *(Column(key, key.replace("_", "\n").capitalize(), ".3f") for key in ("mean_difference", "mean_low", "mean_high")),
]


def comparison_cells(comparison: Comparison) -> list[Cell]:
    """A `comparison` under the COMPARISON_COLUMNS."""
    c, unknown = comparison, (None, None, None)
    return [c.n, c.wins, c.ties, c.losses, *(c.shift or unknown), c.p, c.holm_p, c.verdict, *(c.mean or unknown)]


def _pair(contest: Contest, comparison: Comparison) -> list[Cell]:
    return [contest.blocks.contenders[k].term for k in (contest.control, comparison.rival)]


def control_table(results: Results, contests: Sequence[Contest], margin: float) -> Table:
    """The control against each rival, for every problem and search."""
    rows = [
        [*_group(each.blocks), *_pair(each, c), *comparison_cells(c)] for each in contests for c in each.comparisons
    ]
    picked = ", or over all pairs where the control was picked because it leads"
    notes = [
        "Wins and verdicts are the control's. Differences are the rival's mean DBKS minus the control's, in points. "
        "The first is Hodges and Lehmann's estimate, which ties shrink, and the last is the mean. Each has its 95% "
        "interval from low to high.",
        f"Equivalent: the 90% intervals of both lie within {margin:g} either way. Otherwise better or worse if Holm's "
        "p, from Wilcoxon's test, is below 0.05. Holm's correction is over the control's rivals in that problem and "
        f"search{picked if any(contest.picked for contest in contests) else ''}.",
    ]
    columns = [PROBLEM, SEARCH, _CONTROL, _RIVAL, *COMPARISON_COLUMNS]
    return Table("control", "The control against each rival", columns, rows, notes + _cost_notes(results), stub=4)


def split_tables(results: Results, question: Question) -> list[Table]:
    """The control against each rival within each family, and within each class of size, where there are several."""
    tables, columns = [], [PROBLEM, SEARCH, Column("part", "Instances"), _CONTROL, _RIVAL, *COMPARISON_COLUMNS]
    note = "Each part is tested by itself, and its p is not corrected for the number of parts."
    for split in SPLITS:
        parts = (
            contest_of(results, part, question) for blocks in results.blocks for part in results.parts(blocks, split)
        )
        rows = [
            [*_group(each.blocks), each.blocks.part, *_pair(each, c), *comparison_cells(c)]
            for each in parts
            for c in each.comparisons
        ]
        if rows:
            tables.append(
                Table(
                    f"control_by_{split}", f"The control against each rival, by {split}", columns, rows, [note], stub=5
                )
            )
    return tables


def speed_tables(results: Results, contests: Sequence[Contest], margin: float) -> list[Table]:
    """The table of the rates and of each verdict at equal neighbours, if the study ran at equal time."""
    rows: list[list[Cell]] = []
    for contest in contests:
        work = equal_work(results, contest, margin)
        for c in (c for c in contest.comparisons if work and c.rival in work.comparisons):
            assert work
            same, rates = work.comparisons[c.rival], (work.rates[contest.control], work.rates[c.rival])
            found = (same.verdict, same.mean.size, same.holm_p) if same and same.mean else (None, None, None)
            rows.append([*_group(contest.blocks), *_pair(contest, c), *rates, c.verdict, *found])
    columns = [PROBLEM, SEARCH, _CONTROL, _RIVAL]
    columns += [Column(f"{who}_rate", f"Neighbours/s\nof the {who}", ",.3g") for who in ("control", "rival")]
    columns += [Column("verdict", "At equal\ntime"), Column("verdict_at_equal_neighbors", "At equal\nneighbours")]
    columns += [Column("mean_difference", "Its mean\ndifference", ".3f"), _HOLM_P]
    note = (
        "Rates are geometric means over the runs. At equal neighbours, two runs are compared at the fewest neighbours "
        "that the time allowed either. For annealing that is fitted to the budget, this is an estimate from shorter "
        "coolings."
    )
    return [Table("speed", "Speed, and verdicts at equal neighbours", columns, rows, [note], stub=4)] if rows else []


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
    if len(blocks) >= fewest:
        return ""
    return f" With only {counted(len(blocks), 'block')}, this says little; use at least {fewest}."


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
        gaps = "" if blocks.present.all() else " Ranks are over the blocks that all have."
        notes.append(f"{blocks.title}: {_friedman_verdict(blocks)}{_too_few(blocks.complete)}{gaps}")
    figures = [Column("mean_rank", "Mean rank"), _N, Column("chi_square", "χ²"), Column("df", "df"), _P]
    notes += ["The lowest rank is best. χ² is corrected for ties.", *block_notes(results.blocks)]
    return Table("friedman", "Table 5. Friedman test", [PROBLEM, SEARCH, OPERATOR, *figures], rows, notes, stub=3)


def wilcoxon_table(results: Results) -> Table:
    """Wilcoxon's test of every pair, for every problem and search."""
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
