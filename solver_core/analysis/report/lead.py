"""A study's answer: for each problem, who leads, by how much, and whether that is significant."""

from typing import NamedTuple

import numpy as np

from solver_core.analysis.paper import tuning
from solver_core.analysis.paper.tables import PROBLEM, SEARCH, scan_notes
from solver_core.analysis.results import Blocks, Results, in_sentence, operator_term, problem_term, search_term
from solver_core.analysis.statistics import rank_tests
from solver_core.analysis.table import Cell, Column, Table
from solver_core.problems.registry import PROBLEMS
from solver_core.search.registry import SEARCH_LABELS


class Margin(NamedTuple):
    """How far the leader's mean DBKS is below another operator's."""

    other: int
    points: float
    p: float
    significant: bool


def _standings(blocks: Blocks) -> tuple[int, list[Margin]]:
    """The column with the lowest mean, and its margins over the others, smallest first."""
    totals, means = blocks.exact.sum(axis=0), blocks.values.mean(axis=0)
    leader, *others = sorted(range(len(totals)), key=lambda k: totals[k])
    pairs = {(pair.first, pair.second): pair for pair in rank_tests.pairwise_wilcoxon(blocks.exact, blocks.repeated)}
    margins = []
    for other in others:
        pair = pairs[min(leader, other), max(leader, other)]
        points = 0.0 if totals[other] == totals[leader] else float(means[other] - means[leader])
        ahead = points > 0 and (pair.effect > 0) == (leader < other)
        margins.append(Margin(other, points, pair.holm_p, ahead and pair.holm_p < rank_tests.LEVEL))
    return leader, margins


def _figure(value: float) -> str:
    return f"{value:.2f}" if abs(value) >= 0.01 or not value else np.format_float_positional(value, 1, fractional=False)


def _margin_in_words(label: str, margin: Margin) -> str:
    if not margin.points:
        return f"level with {label}"
    verdict = "significant" if margin.significant else "not significant"
    against = ", though the ranks favour the other" * (not margin.significant and margin.p < rank_tests.LEVEL)
    return f"{_figure(margin.points)} points ahead of {label} ({verdict}, p = {margin.p:.2g}{against})"


def _sentence(results: Results, alike: list[Blocks]) -> str:
    # In an unfinished study, a search that has reached only the easy instances must not win by that.
    covered = {b.search: len(results.by_instance(b.problem, b.search, "deviation")[0]) for b in alike}
    blocks = min(alike, key=lambda b: (-covered[b.search], b.values.mean(axis=0).min()))
    problem, (leader, margins) = PROBLEMS[blocks.problem], _standings(blocks)
    search = in_sentence(SEARCH_LABELS[blocks.search])
    gap = float(blocks.values[:, leader].mean())
    best = (
        "the best known" if all(i.best_known is not None for i in results.instances(problem.key)) else "the best found"
    )
    count = len(blocks.values)
    unit = blocks.unit if count > 1 else blocks.unit.replace("replications", "run", 1)
    level = f"{_figure(abs(gap))}% {'below' if gap < 0 else 'above'} {best} over {count:,} {unit}"
    opening = f"{problem.title}: {results.shown[leader].label} in {search}"
    if not margins:
        return f"{opening} ends {level}{', the lowest of these searches' * (len(alike) > 1)}."
    told = [margins[0], *(m for m in margins[1:] if results.shown[m.other].key == problem.rival)]
    compared = " and ".join(_margin_in_words(results.shown[margin.other].label, margin) for margin in told)
    return f"{opening} {'leads' if margins[0].points else 'shares the lead'}, {level}; in that search it is {compared}."


def lead(results: Results) -> list[str]:
    """A sentence for each problem."""
    sentences = []
    for problem in results.problems:
        title = PROBLEMS[problem].title
        if results.plan.grid and (ranked := tuning.ranked(results, problem)):
            means = " against the second's ".join(f"{scored.deviation:.3f}%" for scored in ranked[:2])
            sentences.append(f"{title}: the best setting is {ranked[0].setting}, with a mean DBKS of {means}.")
        elif not results.plan.grid and (alike := [blocks for blocks in results.blocks if blocks.problem == problem]):
            sentences.append(_sentence(results, alike))
        else:
            sentences.append(f"{title}: there is nothing to compare yet.")
    return sentences


def lead_table(results: Results) -> Table:
    rows: list[list[Cell]] = []
    for blocks in results.blocks:
        leader, margins = _standings(blocks)
        row: list[Cell] = [problem_term(blocks.problem), search_term(blocks.search)]
        row += [operator_term(results.shown[leader]), float(blocks.values[:, leader].mean())]
        for margin in margins[:1]:
            row += [operator_term(results.shown[margin.other]), margin.points, margin.p]
            row.append("yes" if margin.significant else "no")
        rows.append([*row, *[None] * (8 - len(row)), len(blocks.values)])
    columns = [
        *(PROBLEM, SEARCH, Column("leader", "Leader"), Column("deviation", "Mean DBKS", ".3f")),
        *(Column("second", "Second"), Column("margin", "Margin", ".3f"), Column("holm_p", "Holm's p", ".3g")),
        *(Column("significant", "Significant"), Column("n", "N")),
    ]
    notes = [
        "The leader has the lowest mean DBKS, and margins are in percentage points. Each p is from Wilcoxon's test, "
        "with Holm's correction for all pairs of operators in that search."
    ]
    if results.plan.budget.seconds:
        notes += [note for problem in results.problems for note in scan_notes(results, problem)]
    else:
        notes.append("The runs were not given equal time.")
    return Table("lead", "Who leads", columns, rows, notes)
