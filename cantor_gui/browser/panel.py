"""The instance browser: filters, the list, a preview, and what can be done to the library. It opens when needed."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QDialog, QLineEdit, QWidget

from cantor_gui.browser import forms
from cantor_gui.browser.collection import OPENED, Collection
from cantor_gui.browser.listing import Listing, kind_title
from cantor_gui.browser.open_instance import Opener
from cantor_gui.browser.transfers import TransferBar, Transfers
from cantor_gui.common import dialogs
from cantor_gui.common.services import Services
from cantor_gui.common.widgets import (
    STRETCH,
    Choice,
    Label,
    action,
    boxed,
    button,
    column,
    configured,
    menu_button,
    row,
)
from cantor_gui.drawing.canvas import Canvas
from cantor_gui.drawing.scene import Picture, Scene
from cantor_gui.drawing.views import scene_of
from solver_core.library.catalogue import BUILT_IN, OWN, PLUG_INS, Entry
from solver_core.library.downloads import downloadable
from solver_core.problems.doubts import worded
from solver_core.problems.instance import Instance
from solver_core.problems.registry import KINDS
from solver_core.watching.solution_export import cost_in_words

_SIZES = {
    range(10**9): "Any size",
    range(31): "n ≤ 30",
    range(31, 101): "31–100",
    range(101, 1001): "101–1,000",
    range(1001, 10**9): "n > 1,000",
}
INSTANCE_PATTERNS = "*.tsp *.atsp *.dat *.qap *.fsp *.csv *.tsv *.txt *.xlsx *.json *.gz"
_FILES = f"Instances and archives ({INSTANCE_PATTERNS} *.tour *.sln *.sol *.tgz *.zip *.tar)"


def described(instance: Instance) -> str:
    """Put an instance's kind, size and best-known cost into one line."""
    best = (
        f"{'optimum' if instance.proven_optimal else 'best known'} {cost_in_words(instance, instance.best_known or 0)}"
    )
    known = "no best-known cost" if instance.best_known is None else best
    return f"{kind_title(instance.kind)} · n = {instance.n:,} · {known}"


def _discard(file: Path) -> None:
    """Move a library file to the trash if there is one, since a pasted table has no other copy."""
    if not dialogs.to_trash(file):
        file.unlink()


class Browser(QDialog):
    """The dialog that finds, previews, fetches and manages instances."""

    wanted_for_study = Signal(list)

    def __init__(self, services: Services, collection: Collection, opener: Opener, window: QWidget) -> None:
        super().__init__(window)
        self.setWindowTitle("Instances")
        self._services, self._collection, self._opener = services, collection, opener
        self._take: Callable[[list[str]], object] | None = None
        self.search = configured(
            QLineEdit(), placeholderText="Search…", clearButtonEnabled=True, accessibleName="Search instances"
        )
        self.kind_filter = Choice({"": "Any kind"} | {kind: kind_title(kind) for kind in KINDS}, "Kind")
        self.size_filter = Choice(_SIZES, "Size")
        self.listing, self.transfers = Listing((OPENED, PLUG_INS, OWN, BUILT_IN)), Transfers(services, window)
        self.preview, self.about = Canvas(with_note=False), Label()
        self._make_actions()
        self.download_button = button("Download", self.download_action.trigger, "Download the selected instances.")
        self.study_button = button("Add to study", self.study_action.trigger, "Select several with Ctrl or Shift.")
        self.take_button = configured(button("Open", self._take_selected), default=True)
        self._lay_out()
        self.search.textChanged.connect(self._on_search)
        for choice in (self.kind_filter, self.size_filter):
            choice.setMinimumContentsLength(9)
            choice.currentIndexChanged.connect(self._on_search)
        self.listing.chosen.connect(self._look_at)
        self.listing.itemSelectionChanged.connect(self._enable)
        self.listing.itemDoubleClicked.connect(self.take_button.click)
        self.transfers.ended.connect(self._on_arrived)
        collection.changed.connect(self._filter)

    def _lay_out(self) -> None:
        self.about.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.preview.setFixedHeight(240)
        side = configured(boxed(column(self.preview, (self.about, 1))), fixedWidth=300)
        listed = column(row((self.search, 1), self.kind_filter, self.size_filter), (self.listing, 1))
        library = menu_button("Add", self.adding_actions), menu_button("Selected", self.selection_actions)
        buttons = row(*library, self.download_button, STRETCH, self.study_button, self.take_button)
        buttons.addWidget(button("Close", self.reject))
        for menu in library:
            menu.setAutoDefault(False)
        self.setLayout(column((row((listed, 1), side), 1), TransferBar(self.transfers), buttons, margin=10))
        self.resize(920, 560)

    def _make_actions(self) -> None:
        services, window = self._services, self.parentWidget()
        assert window
        new = QKeySequence.StandardKey.New
        self.adding_actions = [
            action(self, "&New instance…", lambda: forms.new_instance(window, services, self._on_added), new),
            action(self, "&Import files or archives…", self._import_files, "Ctrl+I"),
            action(self, "Import a &folder…", self._import_folder),
            action(
                self, "&Paste a table…", lambda: self._opener.paste(QGuiApplication.clipboard().text()), "Ctrl+Shift+V"
            ),
            action(self, "Download &everything", lambda: self._download(list(self._collection.entries.values()))),
        ]
        self.download_action = action(self, "&Download", lambda: self._download(self.selected()))
        self.study_action = action(self, "Add to the &study", lambda: self._hand_over(self.wanted_for_study.emit))
        self.cost_action = action(
            self,
            "Set the &best-known cost…",
            lambda: forms.best_known(self, services, self.selected()[0], self._on_changed),
        )
        self.remove_action = action(self, "&Remove…", self._remove)
        self.mirror_action = action(self, "Download &mirror…", lambda: forms.mirror(window))
        self.selection_actions = [self.download_action, self.study_action, self.cost_action, self.remove_action]
        self.listing.addActions(self.selection_actions)
        self.listing.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)

    def browse(self, take: Callable[[list[str]], object] | None = None) -> None:
        """Show the dialog: to open one instance, or with `take` to hand over the names of several."""
        self._take = take
        self.take_button.setText("Add" if take else "Open")
        self.study_button.setVisible(not take)
        self.open()
        self._filter()
        self._mark("" if take else self._opener.name)
        self.search.setFocus()
        self.search.selectAll()
        self._collection.refresh()

    def selected(self) -> list[Entry]:
        entries = self._collection.entries
        return [entries[name] for name in self.listing.selected_names() if name in entries]

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Let the arrow keys move through the list while the search field has the focus."""
        if self.search.hasFocus() and event.key() in (Qt.Key.Key_Down, Qt.Key.Key_Up):
            self.listing.keyPressEvent(event)
        else:
            super().keyPressEvent(event)

    def _hand_over(self, take: Callable[[list[str]], object]) -> None:
        self.accept()
        take([entry.name for entry in self.selected() if entry.fingerprint])

    def _take_selected(self) -> None:
        if self._take:
            self._hand_over(self._take)
            return
        entry = self.selected()[0]
        if entry.available:
            self.accept()
            self._opener.choose(entry.name)
        else:
            self.transfers.download([entry], lambda: self._collection.refresh(lambda: self._open_arrived(entry.name)))

    def _open_arrived(self, name: str) -> None:
        if self.isVisible() and self.listing.selected_names() == [name]:
            self.take_button.click()

    def _mark(self, name: str) -> None:
        self.listing.clearSelection()
        self.listing.mark("")
        self.listing.mark(name)
        self._look_at(name)
        self._enable()

    def _look_at(self, name: str) -> None:
        """Preview the named instance, or say why that cannot be done."""
        entry, tasks = self._collection.entries.get(name), self._services.tasks
        tasks.abandon(self)
        self.about.setText(entry.name if entry else "")
        if not entry:
            self.preview.show_hint("Select an instance to see it.")
        elif entry.available:
            load = self._collection.loader(name)
            self.preview.show_hint("Loading…")
            tasks.start(lambda _: scene_of(load()), self._show, failed=self._show_fault, replacing=self)
        elif entry.fingerprint:
            self.preview.show_hint(
                f"It is not on this computer yet. Download it ({entry.size / 1000:,.0f} kB), or import its file."
            )
        else:
            self.preview.show_hint("It has fixed edges, which Cantor Lab does not solve.")

    def _show_fault(self, error: Exception) -> None:
        self.preview.show_hint(worded(error))

    def _show(self, scene: Scene) -> None:
        instance = scene.instance
        self.preview.set_scene(scene)
        if instance.best_solution:
            self.preview.show_picture(Picture(instance.order_of(instance.best_solution)))
        remarks = " ".join([*map(worded, instance.notes), instance.comment]).strip()
        self.about.setText(f"{instance.name}\n{described(instance)}\n\n{remarks[:500]}")

    def _on_search(self) -> None:
        self._filter()
        names, typed = self.listing.names(), self.search.text().strip().casefold()
        if typed:  # So that Enter takes the likeliest.
            self._mark(next((name for name in names if name.casefold() == typed), "".join(names[:1])))

    def _filter(self) -> None:
        if not self.isVisible():
            return
        words, kind, sizes = self.search.text().casefold().split(), self.kind_filter.value, self.size_filter.value
        entries = self._collection.entries.values()
        named = [e for e in entries if all(word in e.name.casefold() for word in words)]
        matching = named or [e for e in entries if all(word in f"{e.name} {e.source}".casefold() for word in words)]
        self.listing.show_entries([entry for entry in matching if kind in ("", entry.kind) and entry.n in sizes])
        self._enable()

    def _enable(self) -> None:
        selected = [entry for entry in self.selected() if entry.fingerprint]
        for control in (self.download_action, self.download_button):
            control.setEnabled(bool(downloadable(selected)))
        for control in (self.study_action, self.study_button):
            control.setEnabled(bool(selected))
        self.take_button.setEnabled(bool(selected) if self._take else len(selected) == len(self.selected()) == 1)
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

    def _on_added(self, name: str) -> None:
        self._collection.refresh(lambda: self._reveal(name) if self.isVisible() else self._opener.show_arrival(name))

    def _reveal(self, name: str) -> None:
        """Select the named instance, and clear the filters if they hide it."""
        if name not in self.listing.names():
            self.search.clear()
            self.kind_filter.setCurrentIndex(0)
            self.size_filter.setCurrentIndex(0)
        self._mark(name)

    def _on_arrived(self, names: list[str], imported: bool) -> None:
        if len(set(names)) == 1 and (imported or self.isVisible()):
            self._on_added(names[0])
        else:
            self._collection.refresh()

    def _on_changed(self, name: str) -> None:
        self._collection.refresh(lambda: self._look_at(name))
        if name == self._opener.name:
            self._opener.choose(name)

    def _remove(self) -> None:
        """Take the selected instances off the list. Those in the library are deleted from it, if the user agrees."""
        removable = [entry for entry in self.selected() if entry.available and not entry.generated]
        names = [entry.name for entry in removable if entry.source != OPENED]
        what = names[0] if len(names) == 1 else f"{len(names)} instances"
        question = f"Remove {what} from the library? Your own files stay, and studies keep their copies."
        if not names or dialogs.ask(self, question, "Remove"):
            for entry in removable:
                if entry.source == OPENED:
                    self._collection.forget(entry.name)
            library = self._services.library
            self._mark("")
            self._services.tasks.start(
                lambda _: list(map(partial(library.remove, discard=_discard), names)), ended=self._collection.refresh
            )
