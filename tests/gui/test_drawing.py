import numpy as np
import pytest
from PySide6.QtGui import QColor, QImage, QPainter

from cantor_gui.drawing.canvas import scene_of
from cantor_gui.drawing.scene import draw_dots, draw_lines
from solver_core import load_instance


@pytest.mark.parametrize("size", [2, 5, None])
def test_many_shapes_land_where_they_belong(size, qapp):
    points = np.random.default_rng(0).uniform(40, 60, (300, 2))
    image = QImage(100, 100, QImage.Format.Format_RGB32)
    image.fill(0)
    with QPainter(image) as painter:
        draw_dots(painter, points, QColor("red"), size) if size else draw_lines(
            painter, points, points[::-1], QColor("red"), 2
        )
    inked = np.argwhere(np.frombuffer(image.bits(), np.uint8).reshape(100, 100, 4)[..., 2])
    assert 36 <= inked.min() <= 41 and 58 <= inked.max() <= 63


@pytest.mark.parametrize(("name", "changed"), [("uniform30", 2), ("hills40", 6)])
def test_a_reversal_changes_inner_edges_only_where_direction_matters(name, changed):
    scene = scene_of(load_instance(name))
    before = np.arange(scene.instance.n)
    after = np.concatenate([before[:3], before[3:8][::-1], before[8:]])
    assert len(scene.edges_only_in(after, before)[0]) == changed
