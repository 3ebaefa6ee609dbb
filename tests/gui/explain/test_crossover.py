from tests.gui.support import click, settle


def test_it_shows_two_parents_and_their_child(qtbot, window):
    view, printed = window.explain.crossover, []
    window.tabs.setCurrentWidget(window.explain)
    window.explain.pages.setCurrentWidget(view)
    settle(qtbot, window)
    first = view.strips.crossing
    assert "from parent A" in view.story.text() and view.canvases[2].picture.order is first.orders[2]
    click(qtbot, view.again)
    settle(qtbot, window)
    assert view.strips.crossing.costs != first.costs
    view.crossover.choose("eax")
    settle(qtbot, window)
    assert "AB-cycle" in view.story.text()
    window.services.printing.disconnect()
    window.services.printing.connect(printed.extend)
    window.relay.actions["picture"].trigger()
    assert len(printed) == 2
    view.example.choose_label("An assignment of 9")
    settle(qtbot, window)
    assert "is for tours" in view.story.text() and not view.export.isEnabled()
