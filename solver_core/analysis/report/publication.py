"""What goes into a paper: one table for each problem and search, and a paragraph of methods."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from solver_core.analysis.control import Contest
from solver_core.analysis.layout import problem_term, search_term
from solver_core.analysis.paper.tables import INSTANCE, SIZE, column_key
from solver_core.analysis.report.race_findings import races_in_words
from solver_core.analysis.results import Results
from solver_core.analysis.table import P_STYLE, Cell, Column, MeanCell, Paragraph, Table, shown
from solver_core.formats.text import counted, listed
from solver_core.problems.registry import KINDS
from solver_core.search.algorithms.base import Search, Setting
from solver_core.search.config import caps_work
from solver_core.studies.design.contender import RANDOM, search_on, variant_of
from solver_core.studies.design.plan import OPERATORS_BY_SEARCH
from solver_core.studies.design.races import TUNING
from solver_core.studies.design.wording import (
    budget_in_words,
    contender_in_words,
    cooling_in_words,
    extensions_in_words,
    in_sentence,
    level_in_words,
    operator_in_words,
    patterns_in_words,
)

WIN, LOSS = "•", "◦"
_ALL = 10**6  # A paper names everything, however long the list.


def publication_key(results: Results, contest: Contest) -> str:
    """The name of the files, and of the LaTeX label, of a contest's table."""
    key = f"results_{results.file_key(contest.blocks.problem)}"
    return f"{key}_{contest.blocks.search}" if len(results.searches) > 1 else key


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
        limits = budget_in_words(plan, [contender.search for contender in results.contenders_in(blocks.search)])
        budget = f"a budget of {limits} a run" if limits else "no budget"
        caption += f" of {'up to ' if len(counts) > 1 else ''}{counted(max(counts), 'replication')}"
        caption += f", with {budget} and {level_in_words(plan)}"
    if results.left_out:
        caption += f". Of the study's instances, {listed(results.left_out, 10)} are left out"
    if not contest.comparisons:
        return caption
    return (
        f"{caption}. The best mean is in bold. {WIN} marks a win of the control, "
        f"{blocks.contenders[contest.control].label}, and {LOSS} a loss. Its wins, ties and losses are over "
        f"{counted(len(blocks), blocks.unit)}, as is p, from {_test_in_words(contest.picked)}"
    )


def publication_table(results: Results, contest: Contest) -> Table:
    """The table to publish for a `contest`: a row for each instance, and a column for each contender."""
    blocks, columns = contest.blocks, [INSTANCE, SIZE]
    for contender in blocks.contenders:
        label = contender.label if contender.operator else f"{contender.term.key}\n(imported)"
        columns.append(Column(column_key(f"mean {contender.term.key}", columns), label))
    names = [facts.name for facts in results.listed(blocks.problem) if results.has_results(facts.name, blocks.search)]
    rows = [_instance_row(results, contest, name) for name in names]
    notes = list(filter(None, [*contest.caveats, contest.speed]))
    if not blocks.present.all():
        notes.insert(0, "A mean is over the results that a column has, and ranks are over those that all have.")
    key, caption = publication_key(results, contest), _caption(results, contest, names)
    return Table(key, caption, columns, rows, notes, _footer(contest), stub=2)


def _design_in_words(results: Results) -> list[str]:
    """The sentences on what ran, with which settings, and for how long."""
    plan = results.plan
    if plan.compares == OPERATORS_BY_SEARCH:
        searches = [in_sentence(search_term(search).label) for search in plan.searches]
        ran = f"{listed(map(operator_in_words, plan.operators), _ALL)} in {listed(searches, _ALL)}"
    else:
        ran = listed((contender_in_words(c) for c in plan.contenders if not variant_of(c)), _ALL)
    versions = listed(dict.fromkeys(software.get("cantor-lab", "") for software in results.study.software))
    sentences = [f"We ran {ran}, with Cantor Lab {versions}".strip() + ".", *races_in_words(plan)]
    sentences += patterns_in_words([o for o in plan.operators if o not in (w.operator for w in plan.winners)])
    if plan.goal != TUNING and (values := _settings_in_words(results)):
        sentences += ["The settings were not tuned in this study.", *values]
    budget = budget_in_words(plan)
    start = "one random permutation for all" if plan.one_start else "a random permutation that all contenders shared"
    if any(contender.start != RANDOM for contender in plan.contenders):
        start += ", unless another start is named"
    return [
        *sentences,
        f"Each run had {f'a budget of {budget}' if budget else 'no budget'}{cooling_in_words(plan)}.",
        f"We used {level_in_words(plan)}.",
        f"The design had {counted(plan.replications, 'replication')} (seed {plan.seed}), each from {start}.",
        *extensions_in_words(plan),
    ]


def _settings_in_words(results: Results) -> list[str]:
    """A sentence for each search that has settings, with the values that they had on each problem."""
    plan, found = results.plan, dict[tuple[str, str], list[str]]()
    for problem in results.problems:
        for way in {(c.search, search_on(c, KINDS[problem].key)): c for c in plan.contenders}.values():
            used = [plan.search_of(way, instance) for instance in results.instances(problem)]
            fitted = way.search.set_by_fit if plan.fit_cooling and caps_work(plan.budget) else ()
            settings = (s for s in way.search.fields if s.name not in fitted)
            if values := ", ".join(filter(None, (_values_in_words(setting, used) for setting in settings))):
                found.setdefault((way.search.label, values), []).append(problem_term(problem).label)
    return [
        f"{label} on {listed(dict.fromkeys(titles), _ALL)} had {values}." for (label, values), titles in found.items()
    ]


def _values_in_words(setting: Setting, searches: Sequence[Search]) -> str:
    """The value that a `setting` has in these `searches`, or its range if it depends on the instance."""
    values = sorted({value for search in searches if (value := search.values()[setting.name]) is not None})
    words = [in_sentence(setting.choices[v]) if v in setting.choices else shown(v) for v in values]
    if len(words) < 2:
        return f"{setting.label} = {words[0]}" if words else ""
    each = " or ".join(words) if isinstance(values[0], str) else f"{words[0]} to {words[-1]}"
    return f"{setting.label} = {each} (by instance)"


def _instances_in_words(results: Results) -> list[str]:
    """The sentences on the instances that were analysed, and on any that were not."""
    analysed = {name for name in results.facts if any(results.has_results(name, s) for s in results.searches)}
    each = (
        f"{listed(names, _ALL)} ({problem_term(problem).label})"
        for problem in results.problems
        if (names := [facts.name for facts in results.listed(problem) if facts.name in analysed])
    )
    sentences = [f"The instances were {'; '.join(each)}."] if analysed else []
    if results.left_out:
        sentences.append(f"The study also has {listed(results.left_out, _ALL)}, which this analysis leaves out.")
    if len(results.finished) < results.size:
        sentences.append(
            f"The study is unfinished, with {len(results.finished):,} of {results.size:,} runs; only replications that "
            "every contender finished are analysed."
        )
    return sentences


def methods(results: Results, contests: Sequence[Contest], margin: float) -> Paragraph:
    """The paragraph that says what was run and what was analysed."""
    design = [] if results.plan.imported_only else _design_in_words(results)
    sentences = [*design[:1], *_instances_in_words(results), *design[1:]]
    if results.algorithms:
        sentences.append(f"Results of {listed(results.algorithms, _ALL)} were imported, and not run at equal time.")
    quality = "Quality is the percentage deviation from the best-known cost"
    if any(facts.best_known is None for facts in results.facts.values()):
        quality += " (or from the study's best, where none is known)"
    if any(blocks.in_cost for blocks in results.blocks):
        quality += ", or the difference in cost for a problem with a best cost of 0"
    sentences.append(f"{quality}.")
    if tested := [contest for contest in contests if contest.comparisons]:
        chosen = listed(dict.fromkeys(c.blocks.contenders[c.control].label for c in tested if not c.picked))
        control = chosen or "the one with the lowest mean"
        units = ("a single instance's replications" if c.blocks.instance else "instances' means" for c in tested)
        blocks = " or ".join(dict.fromkeys(units))
        sentences += [
            f"In each problem and search, the control ({control}) was compared with each rival by "
            f"{_test_in_words(not chosen)}, at the 5% level, with {blocks} as blocks.",
            "Differences are Hodges–Lehmann estimates with 95% intervals, or means with t-intervals where over a "
            "quarter of the blocks tie.",
            f"Two count as equivalent where both 90% intervals lie within ±{margin:g} points.",
        ]
    return Paragraph("methods", "Methods, in a paragraph", " ".join(sentences))
