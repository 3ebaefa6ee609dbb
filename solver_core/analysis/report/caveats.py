"""What a reader must know before trusting a verdict. Each caveat says what to do about it."""

import itertools
import math
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from solver_core.analysis.blocks import Blocks
from solver_core.analysis.control import BETTER, WORSE, Contest, Question, contests
from solver_core.analysis.equal_work import EqualWork, equal_work
from solver_core.analysis.layout import TOGETHER, search_term
from solver_core.analysis.report.outcomes import relations
from solver_core.analysis.results import Results
from solver_core.analysis.subsets import SPLITS
from solver_core.analysis.table import shown
from solver_core.formats.text import counted, listed
from solver_core.search import fairness
from solver_core.search.algorithms.base import Search
from solver_core.search.config import Limits
from solver_core.statistics import rank_tests, shift
from solver_core.studies.design.contender import variant_of
from solver_core.studies.design.plan import FACTORIAL
from solver_core.studies.design.wording import extensions_in_words, in_sentence
from solver_core.studies.running.record import RunRecord

_FEWEST_IN_A_PART = 3
_SURELY_APART = 1.96  # Standard deviations of the rank-sum statistic.


def contests_with_caveats(results: Results, question: Question) -> list[Contest]:
    """The contests that a `question` asks for, each with its caveats. Every table and summary takes its claims here."""
    held, found = contests(results, question), []
    for contest in held:
        work = equal_work(results, contest, question.margin)
        blocks = contest.blocks
        alike = [other for other in held if (other.blocks.problem, other.blocks.part) == (blocks.problem, blocks.part)]
        caveats = [
            *_of_runs(results, blocks),
            *_of_fairness(results, blocks),
            *_of_speed(contest, work),
            *_of_tests(results, contest, alike),
            *_of_parts(results, contest, question.margin),
            *_of_the_study(results, blocks),
        ]
        found.append(
            contest._replace(caveats=list(dict.fromkeys(caveats)), speed=_speed_in_words(results, contest, work))
        )
    return found


def _in_search(blocks: Blocks) -> str:
    """The opening of a sentence about the runs of these `blocks`."""
    return "In these runs" if blocks.search == TOGETHER else f"In {in_sentence(search_term(blocks.search).label)}"


def _of_the_study(results: Results, blocks: Blocks) -> Iterator[str]:
    if len(results.finished) < results.size:
        yield "The study is unfinished, so this may still change. Resume it."
    if imported := [contender.term.key for contender in blocks.contenders if not contender.operator]:
        yield (
            f"Imported, and not run at equal time: {listed(imported)}. "
            "Report each one's own budget and machine beside this comparison."
        )
    if (races := results.plan.races) and blocks.instance in races.training:
        yield (
            f"The races ran on {blocks.instance} too, since there was no other, so the result is for that one alone. "
            "Give more instances to learn whether it carries over."
        )


def _never_moved(record: RunRecord) -> bool:
    return record.stop_reason.endswith("limit") and not record.moves


def _reached_no_optimum(record: RunRecord, search: Search) -> bool:
    """Whether a limit ended a run before any local optimum. Older files did not count them, but one descent has one."""
    one_descent = search.makes_passes and not search.endless
    return record.stop_reason.endswith("limit") and (record.local_optima == 0 or one_descent)


def _ended_early(results: Results, blocks: Blocks) -> tuple[list[int], list[int]]:
    """Count each column's runs that the budget ended before any move, and those before any local optimum."""
    runs = list(zip(results.runs_behind(blocks), results.contenders_in(blocks.search), strict=True))
    unmoved = [sum(map(_never_moved, own)) for own, _ in runs]
    return unmoved, [sum(_reached_no_optimum(record, contender.search) for record in own) for own, contender in runs]


def budget_too_short(results: Results, blocks: Blocks) -> bool:
    """Whether the budget ended a run before its first move or its first local optimum."""
    return any(map(any, _ended_early(results, blocks)))


def _of_runs(results: Results, blocks: Blocks) -> Iterator[str]:
    runs = results.runs_behind(blocks)

    def shares(counts: Sequence[int]) -> str:
        parts = [f"{column.label} in {count:,}" for column, count in zip(results.ran, counts, strict=True) if count]
        return f"{listed(parts, 10)} of {counted(len(runs[0]), 'run')}{' each' if len(parts) > 1 else ''}"

    unmoved, unsettled = _ended_early(results, blocks)
    parts = [f"before any move, for {shares(unmoved)}"] if any(unmoved) else []
    if any(unsettled) and unsettled != unmoved:
        parts.append(f"before the first local optimum, for {shares(unsettled)}")
    if parts:
        yield f"{_in_search(blocks)}, the budget ended {'; and '.join(parts)}. Run again with a longer budget."
    if any(warned := [sum(bool(record.warnings) for record in own) for own in runs]):
        ((commonest, _),) = Counter(r.warnings for own in runs for r in own if r.warnings).most_common(1)
        yield f"{_in_search(blocks)}, there are warnings for {shares(warned)}, such as: {' '.join(commonest.split())}"


def _of_fairness(results: Results, blocks: Blocks) -> Iterator[str]:
    plan, runs = results.plan, results.runs_behind(blocks)
    if len(runs) < 2:
        return
    yield from plan.unfairness(results.contenders_in(blocks.search), results.distinct(blocks.problem))
    if not plan.budget.seconds:
        return
    columns = zip(results.operators, runs, strict=True)
    if in_python := dict.fromkeys(operator.label for operator, own in columns if any(r.plain_python for r in own)):
        yield fairness.plain_python_caveat(list(in_python))
    yield from _of_sittings(results, runs)


def _of_sittings(results: Results, runs: Sequence[Sequence[RunRecord]]) -> Iterator[str]:
    """Equal time is equal only on the same machine, under the same load, with the same code."""
    study, remedy = results.study, "Run all of them anew in one study, or under a limit on neighbours."
    sittings = [Counter(record.sitting for record in own) for own in runs]
    # An interruption parts a few replications. A contender that was added later has all of its runs apart.
    apart = [k for k, own in enumerate(sittings) if (own - sittings[0]).total() > max(1, len(runs[0]) / 10)]
    apart = apart or [k for k, own in enumerate(sittings) if not own & sittings[0]]
    if apart:
        when = study.sittings.get((sittings[apart[0]] - sittings[0]).most_common(1)[0][0] or 0)
        date = f" ({when.began:%Y-%m-%d %H:%M} UTC)" if when else ""
        yield (
            f"Runs of {listed([results.ran[k].label for k in apart])} were made at another time{date} than those of "
            f"{results.ran[0].label}, so the machine's speed may have differed. {remedy}"
        )
    used = set().union(*sittings)
    set_ups = study.software if None in used else [study.sittings[number].software for number in used if number]
    if len({tuple(set_up.items()) for set_up in set_ups}) > 1:
        versions = sorted({set_up.get("cantor-lab", "") for set_up in set_ups})
        which = f"versions {listed(versions)}" if len(versions) > 1 else "different builds or systems"
        yield f"The runs were made by {which}, whose speeds may differ. {remedy}"


def _speed_in_words(results: Results, contest: Contest, work: EqualWork | None) -> str:
    """The contenders' rates, and the control's standing at equal neighbours."""
    if not work:
        return ""
    ran = results.contenders_in(contest.blocks.search)
    with_scans = any(fairness.may_scan(contender.search, results.plan.level) for contender in ran)
    labels = [contest.blocks.contenders[k].label for k in work.rates]
    rates = fairness.rates_in_words(labels, list(work.rates.values()), with_scans)
    known = {c.rival: same for c in contest.comparisons if (same := work.comparisons.get(c.rival))}
    changed = [known[c.rival] for c in contest.comparisons if c.rival in known and known[c.rival].verdict != c.verdict]
    sentences, opening = [rates], "At equal neighbours (an estimate)" if work.estimated else "At equal neighbours"
    if changed:
        rest = ", and the other verdicts are the same" if len(changed) < len(known) else ""
        control = contest.blocks.contenders[contest.control].label
        sentences.append(f"{opening}, {control} is {relations(contest, changed)}{rest}.")
    elif known:
        sentences.append(f"{opening}, the {'verdicts are' if len(known) > 1 else 'verdict is'} the same.")
    if unknown := [contest.label(rival) for rival in work.comparisons if rival not in known]:
        sentences.append(f"Against {listed(unknown)}, these runs cannot tell what holds at equal neighbours.")
    return " ".join(sentences)


def _of_speed(contest: Contest, work: EqualWork | None) -> Iterator[str]:
    """Name the differences in which the faster one wins, and that are not known to hold at equal neighbours."""
    doubtful = []
    for c in (c for c in contest.comparisons if work and c.rival in work.comparisons and c.verdict in (BETTER, WORSE)):
        assert work
        winner, loser = (contest.control, c.rival) if c.verdict == BETTER else (c.rival, contest.control)
        same = work.comparisons[c.rival]
        if fairness.is_notably_faster(work.rates[winner], work.rates[loser]) and (
            not same or same.verdict != c.verdict
        ):
            doubtful.append(f"{contest.blocks.contenders[winner].label} over {contest.blocks.contenders[loser].label}")
    if doubtful:
        yield (
            f"{_in_search(contest.blocks)}, the lead of {listed(doubtful)} may come from speed alone, since it is not "
            "shown at equal neighbours. To compare the moves, run again with a limit on neighbours."
        )


def _of_parts(results: Results, contest: Contest, margin: float) -> Iterator[str]:
    """Point out a family or a class of size that has another winner than a second one has."""
    if part := contest.blocks.part:
        yield f"This is one part of the instances ({part}), and its p is not corrected for the number of parts."
        return
    for split in SPLITS:
        parts = [part for part in results.parts(contest.blocks, split) if len(part) >= _FEWEST_IN_A_PART]
        for one, other in itertools.combinations(parts, 2):
            if _disagree(one, other, margin):
                leaders = (f"{part.contenders[part.order[0]].label} leads on {part.part}" for part in (one, other))
                yield (
                    f"{_in_search(one)}, the instances disagree: {', and '.join(leaders)}. "
                    f"Split the results by {split}, and report both."
                )
                return


def _disagree(one: Blocks, other: Blocks, margin: float) -> bool:
    """Whether two parts have different leaders, each by more than the `margin`, and by more than chance would give."""
    leaders = [part.contenders[part.order[0]] for part in (one, other)]
    if leaders[0] == leaders[1] or not all(leader in part.contenders for leader in leaders for part in (one, other)):
        return False
    here, there = (part.differences(*map(part.contenders.index, leaders)).astype(float) for part in (one, other))
    if min(len(here), len(there)) < _FEWEST_IN_A_PART or here.mean() <= margin or there.mean() >= -margin:
        return False
    excess = np.sign(here[:, None] - there).sum() / 2  # Mann and Whitney's U, less its mean.
    return bool(excess >= _SURELY_APART * math.sqrt(len(here) * len(there) * (len(here) + len(there) + 1) / 12))


def _of_tests(results: Results, contest: Contest, alike: Sequence[Contest]) -> Iterator[str]:
    blocks = contest.blocks
    have, need = max((c.n for c in contest.comparisons), default=0), shift.fewest_blocks(contest.tests)
    if contest.comparisons and have < need:
        yield (
            f"Too few blocks: with {counted(have, 'distinct ' + blocks.unit)}, no test can reach significance. "
            f"Use at least {need}."
        )
    claims = [(each, c) for each in alike for c in each.comparisons if c.verdict in (BETTER, WORSE)]
    if len(alike) > 1 and any(each is contest for each, _ in claims):
        lost = sum(c.holm_p * len(alike) >= rank_tests.LEVEL for _, c in claims)
        left = f"{lost} of the {counted(len(claims), 'significant difference')} would be lost" if lost else "all stand"
        yield (
            f"{len(alike)} searches were tested, and each p is corrected within its search only. Corrected for the "
            f"searches too, {left}. Report every search, or confirm this one with another seed."
        )
    for c in (c for each, c in claims if each is contest and c.mean and (c.mean.size > 0) != (c.verdict == BETTER)):
        yield (
            f"Against {contest.label(c.rival)}, the means favour the one that loses in most {blocks.unit}s, because of "
            "a few large differences. Look at those in the table of results."
        )
    if copies := [names for names in results.copies(blocks.problem) if names[1:]]:
        groups = [f"{listed(names)} have the same numbers" for names in copies]
        same = "; ".join([*groups[:3], "…"] if len(groups) > 3 else groups)
        yield f"Copies of an instance count as one block: {same}. For more blocks, add other instances."
    if blocks.instance and contest.comparisons:
        yield f"The blocks are replications of {blocks.instance}, so this says nothing of other instances. Add some."


def study_notes(results: Results) -> list[str]:
    """What a reader of any table must know: what is missing, and what the measures rest on."""
    plan, notes = results.plan, list(_missing_runs(results))
    if results.left_out:
        notes.append(f"Left out by choice: {listed(results.left_out, 20)}.")
    if plan.races and plan.races.generated:
        notes.append(
            f"The instances were too few to split, so like ones were generated: {listed(plan.races.generated, 12)}."
        )
    notes += extensions_in_words(plan)
    lowest = {
        name: min(costs)
        for name in results.facts
        if (costs := [cost for search in results.searches for own in results.costs(name, search) for cost in own])
    }
    if unknown := [name for name in lowest if results.facts[name].best_known is None]:
        bests = listed([f"{name} ({shown(results.reference[name])})" for name in unknown], 12)
        notes.append(f"Without a best-known cost, DBKS is from this study's best: {bests}.")
    if below := [name for name, cost in lowest.items() if name not in unknown and cost < results.best(name)]:
        found = listed([f"{name} ({shown(float(lowest[name]))})" for name in below], 12)
        notes.append(f"Some DBKS are negative, since this study has costs below the best known: {found}.")
    for problem in filter(results.in_cost, results.problems):
        zero = listed([facts.name for facts in results.listed(problem) if results.reference[facts.name] == 0])
        instead = "these instances are left out" if plan.compares == FACTORIAL else "that problem is compared in cost"
        notes.append(f"DBKS is undefined above the best cost of 0 of {zero}, so {instead}.")
    cut = sum(record.stop_reason.endswith("limit") for record in results.finished)
    if cut and plan.budget != Limits():
        notes.append(f"The budget ended {cut:,} of {len(results.finished):,} runs.")
    elif cut:
        notes.append(f"With no budget, {cut:,} runs ended after their search's default number of iterations.")
    return notes + plan.repetitions()


def _missing_runs(results: Results) -> Iterator[str]:
    plan = results.plan
    if plan.is_racing:
        yield f"Unfinished: the races have made {len(results.study.race_runs):,} of {plan.race_runs:,} runs."
    if plan.is_racing or not (missing := results.size - len(results.finished)):
        return
    compared = sum(not variant_of(plan.task(record.number).contender) for record in results.finished)
    unmatched = compared - sum(len(row) for rows in results.complete.values() for row in rows)
    yield (
        f"Unfinished: {missing:,} of {results.size:,} runs are missing. A replication counts only where every "
        f"contender finished it, so {unmatched:,} finished runs are left out too."
    )
    if failed := [record.error for record in results.records if record.error]:
        yield f"{len(failed):,} runs failed, the first with: {failed[0]}"
    absent = [
        f"{name} ({s})" for name in results.facts for s in results.searches if not results.complete.get((name, s))
    ]
    if absent:
        yield f"Left out entirely: {listed(absent, 20)}."
