import codecs
import csv
import logging
import math
import sys
import threading

import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QApplication

from cantor_gui.application import report_errors
from cantor_gui.drawing.printing import Sheet
from cantor_gui.window import log_file
from solver_core import evaluate, load_instance, solve
from solver_core.analysis.palette import LAST_MOVE
from solver_core.operators.registry import OPERATORS
from solver_core.search.run import Run
from solver_core.watching import past_runs, stopwatch
from tests.gui.support import choose, click, colours_in, messages, press, run, settle, wait
from tests.support import DATA


def read_excel_csv(path):
    assert path.read_bytes().startswith(codecs.BOM_UTF8)
    return list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))


@pytest.mark.parametrize("file", ["berlin52.tsp", "nug30.dat", "ta001.fsp"])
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
    (row,), expected = read_excel_csv(tmp_path / "runs.csv"), solve(published[file], "cb2", "sa", seed=7)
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
    assert LAST_MOVE.lower() in colours_in(tab.stage)
    tab.transport.set_speed("Very slow")
    press(qtbot, window, "run")
    press(qtbot, window, "pause")
    tab.transport.set_speed("Flat out")
    assert run(qtbot, window).result.permutation == solve("uniform30", seed=1).permutation


def test_stop_keeps_the_best_so_far(qtbot, window):
    choose(qtbot, window, "planted256")
    window.solve.setup.operator.set_value(OPERATORS["block-insertion"])
    assert "long run" in window.solve.setup.verdict.text()
    press(qtbot, window, "run")
    wait(qtbot, lambda: window.solve.player.state == "playing")
    press(qtbot, window, "stop")
    settle(qtbot, window)
    result = window.solve.past.runs[0].result
    assert result.stop_reason == "stopped" and evaluate("planted256", result.permutation) == result.cost


def test_stop_does_not_wait_for_the_compiler(qtbot, window, monkeypatch):
    compiled, real = threading.Event(), stopwatch.Run
    monkeypatch.setattr(stopwatch, "Run", lambda *arguments: compiled.wait() and real(*arguments))
    press(qtbot, window, "run")
    said = window.solve.readout.text
    window.solve.transport.stop.trigger()
    state = window.solve.player.state
    compiled.set()
    settle(qtbot, window)
    assert "compiled" in said and state == "idle" and window.solve.past.runs == []


def test_errors_become_messages_and_are_logged(qtbot, window, monkeypatch):
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    monkeypatch.setattr(logging.getLogger(), "handlers", [])
    monkeypatch.setattr(stopwatch, "Run", lambda *_: 1 / 0)
    report_errors(window)
    press(qtbot, window, "run")
    settle(qtbot, window)
    sys.excepthook(KeyError, KeyError("<b>"), None)
    in_worker, in_window = messages(window)
    assert "ZeroDivisionError" in in_worker and "KeyError" in in_window and str(log_file()) in in_window
    logging.getLogger().handlers[0].close()
    assert "Traceback" in log_file().read_text() and window.solve.transport.run.isEnabled()


def test_a_race_ranks_runs_from_one_start(qtbot, window):
    tab = window.solve
    press(qtbot, window, "race")
    tab.race.submit()
    settle(qtbot, window)
    results = [past.result for past in tab.past.runs]
    assert len({result.start_cost for result in results}) == 1 and len(tab.curves.series) == 3
    assert [r.cost for r in results] == [solve("uniform30", key, seed=1).cost for key in ("cb2", "reversal", "swap")]
    assert [past.number for past in tab.past.runs] == [1, 2, 3] and "no equal budget" in tab.caveats.text()
    assert [canvas.isVisible() for canvas in tab.stage.canvases] == [True] * 3 + [False] * 3
    assert tab.stage.canvases[2].caption.startswith("Swap, local search\n3rd")


def test_past_runs_scrub_overlay_continue_and_rerun(qtbot, window):
    tab = window.solve
    tab.setup.operator.set_value(OPERATORS["swap"])
    first = run(qtbot, window)
    tab.scrubber.setValue(0)
    assert f"Cost {first.result.start_cost:,}" in tab.readout.text
    assert tab.scrubber.maximum() == len(first.frames) - 1 > 1  # A loaded machine keeps fewer of the improvements.
    tab.setup.operator.set_value(OPERATORS["cb2"])
    tab.run_actions.go_on.trigger()
    settle(qtbot, window)
    assert tab.past.runs[1].result.cost < tab.past.runs[1].result.start_cost == first.result.cost
    run(qtbot, window)
    for row in (1, 2):
        tab.past.store.setData(tab.past.store.index(row, 0), Qt.CheckState.Checked)
    assert [series.label for series in tab.curves.series] == [
        "CB-2, local search (run 3)",
        "Swap, local search",
        "CB-2, local search (run 2)",
    ]
    assert len({series.colour for series in tab.curves.series}) == 3
    choose(qtbot, window, "dense12")
    tab.past.selectRow(2)
    settle(qtbot, window)
    tab.run_actions.overlay.trigger()
    assert tab.instance is first.instance and tuple(tab.stage.overlay + 1) == first.result.permutation
    tab.run_actions.rerun.trigger()
    settle(qtbot, window)
    assert tab.past.runs[3].result.permutation == first.result.permutation and tab.setup.config.operator.key == "cb2"
    tab.run_actions.adopt.trigger()
    assert tab.setup.config == first.config


def test_exports_and_solution_files(qtbot, window, user, tmp_path):
    tab, result = window.solve, run(qtbot, window).result
    for export, name in ((tab.exports.solution, "best.tour"), (tab.exports.trace, "trace")):
        user.files = [tmp_path / name]
        export.trigger()
    settle(qtbot, window)
    trace = read_excel_csv(tmp_path / "trace.csv")
    assert (trace[0]["cost"], trace[-1]["best_cost"]) == (str(result.start_cost), str(result.cost))
    tab.exports.runs.trigger()  # The suffix that is added must not replace a file unasked.
    settle(qtbot, window)
    assert "trace.csv already exists" in user.questions[0] and read_excel_csv(tmp_path / "trace.csv") == trace
    user.files = [tmp_path / "best.tour"]
    tab.setup.start.choose("file")
    tab.options.overlay.choose("file")
    settle(qtbot, window)
    assert tab.setup.config.start == result.permutation == tuple(tab.stage.overlay + 1)
    user.files = [tmp_path / "missing" / "runs.csv"]
    tab.exports.runs.trigger()
    settle(qtbot, window)
    assert "runs.csv" in messages(window)[0]


def test_zoom_pan_fit_and_hover(qtbot, window):
    canvas = window.solve.stage.canvases[0]

    def pixels():
        return canvas.scene.pixels(canvas.view(), canvas.picture)

    fitted = pixels()
    canvas.zoom_by(3, QPointF(*fitted[4]))
    assert pixels() == pytest.approx(fitted[4] + 3 * (fitted - fitted[4]))
    qtbot.mousePress(canvas, Qt.MouseButton.LeftButton, pos=QPoint(50, 50))
    qtbot.mouseMove(canvas, QPoint(80, 50))
    qtbot.mouseRelease(canvas, Qt.MouseButton.LeftButton, pos=QPoint(80, 50))
    assert canvas.described_at(QPointF(*fitted[4]) + QPointF(30, 0)) == "City 5"
    window.relay.actions["fit"].trigger()
    assert pixels() == pytest.approx(fitted)


@pytest.mark.parametrize("matrix", [0, 1])
def test_the_heat_map_adds_up_to_the_cost(matrix, qtbot, window):
    choose(qtbot, window, "oneway20")
    result = run(qtbot, window).result
    window.solve.options.variant.choose(matrix)
    settle(qtbot, window)
    canvas = window.solve.stage.canvases[0]
    assert canvas.scene.variant == matrix
    assert canvas.scene.costs(canvas.picture.order).sum() == result.cost


def test_kicks_show_in_the_curves_which_zoom_and_take_a_log_scale(qtbot, window):
    tab = window.solve
    tab.setup.search.choose("ils")
    tab.setup.limits["iterations"].setText("30")
    run(qtbot, window)
    assert [label for _, _, label in tab.curves.legend] == ["best", "current", "29 kicks and restarts", "best known"]
    view = tab.curves.plot.getPlotItem().vb
    tab.curves.measure.choose(True)
    whole, first_gap = view.viewRange(), 100 * (tab.past.runs[0].result.start_cost / tab.instance.best_known - 1)
    assert whole[1][0] < 0 and whole[1][1] == pytest.approx(math.log10(first_gap), abs=0.2)
    still = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier, Qt.ScrollPhase.NoScrollPhase, False
    middle = QPointF(tab.curves.plot.rect().center())
    at = tab.curves.plot.viewport().mapToGlobal(middle)
    QApplication.sendEvent(tab.curves.plot.viewport(), QWheelEvent(middle, at, QPoint(), QPoint(0, 240), *still))
    tab.scrubber.setValue(1)
    assert view.viewRange()[0][1] < whole[0][1]
    click(qtbot, tab.curves.fit_button)
    assert view.viewRange() == whole
    figure = tab.exports.printables()[1].render(Sheet("svg", 6, 4, 100))
    assert b"<!-- 100 -->" in figure and b"mathdefault" not in figure


def test_past_runs_sort_outlast_the_window_and_are_deleted(qtbot, window, open_window, user):
    first = run(qtbot, window)
    choose(qtbot, window, "dense12")
    run(qtbot, window)
    window.solve.drawer.handles["Past runs"].click()
    assert window.close() and user.questions == []
    window = open_window()
    past = window.solve.past
    assert past.isVisible() and past.horizontalScrollBar().maximum() == 0
    past.horizontalHeader().setSortIndicator(4, Qt.SortOrder.DescendingOrder)
    assert [row[2:4] for row in past.store.rows] == [["uniform30", "Local optimum"], ["dense12", "Local optimum"]]
    past.selectRow(0)
    settle(qtbot, window)
    assert tuple(window.solve.stage.canvases[0].picture.order + 1) == first.result.permutation
    user.answer = "Delete"
    window.solve.run_actions.delete.trigger()
    settle(qtbot, window)
    assert [run.result.instance for run in past_runs.kept()] == ["dense12"] and not window.solve.stage.lanes


def test_the_solution_panel_names_marks_copies_and_saves(qtbot, window, user, tmp_path):
    tab, panel = window.solve, window.solve.solution
    window.opener.load("towns", lambda: load_instance(DATA / "untidy" / "latlon-header.csv"))
    settle(qtbot, window)
    click(qtbot, tab.drawer.handles["Solution"])
    result, names = run(qtbot, window).result, tab.instance.names
    assert f"Cost {result.cost / 1000:,.3f}".rstrip("0") + " km" in tab.readout.text
    panel.first.choose(3)
    settle(qtbot, window)
    rows = panel.table.contents.rows
    assert rows[0][2] == rows[-1][2] == names[3] and rows[-1][-1] == pytest.approx(result.cost / 1000)
    assert "#009e73" not in colours_in(tab.stage)
    panel.table.selectRow(2)
    assert names[tab.stage.canvases[0].picture.marked] == rows[2][2] and "#009e73" in colours_in(tab.stage)
    click(qtbot, panel.copy_button)
    user.files = [tmp_path / "route"]
    click(qtbot, panel.save_buttons[".csv"])
    settle(qtbot, window)
    assert QApplication.clipboard().text().startswith(f"Stop\tNumber\tName\tLeg (km)\tTotal (km)\n1\t4\t{names[3]}")
    assert [row["name"] for row in read_excel_csv(tmp_path / "route.csv")] == [row[2] for row in rows]


def test_one_click_races_an_operator_against_its_rival_on_a_level_field(qtbot, window):
    window.solve.race_against_rival(OPERATORS["or-opt"])
    lanes = window.solve.player.playback.configs
    assert [(lane.operator.key, lane.evaluation, lane.limits.seconds) for lane in lanes] == [
        ("or-opt", "delta", 1),
        ("reversal", "delta", 1),
    ]
    wait(qtbot, lambda: "with delta evaluation" in window.solve.readout.text)
    window.solve.transport.stop.trigger()
    settle(qtbot, window)
    assert [run.config.evaluation for run in past_runs.kept()] == [
        "delta"
    ] * 2 and "shortcuts" not in window.solve.caveats.text()


def test_lanes_take_the_search_of_setup_and_a_hot_end_is_told(qtbot, window):
    tab = window.solve
    tab.setup.search.choose("sa")
    tab.setup.limits["neighbors"].setText("100")
    assert "stops at 100 neighbours" in tab.setup.verdict.text() and not tab.setup.seed.isVisible()
    run(qtbot, window)
    assert "cut off while still hot" in tab.caveats.text() and tab.caveats.isVisible()
    press(qtbot, window, "race")
    tab.race.submit()
    settle(qtbot, window)
    assert [past.result.search for past in tab.past.runs] == ["sa"] * 4


def test_the_tab_fits_a_small_screen(window):
    window.solve.drawer.show_panel("Solution")
    window.resize(1000, 420)
    QApplication.processEvents()
    least = window.solve.minimumSizeHint()
    assert least.width() <= 712 and least.height() <= 390


def test_find_the_best_says_what_it_chose_and_keeps_the_operator_only_if_asked(qtbot, window):
    tab, said = window.solve, []
    window.services.said.connect(said.append)
    tab.setup.limits["seconds"].setText("0.05")
    tab.setup.operator.set_value(OPERATORS["insertion"])
    tab.setup.operator.choice.activated.emit(0)
    for name, keeps, key in (("uniform30", False, "cb3"), ("dense12", False, "swap"), ("dense12", True, "insertion")):
        choose(qtbot, window, name)
        tab.setup.keeps_operator.setChecked(keeps)
        own = tab.setup.config
        press(qtbot, window, "best")
        settle(qtbot, window)
        made = tab.past.runs[-1]
        assert made.config.operator.key == key and made.config.label in said[-1] and tab.setup.config == own
        assert tab.solution.table.contents.rows
        assert Run(tab.instance, made.repeated()).finish().permutation == made.result.permutation


def test_memetic_search_shows_its_population_and_only_the_settings_that_it_uses(qtbot, window):
    tab, handle = window.solve, window.solve.drawer.handles["Population"]
    choose(qtbot, window, "dense12")
    assert not handle.isVisible()
    tab.setup.search.choose("memetic")
    tab.setup.more.handle.setChecked(True)
    fields = tab.setup.settings.fields
    assert fields["depth"].isVisible() and not fields["near"].isVisible() and not fields["repeats"].isVisible()
    fields["improve"].choose("none")
    assert not fields["depth"].isVisible()
    made = run(qtbot, window)
    _, best, median, worst, diversity = tab.population.censuses.T
    assert handle.isVisible() and tab.population.isVisible() and best[-1] == made.result.cost
    assert (best <= median).all() and (median <= worst).all() and 0 < diversity.max() <= 1
    assert past_runs.kept()[-1].censuses.tolist() == made.censuses.tolist()
    tab.setup.search.choose("ls")
    run(qtbot, window)
    assert not handle.isVisible() and tab.curves.isVisible()


def test_adaptive_shows_what_it_learns_and_gives_a_pattern(qtbot, window):
    tab, handle = window.solve, window.solve.drawer.handles["Learned"]
    choose(qtbot, window, "dense25")
    assert not handle.isVisible()
    tab.setup.operator.choice.choose_label("Adaptive CB")
    tab.setup.operator.choice.activated.emit(0)
    result = run(qtbot, window).result
    assert result.search == "sa" and handle.isVisible() and tab.learned.isVisible()
    assert "exchanges of two single elements" in tab.learned.sentence.text()
    assert past_runs.kept()[-1].result == result and tab.learned.map.shares == result.kind_shares
    click(qtbot, tab.learned.use)
    assert tab.setup.config.operator.key == result.learned
    run(qtbot, window)
    assert not handle.isVisible() and tab.curves.isVisible()
