"""The instance browser: filters, the list, a preview, and what can be done to the library."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QLineEdit, QWidget

from cantor_gui.browser import forms
from cantor_gui.browser.listing import Listing
from cantor_gui.browser.transfers import Transfers
from cantor_gui.common import dialogs
from cantor_gui.common.services import Services
from cantor_gui.common.widgets import Choice, Label, action, button, column, configured, menu_button, row
from cantor_gui.drawing.canvas import Canvas, scene_of
from cantor_gui.drawing.scene import Picture, Scene
from solver_core.analysis.table import shown
from solver_core.library import catalogue
from solver_core.library.catalogue import OWN, Entry
from solver_core.library.downloading import downloadable
from solver_core.library.library import load_instance as read_instance
from solver_core.problems.instance import Instance

_NOTHING_CHOSEN = "Choose an instance on the left, or open a file."
_KINDS = {"": "Any kind", "tsp": "TSP", "atsp": "ATSP", "qap": "QAP"}
_SIZES = {
    range(10**9): "Any size",
    range(31): "n ≤ 30",
    range(31, 101): "31–100",
    range(101, 1001): "101–1,000",
    range(1001, 10**9): "n > 1,000",
}
_FILES = "Instances and archives (*.tsp *.atsp *.dat *.csv *.txt *.tour *.sln *.gz *.tgz *.zip *.tar)"


class Browser(QWidget):
    loaded = Signal(object)  # A Scene, or None while the chosen instance is not to be had.
    absence_explained = Signal(str)  # Why there is no scene, and what to do.
    wanted_for_study = Signal(list)

    def __init__(self, services: Services) -> None:
        super().__init__()
        self._services = services
        self.entries: dict[str, Entry] = catalogue.built_in() | catalogue.published()
        self.current = ""
        self.search = configured(
            QLineEdit(), placeholderText="Search…", clearButtonEnabled=True, accessibleName="Search instances"
        )
        self.kind_filter, self.size_filter = Choice(_KINDS, "Kind"), Choice(_SIZES, "Size")
        self.listing, self.transfers = Listing(), Transfers(services)
        self.preview, self.about = Canvas(with_note=False), Label()
        self.preview.setFixedSize(110, 96)
        self.about.setFixedHeight(96)
        self.about.setAlignment(Qt.AlignmentFlag.AlignTop)
        self._make_actions()
        self.download_button = button("Download", self.download_action.trigger, "Download the selected instances.")
        self.study_button = button("Add to study", self.study_action.trigger, "Select several with Ctrl or Shift.")
        buttons = row(menu_button("Add", self.adding_actions), self.download_button, self.study_button)
        filters = row((self.search, 2), self.kind_filter, self.size_filter)
        self.setLayout(
            column(filters, (self.listing, 1), row(self.preview, (self.about, 1)), self.transfers, buttons, margin=6)
        )
        self.search.textChanged.connect(self._filter)
        for choice in (self.kind_filter, self.size_filter):
            choice.setMinimumContentsLength(7)
            choice.currentIndexChanged.connect(self._filter)
        self.listing.chosen.connect(self.choose)
        self.listing.itemSelectionChanged.connect(self._enable)
        self.listing.itemActivated.connect(self.download_action.trigger)
        self.transfers.ended.connect(self._on_arrived)
        self._filter()

    def _make_actions(self) -> None:
        services = self._services
        self.adding_actions = [
            action(
                self,
                "&New instance…",
                lambda: forms.new_instance(self, services, self.refresh),
                QKeySequence.StandardKey.New,
            ),
            action(self, "&Import files or archives…", self._import_files, "Ctrl+I"),
            action(self, "Import a &folder…", self._import_folder),
            action(self, "&Paste a table…", lambda: forms.paste_table(self, services, self.refresh), "Ctrl+Shift+V"),
            action(self, "Download &everything", lambda: self._download(list(self.entries.values()))),
        ]
        self.download_action = action(self, "&Download selected", lambda: self._download(self.selected()))
        self.study_action = action(
            self, "Add selected to the &study", lambda: self.wanted_for_study.emit(self.listing.selected_names())
        )
        self.cost_action = action(
            self, "Set &best-known cost…", lambda: forms.best_known(self, services, self.selected()[0], self.refresh)
        )
        self.remove_action = action(self, "&Remove selected…", self._remove)
        self.mirror_action = action(self, "Download &mirror…", lambda: forms.mirror(self))
        self.selection_actions = [self.download_action, self.study_action, self.cost_action, self.remove_action]
        self.listing.addActions(self.selection_actions)
        self.listing.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)

    def selected(self) -> list[Entry]:
        return [self.entries[name] for name in self.listing.selected_names() if name in self.entries]

    def refresh(self, choose: str = "", then: Callable[[], object] | None = None) -> None:
        """Read the library again."""

        def done(entries: list[Entry]) -> None:
            self.entries = {entry.name: entry for entry in entries}
            self._filter()
            if choose:
                self.choose(choose if choose in self.entries else next(iter(self.entries)))
            if then:
                then()

        self._services.tasks.start(lambda _: self._services.library.entries(), done)

    def choose(self, name: str) -> None:
        entry = self.entries[name]
        self._mark(name)
        self._services.tasks.abandon("loading")
        self._show(None)
        if entry.available:
            self._say_instead(f"Loading {name}…")
            work = self._services.library.load
            self._services.tasks.start(
                lambda _: scene_of(work(name)),
                self._show,
                ended=lambda: self._say_instead(_NOTHING_CHOSEN),
                replacing="loading",
            )
        elif entry.fingerprint:
            self._say_instead(
                f"{name} is not on this computer yet. Click Download ({entry.size / 1000:,.0f} kB), or import its file."
            )
        else:
            self._say_instead(f"{name} has fixed edges, which Cantor Lab does not solve.")

    def open_file(self, path: Path) -> None:
        """Use a file where it lies, without adding it to the library."""

        def done(scene: Scene) -> None:
            self.present(scene)
            self._services.file_used.emit(path)

        self._services.said.emit(f"Opening {path.name}…")
        self._services.tasks.start(
            lambda _: scene_of(catalogue.recognised(read_instance(path))),
            done,
            ended=lambda: self._services.said.emit(""),
            replacing="loading",
        )

    def present(self, scene: Scene) -> None:
        """Make it the chosen instance, though it came from elsewhere."""
        self._services.tasks.abandon("loading")
        self._mark("")
        self._show(scene)

    def _say_instead(self, text: str) -> None:
        self.about.setText(text)
        self.absence_explained.emit(text)

    def _mark(self, name: str) -> None:
        self.current = name
        self.listing.mark(name)
        self._enable()

    def _show(self, scene: Scene | None) -> None:
        self.preview.set_scene(scene)
        if scene:
            instance = scene.instance
            if instance.best_solution:
                self.preview.show_picture(Picture(instance.order_of(instance.best_solution)))
            self.about.setText(_described(instance))
            if instance.notes:
                self._services.said.emit(" ".join(instance.notes))
        self.loaded.emit(scene)

    def _filter(self) -> None:
        words, kind, sizes = self.search.text().casefold().split(), self.kind_filter.value, self.size_filter.value
        matching = [
            e for e in self.entries.values() if all(word in f"{e.name} {e.source}".casefold() for word in words)
        ]
        self.listing.show_entries([entry for entry in matching if kind in ("", entry.kind) and entry.n in sizes])
        self._enable()

    def _enable(self) -> None:
        selected = self.selected()
        for control in (self.download_action, self.download_button):
            control.setEnabled(bool(downloadable(selected)))
        for control in (self.study_action, self.study_button):
            control.setEnabled(bool(selected))
        self.cost_action.setEnabled([entry.source for entry in selected] == [OWN])
        self.remove_action.setEnabled(any(entry.available and not entry.generated for entry in selected))

    def _import_files(self) -> None:
        if paths := dialogs.files_to_open(self, "Import", _FILES, several=True):
            self.transfers.import_paths(paths)

    def _import_folder(self) -> None:
        if path := dialogs.folder(self, "Import a folder"):
            self.transfers.import_paths([path])

    def _download(self, entries: list[Entry]) -> None:
        if wanted := downloadable(entries):
            self.transfers.download(wanted)
        else:
            self._services.said.emit("Nothing to download: it is all here.")

    def _on_arrived(self, names: list[str]) -> None:
        self.refresh(self.current if self.current in names else names[0] if len(set(names)) == 1 else "")

    def _remove(self) -> None:
        names = [entry.name for entry in self.selected() if entry.available and not entry.generated]
        what = names[0] if len(names) == 1 else f"{len(names)} instances"
        if dialogs.ask(self, f"Remove {what} from the library? Studies keep their own copies.", "Remove"):
            library, again = self._services.library, self.current if self.current in names else ""
            self._services.tasks.start(lambda _: list(map(library.remove, names)), ended=lambda: self.refresh(again))


def _described(instance: Instance) -> str:
    best = f"{'Optimum' if instance.proven_optimal else 'Best known'} {shown(instance.best_known)}"
    facts = (
        f"{instance.name}: {instance.kind.upper()}, n = "
        f"{instance.n:,}\n{'No best-known cost' if instance.best_known is None else best}"
    )
    remarks = " ".join([*instance.notes, instance.comment]).strip()
    return f"{facts}\n{remarks if len(remarks) < 100 else remarks[:98] + '…'}"
