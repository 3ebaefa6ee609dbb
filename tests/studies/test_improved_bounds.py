"""A best-known cost can improve between releases. A stored study keeps the one that it was run with."""

from dataclasses import replace

import pytest

from solver_core import Limits, load_instance, open_study
from solver_core.studies.storage.importing import import_results
from tests.studies.support import completed, planned


@pytest.fixture
def path(tmp_path):
    today = load_instance("ta081")
    assert today.best_known == 6171
    design = {"searches": ("ls",), "replications": 1, "budget": Limits(neighbors=50)}
    return planned(tmp_path / "s.cantor", [replace(today, best_known=6173)], ["swap"], **design)


def test_a_study_keeps_its_value_and_resumes_and_extends(path):
    assert len(completed(path).records) == 1
    study = open_study(path).extend(instances=["ta086"], replications=2)
    found = sorted((run["instance"], run["best_known"]) for run in study.runs)
    assert found == [("ta081", 6173), ("ta081", 6173), ("ta086", 6329), ("ta086", 6329)]
    assert import_results(path, "instance,GA\nta081,6200\n").instances[0].best_known == 6173


def test_a_script_may_name_the_instance_again(path):
    study = open_study(path).extend(instances=["ta081"], replications=2)
    assert {run["best_known"] for run in study.runs} == {6173}
