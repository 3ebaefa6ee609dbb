from dataclasses import replace
from pathlib import Path

import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QDesktopServices, QGuiApplication, QWheelEvent
from PySide6.QtWidgets import QApplication, QLineEdit

from cantor_gui.studies.form import parse_levels
from cantor_gui.studies.new_study import DOWNLOAD, USE_BUILT_IN
from solver_core import Annealing, load_instance
from solver_core.analysis.paper import tuning
from solver_core.operators.registry import OPERATORS
from solver_core.studies.design.draft import same_design
from solver_core.studies.design.factorial import Levels, levels_of
from solver_core.studies.design.presets import presets
from solver_core.studies.design.wording import plan_facts
from solver_core.studies.storage.store import read_study
from tests.formats.samples import POINTS
from tests.gui.support import banners, click, messages, open_form, settle, wait
from tests.studies.support import BRIEF, completed, outcomes, planned

pytestmark = pytest.mark.thorough


@pytest.fixture
def tab(window):
    window.tabs.setCurrentWidget(window.study)
    form = window.study.form
    form.set_plan(replace(presets()["paper"].plan, replications=3))
    form.instances.set_names(["uniform30", "dense12"])
    form.operators.tick((OPERATORS["swap"], OPERATORS["cb2"]))
    form.settings.set_choices(BRIEF)
    return window.study


def start(qtbot, window):
    click(qtbot, window.study.new_study.start_button)
    settle(qtbot, window)
    return read_study(window.study.monitor.path)


def apply_preset(form, key):
    form.preset.choose(key)
    form.preset.activated.emit(form.preset.currentIndex())


def test_run_read_copy_export_and_replay(qtbot, window, tab, user, tmp_path):
    wait(qtbot, lambda: tab.new_study.count.text().startswith("24 runs. About"))
    results, study = window.results, start(qtbot, window)
    assert outcomes(study) == outcomes(completed(planned(tmp_path / "same.cantor")))
    assert window.tabs.currentWidget() is results and len(tab.monitor.table.contents.rows) == 24
    assert [card.sentence.text() for card in results.cards] == [
        a.sentence for a in results.report.answers
    ] and study.title == "Swap and CB-2 on 2 instances"
    for item in (*results.report.tables, results.report.plots[-1]):
        results.select(item.key)
        settle(qtbot, window)
        assert (
            len(results.details.table.contents.rows)
            if results.details.table.isVisible()
            else results.details.figure.image.width() > 1000
        )
    results.select("findings")
    tallest = max(map(results.details.table.rowHeight, range(4)))
    results.select("friedman")
    assert {results.details.table.rowHeight(k) for k in range(4)} == {results.details.table.rowHeight(0)} != {tallest}
    click(qtbot, results.details.copy_button)
    settle(qtbot, window)
    assert QGuiApplication.clipboard().text().startswith("Problem\tSearch\tOperator\tMean rank")
    QGuiApplication.clipboard().clear()
    user.files = [tmp_path]
    results.export_actions[1].trigger()
    results.select("runs")
    results.details.table.doubleClicked.emit(results.details.table.contents.index(7, 0))
    settle(qtbot, window)
    assert (tmp_path / f"{study.path.stem}-export" / "friedman.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    assert (
        window.tabs.currentWidget() is window.solve and window.solve.past.runs[0].result.cost == study.records[7].cost
    )


def test_pause_resume_from_results_quit_and_come_back(qtbot, window, tab, user, open_window):
    tab.form.replications.setText("5000")
    design = tab.form.plan()
    click(qtbot, tab.new_study.start_button)
    wait(qtbot, lambda: tab.bar.value() > 0)
    tab.pause.trigger()
    assert "Paused" in tab.status.text() and not tab.form.isVisible() and tab.study_list.contents.rows[0][3] == "paused"
    tab.open_results.trigger()
    wait(qtbot, lambda: window.tabs.currentWidget() is window.results)
    click(qtbot, window.results.resume_button)
    assert not tab.monitor.paused and window.tabs.currentWidget() is tab
    user.answer = "Quit"
    assert window.close() and "study is running" in user.questions[0]
    again, kept = open_window(), len(read_study(tab.monitor.path).records)
    assert again.tabs.currentWidget() is again.study and again.study.form.plan() == design
    again.study.study_list.setFocus(Qt.FocusReason.TabFocusReason)
    QApplication.processEvents()
    assert again.study.form.isVisible()
    assert again.results.path == tab.monitor.path and f"{kept:,} of 40,000" in banners(again)[0].label.text()
    click(qtbot, banners(again)[0].buttons["Resume"])
    wait(qtbot, lambda: again.study.bar.value() > kept)
    assert ("Replications", "5,000, each from a new start, with seed 0") in again.study.facts.facts


def test_the_papers_design_comes_with_its_finished_report(tab, monkeypatch):
    form, opened = tab.form, []
    monkeypatch.setattr(QDesktopServices, "openUrl", lambda url: opened.append(url.toLocalFile()) or True)
    apply_preset(form, "quick")
    assert form.report_button.isHidden()
    apply_preset(form, "paper")
    assert not form.report_button.isHidden()
    form.report_button.click()
    report = Path(*opened).read_text(encoding="utf-8")
    assert all(f"Table {number}." in report for number in range(1, 8))
    assert all(name in report for name in presets()["paper"].plan.instances)


def test_a_preset_sets_everything_and_a_changed_one_loses_its_name(qtbot, tab):
    form = tab.form
    form.one_start.setChecked(True)
    form.seed.setText("9")
    own = form.plan()
    assert form.preset.currentText() == "Your own design" and "paper" not in form.summary.text()
    assert "must come out equal" in tab.new_study.warnings.text() and "Annealing on TSP, QAP: T0" in form.others.text()
    for key, preset in presets().items():
        apply_preset(form, key)
        assert form.chosen_preset == preset and same_design(form.plan(), preset.plan, form.design.problems)
    apply_preset(form, "")
    still = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier, Qt.ScrollPhase.NoScrollPhase, False
    QApplication.sendEvent(form.preset, QWheelEvent(QPointF(), QPointF(), QPoint(), QPoint(0, -120), *still))
    assert form.plan() == own and form.preset.value == ""


def test_a_setting_that_the_budget_decides_is_not_shown_as_the_users(qtbot, tab):
    form = tab.form
    form.budget["seconds"].setText("0.1")
    click(qtbot, form.settings_button)
    delta = form.settings.editor.fields["delta"]
    assert (delta.text(), delta.placeholderText()) == ("", "scaled to the budget") and "δ" not in form.others.text()
    form.settings.accept()
    form.fit_cooling.setChecked(False)
    assert "δ = 2" in form.others.text()


def test_extend_rename_copy_and_trash(qtbot, window, tab, user, tmp_path):
    (tmp_path / "five.tsp").write_text(POINTS)
    window.open_file(tmp_path / "five.tsp")
    settle(qtbot, window)
    window.browser.browse()
    click(qtbot, window.browser.study_button)
    path = start(qtbot, window).path
    click(qtbot, window.results.extend_button)
    settle(qtbot, window)
    open_form(window).replications.setText("4")
    assert open_form(window).count.text() == "12 more runs, 48 in all."
    open_form(window).submit()
    settle(qtbot, window)
    tab.rename.trigger()
    open_form(window).findChild(QLineEdit).setText("Mine")
    open_form(window).submit()
    settle(qtbot, window)
    assert tab.study_list.contents.rows[0][::2] == ["Mine", "48"] and window.results.title.text() == "Mine (extended)"
    apply_preset(tab.form, "quick")
    tab.copy.trigger()
    settle(qtbot, window)
    assert tab.form.plan() == read_study(path).plan.design() and "five" in tab.form.instances.names()
    tab.show_study(path)
    user.answer = "Move to the trash"
    tab.trash.trigger()
    settle(qtbot, window)
    if messages(window):  # This system has no trash for the temporary folder.
        assert path.exists()
    else:
        assert not path.exists() and tab.study_list.summaries == [] and window.results.report is None


@pytest.mark.parametrize("answer", [DOWNLOAD, USE_BUILT_IN])
def test_missing_instances(answer, qtbot, window, tab, user, mirror, published):
    mirror.files["nug12.dat"] = published["nug12.dat"].read_bytes()
    click(qtbot, tab.form.instances.clear_button)
    assert "at least one instance" in tab.new_study.count.text()
    tab.add(["uniform30", "nug12"])
    user.answer = answer
    click(qtbot, tab.new_study.start_button)
    settle(qtbot, window)
    if answer == DOWNLOAD:
        assert read_study(tab.monitor.path).plan.instances == ("uniform30", "nug12")
    else:
        assert tab.form.instances.names() == ["uniform30", "dense12"] and tab.monitor.path is None


@pytest.mark.parametrize(
    ("text", "levels"),
    [
        ("50,100", (50, 100)),
        ("5,10", (5, 10)),
        ("0,9 0,95", (0.9, 0.95)),
        ("1,5; 2n", (1.5, 2)),
        ("0.9,0.5", (0.9, 0.5)),
    ],
)
def test_tuning_levels(text, levels):
    assert parse_levels(text, "A level") == levels


def test_a_design_without_a_budget_says_what_ends_its_runs(tab):
    tab.form.searches.tick(("ils",))
    assert tab.form.budget["iterations"].placeholderText() == "each search's default"
    assert ("Budget", "the search's default iterations") in plan_facts(tab.form.plan())
    tab.form.budget["neighbors"].setText("500")
    assert tab.form.budget["iterations"].placeholderText() == "no limit"
    assert ("Budget", "500 neighbours") in plan_facts(tab.form.plan())


def test_a_level_keeps_all_its_digits(tab):
    levels = Levels(alpha=(0.9999999,), delta=(1234.567,))
    tab.form.set_plan(replace(presets()["tuning"].plan, contenders=levels.contenders([OPERATORS["swap"]])))
    assert levels_of(tab.form.plan().contenders) == levels and "0.9999999" in tab.form.others.text()


def test_tuning_applies_a_setting(qtbot, window, tab):
    apply_preset(tab.form, "tuning")
    assert tab.new_study.count.text().startswith("129,600 runs of 144 settings.")
    tab.form.instances.set_names(["uniform30"])
    tab.form.operators.tick((OPERATORS["swap"],))
    for name, levels in {"t0": "1,5", "tf": "0.1", "alpha": "0.5 0.8", "delta": "2"}.items():
        tab.form.levels[name].setText(levels)
    start(qtbot, window)
    click(qtbot, window.results.apply_button)
    best = tuning.ranked(window.results.report.results, "tsp")[0].setting.annealing()
    assert (
        window.solve.setup.config_for("sa").search == tab.form.settings.editor.value("tsp", "sa") == best != Annealing()
    )


def test_existing_and_damaged_files_are_refused(qtbot, window, tab, tmp_path):
    (path := tmp_path / "taken.cantor").write_text("notes")
    tab.form.place.file.setText(str(path))
    click(qtbot, tab.new_study.start_button)
    settle(qtbot, window)
    window.open_file(path)
    settle(qtbot, window)
    taken, damaged = messages(window)
    assert "already exists" in taken and "not a" in damaged and path.read_text() == "notes"


def test_a_study_of_one_operator_gets_its_level_and_a_proposed_budget(qtbot, tab):
    tab.study_operator(OPERATORS["or-opt"], load_instance("dense12"))
    wait(qtbot, lambda: "About" in tab.new_study.count.text())
    plan = tab.form.plan()
    assert (plan.control, plan.level, tab.form.control.currentText()) == ("or-opt", "delta", "Or-opt")
    assert (
        tab.form.evaluation.currentText() == "Default: delta evaluation for all" and not tab.form.proposal.isVisible()
    )
    tab.form.budget["seconds"].setText("0.001")
    tab.form.evaluation.choose("fastest")
    assert "unequal shortcuts" in tab.new_study.warnings.text()
    wait(qtbot, tab.form.proposal_button.isVisible)
    click(qtbot, tab.form.proposal_button)
    assert tab.form.plan().budget.seconds >= 0.05
