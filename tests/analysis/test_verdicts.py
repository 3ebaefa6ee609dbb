from collections import Counter

import numpy as np
import pytest

from solver_core import InputError
from solver_core.analysis.paper.readings import find_reading
from solver_core.analysis.paper.verdicts import FAILS, HOLDS, UNCLEAR, UNTESTED, FindingsTest, conclusion
from solver_core.analysis.report.report import build_report
from solver_core.analysis.results import Results
from solver_core.problems.tour.data import from_distances
from tests.studies.support import made_up, rows_of, stand_ins, table_of

SLIGHTLY_AHEAD = 2  # The row of "CB-2 is slightly ahead of CB-3" in local search.


def noisy(means, seed=0):
    """DBKS about these means, with noise for each instance and for each run."""
    rng, offsets = np.random.default_rng(seed), {}

    def cost(task):
        offset = offsets.setdefault((task.instance, task.operator.key), rng.normal(0, 10))
        return round(10_000 + 100 * means[task.operator.key] + offset + rng.normal(0, 10))

    return cost


def verdict(path, means, instances=10, seed=0, **choices):
    study = made_up(path, stand_ins(instances), list(means), noisy(means, seed), **{"replications": 5} | choices)
    return FindingsTest(Results(study)).verdicts(find_reading("standard"))[SLIGHTLY_AHEAD]


def test_a_clear_lead_holds_and_a_clear_deficit_does_not(tmp_path):
    lead, deficit = verdict(tmp_path / "a", {"cb2": 8, "cb3": 9}), verdict(tmp_path / "b", {"cb2": 9, "cb3": 8})
    assert (lead.word, lead.share, lead.limit, deficit.word, deficit.share) == (HOLDS, 1, "", FAILS, 0)


@pytest.mark.thorough
def test_equal_operators_are_unclear_about_nine_times_in_ten(tmp_path):
    words = Counter(verdict(tmp_path / str(seed), {"cb2": 8, "cb3": 8}, seed=seed).word for seed in range(100))
    assert 82 <= words[UNCLEAR] <= 96 and 0 < words[HOLDS] <= 10 and 0 < words[FAILS] <= 10


@pytest.mark.parametrize(
    ("choices", "word", "limit"),
    [
        ({"replications": 3}, UNCLEAR, "Too few to decide: 2 instances, 3 distinct replications."),
        ({"replications": 9, "one_start": True}, UNCLEAR, "Too few to decide: 2 instances, 1 distinct replication."),
        ({"replications": 9}, HOLDS, "Only 2 instances: it says nothing of others."),
    ],
)
def test_too_little_is_said_to_be_so(choices, word, limit, tmp_path):
    found = verdict(tmp_path / "s", {"cb2": 8, "cb3": 9}, 2, **choices)
    assert (found.word, found.limit) == (word, limit)


def test_findings_and_tables_follow_the_reading(tmp_path):
    means = {
        "swap": 90,
        "insertion": 30,
        "cb1": 30,
        "cb2": 9,
        "cb3": 8,
        "cb:2:reverse:1:all": 4,
        "cb:3:reverse:1:all": 4.4,
    }
    study = made_up(tmp_path / "s", stand_ins(6), list(means), noisy(means))
    report = build_report(study)
    rows = rows_of(report, "readings")
    assert rows[0]["conclusion"] == "Holds under all readings." and rows[1]["conclusion"] == "Not tested."
    assert rows[2]["conclusion"] == "Depends on the reading: holds under unreduced; does not hold under standard."
    assert list(rows_of(report, "findings")[0])[:4] == ["finding", "verdict", "rule", "measured"]
    under = rows_of(report, "table1_unreduced")
    assert list(under[0])[2:5] == ["dbks_ls_cb1", "dbks_ls_cb2", "dbks_ls_cb3"]
    assert under[0]["dbks_ls_cb2"] == rows_of(report, "table1")[0]["dbks_ls_cb_2_reverse_1_all"]
    assert rows_of(build_report(study, find_reading("unreduced")), "table1") == under
    swapped = build_report(study, find_reading("mine=cb1,cb3,cb2"))
    assert rows_of(swapped, "findings")[SLIGHTLY_AHEAD]["verdict"] == HOLDS
    with pytest.raises(InputError, match="it needs cb1, cb:2:both:1:each"):
        build_report(study, find_reading("stochastic"))


def test_conclusions():
    assert conclusion({"a": FAILS, "b": FAILS}) == "Holds under none of the readings."
    assert conclusion({"a": HOLDS, "b": UNCLEAR}) == "Unclear: holds under a; unclear under b."
    assert conclusion({"a": UNTESTED, "b": FAILS}).startswith("Unclear")


def test_equal_sums_of_decimal_costs_tie_everywhere(tmp_path):
    costs = {"cb2": (3.3, 3.0, 3.0, 3.3, 3.3), "cb3": (3.0, 3.0, 3.3, 3.6, 3.0)}
    instances = [from_distances(f"t{k}", np.full((3, 3), 1.1 + k)) for k in range(7)]
    report = build_report(
        made_up(
            tmp_path / "s", instances, list(costs), lambda t: costs[t.operator.key][t.replication - 1], replications=5
        )
    )
    assert [row["mean_rank"] for row in rows_of(report, "friedman")] == [1.5, 1.5]
    assert [(row["n"], row["p"]) for row in rows_of(report, "wilcoxon")] == [(0, 1)]
    assert [row["leader"] for row in rows_of(report, "budget_ranks")][-1] == "all level"
    assert "shares the lead" in report.lead[0] and rows_of(report, "findings")[SLIGHTLY_AHEAD]["verdict"] == UNCLEAR


@pytest.mark.parametrize(("wins", "said"), [(5, "undecided against CB-1"), (6, "better than CB-1")])
def test_no_winner_is_named_on_five_differences(wins, said, tmp_path):
    def cost(task):
        return 10_000 + 140 * task.replication * (task.operator.key == "cb1" and task.replication <= wins)

    report = build_report(made_up(tmp_path / "s", stand_ins(1), ["cb1", "swap"], cost, replications=14))
    assert report.lead[0].startswith("TSP: in local search, Swap ") and said in report.lead[0]
    assert rows_of(report, "lead")[0]["holm_p"] == 2 ** (1 - wins)
    assert rows_of(report, "wilcoxon")[0]["better"] == ("swap" if wins == 6 else None)
    assert ("best mean rank is that of Swap" in table_of(report, "friedman").notes[0]) == (wins == 6)


def test_one_run_repeated_is_one_observation(tmp_path):
    means = {"swap": 10_100, "cb1": 10_200, "cb:2:both:1:each": 10_300}
    study = made_up(
        tmp_path / "s", stand_ins(1), list(means), lambda t: means[t.operator.key], replications=30, one_start=True
    )
    report = build_report(study)
    assert [row["n"] for row in rows_of(report, "wilcoxon")] == [1, 30, 30]
    assert "undecided against CB-1" in report.lead[0] and "with Swap, CB-1 draws nothing" in report.notes[-1]
