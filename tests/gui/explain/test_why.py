from cantor_gui.explain.why import WhyView
from solver_core.analysis.report.figures import Plot
from solver_core.operators.registry import OPERATORS
from tests.gui.support import click, settle, wait


def open_why(window):
    window.tabs.setCurrentWidget(window.explain)
    window.explain.pages.setCurrentWidget(window.explain.why)
    return window.explain.why


def test_it_measures_the_open_instance_exports_and_races_the_least_rugged(qtbot, window, user, tmp_path):
    window.explain.why.operators.tick(OPERATORS[key] for key in ("swap", "cb2", "reversal"))
    assert window.explain.why.landscape is None  # Out of sight, it takes no time.
    why = open_why(window)
    wait(qtbot, lambda: why.commands["export"].isEnabled())
    settle(qtbot, window)
    assert why.story.text().startswith("The cost of uniform30 depends most on edges.") and "hints" in why.notes.text()
    assert not any(figure.image.isNull() for figure in why.figures) and why.table.contents.rowCount() == 3
    user.files = [tmp_path / "why.csv"]
    window.relay.actions["export"].trigger()
    settle(qtbot, window)
    assert "reversal" in user.files[0].read_text()
    click(qtbot, why.race_button)
    assert window.tabs.currentWidget() is window.solve
    assert [config.operator.key for config in window.solve.player.playback.configs] == ["reversal", "cb2"]
    window.relay.actions["stop"].trigger()
    settle(qtbot, window)


def test_stop_ends_the_measuring_and_it_can_start_again(qtbot, window):
    why = open_why(window)
    window.relay.actions["stop"].trigger()
    settle(qtbot, window)
    assert why.landscape is None and not why.progress.isVisible() and not why.race_button.isEnabled()
    why.operators.tick(())
    assert why.story.text() == "Choose at least one operator."
    why.operators.tick([OPERATORS["swap"]])
    wait(qtbot, lambda: why.commands["export"].isEnabled())
    settle(qtbot, window)
    assert not why.race_button.isEnabled()


def test_the_figures_follow_the_theme(qtbot, window, monkeypatch):
    why, drawn = window.findChild(WhyView), []
    window.themes.choose("Light")
    window.opener.choose("dense12")
    settle(qtbot, window)
    window.tabs.setCurrentWidget(window.explain)
    window.explain.pages.setCurrentIndex(1)
    settle(qtbot, window)
    render = Plot.render
    monkeypatch.setattr(Plot, "render", lambda *a: drawn.append((a[0].key, a[2])) or render(*a))
    window.themes.choose("Dark")
    settle(qtbot, window)
    assert why.landscape and list(dict(drawn).values()) == [True, True]
