import numpy as np
import pytest

from solver_core import load_instance
from solver_core.library.generators import generate
from solver_core.problems.assignment.data import distance_matrix
from solver_core.problems.flow_shop.data import from_times
from solver_core.watching.layouts.schedule import schedule_of
from solver_core.watching.layouts.tour import cities
from tests.support import parse_text


def test_scaling_recovers_a_plane():
    distances = generate("uniform", 500, 0).data.distances
    layout = cities(parse_text("x", "\n".join(",".join(map(str, row)) for row in distances)).data)
    assert "multidimensional scaling" in layout.note
    assert np.abs(np.linalg.norm(layout.points[:, None] - layout.points, axis=2) - distances).max() < 3


def test_north_is_up():
    oslo, rome, athens = cities(parse_text("x", "lat,lon\n59.9,10.7\n41.9,12.5\n38,23.7").data).points
    assert oslo[1] > rome[1] and athens[0] > rome[0]


@pytest.mark.parametrize(("name", "matrix"), [("nug12", 0), ("scr20", 1), ("ste36a", 0), ("chr20a", 1)])
def test_the_distance_matrix_is_guessed(name, matrix, published):
    assert distance_matrix(load_instance(published[f"{name}.dat"])) == matrix


@pytest.mark.parametrize("shape", [(1, 1), (1, 4), (6, 1), (9, 5)])
def test_the_critical_path_fills_the_makespan(shape):
    rng = np.random.default_rng(0)
    data, order = from_times("x", rng.integers(0, 4, shape).astype(float)).data, rng.permutation(shape[0])
    schedule = schedule_of(data, order)
    starts, ends = (times[tuple(schedule.critical_path().T)].tolist() for times in schedule)
    assert [*starts, data.cost(order)] == [0, *ends]
