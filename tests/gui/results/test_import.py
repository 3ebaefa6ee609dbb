from PySide6.QtGui import QGuiApplication

from cantor_gui.results.import_dialog import ImportDialog
from cantor_gui.results.import_names import NamesDialog
from solver_core.studies.storage.store import read_study
from tests.analysis.test_control import TIMED, shifted
from tests.gui.support import click, settle
from tests.studies.support import made_up, stand_ins
from tests.support import DATA


def opened(qtbot, window, tmp_path):
    window.open_results(made_up(tmp_path / "s.cantor", stand_ins(8), ["swap"], shifted, **TIMED).path)
    settle(qtbot, window)
    return window.results


def press(qtbot, window, dialog, text):
    click(qtbot, next(button for button in dialog.remedies if button.text() == text))
    settle(qtbot, window)


def test_pasting_published_results_matching_a_name_and_undoing_it(qtbot, window, tmp_path):
    results = opened(qtbot, window, tmp_path)
    QGuiApplication.clipboard().setText(
        "Instance\tGA\nfirst\t10,001\n" + "".join(f"i{k}\t10,001\n" for k in range(1, 8))
    )
    results.imports.paste.trigger()
    settle(qtbot, window)
    QGuiApplication.clipboard().clear()
    dialog = window.findChild(ImportDialog)
    assert not dialog.ok.isEnabled()
    press(qtbot, window, dialog, "Decimal mark: Point")
    assert dialog.summary.text() == "7 results of GA, on 7 instances." and "1 not found" in dialog.names.text()
    click(qtbot, dialog.names)
    names = dialog.findChild(NamesDialog)
    names.table.item(0, 1).setText("nowhere")
    names.submit()
    assert "no instance called nowhere" in names.problem.text()
    names.table.item(0, 1).setText("i0")
    names.submit()
    settle(qtbot, window)
    click(qtbot, dialog.ok)
    settle(qtbot, window)
    assert len(read_study(results.path).imports[0].results) == 8 and "GA" in results.cards[0].sentence.text()
    results.imports.undo.trigger()
    settle(qtbot, window)
    assert "GA" not in results.cards[0].sentence.text() and not results.imports.undo.isEnabled()


def test_the_preview_asks_where_a_table_has_two_meanings(qtbot, window, tmp_path):
    results = opened(qtbot, window, tmp_path)
    before = results.path
    results.imports.preview(DATA / "untidy-3" / "two-metrics.csv")
    dialog = window.findChild(ImportDialog)
    dialog.into.choose(None)
    dialog.into.activated.emit(1)
    settle(qtbot, window)
    assert "differ in MetricName" in dialog.summary.text() and not dialog.ok.isEnabled()
    dialog.cells.role_chosen.emit(2, "algorithm")
    settle(qtbot, window)
    assert [name for name, _ in dialog.means.facts] == ["Alder RPD", "Alder Time", "Birch RPD", "Birch Time"]
    dialog.cells.role_chosen.emit(2, "unused")
    settle(qtbot, window)
    dialog.rows.choose_label("MetricName = RPD")
    dialog.rows.activated.emit(0)
    settle(qtbot, window)
    assert dialog.means.facts == [("Alder", "1.08% on 6 instances"), ("Birch", "2.96% on 6 instances")]
    dialog.cells.use_chosen.emit(2, "skipped")
    settle(qtbot, window)
    click(qtbot, dialog.ok)
    settle(qtbot, window)
    assert results.path != before and len(read_study(results.path).imports[0].results) == 11
