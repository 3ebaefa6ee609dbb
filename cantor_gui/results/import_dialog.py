"""Shows how a table of results is read and what it would add, and lets the user give each column its role."""

import statistics
from collections import defaultdict
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QPushButton, QWidget

from cantor_gui.browser.cells_view import ROW, SKIPPED, CellsView, ShownCells
from cantor_gui.browser.table_dialog import ENCODINGS, button_text
from cantor_gui.common.services import Services
from cantor_gui.common.widgets import (
    STRETCH,
    Choice,
    Facts,
    Form,
    Label,
    boxed,
    button,
    column,
    configured,
    fit_screen,
    heading,
    primary,
    row,
    scrolling,
)
from cantor_gui.results.import_names import NamesDialog
from solver_core.formats.results.options import (
    BEST_KNOWN,
    INSTANCE,
    NOTHING_CHOSEN,
    REPLICATION,
    ROLES,
    SINGLE_ROLES,
    VALUES,
    ResultOptions,
)
from solver_core.formats.results.preview import ResultsPreview
from solver_core.formats.tables.options import SEPARATORS, UNUSED, parse_columns
from solver_core.formats.text import counted
from solver_core.problems.doubts import Doubt, Settings, worded
from solver_core.search.result import deviation
from solver_core.studies.storage.imported import ImportedTable
from solver_core.studies.storage.importing import PASTED, ImportPreview, preview_import

_TASK = "previewing results"
_ROLE_LABELS = {role: role for role in ROLES} | {BEST_KNOWN: "best known", REPLICATION: "run"}
_CAPTIONS = {"sheet": "Sheet", "encoding": "Encoding", "separator": "Separator", "decimal": "Decimal mark"}
_PROPOSED = {None: "As proposed"}
_MOST_LEVELS = 12  # A column with more values than this is not offered for choosing rows.
_BUTTONS_IN_A_ROW = 4
_Button = QDialogButtonBox.StandardButton


class ImportDialog(QDialog):
    """Previews the import of a file or of pasted text. Once accepted, `wanted` and `destination` say how and where.

    `study` is the file that is open, if any. The results can go into it, or into a study of their own.
    """

    def __init__(self, parent: QWidget, services: Services, source: Path | str, study: Path | None) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"Import results from {source.name if isinstance(source, Path) else 'the clipboard'}")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._services, self._source = services, source
        self.wanted, self.preview = NOTHING_CHOSEN, ImportPreview(ResultsPreview(), None, "", [])
        places = {study: "The open study", None: "A new study"} if study else {None: "A new study"}
        self.into, self.values, self.rows = Choice(places), Choice(_PROPOSED | VALUES), Choice()
        self.into.choose(study)
        self.choices = {key: Choice(_PROPOSED) for key in _CAPTIONS}
        self.names = button("Match names…", self._match_names, "Say which instance each name in the table means.")
        self.cells, self.means, self._means_title = CellsView(), Facts(), heading("Mean deviation")
        self.summary, self.notes = Label(bold=True), Label()
        self.remedies: list[QPushButton] = []
        self._remedy_area = column()
        self.buttons = QDialogButtonBox(_Button.Ok | _Button.Cancel)
        self.ok = primary(configured(self.buttons.button(_Button.Ok), text="Import"))
        self._lay_out()
        self._connect()
        self._read(NOTHING_CHOSEN)

    @property
    def destination(self) -> Path | None:
        """The study that the results go into, or None for a new one."""
        path: Path | None = self.into.value
        return path

    def _lay_out(self) -> None:
        self._form = Form(
            ("Add to", self.into),
            ("Numbers", self.values),
            ("Rows", self.rows),
            ("Instances", self.names),
            *((_CAPTIONS[key], choice) for key, choice in self.choices.items()),
        )
        side = scrolling(column(self._form, self._means_title, self.means, STRETCH))
        hint = Label("Click a column's heading to change its role, or a line's number to skip it.", quiet=True)
        verdict = scrolling(column(self.summary, self.notes, self._remedy_area, STRETCH))
        reset = button("Start over", lambda: self._read(NOTHING_CHOSEN), "Forget your choices.")
        upper = row((column((self.cells, 1), hint), 1), configured(side, fixedWidth=310))
        self.setLayout(column((upper, 5), (verdict, 2), row(reset, STRETCH, self.buttons), margin=10))
        fit_screen(self, 1120, 620)

    def _connect(self) -> None:
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self.finished.connect(lambda: self._services.tasks.abandon(_TASK))
        self.cells.role_chosen.connect(self._set_role)
        self.cells.use_chosen.connect(self._set_use)
        self.into.activated.connect(lambda: self._read(replace(self.wanted, match=())))
        self.values.activated.connect(lambda: self._read(replace(self.wanted, values=self.values.value)))
        self.rows.activated.connect(lambda: self._read(replace(self.wanted, where=self.rows.value)))
        for key, choice in self.choices.items():
            choice.activated.connect(lambda _, k=key: self._settle({k: self.choices[k].value}))

    def _read(self, wanted: ResultOptions) -> None:
        """Read the table again with these choices, off the window's thread."""
        self.wanted, study, source = wanted, self.destination, self._source
        self.ok.setEnabled(False)
        self._services.tasks.start(lambda _: preview_import(study, source, wanted), self._show, replacing=_TASK)

    def _settle(self, settings: Settings) -> None:
        if settings.keys() & {"sheet", "separator"}:  # The cells change, so choices about them no longer hold.
            self._read(ResultOptions(self.wanted.table).with_table(header=None, skip=None, **settings))
        else:
            self._read(self.wanted.settled_by(settings))

    def _set_role(self, column: int, role: str) -> None:
        seen = self.preview.seen
        roles = {k: seen.roles[k] for k in seen.chosen}
        if role in SINGLE_ROLES or role == INSTANCE:
            roles = {k: given for k, given in roles.items() if given != role}
        elif role != UNUSED:  # The column joins those that were proposed for this role.
            roles |= {k: given for k, given in seen.roles.items() if given == role}
        roles[column] = role
        self._read(replace(self.wanted, columns=tuple((given, k + 1) for k, given in sorted(roles.items()))))

    def _set_use(self, line: int, use: str) -> None:
        shown, skip = self.cells.cells.shown, set(self.wanted.table.skip or ())
        if line != shown.header and (use == SKIPPED or (use == ROW and line in skip)):
            # The header stays as it was found, since it may have two lines.
            skip = skip | {line} if use == SKIPPED else skip - {line}
            self._read(self.wanted.with_table(skip=tuple(sorted(skip))))
        else:
            self._read(self.wanted.with_table(**shown.with_use(line, use)))

    def _match_names(self) -> None:
        dialog = NamesDialog(self, self.preview.seen.matches, self.preview.instance_names)
        dialog.accepted.connect(lambda: self._settle({"match": dialog.changes()}))
        dialog.open()

    def _show(self, preview: ImportPreview) -> None:
        self.preview, seen, table = preview, preview.seen, preview.table
        roles = {k: seen.roles.get(k, UNUSED) for k in range(len(seen.titles))}
        self.cells.show_cells(ShownCells(seen.rows, roles, _ROLE_LABELS, seen.header, seen.skipped, seen.filtered_out))
        self._offer_choices(seen)
        if table:
            self.summary.show_text(f"{table.contents}.")
        else:
            source = self._source if isinstance(self._source, Path) else PASTED
            self.summary.show_text(worded(preview.fault).removeprefix(f"{source}: "), error=True)
        notes = seen.notes if table else []
        self.notes.show_text("\n".join(f"⚠ {worded(n)}" if isinstance(n, Doubt) else n for n in notes))
        self._offer_remedies([note for note in (preview.fault, *notes) if isinstance(note, Doubt)])
        self.means.show_facts(_mean_deviations(table) if table else [])
        self._means_title.setVisible(bool(self.means.facts))
        self.ok.setEnabled(table is not None)

    def _offer_choices(self, seen: ResultsPreview) -> None:
        is_text = not seen.sheets
        offers = {
            "sheet": {sheet: sheet for sheet in seen.sheets} if len(seen.sheets) > 1 else {},
            "encoding": ENCODINGS if is_text and isinstance(self._source, Path) else {},
            "separator": {name: name.capitalize() for name in SEPARATORS} if is_text else {},
            "decimal": {".": "Point", ",": "Comma"},
        }
        for key, options in offers.items():
            self.choices[key].offer(_PROPOSED | options)
            self.choices[key].choose(getattr(self.wanted.table, key))
            self._form.setRowVisible(self.choices[key], bool(options))
        self.values.choose(self.wanted.values)
        conditions = _conditions(seen, self.wanted)
        self.rows.offer(conditions)
        self.rows.choose(self.wanted.where)
        self._form.setRowVisible(self.rows, len(conditions) > 1)
        unmatched = sum(known is None for known in seen.matches.values())
        self.names.setText(f"Match names ({unmatched:,} not found)…" if unmatched else "Match names…")
        self.names.setEnabled(bool(seen.matches))

    def _offer_remedies(self, doubts: list[Doubt]) -> None:
        """Show a button for each choice that settles a doubt and leaves nothing to fill in."""
        while (old := self._remedy_area.takeAt(0)) and (line := old.widget()):
            line.hide()
            line.deleteLater()
        remedies = (remedy for doubt in doubts for remedy in doubt.remedies if not remedy.example)
        choices = {_button_text(choice): choice for remedy in remedies for choice in remedy.choices}
        self.remedies = [
            button(text[:60].replace("&", "&&"), partial(self._settle, choice), text)
            for text, choice in choices.items()
        ]
        for first in range(0, len(self.remedies), _BUTTONS_IN_A_ROW):
            self._remedy_area.addWidget(boxed(row(*self.remedies[first : first + _BUTTONS_IN_A_ROW], STRETCH)))


def _button_text(settings: Settings) -> str:
    if "columns" in settings:
        parts = []
        for role, names in parse_columns(settings["columns"]):
            called = f"column {names}" if str(names)[0].isdigit() else str(names)
            parts.append(f"{_ROLE_LABELS[role].capitalize()}: {called.replace('+', ' + ')}")
        return "; ".join(parts)
    if "where" in settings:
        return f"Only rows with {settings['where'].partition('=')[2]}"
    return VALUES[settings["values"]] if "values" in settings else button_text(settings)


def _conditions(seen: ResultsPreview, wanted: ResultOptions) -> dict[tuple[tuple[str, str], ...], str]:
    """List the ways to choose rows, with their labels: all, those chosen now, or those narrowed by one more value."""
    chosen = wanted.where
    before = "".join(f"{value}, " for _, value in chosen)
    conditions = {(): "All"} | ({chosen: f"Only {before.removesuffix(', ')}"} if chosen else {})
    for k, levels in seen.levels.items():
        if 1 < len(levels) <= min(_MOST_LEVELS, len(seen.rows) // 2):
            conditions |= {(*chosen, (str(k + 1), level)): f"{before}{seen.titles[k]} = {level}" for level in levels}
    return conditions


def _mean_deviations(table: ImportedTable) -> list[tuple[str, str]]:
    """Work out each algorithm's mean deviation over its instances, so that a wrong reading shows at a glance."""
    best_known = {facts.name: facts.best_known for facts in table.instances}
    found: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    for result in table.results:
        per_cent = result.deviation if result.cost is None else deviation(result.cost, best_known[result.instance])
        if per_cent is not None:
            found[result.algorithm][result.instance].append(per_cent)
    return [
        (
            name[:20],
            f"{statistics.fmean(map(statistics.fmean, runs.values())):,.2f}% on {counted(len(runs), 'instance')}",
        )
        for name, runs in found.items()
    ]
