"""What is laid over the picture, and which of its scene's variants shows."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from cantor_gui.common import dialogs
from cantor_gui.common.services import Services
from cantor_gui.common.widgets import Choice, row, tooltip
from cantor_gui.drawing.scene import Scene
from cantor_gui.drawing.views import scene_of
from cantor_gui.solve.lanes import LaneGrid
from cantor_gui.solve.setup import SOLUTION_FILES
from solver_core.formats.solutions import Solution, read_solution

_FROM_FILE = "file"


class ViewOptions(QWidget):
    """The two choices that change only the picture."""

    rebuilt = Signal(object)  # A new Scene of the same instance.

    def __init__(self, services: Services, stage: LaneGrid) -> None:
        super().__init__()
        self._services, self._stage = services, stage
        self.overlay = Choice(name="Overlay")
        self.overlay.setToolTip(tooltip("Show another solution in orange, or where it agrees with this one."))
        self.variant = Choice(name="Way of drawing")
        self.overlay.setMinimumContentsLength(8)
        self.variant.setMinimumContentsLength(11)
        self.setLayout(row(self.variant, self.overlay))
        self.overlay.currentIndexChanged.connect(self._on_overlay)
        self.variant.currentIndexChanged.connect(self._on_variant)

    def set_scene(self, scene: Scene | None) -> None:
        self._services.tasks.abandon(self)
        self.setEnabled(scene is not None)
        self.variant.setVisible(bool(scene and scene.variants))
        if scene:
            self.variant.setToolTip(tooltip(scene.variants_help))
            self.variant.offer(scene.variants)
            self.variant.choose(scene.variant)
        self._offer_overlays()

    def show_overlay(self, labels: tuple[int, ...], label: str) -> None:
        self._offer_overlays({labels: label})
        self.overlay.choose(labels)
        self._on_overlay()

    def _offer_overlays(self, extra: dict[tuple[int, ...], str] | None = None) -> None:
        best = self._stage.scene and self._stage.scene.instance.best_solution
        self.overlay.offer(
            {None: "No overlay"} | ({best: "Best known"} if best else {}) | (extra or {}) | {_FROM_FILE: "From a file…"}
        )
        self._on_overlay()

    def _on_overlay(self) -> None:
        scene, labels = self._stage.scene, self.overlay.value
        if labels != _FROM_FILE:
            self._stage.set_overlay(scene.instance.order_of(labels) if scene and labels else None)
            return
        self.overlay.choose(None)
        if scene and (paths := dialogs.files_to_open(self, "Overlay a solution", SOLUTION_FILES)):

            def done(solution: Solution) -> None:
                self.show_overlay(solution.labels, paths[0].name)
                self._services.said.emit(" ".join([f"{paths[0].name} costs {solution.cost:,}.", *solution.notes]))

            self._services.tasks.start(lambda _: read_solution(paths[0], scene.instance), done, replacing=self)

    def _on_variant(self) -> None:
        scene, variant = self._stage.scene, self.variant.value
        self._services.tasks.abandon(self)
        if scene and variant != scene.variant:
            self._services.tasks.start(lambda _: scene_of(scene.instance, variant), self.rebuilt.emit, replacing=self)
