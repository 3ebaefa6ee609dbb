"""A study's answer for each problem: a sentence, its caveats, and how the control fares against each rival."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from solver_core.analysis.blocks import IMPORTED, Blocks, in_sentence, search_term
from solver_core.analysis.control import BETTER, EQUIVALENT, UNDECIDED, WORSE, Comparison, Contest, Question
from solver_core.analysis.paper import tuning
from solver_core.analysis.report.caveats import budget_too_short, contests_with_caveats, study_notes
from solver_core.analysis.results import Results
from solver_core.analysis.table import p_in_words, shown
from solver_core.formats.text import counted, listed
from solver_core.problems.registry import PROBLEMS
from solver_core.search.registry import SEARCHES
from solver_core.studies.design.wording import budget_in_words, level_in_words

_RELATIONS = {BETTER: "better than", EQUIVALENT: "equivalent to", WORSE: "worse than", UNDECIDED: "undecided against"}
_SHORT_LABEL = 12
_PEEKING = "Looking again and again flatters p, so extend once, and report that you did."


@dataclass(frozen=True)
class Answer:
    """`setting` says what was compared under which conditions, and `advice` what would settle the undecided.

    `more` is the number of further blocks that the advice comes to. Without a `contest`, there is only the sentence.
    """

    problem: str
    sentence: str
    setting: str = ""
    caveats: Sequence[str] = ()
    contest: Contest | None = field(default=None, repr=False)
    advice: str = ""
    more: int = 0
    budget_too_short: bool = False

    def ranking(self) -> list[tuple[int, Comparison | None]]:
        """Each column from the best to the worst, with the control's comparison with it."""
        if not self.contest:
            return []
        blocks, against = self.contest.blocks, {c.rival: c for c in self.contest.comparisons}
        return [(k, against.get(k)) for k in sorted(blocks.order, key=lambda k: blocks.mean_gap(blocks.order[0], k))]

    def lines(self) -> list[str]:
        """As plain text, for a terminal."""
        lines = [self.sentence, self.setting, *(f"Caveat: {caveat}" for caveat in self.caveats)]
        if (contest := self.contest) and contest.comparisons:
            rows = [("", f"mean {contest.blocks.measure}", "")]
            for k, comparison in self.ranking():
                rows.append((contest.label(k), mean_in_words(contest.blocks, k), outcome(contest, comparison)))
            name, mean = (max(len(row[k]) for row in rows) for k in (0, 1))
            lines += [f"  {row[0]:<{name}}  {row[1]:>{mean}}  {row[2]}".rstrip() for row in rows]
        return list(filter(None, [*lines, self.advice]))


def _figure(value: float) -> str:
    """With two decimals, or as many as show that it is not 0."""
    small = 0 < abs(value) < 0.01
    return np.format_float_positional(value, 1, fractional=False) if small else shown(value + 0.0, ",.2f")


def mean_in_words(blocks: Blocks, column: int) -> str:
    """A contender's mean over the blocks that it has."""
    return _figure(float(blocks.column(column).mean()))


def outcome(contest: Contest, comparison: Comparison | None) -> str:
    """Such as "CB-2 is better by 0.27 points (0.11 to 0.48), p = 0.002". The control's own line has no comparison."""
    if comparison is None:
        return "the control"
    blocks, label = contest.blocks, contest.blocks.contenders[contest.control].label
    subject = label if len(label) <= _SHORT_LABEL else "the control"
    if comparison.difference is None:
        return f"{UNDECIDED}: no {blocks.unit} in common"
    sign = -1 if comparison.verdict == WORSE or (comparison.verdict != BETTER and comparison.difference < 0) else 1
    size = f"{_figure(sign * comparison.difference)} {'in cost' if blocks.in_cost else 'points'}"
    if comparison.low is not None and comparison.high is not None:
        low, high = sorted((sign * comparison.low, sign * comparison.high))
        size += f" ({_figure(low)} to {_figure(high)})"
    if not comparison.wins and not comparison.losses:
        words = f"{comparison.verdict}: level in every {blocks.unit}"
    elif comparison.verdict in (BETTER, WORSE):
        words = f"{subject} is {comparison.verdict} by {size}"
    else:
        words = f"{comparison.verdict}: {subject} {'trails' if sign < 0 else 'leads'} by {size}"
    some = f", on {comparison.n} of {len(blocks)}" * (comparison.n < len(blocks) and not blocks.instance)
    return words + f", {p_in_words(comparison.holm_p)}" * (comparison.verdict != EQUIVALENT) + some


def _sentence(contest: Contest) -> str:
    blocks, control = contest.blocks, contest.control
    search = f"in {in_sentence(search_term(blocks.search).label)}, " * (blocks.search != IMPORTED)
    opening = f"{PROBLEMS[blocks.problem].title}: {search}{contest.label(control)}"
    if not contest.comparisons:
        return f"{opening} ends with a mean {blocks.measure} of {mean_in_words(blocks, control)}."
    rivals = {
        words: [contest.label(c.rival) for c in contest.comparisons if c.verdict == verdict]
        for verdict, words in _RELATIONS.items()
    }
    *first, last = [f"{words} {listed(labels, 10)}" for words, labels in rivals.items() if labels]
    relations = f"{', '.join(first)}, and {last}" if first else last
    if not contest.picked:
        return f"{opening} is {relations}."
    if any(blocks.mean_gap(control, c.rival) == 0 for c in contest.comparisons):
        return f"{opening} shares the lead: it is {relations}."
    if rivals[_RELATIONS[BETTER]]:
        return f"{opening} leads: it is {relations}."
    return f"{opening} has the lowest mean, but is {relations}."


def _setting(results: Results, blocks: Blocks) -> str:
    plan, size = results.plan, counted(len(blocks), blocks.unit)
    if plan.imported_only:
        return f"{size} · imported results, not run at equal time"
    size += f" of {blocks.instance}" if blocks.instance else f" × {counted(plan.replications, 'replication')}"
    search, budget = SEARCHES[blocks.search], budget_in_words(plan, blocks.search)
    at_most = "at most " * (not search.endless and not (search.fitted and plan.fit_cooling))
    return f"{size} · {f'{at_most}{budget} a run' if budget else 'no budget'} · {level_in_words(plan)}"


def _advice(contest: Contest) -> tuple[str, int]:
    """More runs cannot add to what was imported, so it speaks only of operators."""
    blocks = contest.blocks
    undecided = [c for c in contest.comparisons if c.verdict == UNDECIDED]
    run_here = [c for c in undecided if all(blocks.contenders[k].operator for k in (contest.control, c.rival))]
    sentences = []
    if hopeful := [c for c in run_here if c.more]:
        more = counted(max(c.more for c in hopeful), f"more {blocks.unit}")
        each = [contest.label(c.rival) + f" ({c.more:,})" * bool(hopeful[1:]) for c in hopeful]
        sentences += [f"About {more} would probably settle {listed(each)}.", _PEEKING]
    if hopeless := [contest.label(c.rival) for c in run_here if not c.more]:
        sentences.append(
            f"No practical number of {blocks.unit}s would settle {listed(hopeless)}: the difference is small beside "
            "its spread. Widen the margin, if such a difference does not matter to you."
        )
    if imported := [contest.label(c.rival) for c in undecided if c not in run_here]:
        sentences.append(f"To settle {listed(imported)}, import results for more instances.")
    return " ".join(sentences), max((c.more for c in run_here), default=0)


def _answer(results: Results, alike: Sequence[Contest], search: str) -> Answer:
    def merit(contest: Contest) -> tuple[bool, int, float]:
        """In an unfinished study, a search that has reached only the easy instances must not win by that."""
        blocks = contest.blocks
        means = [blocks.column(k).mean() for k, c in enumerate(blocks.contenders) if c.operator]
        return blocks.search != search, -1 if blocks.instance else -len(blocks), min(means, default=0)

    ranked = sorted(alike, key=merit)
    contest, blocks = ranked[0], ranked[0].blocks
    every = dict.fromkeys(caveat for each in ranked for caveat in each.caveats)
    best_of = f" · the best of {len(alike)} searches" if alike[1:] and blocks.search != search else ""
    sentence, setting, too_short = (
        _sentence(contest),
        _setting(results, blocks) + best_of,
        budget_too_short(results, blocks),
    )
    return Answer(blocks.problem, sentence, setting, list(every), contest, *_advice(contest), too_short)


def answers(results: Results, held: Sequence[Contest], question: Question) -> list[Answer]:
    """One for each problem, about the search that was asked for, or else the one that reached the lowest mean."""
    found = []
    for problem in results.problems:
        title = PROBLEMS[problem].title
        if results.plan.grid and (ranked := tuning.ranked(results, problem)):
            means = " against the second's ".join(f"{scored.deviation:.3f}%" for scored in ranked[:2])
            found.append(
                Answer(problem, f"{title}: the best setting is {ranked[0].setting}, with a mean DBKS of {means}.")
            )
        elif alike := [contest for contest in held if contest.blocks.problem == problem]:
            found.append(_answer(results, alike, question.search))
        else:
            found.append(Answer(problem, f"{title}: there is nothing to compare yet."))
    return found


def summary_of(answers: Sequence[Answer], notes: Sequence[str]) -> str:
    """The answers and the study's notes as plain text."""
    return "\n\n".join("\n".join(lines) for lines in (*(answer.lines() for answer in answers), notes) if lines)


def summary_of_results(results: Results, question: Question) -> str:
    """The same, without the work of a whole report."""
    return summary_of(answers(results, contests_with_caveats(results, question), question), study_notes(results))
