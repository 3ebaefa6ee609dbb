"""Each problem's picture, by the problem's key."""

from cantor_gui.drawing.assignment import AssignmentScene
from cantor_gui.drawing.gantt import GanttScene
from cantor_gui.drawing.permutation import PermutationScene
from cantor_gui.drawing.scene import Scene
from cantor_gui.drawing.tour import TourScene
from solver_core.problems.instance import Instance

SCENES: dict[str, type[Scene]] = {"tsp": TourScene, "qap": AssignmentScene, "flowshop": GanttScene}


def scene_of(instance: Instance, variant: int | None = None) -> Scene:
    """Slow for a large instance. A problem with no picture of its own gets the general one."""
    return SCENES.get(instance.problem, PermutationScene)(instance, variant)
