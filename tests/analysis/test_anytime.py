import json

import numpy as np
import pytest

from solver_core.analysis.export.formats import export
from solver_core.analysis.report.report import build_report
from solver_core.studies.running import traces
from tests.studies.support import made_up, rows_of, stand_ins


@pytest.fixture
def report(tmp_path):
    """Swap is quick and stalls at 10%. CB-2 is late, and reaches the best known in two replications of four."""

    def rows(task):
        if task.operator.key == "swap":
            return [(0, 0, 20_000), (10, 0.1, 11_000)]
        return [(0, 0, 20_000), (300, 3, 10_000 if task.replication <= 2 else 10_400)]

    return build_report(made_up(tmp_path / "s.cantor", stand_ins(2), ["swap", "cb2"], rows, replications=4))


def at(report, key, seconds):
    return next(row for row in rows_of(report, key) if (row["axis"], row["budget"]) == ("seconds", seconds))


def test_curves_and_ranks_follow_the_traces(report):
    early, late = at(report, "convergence", 0.1), at(report, "convergence", 5)
    assert (early["median_swap"], early["median_cb2"], at(report, "convergence", 0.05)["median_swap"]) == (10, 100, 100)
    assert (late["q1_cb2"], late["median_cb2"], late["q3_cb2"]) == (0, 2, 4)
    reached = at(report, "ecdf", 5)
    assert (reached["reached_swap"], reached["reached_cb2"]) == pytest.approx((4 / 11, (11 + 5) / 22), abs=1e-6)
    assert [at(report, "budget_ranks", s)["leader"] for s in (0.05, 2, 5)] == ["all level", "Swap", "CB-2"]
    assert "Swap from 0.1, then CB-2 from 3" in next(p for p in report.plots if p.key == "budget_ranks_tsp").notes[-1]


def test_expected_time_counts_the_runs_that_failed(report):
    found = {(row["operator"], row["target"]): list(row.values())[4:] for row in rows_of(report, "success")}
    assert found["cb2", 0] == [8, 4, 0.5, 3 + 10, 300 + 1000]
    assert found["swap", 10] == pytest.approx([8, 8, 1, 0.1, 10]) and found["swap", 5] == [8, 0, 0, None, None]


def test_iohprofilers_rules(report, tmp_path):
    export(report, ["ioh"], out := tmp_path / "out")
    indexes = list(out.rglob("*.json"))
    assert len(indexes) == 4 == len(list(out.glob("*/IOHprofiler_f[12]_i[01].json")))
    for index in indexes:
        (scenario,) = json.loads(index.read_text())["scenarios"]
        _, *runs = (index.parent / scenario["path"]).read_text().split("evaluations raw_y\n")
        assert len(runs) == 4
        for text, run in zip(runs, scenario["runs"], strict=True):
            evaluations, costs = np.loadtxt(text.splitlines()).T
            assert evaluations[0] == 1 and (np.diff(evaluations) > 0).all() and evaluations[-1] == run["evals"] == 1001
            assert run["best"] == {"evals": evaluations[costs.argmin()], "y": costs.min(), "x": [2, 1]}


@pytest.mark.parametrize("count", [1, 128, 129, 5000])
def test_a_trace_is_thinned_to_rows_of_its_own_with_both_ends(count):
    points = np.column_stack([np.arange(count) ** 2, np.arange(count) / 7, -np.arange(count)])
    kept = traces.unpacked(traces.packed(points))
    assert min(count, 100) <= len(kept) <= traces.MAX_POINTS and (kept[[0, -1]] == points[[0, -1]]).all()
    assert (kept == points[-kept[:, 2].astype(int)]).all()
