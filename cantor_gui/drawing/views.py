"""Each problem's picture, by the name that its `ProblemType` gives."""

from cantor_gui.drawing.assignment import AssignmentScene
from cantor_gui.drawing.gantt import GanttScene
from cantor_gui.drawing.permutation import PermutationScene
from cantor_gui.drawing.scene import Scene
from cantor_gui.drawing.tour import TourScene
from solver_core.problems.instance import Instance
from solver_core.problems.registry import problem_of

SCENES: dict[str, type[Scene]] = {
    "tour": TourScene,
    "assignment": AssignmentScene,
    "gantt": GanttScene,
    "permutation": PermutationScene,
}


def scene_of(instance: Instance, variant: int | None = None) -> Scene:
    """Lay out the picture of an instance, which is slow for a large one."""
    return SCENES[problem_of(instance).view](instance, variant)
