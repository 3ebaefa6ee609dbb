"""What the user can do with a past run: view it, make it again, go on from it, or delete it."""

from collections.abc import Callable

from PySide6.QtCore import Qt

from cantor_gui.browser.open_instance import Opener
from cantor_gui.common import dialogs
from cantor_gui.common.services import Services
from cantor_gui.common.widgets import action
from cantor_gui.solve.past_runs import PastRuns
from cantor_gui.solve.player import IDLE, Player
from cantor_gui.solve.setup import Setup
from cantor_gui.solve.view_options import ViewOptions
from cantor_gui.solve.viewer import Viewer
from solver_core import plugins
from solver_core.errors import InputError
from solver_core.problems.instance import Instance
from solver_core.search.config import Config
from solver_core.watching import past_runs
from solver_core.watching.history import Frame
from solver_core.watching.past_runs import PastRun


class RunActions:
    """The actions of the list of past runs. `replay` starts a given run, and `begin` the one that Setup describes."""

    def __init__(
        self,
        services: Services,
        opener: Opener,
        *,
        past: PastRuns,
        player: Player,
        viewer: Viewer,
        setup: Setup,
        options: ViewOptions,
        replay: Callable[[Instance, Config], None],
        begin: Callable[[], None],
    ) -> None:
        self._services, self._opener, self._past, self._player = services, opener, past, player
        self._viewer, self._setup, self._options, self._replay, self._begin = viewer, setup, options, replay, begin
        self.rerun = action(
            past, "Rerun", self._rerun, tip="Make the selected run again. Your settings stay as they are"
        )
        self.go_on = action(
            past, "Continue", self._continue, tip="Start from its solution, with the settings in the panel"
        )
        self.overlay = action(past, "Overlay its solution", self._overlay)
        self.adopt = action(past, "Use its settings", self._adopt)
        self.delete = action(past, "Delete…", self._delete, "Delete")
        self.delete.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        past.addActions([self.rerun, self.go_on, self.overlay, self.adopt, self.delete])
        past.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        past.chosen.connect(self._on_chosen)

    def enable(self) -> None:
        """Enable the actions that apply to the selected run."""
        is_selected = self._past.current is not None
        for control in (self.rerun, self.go_on, self.overlay, self.adopt):
            control.setEnabled(is_selected and self._player.state == IDLE)
        self.delete.setEnabled(is_selected)

    def _on_chosen(self, run: PastRun) -> None:
        if self._player.state == IDLE:
            self._with_run(run, lambda _: self._viewer.view([run]))
        self.enable()

    def _with_run(self, run: PastRun, then: Callable[[PastRun], object]) -> None:
        """Load a run's frames, open its instance, and `then` do something with it."""

        def loaded(whole: tuple[Instance, list[Frame]]) -> None:
            run.instance, run.frames = instance, _ = whole
            if self._player.state != IDLE:
                return
            if self._viewer.is_on_instance(run):
                then(run)
            else:
                self._opener.load(instance.name, lambda: _runnable(instance), lambda: then(run))

        self._services.tasks.abandon(self)
        if run.instance:
            loaded((run.instance, run.frames))
        else:
            self._services.tasks.start(lambda _: past_runs.in_full(run), loaded, replacing=self)

    def _with_current(self, then: Callable[[PastRun], object]) -> None:
        if run := self._past.current:
            self._with_run(run, then)

    def _rerun(self) -> None:
        def again(run: PastRun) -> None:
            assert self._viewer.instance
            self._replay(self._viewer.instance, run.repeated())

        self._with_current(again)

    def _continue(self) -> None:
        def go_on(run: PastRun) -> None:
            self._setup.start_from(run.result.permutation, f"Run {run.number}")
            self._begin()

        self._with_current(go_on)

    def _overlay(self) -> None:
        self._with_current(lambda run: self._options.show_overlay(run.result.permutation, f"Run {run.number}"))

    def _adopt(self) -> None:
        self._with_current(lambda run: self._setup.set_config(run.config))

    def _delete(self) -> None:
        runs = self._past.selected()
        what = f"run {runs[0].number}" if len(runs) == 1 else f"{len(runs):,} runs"
        if runs and dialogs.ask(self._past, f"Delete {what} for good?", "Delete"):
            self._past.delete(runs)
            if self._player.state == IDLE:
                self._viewer.view([run for run in self._viewer.runs if run not in runs])


def _runnable(instance: Instance) -> Instance:
    """The instance with its plug-in's code, if that is loaded. Without it, it can be looked at but not run."""
    try:
        return plugins.revived(instance)
    except InputError:
        return instance
