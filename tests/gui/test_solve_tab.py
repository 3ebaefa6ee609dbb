import logging
import sys
import threading

import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QLineEdit

from cantor_gui.application import report_errors
from cantor_gui.window import log_file
from solver_core import CantorOperator, evaluate, load_instance, solve
from solver_core.operators.registry import OPERATORS
from solver_core.search.settings import Config
from solver_core.watching import playback
from tests.gui.support import choose, click, colours_in, messages, open_form, press, run, settle, wait
from tests.support import read_csv


@pytest.mark.parametrize("file", ["berlin52.tsp", "nug30.dat"])
def test_open_run_and_export_agree_with_the_api(file, qtbot, window, user, published, tmp_path):
    user.files = [published[file]]
    window.ask_open()
    settle(qtbot, window)
    window.solve.setup.search.choose("sa")
    window.solve.setup.seed.setText("7")
    run(qtbot, window)
    user.files = [tmp_path / "runs.csv"]
    window.solve.exports.runs.trigger()
    settle(qtbot, window)
    (row,), expected = read_csv(tmp_path / "runs.csv"), solve(published[file], "cb2", "sa", seed=7)
    for name in ("instance", "operator", "search", "seed", "cost", "deviation", "moves", "neighbors"):
        assert row[name] == str(getattr(expected, name))
    assert tuple(map(int, row["permutation"].split())) == expected.permutation
    assert window.work_at_risk() == [] and window.recent.files() == [str(published[file].absolute())]
    assert len(colours_in(window.solve.curves)) > 20 < len(colours_in(window.solve.stage))


def test_stepping_pausing_and_resuming_change_nothing(qtbot, window):
    tab = window.solve
    press(qtbot, window, "step")
    wait(qtbot, lambda: tab.player.state == "paused")
    for moves in (1, 2):
        press(qtbot, window, "step")
        wait(qtbot, lambda moves=moves: f" {moves} move" in tab.readout.text)
    assert "#ee3377" in colours_in(tab.stage)
    tab.transport.set_speed("Very slow")
    press(qtbot, window, "run")
    press(qtbot, window, "pause")
    tab.transport.set_speed("Flat out")
    assert run(qtbot, window).result.permutation == solve("uniform30", seed=1).permutation


def test_stop_keeps_the_best_so_far(qtbot, window):
    choose(qtbot, window, "uniform1000")
    window.solve.setup.operator.set_value(OPERATORS["block-insertion"])
    assert "long run" in window.solve.setup.verdict.text()
    press(qtbot, window, "run")
    wait(qtbot, lambda: window.solve.player.state == "playing")
    press(qtbot, window, "stop")
    settle(qtbot, window)
    result = window.solve.past.runs[0].result
    assert result.stop_reason == "stopped" and evaluate("uniform1000", result.permutation) == result.cost


def test_stop_does_not_wait_for_the_compiler(qtbot, window, monkeypatch):
    compiled, real = threading.Event(), playback.Run
    monkeypatch.setattr(playback, "Run", lambda *arguments: compiled.wait() and real(*arguments))
    press(qtbot, window, "run")
    said = window.solve.readout.text
    window.solve.transport.stop.trigger()
    state = window.solve.player.state
    compiled.set()
    settle(qtbot, window)
    assert "Compiling" in said and state == "idle" and window.solve.past.runs == []


def test_errors_become_messages_and_are_logged(qtbot, window, monkeypatch):
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    monkeypatch.setattr(logging.getLogger(), "handlers", [])
    monkeypatch.setattr(playback, "Run", lambda *_: 1 / 0)
    report_errors(window)
    press(qtbot, window, "run")
    settle(qtbot, window)
    sys.excepthook(KeyError, KeyError("<b>"), None)
    in_worker, in_window = messages(window)
    assert "ZeroDivisionError" in in_worker and "KeyError" in in_window and str(log_file()) in in_window
    logging.getLogger().handlers[0].close()
    assert "Traceback" in log_file().read_text() and window.solve.transport.run.isEnabled()


def test_the_setup_shows_what_applies_and_checks_in_place(qtbot, window):
    setup = window.solve.setup
    assert not setup.annealing["tsp"].isVisible() and not setup.operator.stages.isVisible()
    setup.search.choose("sa")
    for typed, said, runnable in (
        ("1.5", "below 1", False),
        ("fast", "must be a number", False),
        ("0,9", "proposals", True),
    ):
        setup.annealing["tsp"].fields["alpha"].setText(typed)
        assert said in setup.verdict.text() and window.solve.transport.run.isEnabled() == runnable
    assert setup.config.search.alpha == 0.9
    setup.start.choose("nearest")
    choose(qtbot, window, "dense12")
    assert setup.annealing["qap"].isVisible() and setup.config.start == "random"


def test_a_saved_operator_serves_studies(qtbot, window):
    editor = window.solve.setup.operator
    editor.choice.choose(None)
    editor.stages.choose(3)
    click(qtbot, editor.save_button)
    dialog = open_form(window)
    for name in ("swap", "<b>Mine"):
        assert dialog.isVisible()
        dialog.findChild(QLineEdit).setText(name)
        dialog.submit()
    assert window.solve.setup.config.operator == CantorOperator(3, "both", name="<b>Mine")
    assert window.study.form.operators.findItems("<b>Mine", Qt.MatchFlag.MatchExactly)
    assert run(qtbot, window).result.operator == "<b>Mine"
    click(qtbot, editor.forget_button)
    assert window.solve.setup.config.operator == CantorOperator(3, "both")


def test_a_race_ranks_runs_from_one_start(qtbot, window):
    tab = window.solve
    press(qtbot, window, "race")
    tab.race.submit()
    settle(qtbot, window)
    results = [past.result for past in tab.past.runs]
    assert len({result.start_cost for result in results}) == 1 and len(tab.curves.series) == 3
    assert [result.cost for result in results] == sorted(
        solve("uniform30", key, seed=1).cost for key in ("cb2", "reversal", "swap")
    )
    assert [canvas.isVisible() for canvas in tab.stage.canvases] == [True] * 3 + [False] * 3
    assert tab.stage.canvases[2].caption.startswith("Swap, local search\n3rd")


def test_past_runs_scrub_overlay_continue_and_rerun(qtbot, window):
    tab = window.solve
    tab.setup.operator.set_value(OPERATORS["swap"])
    first = run(qtbot, window)
    tab.scrubber.setValue(0)
    assert f"Cost {first.result.start_cost:,}" in tab.readout.text and tab.scrubber.maximum() > first.result.moves
    tab.setup.operator.set_value(OPERATORS["cb2"])
    click(qtbot, tab.continue_button)
    settle(qtbot, window)
    assert tab.past.runs[1].result.cost < tab.past.runs[1].result.start_cost == first.result.cost
    tab.past.store.setData(tab.past.store.index(0, 0), Qt.CheckState.Checked)
    assert [series.label for series in tab.curves.series] == ["2. CB-2, LS", "1. Swap, LS"]
    choose(qtbot, window, "dense12")
    tab.past.selectRow(0)
    settle(qtbot, window)
    click(qtbot, tab.overlay_button)
    assert tab.instance is first.instance and tuple(tab.stage.overlay + 1) == first.result.permutation
    click(qtbot, tab.rerun_button)
    settle(qtbot, window)
    assert tab.past.runs[2].result.permutation == first.result.permutation


def test_exports_and_solution_files(qtbot, window, user, tmp_path):
    tab, result = window.solve, run(qtbot, window).result
    for export, name in zip(tab.exports.actions[1:], ("best.tour", "trace.csv", "tour.png", "tour.svg"), strict=True):
        user.files = [tmp_path / name]
        export.trigger()
    settle(qtbot, window)
    trace = read_csv(tmp_path / "trace.csv")
    assert (trace[0]["cost"], trace[-1]["best_cost"]) == (str(result.start_cost), str(result.cost))
    assert QImage(tmp_path / "tour.png").width() == 3 * tab.stage.canvases[0].width()
    assert (tmp_path / "tour.svg").read_text().count("<polyline") >= 30
    user.files = [tmp_path / "best.tour"]
    tab.setup.start.choose("file")
    tab.options.overlay.choose("file")
    settle(qtbot, window)
    assert tab.setup.config.start == result.permutation == tuple(tab.stage.overlay + 1)
    user.files = [tmp_path / "missing" / "runs.csv"]
    tab.exports.runs.trigger()
    settle(qtbot, window)
    assert "runs.csv" in messages(window)[0] and tab.past.unexported == 1


def test_zoom_pan_fit_and_hover(qtbot, window):
    canvas = window.solve.stage.canvases[0]
    fitted = canvas.pixels()
    canvas.zoom_by(3, QPointF(*fitted[4]))
    assert canvas.pixels() == pytest.approx(fitted[4] + 3 * (fitted - fitted[4]))
    qtbot.mousePress(canvas, Qt.MouseButton.LeftButton, pos=QPoint(50, 50))
    qtbot.mouseMove(canvas, QPoint(80, 50))
    qtbot.mouseRelease(canvas, Qt.MouseButton.LeftButton, pos=QPoint(80, 50))
    assert canvas.described_at(QPointF(*fitted[4]) + QPointF(30, 0)) == "City 5"
    click(qtbot, window.solve.options.fit_button)
    assert canvas.pixels() == pytest.approx(fitted)


@pytest.mark.parametrize("matrix", [0, 1])
def test_the_heat_map_adds_up_to_the_cost(matrix, qtbot, window):
    choose(qtbot, window, "oneway20")
    result = run(qtbot, window).result
    window.solve.options.matrix.choose(matrix)
    settle(qtbot, window)
    canvas = window.solve.stage.canvases[0]
    assert canvas.scene.layout.distance_matrix == matrix
    assert canvas.scene.costs(canvas.picture.order).sum() == result.cost


def test_a_replay_keeps_the_run_that_it_interrupts(qtbot, window):
    tab = window.solve
    press(qtbot, window, "step")
    wait(qtbot, lambda: tab.player.state == "paused")
    tab.replay(load_instance("dust64"), Config())
    settle(qtbot, window)
    ended = {past.instance.name: past.result.stop_reason for past in tab.past.runs}
    assert ended == {"uniform30": "stopped", "dust64": "local optimum"} and tab.player.state == "idle"
