"""A study's answer for each problem: a sentence, its caveats, and how the control fares against each rival."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from solver_core import paths
from solver_core.analysis.blocks import Blocks
from solver_core.analysis.control import BETTER, UNDECIDED, Comparison, Contest, Question
from solver_core.analysis.layout import IMPORTED, TOGETHER, problem_term, search_term
from solver_core.analysis.paper import tuning
from solver_core.analysis.report.caveats import budget_too_short, contests_with_caveats, study_notes
from solver_core.analysis.report.outcomes import mean_in_words, outcome, relations
from solver_core.analysis.report.race_findings import Discovery, discovery_in, findings, variant_contests
from solver_core.analysis.results import Results
from solver_core.formats.text import counted, listed
from solver_core.studies.design.contender import Contender
from solver_core.studies.design.plan import FACTORIAL
from solver_core.studies.design.races import TUNING
from solver_core.studies.design.wording import budget_in_words, in_sentence, level_in_words

PEEKING = "Testing again after adding more raises the chance of a false result, so extend once, and report it."


@dataclass(frozen=True)
class Answer:
    """The answer for one problem, or for one part of it. Without a `contest`, there is only the `sentence`.

    `key` stands for it in files' names. `setting` says what was compared under which conditions, and `findings` what
    any races found. `advice` says what would settle the undecided, and `more` how many further blocks that comes to.
    """

    problem: str
    key: str
    sentence: str
    setting: str = ""
    caveats: Sequence[str] = ()
    contest: Contest | None = field(default=None, repr=False)
    advice: str = ""
    more: int = 0
    budget_too_short: bool = False
    findings: Sequence[str] = ()
    discovery: Discovery | None = None

    @property
    def speed(self) -> str:
        """The sentence on speed beside an equal-time verdict: the rates, and whether it holds at equal neighbours."""
        return self.contest.speed if self.contest else ""

    def ranking(self) -> list[tuple[int, Comparison | None]]:
        """Each column from the best to the worst, with the control's comparison with it."""
        if not self.contest:
            return []
        blocks, against = self.contest.blocks, {c.rival: c for c in self.contest.comparisons}
        return [(k, against.get(k)) for k in sorted(blocks.order, key=lambda k: blocks.mean_gap(blocks.order[0], k))]

    def lines(self) -> list[str]:
        """The answer as plain text, for a terminal."""
        lines = [self.sentence, *self.findings, self.setting, self.speed, *(f"Caveat: {c}" for c in self.caveats)]
        if (contest := self.contest) and contest.comparisons:
            rows = [("", f"mean {contest.blocks.measure}", "")]
            for k, comparison in self.ranking():
                rows.append((contest.label(k), mean_in_words(contest.blocks, k), outcome(contest, comparison)))
            name, mean = (max(len(row[k]) for row in rows) for k in (0, 1))
            lines += [f"  {row[0]:<{name}}  {row[1]:>{mean}}  {row[2]}".rstrip() for row in rows]
        return list(filter(None, [*lines, self.advice]))


def _sentence(contest: Contest) -> str:
    blocks, control = contest.blocks, contest.control
    where = ", ".join(filter(None, [problem_term(blocks.problem).label, blocks.part]))
    search = "" if blocks.search in (IMPORTED, TOGETHER) else f"in {in_sentence(search_term(blocks.search).label)}, "
    opening = f"{where}: {search}{contest.label(control)}"
    if not contest.comparisons:
        return f"{opening} ends with a mean {blocks.measure} of {mean_in_words(blocks, control)}."
    standing = relations(contest, contest.comparisons)
    if not contest.picked:
        return f"{opening} is {standing}."
    if any(blocks.mean_gap(control, c.rival) == 0 for c in contest.comparisons):
        return f"{opening} shares the lead: it is {standing}."
    if any(c.verdict == BETTER for c in contest.comparisons):
        return f"{opening} leads: it is {standing}."
    return f"{opening} has the lowest mean, but is {standing}."


def _setting(results: Results, blocks: Blocks) -> list[str]:
    """What was analysed, and under which conditions, in phrases."""
    plan, size = results.plan, counted(len(blocks), blocks.unit)
    if plan.imported_only:
        return [size, "imported results, not run at equal time"]
    if blocks.instance:
        size += f" of {blocks.instance}"
    else:
        counts = [len(results.complete[name, blocks.search]) for names in blocks.names for name in names]
        fewest = f"{min(counts):,} to " if min(counts) < max(counts) else ""
        size += f" × {fewest}{counted(max(counts), 'replication')}"
    searches = [contender.search for contender in results.contenders_in(blocks.search)]
    budget = budget_in_words(plan, searches)
    if budget and not all(search.endless or (search.fitted and plan.fit_cooling) for search in searches):
        budget = f"at most {budget}"
    phrases = [size, f"{budget} a run" if budget else "no budget", level_in_words(plan)]
    if any(search.tunable(False) for search in searches):
        phrases.append("tuned by racing" if plan.goal == TUNING else "not tuned")
    return phrases


def state_in_words(results: Results) -> list[str]:
    """Phrases for whatever makes the analysis other than that of the whole study as it was first designed."""
    phrases, count = [], len(results.facts)
    if results.left_out:
        phrases.append(f"{count:,} of {count + len(results.left_out):,} instances")
    if results.plan.earlier:
        phrases.append("extended")
    if len(results.finished) < results.size:
        phrases.append("unfinished")
    return phrases


def _advice(contest: Contest) -> tuple[str, int]:
    """What would settle the undecided comparisons, and how many more blocks that comes to."""
    blocks = contest.blocks
    undecided = [c for c in contest.comparisons if c.verdict == UNDECIDED]
    run_here = [c for c in undecided if all(blocks.contenders[k].operator for k in (contest.control, c.rival))]
    sentences = []
    if hopeful := [c for c in run_here if c.more]:
        more = counted(max(c.more for c in hopeful), f"more {blocks.unit}")
        each = [f"{contest.label(c.rival)} ({c.more:,})" if hopeful[1:] else contest.label(c.rival) for c in hopeful]
        sentences += [f"About {more} would probably settle {listed(each)}.", PEEKING]
    if hopeless := [contest.label(c.rival) for c in run_here if not c.more]:
        sentences.append(
            f"No practical number of {blocks.unit}s would settle {listed(hopeless)}: the difference is small beside "
            "its spread. Widen the margin, if such a difference does not matter to you."
        )
    if imported := [contest.label(c.rival) for c in undecided if c not in run_here]:
        sentences.append(f"To settle {listed(imported)}, import results for more instances.")
    return " ".join(sentences), max((c.more for c in run_here), default=0)


def _best_search(alike: Sequence[Contest], wanted: str) -> str:
    """The `wanted` search if these contests have it, and else the one that reached the lowest mean."""

    def merit(search: str) -> tuple[bool, int, float]:
        parts = [contest.blocks for contest in alike if contest.blocks.search == search]
        count = sum(1 if blocks.instance else len(blocks) for blocks in parts)
        means: dict[object, float] = {}
        for blocks in parts:
            share = 1 if blocks.instance else len(blocks) / count
            for k, contender in enumerate(blocks.contenders):
                if contender.operator:
                    means[contender.term] = means.get(contender.term, 0) + share * blocks.column(k).mean()
        # In an unfinished study, a search that has reached only the easy instances must not win by that.
        return search != wanted, -count, min(means.values(), default=0)

    return min(dict.fromkeys(contest.blocks.search for contest in alike), key=merit)


def _answer(
    results: Results,
    contest: Contest,
    others: Sequence[Contest],
    question: Question,
    against_variants: Sequence[tuple[Contender, Contest]],
) -> Answer:
    """The answer that a `contest` gives. `others` are those of the same instances in the other searches."""
    blocks, key = contest.blocks, results.file_key(contest.blocks.problem)
    if blocks.part:
        key += "_" + paths.file_name(blocks.part.replace(" = ", "").replace(",", "").replace(" ", "_"))
    caveats = list(dict.fromkeys(caveat for each in (contest, *others) for caveat in each.caveats))
    setting = _setting(results, blocks) + state_in_words(results)
    if others and blocks.search != question.search:
        setting.append(f"the best of {1 + len(others)} searches")
    sentence, found = _sentence(contest), findings(results, contest, against_variants)
    if discovery := discovery_in(results, contest):
        sentence, found = discovery.sentence, [discovery.evidence, *found]
    advice, more = _advice(contest)
    too_short = budget_too_short(results, blocks)
    return Answer(
        blocks.problem, key, sentence, " · ".join(setting), caveats, contest, advice, more, too_short, found, discovery
    )


def answers(results: Results, held: Sequence[Contest], question: Question) -> list[Answer]:
    """An answer for each problem or part of one, about the search asked for, or else the one with the lowest mean."""
    found, against_variants = [], variant_contests(results, question.margin)
    for problem in results.problems:
        key, title = results.file_key(problem), problem_term(problem).label
        if results.plan.compares == FACTORIAL and (ranked := tuning.ranked(results, problem)):
            means = " against the second's ".join(f"{scored.deviation:.3f}%" for scored in ranked[:2])
            sentence = f"{title}: the best setting is {ranked[0].setting}, with a mean DBKS of {means}."
            found.append(Answer(problem, key, sentence))
        elif alike := [contest for contest in held if contest.blocks.problem == problem]:
            search = _best_search(alike, question.search)
            for contest in (contest for contest in alike if contest.blocks.search == search):
                others = [each for each in alike if each.blocks.part == contest.blocks.part and each is not contest]
                found.append(_answer(results, contest, others, question, against_variants))
        else:
            reason = "the races are not over" if results.plan.is_racing else "there is nothing to compare yet"
            found.append(Answer(problem, key, f"{title}: {reason}."))
    return found


def summary_of(answers: Sequence[Answer], notes: Sequence[str]) -> str:
    """The `answers` and the study's `notes` as plain text."""
    return "\n\n".join("\n".join(lines) for lines in (*(answer.lines() for answer in answers), notes) if lines)


def summary_of_results(results: Results, question: Question) -> str:
    """A study's answers and notes as plain text, without the work of a whole report."""
    return summary_of(answers(results, contests_with_caveats(results, question), question), study_notes(results))
