"""Whether each finding holds in a study, how sure that is, and whether it depends on the reading."""

from collections.abc import Sequence
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from solver_core.analysis.paper.findings import CHECKS, Check
from solver_core.analysis.paper.readings import VARIANTS, Reading
from solver_core.analysis.paper.resampling import RESAMPLES, resampled, with_true_ties
from solver_core.analysis.results import Results
from solver_core.analysis.table import Cell, Column, Table
from solver_core.formats.text import counted
from solver_core.operators.registry import OPERATORS
from solver_core.search.registry import search_labels

HOLDS, FAILS, UNCLEAR, UNTESTED = "holds", "does not hold", "unclear", "not tested"
AGREEMENT = 0.95
ENOUGH = 5  # Fewer observations all fall on one side by chance more than once in twenty.
_FORMATS = {"deviation": "{:.2f}%", "neighbors": "{:.3g}", "seconds": "{:.3g} s"}
_METHOD = (
    f"Instances, and within each its replications, are resampled {RESAMPLES:,} times. A finding holds, or does not, "
    f"where at least {AGREEMENT:.0%} of the resamples agree, and is otherwise unclear. Fewer than {ENOUGH} instances "
    f"cannot decide it for other instances, and with fewer than {ENOUGH} replications too they decide nothing."
)


class Verdict(NamedTuple):
    """Whether a finding holds. `share` is that of the resamples in which it does."""

    word: str
    measured: str
    share: float | None = None
    limit: str = ""


class FindingsTest:
    """Decides the findings under any reading, from one set of resamples."""

    def __init__(self, results: Results) -> None:
        self._results, self._resampled = results, cache(partial(resampled, results))
        self.verdicts = cache(self._verdicts)

    def _verdicts(self, reading: Reading) -> list[Verdict]:
        operators = self._results.operators
        columns = {o.key: k for k, o in enumerate(operators) if o.key not in VARIANTS} | reading.columns(operators)
        return [self._verdict(check, columns) for check in CHECKS]

    def _verdict(self, check: Check, columns: dict[str, int]) -> Verdict:
        """Judge one finding by the share of resamples that pass its `check`. `columns` has each operator's place."""
        results, series = self._results, check.series.values()
        if missing := dict.fromkeys(OPERATORS[key].label for _, key in series if key not in columns):
            return Verdict(UNTESTED, f"The study lacks {', '.join(missing)}.")
        instances = tuple(
            i
            for i in results.distinct(check.problem)
            if check.takes(i.n)
            and all(None not in results.means(i.name, search, check.measure) for search, _ in series)
        )
        if not instances:
            return Verdict(UNTESTED, "The study has no such runs.")
        table = [self._resampled(instances, search)[check.measure][:, columns[key]] for search, key in series]
        means, *resamples = with_true_ties(np.column_stack(table)).tolist()
        share = sum(check.test(dict(zip(check.series, row, strict=True))) for row in resamples) / RESAMPLES
        labels = [OPERATORS[name].label if name in OPERATORS else search_labels()[name] for name in check.series]
        figures = (f"{label} {_FORMATS[check.measure].format(mean)}" for label, mean in zip(labels, means, strict=True))
        measured = f"{', '.join(figures)} (N = {len(instances)})"
        word = HOLDS if share >= AGREEMENT else FAILS if 1 - share >= AGREEMENT else UNCLEAR
        replications = min(len(results.complete[i.name, search]) for i in instances for search, _ in series)
        if all(results.plan.repeats(results.contenders_in(search)[columns[key]]) for search, key in series):
            replications = 1
        few_instances, few_runs = counted(len(instances), "instance"), counted(replications, "distinct replication")
        if len(instances) < ENOUGH and replications < ENOUGH:
            return Verdict(UNCLEAR, measured, share, f"Too few to decide: {few_instances}, {few_runs}.")
        if len(instances) < ENOUGH:
            return Verdict(word, measured, share, f"Only {few_instances}: it says nothing of others.")
        if replications < ENOUGH and word == UNCLEAR:
            return Verdict(word, measured, share, f"Only {few_runs}: more may settle it.")
        return Verdict(word, measured, share)

    def findings_table(self, reading: Reading) -> Table:
        """Each finding, its rule, the numbers and the verdict."""
        rows: list[list[Cell]] = [
            [check.title, verdict.word, check.rule, verdict.measured, verdict.share, verdict.limit]
            for check, verdict in zip(CHECKS, self.verdicts(reading), strict=True)
        ]
        columns = [Column(key, key.capitalize()) for key in ("finding", "verdict", "rule", "measured")]
        columns += [Column("share", "Holds in\nresamples", ".1%"), Column("limits", "Limits")]
        notes = ["The findings are the paper's; the rules and numbers are this study's.", _METHOD, reading.note]
        return Table("findings", "The paper's findings", columns, rows, notes)

    def readings_table(self, readings: Sequence[Reading]) -> Table:
        """The verdicts side by side."""
        rows: list[list[Cell]] = []
        for check, *verdicts in zip(CHECKS, *map(self.verdicts, readings), strict=True):
            words = {reading.key: verdict.word for reading, verdict in zip(readings, verdicts, strict=True)}
            rows.append([check.title, *words.values(), conclusion(words), *(verdict.share for verdict in verdicts)])
        columns = [Column("finding", "Finding"), *(Column(f"verdict_{r.key}", r.title) for r in readings)]
        columns.append(Column("conclusion", "Conclusion"))
        columns += [Column(f"share_{r.key}", f"{r.title}:\nholds in", ".1%") for r in readings]
        return Table("readings", "Findings by reading", columns, rows, [*(r.note for r in readings), _METHOD])


def conclusion(words: dict[str, str]) -> str:
    """Sum up each reading's verdict. A finding depends on the reading only where two decide it in opposite ways."""
    under = {word: [key for key in words if words[key] == word] for word in (HOLDS, FAILS, UNCLEAR, UNTESTED)}
    if len(under[UNTESTED]) == len(words):
        return "Not tested."
    if len(under[HOLDS]) == len(words):
        return "Holds under all readings."
    if len(under[FAILS]) == len(words):
        return "Holds under none of the readings."
    if len(under[UNCLEAR]) == len(words):
        return "Unclear under all readings."
    which = "; ".join(f"{word} under {' and '.join(keys)}" for word, keys in under.items() if keys)
    return f"{'Depends on the reading' if under[HOLDS] and under[FAILS] else 'Unclear'}: {which}."
