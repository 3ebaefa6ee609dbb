"""What goes into a paper: one table for each problem and search, and a paragraph of methods."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from solver_core.analysis.blocks import in_sentence, search_term
from solver_core.analysis.control import Contest
from solver_core.analysis.paper.tables import INSTANCE, SIZE, column_key
from solver_core.analysis.results import Results, problem_term
from solver_core.analysis.table import P_STYLE, Cell, Column, MeanCell, Paragraph, Table, shown
from solver_core.formats.text import counted, listed
from solver_core.studies.design.wording import (
    budget_in_words,
    chosen_settings,
    cooling_in_words,
    level_in_words,
    operator_in_words,
)

WIN, LOSS = "•", "◦"
_ALL = 10**6  # A paper names everything, however long the list.


def publication_key(results: Results, contest: Contest) -> str:
    """The name of its files, and of its label."""
    return f"results_{contest.blocks.problem}" + f"_{contest.blocks.search}" * (len(results.searches) > 1)


def _instance_row(results: Results, contest: Contest, name: str) -> list[Cell]:
    blocks, every = contest.blocks, results.costs(name, contest.blocks.search)
    costs = [every[results.contenders.index(contender)] for contender in blocks.contenders]
    means = {k: Fraction(sum(own), len(own)) for k, own in enumerate(costs) if own}
    scale, control = results.scale(name, blocks.in_cost), means.get(contest.control)
    row: list[Cell] = [name, results.facts[name].n, *[None] * len(costs)]
    for k, mean in means.items():
        sd = float(np.std(np.array(costs[k], float), ddof=1) * float(scale)) if len(costs[k]) > 1 else None
        mark = "" if control is None or mean == control else WIN if control < mean else LOSS
        row[2 + k] = MeanCell(float((mean - results.best(name)) * scale), sd, mean == min(means.values()), mark)
    return row


def _footer(contest: Contest) -> list[list[Cell]]:
    blocks, against = contest.blocks, {comparison.rival: comparison for comparison in contest.comparisons}
    columns, ranks = range(len(blocks.contenders)), blocks.friedman.mean_ranks
    rank_of = {contender.term: rank for contender, rank in zip(blocks.complete.contenders, ranks, strict=True)}
    rows: dict[str, list[Cell]] = {
        "Mean": [
            MeanCell(float(blocks.column(k).mean()), best=not blocks.mean_gap(blocks.order[0], k)) for k in columns
        ]
    }
    if against:
        rows["Mean rank"] = [
            MeanCell(rank, best=rank == min(ranks)) if (rank := rank_of.get(c.term)) else None
            for c in blocks.contenders
        ]
        each = [against.get(k) for k in columns]
        rows["Holm's p"] = [c and shown(c.holm_p, P_STYLE) for c in each]
        rows["Wins/ties/losses"] = [c and f"{c.wins}/{c.ties}/{c.losses}" for c in each]
    return [[label, "", *cells] for label, cells in rows.items()]


def _test_in_words(picked: bool) -> str:
    return (
        f"Wilcoxon's signed-rank test, two-sided, with Holm's correction over {'all pairs' if picked else 'the rivals'}"
    )


def _caption(results: Results, contest: Contest, names: Sequence[str]) -> str:
    plan, blocks = results.plan, contest.blocks
    measure = blocks.measure if blocks.in_cost else "deviation from the best-known cost (%)"
    caption = f"{blocks.title}: {measure}, as mean ± standard deviation"
    if not plan.imported_only:
        counts = {len(results.complete[name, blocks.search]) for name in names}
        budget = f"a budget of {limits} a run" if (limits := budget_in_words(plan, blocks.search)) else "no budget"
        caption += f" of {'up to ' * (len(counts) > 1)}{counted(max(counts), 'replication')}"
        caption += f", with {budget} and {level_in_words(plan)}"
    if not contest.comparisons:
        return caption
    return (
        f"{caption}. The best mean is in bold. {WIN} marks a win of the control, "
        f"{blocks.contenders[contest.control].label}, and {LOSS} a loss. Its wins, ties and losses are over "
        f"{counted(len(blocks), blocks.unit)}, as is p, from {_test_in_words(contest.picked)}"
    )


def publication_table(results: Results, contest: Contest) -> Table:
    """A row for each instance, and a column for each contender."""
    blocks, columns = contest.blocks, [INSTANCE, SIZE]
    for contender in blocks.contenders:
        label = contender.label if contender.operator else f"{contender.term.key}\n(imported)"
        columns.append(Column(column_key(f"mean {contender.term.key}", columns), label))
    names = [facts.name for facts in results.listed(blocks.problem) if results.has_results(facts.name, blocks.search)]
    rows = [_instance_row(results, contest, name) for name in names]
    gaps = ["A mean is over the results that a column has, and ranks are over those that all have."]
    notes = [*gaps * (not blocks.present.all()), *contest.caveats]
    key, caption = publication_key(results, contest), _caption(results, contest, names)
    return Table(key, caption, columns, rows, notes, _footer(contest), stub=2)


def _design_in_words(results: Results) -> list[str]:
    plan = results.plan
    operators = list(map(operator_in_words, plan.operators))
    searches = [in_sentence(search_term(search).label) for search in plan.searches]
    start = "one random permutation for all" if plan.one_start else "a random permutation that all operators shared"
    budget, settings = budget_in_words(plan), "; ".join(chosen_settings(plan))
    versions = listed(dict.fromkeys(software.get("cantor-lab", "") for software in results.study.software))
    return [
        f"We ran {listed(operators, _ALL)} in {listed(searches, _ALL)}, with Cantor Lab {versions}".strip() + ".",
        f"The settings were the defaults{f', except for {settings}' * bool(settings)}.",
        f"Each run had {f'a budget of {budget}' if budget else 'no budget'}{cooling_in_words(plan)}.",
        f"We used {level_in_words(plan)}.",
        f"There were {counted(plan.replications, 'replication')} (seed {plan.seed}), each from {start}.",
    ]


def methods(results: Results, contests: Sequence[Contest], margin: float) -> Paragraph:
    """What was done, from the plan."""
    instances = [
        f"{listed([facts.name for facts in results.listed(problem)], _ALL)} ({problem_term(problem).label})"
        for problem in results.problems
    ]
    sentences = [] if results.plan.imported_only else _design_in_words(results)
    sentences.insert(1, f"The instances were {'; '.join(instances)}.")
    if results.algorithms:
        sentences.append(f"Results of {listed(results.algorithms, _ALL)} were imported, and not run at equal time.")
    unknown = any(facts.best_known is None for facts in results.facts.values())
    sentences.append(
        "Quality is the percentage deviation from the best-known cost"
        + " (or from the study's best, where none is known)" * unknown
        + ", or the difference in cost for a problem with a best cost of 0" * any(b.in_cost for b in results.blocks)
        + "."
    )
    if tested := [contest for contest in contests if contest.comparisons]:
        chosen = listed(dict.fromkeys(c.blocks.contenders[c.control].label for c in tested if not c.picked))
        control = chosen or "the one with the lowest mean"
        units = ("a single instance's replications" if c.blocks.instance else "instances' means" for c in tested)
        blocks = " or ".join(dict.fromkeys(units))
        sentences += [
            f"In each problem and search, the control ({control}) was compared with each rival by "
            f"{_test_in_words(not chosen)}, at the 5% level, with {blocks} as blocks.",
            "Differences are Hodges–Lehmann estimates with 95% intervals, and two count as equivalent where the 90% "
            f"interval lies within ±{margin:g} points.",
        ]
    return Paragraph("methods", "Methods, in a paragraph", " ".join(sentences))
