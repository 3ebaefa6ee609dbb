import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLineEdit

from cantor_gui.solve.tab import STOP
from solver_core import Annealing, CantorOperator, load_instance
from solver_core.search.config import Config
from solver_core.search.registry import SEARCHES
from solver_core.search.run import Run
from solver_core.watching.descriptions import config_facts
from tests.formats.samples import TABLE
from tests.gui.support import choose, click, open_form, press, run, settle, wait
from tests.support import parse_text


@pytest.fixture
def setup(window):
    window.solve.setup.more.handle.setChecked(True)
    return window.solve.setup


def paused(qtbot, window):
    press(qtbot, window, "step")
    wait(qtbot, lambda: window.solve.player.state == "paused")


def test_each_search_shows_its_own_fields(setup):
    for key, search in SEARCHES.items():
        setup.search.choose(key)
        used = set(search.values()) - {"depth"}  # On a tour, no tabu search improves a child by default.
        assert {name for name, field in setup.settings.fields.items() if field.isVisible()} == used
        assert setup.limits["iterations"].isVisible() == search.endless


@pytest.mark.parametrize("key", [key for key, search in SEARCHES.items() if search.endless])
def test_blank_iterations_show_where_the_run_will_end(setup, key):
    setup.search.choose(key)
    (run := Run(setup.instance, setup.config)).finish()
    made = f"{run.tally.iterations:,}"
    assert setup.limits["iterations"].placeholderText() == made
    assert ("Limits", f"{made} iterations") in config_facts(setup.instance, [setup.config])
    setup.limits["seconds"].setText("1")
    assert setup.limits["iterations"].placeholderText() == "no limit"


def test_it_checks_in_place(qtbot, window, setup):
    setup.search.choose("sa")
    for typed, said, runnable in (
        ("1.5", "below 1", False),
        ("fast", "be a number", False),
        ("0,9", "proposals", True),
    ):
        setup.settings.fields["alpha"].setText(typed)
        assert said in setup.fault.text() + setup.verdict.text() and window.solve.transport.run.isEnabled() == runnable
    assert setup.config.search.alpha == 0.9
    setup.start.choose("nearest")
    choose(qtbot, window, "dense12")
    assert setup.config.start == "random" and setup.config.search.alpha == 0.99


def test_a_setting_may_be_a_multiple_of_n(setup):
    fields = setup.settings.fields
    setup.search.choose("sa")
    assert fields["t0"].placeholderText() == "100n = 3,000"
    fields["t0"].setText("50n")
    assert (setup.config.search.t0, setup.config.search.unit) == (50, "n")
    fields["unit"].choose("absolute")
    fields["tf"].setText("2")
    assert (setup.config.search.t0, setup.config.search.tf) == (1500, 2)
    setup.search.choose("tabu")
    fields["tenure"].setText("0.5n")
    assert setup.config.search.tenure == 15


def test_automatic_temperatures_are_shown_as_the_run_has_them(qtbot, window, setup):
    window.opener.load("x", lambda: parse_text("x", TABLE))
    settle(qtbot, window)
    setup.search.choose("sa")
    field = setup.settings.fields["t0"]
    wait(qtbot, lambda: field.placeholderText().startswith("automatic: "))
    assert float(field.placeholderText().split()[1]) == pytest.approx(
        Run(setup.instance, setup.config).temperature, 0.01
    )


def test_a_replay_shows_its_own_settings_and_leaves_the_users(qtbot, window, setup):
    before = setup.config
    window.solve.transport.set_speed("Move by move")
    window.solve.replay(setup.instance, Config(search=Annealing(delta=1 / 3)))
    assert ("δ", "0.333333n = 10") in setup.running.facts and setup.running.isVisible() and not setup.form.isVisible()
    window.solve.transport.set_speed("Flat out")
    settle(qtbot, window)
    assert setup.form.isVisible() and setup.config == before and setup.config_for("sa").search == Annealing()


def test_a_paused_run_cannot_be_edited(qtbot, window, setup):
    paused(qtbot, window)
    assert not setup.seed.isEnabled() and window.solve.readout.text.startswith("Paused")
    press(qtbot, window, "stop")
    settle(qtbot, window)
    assert setup.seed.isEnabled() and window.solve.readout.text.startswith("Stopped early")


def test_a_target_stays_with_its_instance_and_is_named_as_the_reason(qtbot, window, setup):
    setup.limits["target"].setText("900000")
    run(qtbot, window)
    assert window.solve.readout.text.startswith("Target reached by the start")
    choose(qtbot, window, "dense12")
    assert setup.config.limits.target is None
    choose(qtbot, window, "uniform30")
    assert setup.config.limits.target == 900_000


def test_another_instance_ends_a_run_only_by_consent(qtbot, window, user):
    tab = window.solve
    paused(qtbot, window)
    window.opener.choose("dust64")
    assert tab.player.state == "paused" and tab.instance.name == "uniform30"
    user.answer = STOP
    tab.replay(load_instance("dust64"), Config())
    settle(qtbot, window)
    ended = {row[2]: row[3] for row in tab.past.store.rows}
    assert ended == {"uniform30": "Stopped early", "dust64": "Local optimum"}


def test_enter_runs(qtbot, window, setup):
    qtbot.keyClicks(setup.seed, "2")
    qtbot.keyClick(setup.seed, Qt.Key.Key_Return)
    settle(qtbot, window)
    assert window.solve.past.runs[0].result.seed == 12


def test_a_saved_operator_serves_studies(qtbot, window, setup, user):
    editor = setup.operator
    editor.set_value(CantorOperator(3, "both", advance="each"))
    click(qtbot, editor.save_button)
    dialog = open_form(window)
    for name in ("swap", "<b>Mine"):
        assert dialog.isVisible()
        dialog.findChild(QLineEdit).setText(name)
        dialog.submit()
    assert setup.config.operator == CantorOperator(3, "both", advance="each", name="<b>Mine")
    assert window.study.form.operators.listed.findItems("<b>Mine", Qt.MatchFlag.MatchExactly)
    assert run(qtbot, window).result.operator == "<b>Mine"
    click(qtbot, editor.forget_button)
    assert setup.config.operator.name == "<b>Mine" and "cb:3:both:1:each" in user.questions[0]
    user.answer = "Forget it"
    click(qtbot, editor.forget_button)
    assert setup.config.operator == CantorOperator(3, "both", advance="each")


def test_a_chain_is_built_saved_and_shows_its_members_shares(qtbot, window, setup):
    setup.operator.choice.choose("Chain…")
    setup.operator.members[0].setCurrentText("Swap")
    setup.operator.members[1].setCurrentText("CB-2")
    click(qtbot, setup.operator.save_button)
    open_form(window).findChild(QLineEdit).setText("Both")
    open_form(window).submit()
    past = run(qtbot, window)
    (_, _, by_swap), (_, _, by_cb2) = past.gains
    assert past.config.operator.key == "swap+cb2" and by_swap + by_cb2 == past.result.start_cost - past.result.cost
    assert f"CB-2 {by_cb2:,.0f} ({by_cb2 / (by_swap + by_cb2):.1%})" in window.solve.stage.canvases[0].caption
