import pytest
from PySide6.QtGui import QGuiApplication

from cantor_gui.studies.tab import DOWNLOAD, USE_BUILT_IN
from solver_core.analysis import tuning
from solver_core.operators.registry import OPERATORS
from solver_core.studies.store import read_study
from tests.gui.support import choose, click, messages, settle, wait
from tests.studies.support import BRIEF, completed, outcomes, planned


@pytest.fixture
def tab(window):
    window.tabs.setCurrentWidget(window.study)
    form = window.study.form
    form.set_instances(["uniform30", "dense12"])
    form.tick_operators((OPERATORS["swap"], OPERATORS["cb2"]))
    for problem, editor in form.options.editors.items():
        editor.set_value(BRIEF[problem]["sa"])
    form.changed.emit()
    return window.study


def test_run_read_copy_export_and_replay(qtbot, window, tab, user, tmp_path):
    assert tab.count.text().startswith("24 runs")
    click(qtbot, tab.start_button)
    settle(qtbot, window)
    results, study = window.results, read_study(tab.monitor.path)
    assert outcomes(study) == outcomes(completed(planned(tmp_path / "same.cantor")))
    assert window.tabs.currentWidget() is results and len(tab.monitor.table.contents.rows) == 24
    for item in (*results.report.tables, *results.report.plots):
        results.select(item.key)
        settle(qtbot, window)
        assert results.table.contents.rows if results.table.isVisible() else results.figure.image.width() > 1000
    results.select("friedman")
    click(qtbot, results.copy_button)
    assert QGuiApplication.clipboard().text().startswith("Problem\tSearch\tOperator\tMean rank")
    QGuiApplication.clipboard().clear()
    user.files = [tmp_path]
    results.export_actions[1].trigger()
    results.select("runs")
    results.table.doubleClicked.emit(results.table.contents.index(7, 0))
    settle(qtbot, window)
    assert (tmp_path / f"{study.path.stem}-export" / "friedman.csv").is_file()
    assert window.tabs.currentWidget() is window.solve
    assert (
        " ".join(map(str, window.solve.past.runs[0].result.permutation))
        == next(study.in_full(study.records[7:])).solution
    )


def test_pause_cancel_and_resume(qtbot, window, tab):
    monitor = tab.monitor
    tab.form.replications.setText("5000")
    click(qtbot, tab.start_button)
    wait(qtbot, lambda: monitor.bar.value() > 0)
    click(qtbot, monitor.pause_button)
    assert "Paused" in monitor.status.text() and not tab.start_button.isEnabled()
    click(qtbot, monitor.resume_button)
    click(qtbot, monitor.cancel_button)
    settle(qtbot, window)
    kept = len(read_study(monitor.path).records)
    assert monitor.bar.value() == kept < 40_000 and "Unfinished" in window.results.notes.text()
    window.tabs.setCurrentWidget(window.results)
    click(qtbot, window.results.resume_button)
    wait(qtbot, lambda: monitor.bar.value() > kept)
    assert len(monitor.table.contents.rows) == monitor.bar.value() and "study is running" in window.work_at_risk()[0]


@pytest.mark.parametrize("answer", [DOWNLOAD, USE_BUILT_IN])
def test_missing_instances(answer, qtbot, window, tab, user, mirror, published):
    mirror.files["nug12.dat"] = published["nug12.dat"].read_bytes()
    click(qtbot, tab.form.clear_button)
    assert "at least one instance" in tab.count.text()
    choose(qtbot, window, "nug12")
    click(qtbot, window.browser.study_button)
    user.answer = answer
    click(qtbot, tab.start_button)
    settle(qtbot, window)
    expected = ("nug12",) if answer == DOWNLOAD else tab.form.chosen_preset.built_in
    assert read_study(tab.monitor.path).plan.instances == expected


def test_tuning_applies_a_setting(qtbot, window, tab):
    tab.form.preset.choose("tuning")
    tab.form.apply_preset()
    assert tab.count.text() == "129,600 runs of 144 settings."
    tab.form.set_instances(["uniform30"])
    tab.form.tick_operators((OPERATORS["swap"],))
    for name, levels in {"t0": "1, 5", "tf": "0.1", "alpha": "0.5 0.8", "delta": "2"}.items():
        tab.form.levels[name].setText(levels)
    click(qtbot, tab.start_button)
    settle(qtbot, window)
    click(qtbot, window.results.apply_button)
    best = tuning.ranked(window.results.report.results, "tsp")[0].setting.annealing()
    assert window.solve.setup.annealing["tsp"].value() == tab.form.options.annealing()["tsp"] == best


def test_existing_and_damaged_files_are_refused(qtbot, window, tab, tmp_path):
    (path := tmp_path / "taken.cantor").write_text("notes")
    tab.form.options.file.setText(str(path))
    click(qtbot, tab.start_button)
    settle(qtbot, window)
    window.open_file(path)
    settle(qtbot, window)
    taken, damaged = messages(window)
    assert "already exists" in taken and "not a" in damaged and path.read_text() == "notes"
