"""The open instance, and the ways in which another becomes it: by name, from a file, or pasted."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from cantor_gui.browser.collection import Collection
from cantor_gui.browser.goal_form import ask_for_goal
from cantor_gui.browser.table_dialog import TableDialog, is_a_table
from cantor_gui.common.services import Services
from cantor_gui.drawing.scene import Scene
from cantor_gui.drawing.views import scene_of
from cantor_gui.workers import Task
from solver_core.formats import instance_file
from solver_core.formats.preview import Preview
from solver_core.library.library import look_at
from solver_core.problems.doubts import worded
from solver_core.problems.instance import Instance

_NOTHING_OPEN = "Choose an instance with the button above, or open a file."


class Opener(QObject):
    """Holds the open instance, and replaces it. `may_leave` is asked before the open one gives way."""

    loaded = Signal(object)  # A Scene, or None while there is none.
    absence_explained = Signal(str)
    arrived = Signal()  # The user brought something in, and will want to see it.

    def __init__(self, services: Services, collection: Collection, window: QWidget) -> None:
        super().__init__(window)
        self._services, self._collection, self._window = services, collection, window
        self.may_leave: Callable[[], bool] = lambda: True
        self.name = ""

    def choose(self, name: str) -> None:
        """Open the named instance, if the open one may give way."""
        if self.may_leave():
            self.load(name, self._collection.loader(name))

    def load(self, name: str, load: Callable[[], Instance], then: Callable[[], object] = lambda: None) -> None:
        """Open the instance that `load` gives, without asking, and call `then` once it shows."""

        def done(scene: Scene) -> None:
            self.loaded.emit(scene)
            then()

        self.name = name
        self.loaded.emit(None)
        self.absence_explained.emit(f"Loading {name}…")
        self._services.tasks.start(
            lambda _: scene_of(load()),
            done,
            ended=lambda: self.absence_explained.emit(_NOTHING_OPEN),
            replacing="loading",
        )

    def open_file(self, path: Path) -> None:
        """Use a file where it lies, without adding it to the library."""

        def work(task: Task) -> tuple[str, bytes, Preview]:
            with instance_file.naming(path):
                member = instance_file.single_file(path)
                seen = look_at(
                    name := instance_file.stem(member.name), member.content, checkpoint=task.control.checkpoint
                )
                if not is_a_table(seen):
                    seen.result()
            return name, member.content, seen

        def use(instance: Instance) -> None:
            self._services.file_used.emit(path)
            self._present(self._collection.adopt(instance, path))

        def done(found: tuple[str, bytes, Preview]) -> None:
            name, content, seen = found
            if is_a_table(seen):
                dialog = TableDialog(self._window, self._services, f"Open {path.name}", name, content, "Open", seen)
                dialog.accepted.connect(lambda: use(dialog.instance()))
                dialog.open()
            else:
                use(seen.result())

        self._services.working.emit(f"Opening {path.name}…")
        self._services.tasks.start(work, done, ended=lambda: self._services.working.emit(""), replacing="opening")

    def paste(self, text: str) -> None:
        """Preview pasted text, and add its instance to the library, since it has no file."""

        dialog = TableDialog(self._window, self._services, "Paste a table", "pasted", text, "Add")
        dialog.accepted.connect(lambda: self._add(dialog.instance()))
        dialog.open()

    def change_goal(self, instance: Instance) -> None:
        """Ask for another goal. An opened file is listed with it, and any other is added to the library anew."""

        def chosen(changed: Instance) -> None:
            if not (path := self._collection.file_of(instance.name)):
                self._add(changed)
            elif self.may_leave():
                listed = self._collection.adopt(changed, path)
                self.load(listed.name, lambda: listed)

        ask_for_goal(self._window, self._services, instance, chosen)

    def _add(self, instance: Instance) -> None:
        """Add an instance to the library, and open it."""

        def added(found: tuple[str, bool]) -> None:
            self._services.said.emit(f"{'Added to' if found[1] else 'It is already in'} the library as {found[0]}.")
            self._collection.refresh(lambda: self.show_arrival(found[0]))

        self._services.tasks.start(lambda _: self._services.library.add(instance), added)

    def show_arrival(self, name: str) -> None:
        """Open an instance that has just been added, and bring it into view."""
        self.arrived.emit()
        self.choose(name)

    def _present(self, instance: Instance) -> None:
        self.arrived.emit()
        if self.may_leave():
            self._services.said.emit(" ".join(map(worded, instance.notes[:1])))
            self.load(instance.name, lambda: instance)
