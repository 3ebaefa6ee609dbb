"""What the races of a tuning or a discovery found, and what the test says of it: sentences, tables and methods."""

from collections.abc import Sequence
from typing import NamedTuple

from solver_core.analysis.control import BETTER, WORSE, Contest, contest
from solver_core.analysis.layout import operator_term, problem_term, search_term
from solver_core.analysis.paper.tables import INSTANCE, OPERATOR, PROBLEM, SEARCH
from solver_core.analysis.report.comparisons import COMPARISON_COLUMNS, comparison_cells
from solver_core.analysis.report.outcomes import RELATIONS, figure, mean_in_words, size_in_words
from solver_core.analysis.results import Results
from solver_core.analysis.table import Cell, Column, Table, p_in_words
from solver_core.formats.text import counted, listed
from solver_core.operators.description import described
from solver_core.problems.registry import KINDS
from solver_core.racing.iterated import FIRST_TEST
from solver_core.studies.design.contender import Contender, contender_key, variant_of
from solver_core.studies.design.plan import Plan
from solver_core.studies.design.races import DISCOVERY, TUNING
from solver_core.studies.design.wording import in_sentence, settings_in_words

_ALL = 10**6  # Methods name everything, however long the list.


class Discovery(NamedTuple):
    """The winner of a discovery's races. It `is_new` if no rival is the same, and a `win` if it beat the best one."""

    winner: Contender
    is_new: bool
    win: bool
    sentence: str
    evidence: str


def discovery_in(results: Results, held: Contest) -> Discovery | None:
    """What a contest says of the winner of its search's races. None if that is not its control."""
    plan, blocks, in_search = results.plan, held.blocks, results.contenders_in(held.blocks.search)
    rivals = [c for c in held.comparisons if blocks.contenders[c.rival].operator and held.own.get(c.rival) != "found"]
    if plan.goal != DISCOVERY or held.control >= len(in_search) or in_search[held.control] not in plan.winners:
        return None
    winner, is_new = in_search[held.control], held.own.get(held.control) == "found"
    words, title = described(winner.operator, KINDS[blocks.problem].element), problem_term(blocks.problem).label
    title += f", {blocks.part}" if blocks.part else ""
    if not rivals or not rivals[0].estimate:
        return None
    best, label = rivals[0], blocks.contenders[rivals[0].rival].label
    assert best.estimate
    standing = f"{RELATIONS[best.verdict]} {label}, the best of {counted(len(rivals), 'rival')}"
    if best.verdict in (BETTER, WORSE) and best.estimate.excludes_zero:
        standing += f", by {size_in_words(best.estimate, blocks, 1 if best.verdict == BETTER else -1)}"
    evidence = f"{_unseen(plan, held)}, it is {standing}."
    if is_new and best.verdict == BETTER:
        evidence += f" Its name is {winner.operator.label}."
        return Discovery(winner, True, True, f"{title}: found a better move: {words}.", evidence)
    if is_new:
        evidence = f"The races' winner was {winner.operator.label}: {words}. {evidence}"
        return Discovery(winner, True, False, f"{title}: nothing was shown to beat {label}.", evidence)
    sentence = f"{title}: nothing beat {label if best.verdict == WORSE else winner.operator.label}."
    return Discovery(winner, False, False, sentence, f"{winner.operator.label} won the races. {evidence}")


def _unseen(plan: Plan, held: Contest) -> str:
    """What the test ran on, as the opening of a sentence."""
    assert plan.races
    if name := held.blocks.instance:
        return f"On {name}, with new seeds" if name in plan.races.training else f"On {name}, which the races never saw"
    return f"On {counted(len(held.blocks), 'instance')} that the races never saw"


def variant_contests(results: Results, margin: float) -> list[tuple[Contender, Contest]]:
    """Each winner against its variants, for every problem: its defaults after a tuning, or itself without each part."""
    found = []
    for winner in results.plan.winners:
        if variants := [c for c in results.plan.contenders if variant_of(c) == contender_key(winner)]:
            found += [(winner, contest(blocks, 0, margin)) for blocks in results.among([winner, *variants]).blocks]
    return found


def findings(results: Results, held: Contest, against_variants: Sequence[tuple[Contender, Contest]]) -> list[str]:
    """Sentences on the winners in a contest: their tuned settings and what those gained, or what each part adds."""
    sentences = []
    for winner in (c for c in results.contenders_in(held.blocks.search) if c in results.plan.winners):
        own = next((c for w, c in against_variants if w == winner and c.blocks.problem == held.blocks.problem), None)
        own = None if held.blocks.part else own
        if results.plan.goal == TUNING:
            sentences.append(_tuned(results.plan, winner, own))
        elif own and own.comparisons:
            parts = (
                f"{own.blocks.contenders[c.rival].label.removeprefix('without ')} {'+' if c.mean.size > 0 else ''}"
                f"{figure(c.mean.size)}{'' if c.verdict in (BETTER, WORSE) else ' (not significant)'}"
                for c in own.comparisons[::-1]
                if c.mean
            )
            unit = "cost" if own.blocks.in_cost else "points"
            sentences.append(f"What each part adds, in {unit}: {'; '.join(parts)}.")
    return sentences


def _tuned(plan: Plan, winner: Contender, against_default: Contest | None) -> str:
    who = f"{winner.operator.label} in {in_sentence(winner.search.label)}"
    if not winner.search.tunable(False):
        return f"{who} has no settings to tune."
    if not was_changed(plan, winner):
        return f"{who}: no setting was found that beats the untuned one."
    sentence = f"{who} is tuned to {settings_in_words(winner.search) or 'its defaults'}."
    if against_default and against_default.comparisons:
        blocks, comparison = against_default.blocks, against_default.comparisons[0]
        means = f"{mean_in_words(blocks, 0)}, against {mean_in_words(blocks, 1)} untuned"
        sentence += f" Its mean {blocks.measure} is {means} ({comparison.verdict}, {p_in_words(comparison.p)})."
    return sentence


def was_changed(plan: Plan, winner: Contender) -> bool:
    """Whether tuning gave this `winner` other settings than it began with."""
    return any(
        c is not winner and (c.operator, c.search.key) == (winner.operator, winner.search.key) for c in plan.contenders
    )


def race_tables(results: Results, against_variants: Sequence[tuple[Contender, Contest]]) -> list[Table]:
    """The winners, and each of them against its variants."""
    plan = results.plan
    if not plan.races or plan.is_racing:
        return []
    rows: list[list[Cell]] = [
        [
            *(contender_key(winner), operator_term(winner.operator), search_term(winner.search.key)),
            *(settings_in_words(winner.search), outcome.runs, outcome.candidates, fields_in_words(outcome.fields)),
        ]
        for winner, outcome in zip(plan.winners, plan.races.outcomes, strict=True)
    ]
    columns = [Column("contender", "Contender"), OPERATOR, SEARCH, Column("settings", "Settings")]
    columns += [Column("runs", "Runs"), Column("candidates", "Candidates"), Column("races", "By race")]
    tables = [
        Table("winners", "The races' winners", columns, rows, ["By race: how many entered, and how many were left."])
    ]
    rows = [
        [
            problem_term(own.blocks.problem),
            contender_key(winner),
            own.blocks.contenders[c.rival].term,
            *comparison_cells(c),
        ]
        for winner, own in against_variants
        for c in own.comparisons
    ]
    columns = [PROBLEM, Column("contender", "Winner"), Column("variant", "Variant"), *COMPARISON_COLUMNS]
    key, title = ("tuning", "Tuned against untuned") if plan.goal == TUNING else ("ablation", "What each part adds")
    note = (
        "On the test instances. Wins and verdicts are the winner's, and differences the variant's DBKS minus its own."
    )
    return [*tables, Table(key, title, columns, rows, [note], stub=3)] if rows else tables


def fields_in_words(fields: Sequence[tuple[int, int]]) -> str:
    """The candidates that entered each race and that were left, as in "96 → 5, 40 → 6"."""
    return ", ".join(f"{entered} → {left}" for entered, left in fields)


def racing_table(results: Results) -> Table:
    """Every run of the races."""
    rows: list[list[Cell]] = [
        [
            *(run.race, run.contender, run.instance, run.seed),
            *((None, None, None) if run.error else (run.cost, run.neighbors, run.seconds)),
            *(run.series + 1, run.error),
        ]
        for run in results.study.race_runs
    ]
    columns = [Column("race", "Race"), Column("contender", "Contender"), INSTANCE, Column("seed", "Seed", "d")]
    columns += [Column("cost", "Cost", ",.10g"), Column("neighbors", "NNG"), Column("seconds", "Seconds", ".3g")]
    columns += [Column("series", "For winner"), Column("error", "Error")]
    note = "These runs chose the winners, which they flatter. No verdict rests on them."
    return Table("racing", "Every run of the races", columns, rows, [note], stub=2)


def races_in_words(plan: Plan) -> list[str]:
    """The sentences of a methods paragraph on a study's races: their budget, their ranges and their winners."""
    if not (races := plan.races):
        return []
    aim = "Each operator's settings were first tuned" if races.goal == TUNING else "An operator was first sought"
    each = "operator and search" if races.goal == TUNING else "search"
    sentences = [
        f"{aim} by elitist iterated racing (López-Ibáñez and others, 2016), with {races.runs:,} runs for each {each}, "
        f"of the same budget, on the training instances {listed(races.training, _ALL)}.",
        f"After {FIRST_TEST} blocks, Friedman's test and Conover's comparison at 5% dropped candidates.",
    ]
    if races.goal == DISCOVERY:
        sentences.append("The candidates were patterns, CB operators and chains, and the rivals were among the first.")
    ranges = {(w.search.label, outcome.ranges) for w, outcome in zip(plan.winners, races.outcomes, strict=True)}
    sentences += [f"In {in_sentence(label)} the ranges were {text}." for label, text in sorted(ranges) if text]
    for winner in plan.winners:
        where = f"{winner.operator.label} in {in_sentence(winner.search.label)}"
        if races.goal == DISCOVERY:
            sentences.append(f"The winner was {where}: {described(winner.operator)}.")
        else:
            sentences.append(f"{where} got {settings_in_words(winner.search) or 'the defaults'}.")
    alone = set(races.training) & set(plan.instances)
    sentences.append(f"All results are from new seeds{'' if alone else ', on instances that the races never saw'}.")
    if races.generated:
        sentences.append(f"{listed(races.generated, _ALL)} were generated for the purpose.")
    return sentences
