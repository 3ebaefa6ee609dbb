"""What a reader must know before trusting a verdict. Each caveat says what to do about it."""

from collections import Counter
from collections.abc import Iterator, Sequence

from solver_core.analysis.blocks import Blocks, in_sentence, search_term
from solver_core.analysis.control import BETTER, WORSE, Contest, Question, contests
from solver_core.analysis.results import Results
from solver_core.analysis.statistics import rank_tests, shift
from solver_core.analysis.table import shown
from solver_core.formats.text import counted, listed
from solver_core.search.config import Limits, caps_work
from solver_core.search.engine.work_estimates import has_fast_scan
from solver_core.search.evaluation import FASTEST
from solver_core.search.registry import SEARCHES
from solver_core.studies.running.record import RunRecord


def contests_with_caveats(results: Results, question: Question) -> list[Contest]:
    """One for each problem and search. Every table and summary takes its claims from these."""
    held = contests(results, question)
    return [contest._replace(caveats=_caveats(results, contest, held)) for contest in held]


def _caveats(results: Results, contest: Contest, held: Sequence[Contest]) -> list[str]:
    blocks, alike = contest.blocks, [other for other in held if other.blocks.problem == contest.blocks.problem]
    found = [*_of_runs(results, blocks), *_of_budget(results, blocks), *_of_tests(results, contest, alike)]
    if len(results.finished) < results.plan.size:
        found.append("The study is unfinished, so this may still change. Resume it.")
    if imported := [contender.term.key for contender in blocks.contenders if not contender.operator]:
        found.append(
            f"Imported, and not run at equal time: {listed(imported)}. "
            "Report each one's own budget and machine beside this comparison."
        )
    return found


def _runs(results: Results, blocks: Blocks) -> list[Sequence[RunRecord]]:
    """Each operator's runs behind these blocks."""
    rows = [row for i in results.instances(blocks.problem) for row in results.complete.get((i.name, blocks.search), ())]
    return list(zip(*rows, strict=True))


def _never_moved(record: RunRecord) -> bool:
    return record.stop_reason.endswith("limit") and not record.moves


def _reached_no_optimum(record: RunRecord, search: str) -> bool:
    """Older files did not count local optima. But a single descent that a limit ended cannot have reached one."""
    one_descent = SEARCHES[search].makes_passes and not SEARCHES[search].endless
    return record.stop_reason.endswith("limit") and (record.local_optima == 0 or one_descent)


def budget_too_short(results: Results, blocks: Blocks) -> bool:
    """Whether it ended a run before its first move or its first local optimum."""
    runs = (record for own in _runs(results, blocks) for record in own)
    return any(_never_moved(record) or _reached_no_optimum(record, blocks.search) for record in runs)


def _of_runs(results: Results, blocks: Blocks) -> Iterator[str]:
    runs, search = _runs(results, blocks), in_sentence(search_term(blocks.search).label)

    def shares(counts: Sequence[int]) -> str:
        parts = [f"{o.label} in {count:,}" for o, count in zip(results.shown, counts, strict=False) if count]
        return f"{listed(parts, 10)} of {counted(len(runs[0]), 'run')}{' each' * (len(parts) > 1)}"

    unmoved = [sum(map(_never_moved, own)) for own in runs]
    unsettled = [sum(_reached_no_optimum(record, blocks.search) for record in own) for own in runs]
    parts = [f"before any move, for {shares(unmoved)}"] if any(unmoved) else []
    if any(unsettled) and unsettled != unmoved:
        parts.append(f"before the first local optimum, for {shares(unsettled)}")
    if parts:
        yield f"In {search}, the budget ended {'; and '.join(parts)}. Run again with a longer budget."
    if any(warned := [sum(bool(record.warnings) for record in own) for own in runs]):
        ((commonest, _),) = Counter(r.warnings for own in runs for r in own if r.warnings).most_common(1)
        yield f"In {search}, there are warnings for {shares(warned)}, such as: {' '.join(commonest.split())}"


def _of_budget(results: Results, blocks: Blocks) -> Iterator[str]:
    plan = results.plan
    if len(results.operators) < 2:
        return
    if not caps_work(plan.budget):
        yield (
            "The runs had no equal budget, so an operator may lead only because it took more time. "
            "Run again with a time limit."
        )
    elif unequal := plan.unequal_shortcuts():
        yield from unequal
    elif plan.budget.seconds and plan.evaluation == FASTEST and SEARCHES[blocks.search].scans:
        instances = results.distinct(blocks.problem)
        scans = [[has_fast_scan(instance, operator) for instance in instances] for operator in results.operators]
        if any(own != scans[0] for own in scans):
            lacking = [operator.label for operator, own in zip(results.shown, scans, strict=True) if not all(own)]
            yield (
                f"The operators had unequal shortcuts: there is no fast scan for {listed(lacking)} here. "
                "To compare the moves and not their kernels, run again with delta evaluation."
            )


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
    if copies := [names for names in results.copies(blocks.problem) if names[1:]]:
        same = "; ".join(f"{listed(names)} have the same numbers" for names in copies[:3]) + "; …" * (len(copies) > 3)
        yield f"Copies of an instance count as one block: {same}. For more blocks, add other instances."
    if blocks.instance and contest.comparisons:
        yield f"The blocks are replications of {blocks.instance}, so this says nothing of other instances. Add some."


def study_notes(results: Results) -> list[str]:
    """What a reader of any table must know: what is missing, and what the measures rest on."""
    plan, notes = results.plan, list(_missing_runs(results))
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
        instead = "these instances are left out" if plan.grid else "that problem is compared in cost"
        notes.append(f"DBKS is undefined above the best cost of 0 of {zero}, so {instead}.")
    cut = sum(record.stop_reason.endswith("limit") for record in results.finished)
    if cut and plan.budget != Limits():
        notes.append(f"The budget ended {cut:,} of {len(results.finished):,} runs.")
    elif cut:
        notes.append(f"With no budget, {cut:,} runs ended after their search's default number of iterations.")
    return notes + plan.repetitions()


def _missing_runs(results: Results) -> Iterator[str]:
    plan = results.plan
    if not (missing := plan.size - len(results.finished)):
        return
    unmatched = len(results.finished) - sum(len(row) for rows in results.complete.values() for row in rows)
    yield (
        f"Unfinished: {missing:,} of {plan.size:,} runs are missing. A replication counts only where every "
        f"operator finished it, so {unmatched:,} finished runs are left out too."
    )
    if failed := [record.error for record in results.study.records if record.error]:
        yield f"{len(failed):,} runs failed, the first with: {failed[0]}"
    absent = [f"{name} ({s})" for name in plan.instances for s in plan.searches if not results.complete.get((name, s))]
    if absent:
        yield f"Left out entirely: {listed(absent, 20)}."
