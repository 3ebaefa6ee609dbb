"""Verdicts that a researcher could have published by mistake."""

import re
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from solver_core import InputError, Limits, cli, custom_operator, open_study, run_study
from solver_core.analysis.blocks import Blocks
from solver_core.analysis.control import BETTER, EQUIVALENT, UNDECIDED, WORSE, Question, contest
from solver_core.analysis.layout import ShownContender
from solver_core.analysis.report.outcomes import outcome
from solver_core.analysis.report.report import build_report
from solver_core.analysis.table import Term
from solver_core.library.generators import generate
from solver_core.library.library import Library
from solver_core.operators.registry import OPERATORS
from solver_core.studies.design.draft import against_rivals
from solver_core.studies.running import software, traces
from solver_core.studies.running.record import RunRecord
from solver_core.studies.storage.extension import Extension, extend_study
from solver_core.studies.storage.store import read_study
from solver_core.studies.storage.writer import writing
from tests.studies.support import made_up, planned, rows_of, stand_ins, table_of

TIMED = {"budget": Limits(seconds=0.2), "searches": ("ils",), "evaluation": "delta"}


def judged(*rivals):
    """The comparison of a control with the first rival, each given by its differences, and the sentence on it."""
    values = np.column_stack([np.zeros(len(rivals[0])), *rivals]).astype(float)
    columns = [ShownContender(Term(name, name), {}) for name in "ABCD"[: values.shape[1]]]
    held = contest(Blocks("qap", "ils", columns, values, values), 0, 0.1)
    comparison = next(c for c in held.comparisons if c.rival == 1)
    return comparison, outcome(held, comparison)


def test_ties_do_not_make_a_large_difference_equivalent():
    differences = [*np.linspace(6, 15, 14), *[0] * 86]
    comparison, words = judged(differences)
    assert (comparison.verdict, comparison.shift.size) == (BETTER, 0)
    assert comparison.mean == pytest.approx((1.47, *stats.ttest_1samp(differences, 0).confidence_interval()))
    assert words == "A is better by a mean of 1.47 points (0.71 to 2.23), p < 0.001; 14 wins, 86 ties, 0 losses"


def test_a_sentence_its_interval_and_its_p_never_contradict_each_other_in_silence():
    rng, seen = np.random.default_rng(1), set()
    for _ in range(1200):
        n, size = rng.integers(5, 40), rng.choice([0.05, 1])
        draw = size * (rng.normal(rng.normal(), 1, (3, n)) - 30 * (rng.random((3, n)) < rng.choice([0, 0.06])))
        comparison, words = judged(*(draw * (rng.random((3, n)) > rng.choice([0, 0.2, 0.7]))).round(2))
        estimate, significant = comparison.estimate, comparison.holm_p < 0.05
        assert (estimate is comparison.mean) == (4 * comparison.ties > n)
        if comparison.verdict in (BETTER, WORSE):
            assert significant and (estimate.size > 0) == (comparison.verdict == BETTER) and estimate.size
            assert estimate.excludes_zero != ("the size is unsure" in words) and not re.search(
                r"by [^(]*(-|0\.00 )", words
            )
        elif comparison.verdict == EQUIVALENT:
            assert abs(comparison.mean.size) <= 0.1 and abs(comparison.shift.size) <= 0.1
        elif comparison.ties < n:
            assert significant == ("the ranks say the opposite" in words)
            assert ("no difference was found" in words) == (
                not significant and not estimate.excludes_zero and estimate.low is not None
            )
        seen.update(
            re.findall("is better by|is worse by|unsure|opposite|survive|confirm|no difference|equivalent", words)
        )
    assert len(seen) == 8


def tours(count, family, **changes):
    made = (generate(family, 8, seed) for seed in range(count))
    return [replace(i, name=f"{family}{k}", best_known=10_000, **changes) for k, i in enumerate(made)]


def by_family(task):
    """Reversal is a little better on the instances called uniform, and far worse on the others."""
    gap = -100 if task.instance.startswith("uniform") else 2000
    return 10_500 + (gap + int(task.instance[-1])) * (task.operator.key == "reversal")


def test_symmetric_and_asymmetric_tours_are_judged_apart(tmp_path):
    study = made_up(tmp_path / "s", tours(7, "uniform") + tours(7, "hills"), ["reversal", "swap"], by_family, **TIMED)
    report = build_report(study, question=Question("reversal"))
    assert [(r["problem"], r["n"], r["verdict"]) for r in rows_of(report, "control")] == [
        ("tsp", 7, BETTER),
        ("atsp", 7, WORSE),
    ]
    assert [answer.sentence[:5] for answer in report.answers] == ["TSP: ", "ATSP:"]
    assert {row["problem"] for row in rows_of(report, "runs")} == {"tsp"}
    assert {"results_tsp", "results_atsp", "table1", "dbks_atsp", "ranking_atsp"} <= {item.key for item in report.items}
    alone = build_report(study, question=Question(only=("hills*",)))
    assert table_of(alone, "table1").title.startswith("Table 1. ATSP") and "ranking_tsp" in {p.key for p in alone.plots}


def test_the_designers_study_has_one_kind_of_tour():
    entries = {entry.name: entry for entry in Library().entries()}
    for family in ("uniform", "hills"):
        plan = against_rivals(OPERATORS["or-opt"], instance := generate(family, 30, 1), entries)
        assert {entries[name].kind for name in plan.instances} == {instance.kind}


@pytest.fixture
def two_families(tmp_path):
    return made_up(
        tmp_path / "s", tours(7, "uniform") + tours(7, "clustered"), ["reversal", "swap"], by_family, **TIMED
    ).path


def test_families_that_disagree_are_pointed_out_and_can_be_split(two_families):
    whole, split = open_study(two_families), open_study(two_families, split="family", control="reversal")
    assert "Reversal leads on family uniform, and Swap leads on family clustered" in whole.summary
    assert "TSP, family uniform: in iterated search, Reversal is better than Swap." in split.summary
    assert "TSP, family clustered: in iterated search, Reversal is worse than Swap." in split.summary
    assert [(row["part"], row["n"]) for row in whole.table("control_by_family")] == [
        ("family uniform", 7),
        ("family clustered", 7),
    ]


def test_a_filter_says_what_it_left_out(two_families, tmp_path):
    out = tmp_path / "out"
    assert cli.main(f"study export {two_families} --only uni* clustered0 --format csv --out {out}".split()) == 0
    methods, notes = (out / "methods.txt").read_text(), (out / "notes.txt").read_text()
    assert "uniform6 and clustered0 (TSP)" in methods and "clustered6, which this analysis leaves out" in methods
    assert "8 of 14 instances" in notes and "clustered5 and clustered6 are left out" in notes
    study = open_study(two_families, only="UNIFORM*")
    assert len(study.runs) == 42 and study.table("control")[0]["n"] == 7 and "disagree" not in study.summary
    with pytest.raises(InputError, match="No instance of the study matches 'kro\\*'"):
        open_study(two_families, only=["kro*"])


def saved(path, record_of):
    """Save a record for each run that the study lacks, in a sitting of their own."""
    with writing(path) as writer:
        writer.unsaved += [record_of(writer.study.plan.task(number)) for number in writer.study.pending()]
        writer.save()
    return path


def progress(gain, rate, task, fitted=False):
    """A run whose cost falls by `gain` for each tenfold of neighbours."""
    counts = np.array([1e3, 1e4, 1e5, 5e5, 1e6, 2e6])
    rows = np.array(
        [
            (n, n / rate, 12_000 - gain * np.log10(n) + int(task.instance[1:]) * gain / 100)
            for n in counts[counts <= rate]
        ]
    ).round()
    rest = {"coolings": traces.packed(rows[:-1]), "stop_reason": "cooled"} if fitted else {"stop_reason": "time limit"}
    return RunRecord(
        task.number, 0, int(rows[-1, 2]), 20_000, 5, int(rate), 1.0, trace=traces.packed(rows), local_optima=3, **rest
    )


@pytest.mark.parametrize("search", ["ils", "sa"])
@pytest.mark.parametrize(("gain", "at_equal_neighbours"), [(200, EQUIVALENT), (150, WORSE)])
def test_a_verdict_at_equal_time_says_whether_speed_explains_it(search, gain, at_equal_neighbours, tmp_path):
    path = planned(tmp_path / "s", stand_ins(8), ["swap", "pattern:1,0-,1:CBA"], **TIMED | {"searches": (search,)})
    twin = {"swap": (200, 2e6), "pattern:1,0-,1:CBA": (gain, 1e6)}
    study = open_study(saved(path, lambda task: progress(*twin[task.operator.key], task, search == "sa")))
    (row,) = study.table("speed")
    assert (row["verdict"], row["verdict_at_equal_neighbors"]) == (WORSE, at_equal_neighbours)
    assert "Neighbours a second: Swap 2 million, pattern:1,0-,1:CBA 1 million." in study.summary
    assert ("may come from speed alone" in study.summary) == (at_equal_neighbours != WORSE)


def test_annealing_is_never_judged_by_where_it_was_while_hot(tmp_path):
    path = planned(tmp_path / "s", stand_ins(8), ["swap", "cb1"], **TIMED | {"searches": ("sa",)})
    rates = {"swap": 2e6, "cb1": 1e6}
    study = open_study(saved(path, lambda task: progress(200, rates[task.operator.key], task)))
    assert "cannot tell what holds at equal neighbours" in study.summary and "speed alone" in study.summary


def test_annealing_under_a_time_limit_records_shorter_coolings(tmp_path):
    study = run_study("dense12", ["swap", "cb1"], "sa", out=tmp_path / "s", replications=1, limits=Limits(0.01))
    for record in read_study(study.path).records:
        counts = traces.unpacked(record.coolings)[:, traces.NEIGHBORS]
        assert len(counts) == 4 and counts[0] <= counts[-1]
    assert "At equal neighbours (an estimate)" in study.summary or "cannot tell" in study.summary


def test_runs_of_another_time_or_version_are_named(tmp_path, monkeypatch):
    def record(task):
        return progress(200, 1e6, task)

    path = saved(planned(tmp_path / "s", stand_ins(8), ["swap", "cb1"], **TIMED), record)
    extend_study(path, Extension(replications=4))
    assert "Caveat" not in open_study(saved(path, record)).summary
    extend_study(path, Extension(operators=[OPERATORS["cb2"]]))
    monkeypatch.setattr(software, "__version__", "9.0")
    summary = open_study(saved(path, record)).summary
    assert re.search(r"Runs of CB-2 were made at another time \(\d{4}-.* UTC\) than those of Swap", summary)
    assert "and 9.0, whose speeds may differ" in summary


def test_plain_python_is_a_caveat_in_the_form_and_in_the_file(tmp_path):
    def trade(x, i, j):
        x[i], x[j] = x[j], x[i]
        repr(object())

    operators = ["swap", custom_operator(2)(trade)]
    study = run_study("dense12", operators, "ils", out=tmp_path / "s", replications=1, limits=Limits(0.01))
    said = "Plain Python: trade could not be compiled"
    assert study.summary.count(said) == 1 and said in open_study(study.path).summary
    plan = read_study(study.path).plan
    live = replace(plan, contenders=(plan.contenders[0], replace(plan.contenders[1], operator=operators[1])))
    assert live.warnings()[0].startswith(said)


def test_each_figure_says_which_correction_it_uses(tmp_path):
    study = made_up(tmp_path / "s", stand_ins(8), ["swap", "cb1", "cb2", "cb3"], lambda t: 10_100 + t.place, **TIMED)
    plots = {plot.key: plot for plot in build_report(study, question=Question("cb1")).plots}
    assert b"correction over all 6 pairs" in plots["critical_difference"].render("svg")
    assert b"correction over the control's 3 rivals" in plots["ranking_tsp"].render("svg")


def test_the_title_the_subtitle_and_the_methods_describe_what_was_analysed(tmp_path):
    instances = stand_ins(9)
    study = made_up(tmp_path / "s", instances[:6], ["swap", "cb1"], lambda task: 10_100 + task.number % 7, **TIMED)
    extend_study(study.path, Extension(instances[6:], replications=5))
    report = build_report(read_study(study.path))
    methods = next(item.text for item in report.items if item.key == "methods")
    assert report.title == "s (extended, unfinished)" and report.answers[0].setting.startswith("6 instances × 3 rep")
    assert (
        "i4 and i5 (TSP)" in methods and "unfinished, with 36 of 90 runs" in methods and "from 6 to 9 inst" in methods
    )
    assert report.answers[0].contest.comparisons[0].verdict in (UNDECIDED, EQUIVALENT)
