import re

import numpy as np
import pytest
from PySide6.QtCore import QPointF
from PySide6.QtGui import QColor, QImage, QPainter
from PySide6.QtWidgets import QWidget

from cantor_gui.drawing import gantt
from cantor_gui.drawing.canvas import Canvas
from cantor_gui.drawing.permutation import PermutationScene
from cantor_gui.drawing.printing import Sheet, lanes_of
from cantor_gui.drawing.scene import Picture
from cantor_gui.drawing.shapes import draw_dots, draw_lines
from cantor_gui.drawing.views import scene_of
from solver_core import load_instance
from solver_core.analysis.palette import LAST_MOVE
from solver_core.library.generators import FAMILIES, generate
from tests.gui.support import choose, colours_in, open_form, press, run, settle
from tests.support import parse_text

pytestmark = pytest.mark.thorough


def pixels_of(image):
    image = image.convertToFormat(QImage.Format.Format_RGBA8888)
    return np.frombuffer(image.constBits(), np.uint8).reshape(image.height(), -1, 4)[..., :3].astype(int)


def canvas_of(qtbot, scene):
    qtbot.addWidget(canvas := Canvas())
    canvas.resize(900, 450)
    canvas.set_scene(scene)
    return canvas


@pytest.mark.parametrize("size", [2, 5, None])
def test_many_shapes_land_where_they_belong(size, qtbot):
    points = np.random.default_rng(0).uniform(40, 60, (300, 2))

    class Sketch(QWidget):
        def paintEvent(self, event):
            with QPainter(self) as painter:
                painter.fillRect(self.rect(), QColor("black"))
                red = QColor("red")
                draw_dots(painter, points, red, size) if size else draw_lines(painter, points, points[::-1], red, 2)

    qtbot.addWidget(sketch := Sketch())
    inked = np.argwhere(pixels_of(sketch.grab().toImage())[..., 0])
    assert 36 <= inked.min() <= 41 and 58 <= inked.max() <= 63


@pytest.mark.parametrize(("name", "changed"), [("uniform30", 2), ("hills40", 6)])
def test_a_reversal_changes_inner_edges_only_where_direction_matters(name, changed):
    scene = scene_of(load_instance(name))
    before = np.arange(scene.instance.n)
    after = np.concatenate([before[:3], before[3:8][::-1], before[8:]])
    assert len(scene.edges_only_in(after, before)[0]) == changed


@pytest.mark.parametrize("family", FAMILIES)
def test_every_family_can_be_drawn(family, qtbot):
    for n in (4, 23):
        instance, order = generate(family, n, 1), np.arange(n)
        for scene in (scene_of(instance, 0), scene_of(instance, 1), PermutationScene(instance)):
            canvas = canvas_of(qtbot, scene)
            canvas.show_picture(Picture(order[[0, 2, 1, *order[3:]]], order, overlay=order))
            assert (pixels_of(canvas.grab().toImage()) == list(bytes.fromhex(LAST_MOVE[1:]))).all(axis=2).any()


def test_the_gantt_chart_names_the_job_that_it_colours(qtbot):
    canvas = canvas_of(qtbot, scene_of(parse_text("x", "Job,M1,M2\nchair,4,2\ndesk,3,9")))
    canvas.show_picture(Picture(np.array([1, 0])))
    image = canvas.grab().toImage()
    places = [(x, y) for x in range(20, 900, 40) for y in (212, 282)]
    found = {canvas.described_at(QPointF(x, y)): image.pixelColor(x, y).name() for x, y in places}
    assert found.pop("") and found == {
        "desk (job 2), place 1, on M1: 0 to 3": gantt.job_colour(1).name(),
        "chair (job 1), place 2, on M1: 3 to 7": gantt.job_colour(0).name(),
        "desk (job 2), place 1, on M2: 3 to 12": gantt.job_colour(1).name(),
        "chair (job 1), place 2, on M2: 12 to 14": gantt.job_colour(0).name(),
    }


def test_the_gantt_chart_by_pixels_matches_that_by_bars(qtbot, monkeypatch):
    canvas = canvas_of(qtbot, scene_of(load_instance("ta001")))
    by_bars = pixels_of(canvas.grab().toImage())
    monkeypatch.setattr(gantt, "_MANY_BARS", 0)
    assert 0.97 < (pixels_of(canvas.grab().toImage()) == by_bars).all(axis=2).mean() < 1


def test_dots_do_not_bury_a_large_tour(qapp):
    instance = load_instance("uniform1000")
    render = lanes_of(scene_of(instance), [(Picture(instance.order_of(instance.best_solution), colour="#FF0000"), "")])
    red, green, _ = pixels_of(QImage.fromData(render(Sheet("png", 4, 4, 300)))).reshape(-1, 3).T
    assert ((red > 200) & (green < 100)).sum() > 1.5 * (red < 100).sum()


def test_a_race_is_exported_whole_on_white_at_the_chosen_size(qtbot, window, user, tmp_path):
    window.themes.choose("Dark")
    press(qtbot, window, "race")
    window.solve.race.submit()
    settle(qtbot, window)
    dialog = window.printer
    dialog.unit.choose("pixels")
    dialog.sheet_width.setText("1500")
    dialog.sheet_height.setText("600")
    for subject in (0, 1):
        for suffix in ("png", "svg", "pdf"):
            window.relay.actions["picture"].trigger()
            dialog.subject.setCurrentIndex(subject)
            dialog.file_format.choose(suffix)
            user.files = [tmp_path / f"{subject}.{suffix}"]
            open_form(window).submit()
        settle(qtbot, window)
        pixels = pixels_of(QImage(tmp_path / f"{subject}.png"))
        assert pixels.shape == (600, 1500, 3) and pixels[0, 0].tolist() == [255] * 3
        box = re.search(rb"MediaBox \[ ?0 0 ([\d.]+) ([\d.]+)", (tmp_path / f"{subject}.pdf").read_bytes())
        assert list(map(float, box.groups())) == pytest.approx([540, 216], abs=0.5)
        drawing = (tmp_path / f"{subject}.svg").read_text(encoding="utf-8")
        assert all(name in drawing for name in ("CB-2", "Reversal", "Swap", "uniform30"))


def test_the_caption_and_the_picture_are_those_of_the_tab_in_view(qtbot, window):
    choose(qtbot, window, "dense12")
    cost = run(qtbot, window).result.cost
    window.relay.actions["picture"].trigger()
    assert window.printer.sheet().caption.startswith(f"dense12: CB-2, local search. Cost {cost:,}")
    window.printer.captioned.setChecked(False)
    assert window.printer.sheet().caption == ""
    window.printer.reject()
    window.tabs.setCurrentWidget(window.explain)
    settle(qtbot, window)
    window.relay.actions["picture"].trigger()
    settle(qtbot, window)
    assert b"Stage 2" in window.printer.subject.value.render(Sheet("svg", 6, 3, 100))
    assert len(colours_in(window.printer.preview)) > 20
    window.printer.reject()
