from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from solver_core import InputError, Limits, cli, open_study
from solver_core.analysis.blocks import Blocks
from solver_core.analysis.control import BETTER, UNDECIDED, WORSE, Question, contest
from solver_core.analysis.export.latex import as_latex
from solver_core.analysis.layout import ShownContender
from solver_core.analysis.report.report import BY_INSTANCE, PAPER, build_report
from solver_core.analysis.table import Term
from solver_core.studies.running.record import RunRecord
from solver_core.studies.storage.store import read_study
from solver_core.studies.storage.writer import writing
from tests.studies.support import made_up, planned, rows_of, stand_ins, table_of

MINE = "pattern:1-2,1-:BA"
SHIFTS = [31, -12, 55, 90, 137, -41, 8, 73, 190, 22, 66, -5]  # In hundredths of a point.
TIMED = {"budget": Limits(seconds=0.2), "searches": ("ils",)}


def shifted(task):
    """Swap lies above the pattern by SHIFTS, reversal is level with it, and CB-3 is far better."""
    k = int(task.instance[1:])
    above = {"swap": SHIFTS[k], MINE: 0, "reversal": k % 3 - 1, "cb3": -300 - k}[task.operator.key]
    return 10_500 + above + 10 * (task.replication - 2)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    path = tmp_path_factory.mktemp("control") / "s.cantor"
    return made_up(path, stand_ins(12), ["swap", MINE, "reversal", "cb3"], shifted, **TIMED).path


def test_the_users_operator_is_the_control_and_meets_each_rival(path):
    study = open_study(path)
    rows = {row["rival"]: row for row in study.table("control")}
    assert (
        ",".join(rows["swap"])
        == "problem,search,control,rival,n,wins,ties,losses,difference,low,high,p,holm_p,verdict,"
        "mean_difference,mean_low,mean_high"
    )
    assert list(rows["swap"].values())[2:11] == pytest.approx([MINE, "swap", 12, 9, 0, 3, 0.4575, 0.08, 0.96])
    assert rows["swap"]["holm_p"] == 2 * rows["swap"]["p"] and rows["cb3"]["holm_p"] == 3 * 2**-11
    assert [row["verdict"] for row in rows.values()] == ["worse", "equivalent", "better"]
    sentence, setting = study.summary.splitlines()[:2]
    assert sentence.endswith(f"{MINE} (yours) is better than Swap, equivalent to Reversal, and worse than CB-3.")
    assert setting == "12 instances × 3 replications · 0.2 s a run · delta evaluation for all · not tuned"
    assert study.table("lead")[0]["caveats"] == "" and list(build_report(read_study(path)).parts)[-2] == PAPER


def test_the_table_of_the_search_that_the_answer_names_comes_first(tmp_path):
    def cost(task):
        return 10_500 - 100 * (task.search == "vns") + (task.operator.key == "swap")

    made_up(tmp_path / "s", stand_ins(6), ["swap", "cb3"], cost, **TIMED | {"searches": ("ils", "vns")})
    tables = build_report(read_study(tmp_path / "s")).parts[BY_INSTANCE][:2]
    assert [table.key.rpartition("_")[2] for table in tables] == ["vns", "ils"]


def test_the_control_and_the_margin_can_be_changed(path, tmp_path, capsys):
    assert {row["control"] for row in open_study(path, control="CB-3").table("control")} == {"cb3"}
    assert open_study(path, margin=1).table("control")[-1]["verdict"] == "equivalent"
    assert cli.main(f"study export {path} --control swap --margin 0 --format csv --out {tmp_path}".split()) == 0
    assert capsys.readouterr().err.startswith("TSP: in iterated search, Swap is worse than")
    for wrong, cause in (
        ({"control": "cb1"}, "Choose from swap, "),
        ({"margin": -1}, "0 or more"),
        ({"control": 3}, "name"),
    ):
        with pytest.raises(InputError, match=cause):
            open_study(path, **wrong)


def test_a_control_that_is_picked_because_it_leads_is_corrected_over_all_pairs(tmp_path):
    report = build_report(made_up(tmp_path / "s", stand_ins(12), ["swap", "reversal", "cb3"], shifted, **TIMED))
    assert [row["holm_p"] for row in rows_of(report, "control")] == [3 * 2**-11] * 2
    assert [row["holm_p"] for row in rows_of(report.asking(Question("cb3")), "control")] == [2 * 2**-11] * 2


def test_the_table_to_publish(path):
    report = build_report(read_study(path))
    first = rows_of(report, "results_tsp")[0]
    assert (first["mean_swap"], first["mean_cb3"]) == (
        (5.31, pytest.approx(0.1), False, "•"),
        (2, pytest.approx(0.1), True, "◦"),
    )
    assert open_study(path).table("results_tsp")[0]["mean_swap_sd"] == pytest.approx(0.1)
    table = table_of(report, "results_tsp")
    assert [row[0] for row in table.footer] == ["Mean", "Mean rank", "Holm's p", "Wins/ties/losses"]
    assert table.footer[-1][2:] == ["9/0/3", None, "4/4/4", "0/0/12"] and table.footer[1][-1].mean == 1
    assert all(words in as_latex(table) for words in ("0.2 s a run", "3 replications", "Wilcoxon", r"\textbf{2.00}"))
    methods = next(item for item in report.items if item.key == "methods").text
    assert all(words in methods for words in ("iterated search", "i11", "0.2 s", "delta evaluation", "seed 0", "±0.1"))


def simulated(rng, shifts, blocks=12):
    """Skewed errors on instances of unequal difficulty."""
    values = rng.normal(5, 3, (blocks, 1)) + rng.exponential(1, (blocks, len(shifts))) + shifts
    contenders = [ShownContender(Term(str(k), str(k)), {}) for k in range(len(shifts))]
    return Blocks("tsp", "ils", contenders, values, values)


def test_the_interval_covers_the_true_shift_95_times_in_100():
    rng = np.random.default_rng(1)
    found = [contest(simulated(rng, [0, 0.7]), 0, 0.1).comparisons[0] for _ in range(1000)]
    assert 0.935 <= np.mean([c.shift.low <= 0.7 <= c.shift.high for c in found]) <= 0.97


@pytest.mark.thorough
@pytest.mark.parametrize(("control", "operators"), [(0, 2), (0, 4), (None, 4)])
def test_equal_operators_are_told_apart_in_5_studies_of_100_at_most(control, operators):
    rng = np.random.default_rng(2)
    studies = (contest(simulated(rng, [0] * operators), control, 0.1).comparisons for _ in range(1000))
    assert 0.015 <= np.mean([any(c.verdict in (BETTER, WORSE) for c in study) for study in studies]) <= 0.055


def test_as_many_more_instances_as_advised_settle_most_of_the_undecided():
    rng, later = np.random.default_rng(3), Counter()
    for _ in range(200):
        (first,) = contest(blocks := simulated(rng, [0, 0.6]), 0, 0.1).comparisons
        if first.verdict == UNDECIDED and first.more:
            values = np.vstack([blocks.values, simulated(rng, [0, 0.6], first.more).values])
            later[contest(replace(blocks, values=values, exact=values), 0, 0.1).comparisons[0].verdict] += 1
    assert later.total() > 80 and later[BETTER] > 0.7 * later.total()


def test_undecided_says_what_to_do(tmp_path):
    def advice(name, shifts):
        def cost(task):
            return 10_500 + shifts[int(task.instance[1:])] * (task.operator.key == "swap")

        return build_report(made_up(tmp_path / name, stand_ins(8), ["cb2", "swap"], cost, **TIMED)).answers[0]

    hopeful, hopeless = advice("a", SHIFTS), advice("b", [300, -300, 200, -200, 100, -100, 400, -399])
    assert f"{hopeful.more} more instances" in hopeful.advice and "false result" in hopeful.advice and hopeful.more > 1
    assert "No practical number" in hopeless.advice and not hopeless.more


def caveats_of(study, tmp_path):
    """They must be the same words wherever the claim is made."""
    opened = open_study(study.path)
    words, caveats = opened.table("lead")[0]["caveats"], build_report(study).answers[0].caveats
    assert words == " ".join(caveats) and all(caveat in opened.summary for caveat in caveats)
    return words


@pytest.mark.parametrize(
    ("count", "design", "said"),
    [
        (12, {}, "no equal budget"),
        (12, {"budget": Limits(iterations=5), "searches": ("ils",)}, "no equal budget"),
        (12, TIMED | {"evaluation": "fastest"}, "unequal shortcuts"),
        (6, TIMED, "no test can reach significance. Use at least 7."),
        (12, TIMED | {"searches": ("ils", "vns", "tabu")}, "3 searches were tested"),
    ],
)
def test_a_caveat_stands_with_the_claim(count, design, said, tmp_path):
    assert said in caveats_of(
        made_up(tmp_path / "s", stand_ins(count), ["swap", MINE, "cb3"], shifted, **design), tmp_path
    )


def test_runs_that_the_budget_ended_early_are_counted(tmp_path):
    with writing(planned(tmp_path / "s", stand_ins(6), ["swap", "cb2"], replications=2, **TIMED)) as writer:
        for number in range(24):
            moves, optima = (0 if number == 1 else 5), (0 if number % 2 else 3)
            writer.unsaved.append(
                RunRecord(number, 0, 10_001 + number, 10**5, moves, 9, 0.2, "time limit", local_optima=optima)
            )
        writer.save()
    assert caveats_of(read_study(tmp_path / "s"), tmp_path) == (
        "In iterated search, the budget ended before any move, for CB-2 in 1 of 12 runs; and before the first local "
        "optimum, for CB-2 in 12 of 12 runs. Run again with a longer budget."
    )


def test_copies_of_an_instance_are_one_block(tmp_path):
    first, second = stand_ins(2)
    copies = [*(replace(first, name=f"i{k}") for k in range(2, 8)), second]
    study = made_up(tmp_path / "s", copies, ["swap", "cb3"], shifted, **TIMED)
    report = build_report(study)
    assert [rows_of(report, key)[0]["n"] for key in ("control", "lead", "wilcoxon", "friedman")] == [2] * 4
    assert "i2, i3, i4, i5, i6 and i7 have the same numbers" in caveats_of(study, tmp_path)


@pytest.mark.parametrize("count", [1, 8])
def test_above_an_optimum_of_0_differences_are_in_cost(count, tmp_path):
    instances = [replace(i, best_known=0) if k < 2 else i for k, i in enumerate(stand_ins(count, 5))]
    costs = {"swap": 25, "cb2": 5}
    study = made_up(tmp_path / "s", instances, list(costs), lambda t: costs[t.operator.key], replications=8, **TIMED)
    report = build_report(study)
    (row,), (lead,) = rows_of(report, "control"), rows_of(report, "lead")
    assert (row["n"], row["difference"], row["verdict"], lead["deviation"], lead["margin"]) == (
        8,
        20,
        "better",
        None,
        20,
    )
    assert "better by 20.00 in cost" in report.summary


def test_a_huge_penalty_stays_a_number(tmp_path):
    study = made_up(
        tmp_path / "s", stand_ins(2), ["swap", "cb2"], lambda t: [(0, 0, 1e50), (500, 5, 10_100 + t.number)]
    )
    opened = open_study(study.path)
    assert opened.table("convergence")[0]["median_swap"] == 1e48
    opened.export(tmp_path / "out", ["csv", "xlsx", "latex"])
    assert "nan" not in (tmp_path / "out" / "convergence.csv").read_text()
    assert r"\times10^{48}" in (tmp_path / "out" / "convergence.tex").read_text()
