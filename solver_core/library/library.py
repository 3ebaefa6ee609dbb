"""The instances that can be asked for by name: built in, published, and the user's own."""

import difflib
import hashlib
import itertools
import logging
import os
import re
import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from solver_core import paths
from solver_core.cancellation import Checkpoint, carry_on
from solver_core.errors import InputError, require_finite, require_type
from solver_core.formats import instance_file
from solver_core.formats.preview import Preview, preview
from solver_core.formats.solutions import Solution
from solver_core.formats.tables.arrays import is_array
from solver_core.formats.tables.lazy_cells import cell_of
from solver_core.formats.tables.options import PROPOSED, TableOptions, parse_columns
from solver_core.library import catalogue, storage
from solver_core.library.catalogue import OWN, Entry
from solver_core.problems.doubts import Doubt, Settings, as_keywords, message_of, worded
from solver_core.problems.goal import Goal, goal_of, with_goal
from solver_core.problems.instance import Instance

_OF_A_READING = (
    "names",
    "second_names",
    "unit",
    "no_road",
    "distances_in",
    "notes",
    "reading",
    "due",
    "weights",
    "depot",
)
_SUFFIXES = {"open-tsp": "-open", "flowtime": "-flowtime", "tardiness": "-tardiness"}
Source = Any  # A path, a name in the library, an array, nested lists or a DataFrame.
_log = logging.getLogger(__name__)


def _named_for_goal(name: str, problem: str) -> str:
    """The name for the same places or jobs as this `problem`, such as berlin52-open."""
    bare = re.sub(rf"(?<=.)({'|'.join(_SUFFIXES.values())})(-\d+)?$", "", name)
    return bare + _SUFFIXES.get(problem, "")


class Library:
    """The instances on this computer. Names are compared without case, as some file systems do."""

    def __init__(self) -> None:
        self.folder = paths.home() / "library"
        self._headers: dict[tuple[Path, int], dict[str, Any]] = {}

    def _file(self, name: str) -> Path:
        # No name can leave the folder, and the hash keeps similar ones apart.
        key = name.casefold()
        return (
            self.folder / f"{re.sub('[^a-z0-9]+', '_', key)[:40]}-{hashlib.sha256(key.encode()).hexdigest()[:12]}.npz"
        )

    def entries(self) -> list[Entry]:
        """List every instance that can be named, whether or not its file is here."""
        found = catalogue.built_in() | catalogue.published() | catalogue.of_plugins()
        for file in sorted(self.folder.glob("*.npz")):
            try:
                stamp = (file, file.stat().st_mtime_ns)
                header = self._headers[stamp] = self._headers.get(stamp) or storage.read_header(file)
            except (InputError, OSError) as error:
                _log.warning("Skipping %s: %s", file, error)
                continue
            name = header["name"]
            if name in found and found[name].fingerprint == header["fingerprint"]:
                found[name] = replace(found[name], available=True)
            else:
                facts = {key: header[key] for key in ("kind", "n", "best_known", "proven_optimal", "fingerprint")}
                found[name] = Entry(name, OWN, **facts, available=True)
        return list(found.values())

    def entry(self, name: str) -> Entry:
        """Find an instance's entry by name, or refuse with the nearest name."""
        entries = {entry.name.casefold(): entry for entry in self.entries()}
        if name.casefold() not in entries:
            close = difflib.get_close_matches(name.casefold(), entries, 1)
            hint = f" Did you mean {entries[close[0]].name}?" if close else ""
            raise InputError(f"{name}: there is no such file, and no such instance in the library.{hint}")
        return entries[name.casefold()]

    def load(self, name: str) -> Instance:
        entry = self.entry(name)
        if entry.generated:
            return catalogue.load_built_in(entry.name)
        if not entry.fingerprint:
            raise InputError(
                f"{entry.name} has FIXED_EDGES. They are not supported, and ignoring them would solve another problem."
            )
        if not entry.available:
            raise InputError(
                f"{entry.name} is not on this computer yet. "
                f"Download it (cantor-lab download {entry.name}) or import its file."
            )
        with instance_file.naming(entry.name):
            return catalogue.recognised(storage.unpack(self._file(entry.name)))

    def add(self, instance: Instance) -> tuple[str, bool]:
        """Store an instance under a free name. Returns that name, and False if these numbers were here already."""
        from filelock import FileLock

        self.folder.mkdir(parents=True, exist_ok=True)
        with FileLock(self.folder / ".lock"):
            entries, instance = self.entries(), catalogue.recognised(instance)
            same = next((entry for entry in entries if entry.fingerprint == instance.data.fingerprint), None)
            if same and same.available:
                return same.name, False
            taken, base = {entry.name.casefold() for entry in entries}, instance_file.clean_name(instance.name)
            if base.casefold() in taken:
                base = _named_for_goal(base, instance.problem)
            names = itertools.chain([base], (f"{base}-{k}" for k in itertools.count(2)))
            name = (
                same.name
                if same
                else next(x for x in names if x.casefold() not in taken and not self._file(x).exists())
            )
            self._store(replace(instance, name=name))
            return name, True

    def _store(self, instance: Instance) -> None:
        paths.write_file(self._file(instance.name), storage.pack(instance))

    def keep_reading(self, name: str, again: Instance, chosen: bool) -> None:
        """Update a stored instance's names and unit from the same numbers read `again`.

        A reading that the user has `chosen` replaces them. Any other only adds those that were lacking.
        """
        if self.entry(name).source == OWN:
            stored = self.load(name)
            fields = [field for field in _OF_A_READING if chosen or getattr(stored, field) in (None, "", ())]
            if changed := {f: getattr(again, f) for f in fields if getattr(again, f) != getattr(stored, f)}:
                self._store(replace(stored, **changed))

    def remove(self, name: str, discard: Callable[[Path], object] = Path.unlink) -> None:
        entry = self.entry(name)
        if entry.generated or not entry.available:
            raise InputError(f"{entry.name} has no file in the library to remove.")
        discard(self._file(entry.name))

    def set_best_known(self, name: str, cost: float | None, proven: bool = False) -> None:
        if self.entry(name).source != OWN:
            raise InputError(f"The best-known cost of {name} is fixed. Only your own instances can be given one.")
        if cost is not None:
            require_finite("The best-known cost", cost)
        instance = self.load(name)
        solution = instance.best_solution
        solution = solution if solution and instance.cost_of(solution) == cost else None
        self._store(
            replace(instance, best_known=cost, proven_optimal=proven and cost is not None, best_solution=solution)
        )

    def keep_solution(self, instance: Instance, solution: Solution) -> bool:
        """Store a solution with its instance if it is as good as any known. Returns whether it was."""
        entry = self.entry(instance.name)
        if entry.generated or (instance.best_known is not None and solution.cost > instance.best_known):
            return False
        if entry.source == OWN and solution.cost != instance.best_known:
            instance = replace(instance, best_known=solution.cost, proven_optimal=False)
        self._store(replace(instance, best_solution=solution.labels))
        return True


def look_at(name: str, content: Any, wanted: TableOptions = PROPOSED, checkpoint: Checkpoint = carry_on) -> Preview:
    """Preview a file, and recognise a published instance by its numbers, which leaves no doubt about its reading."""
    seen = preview(name, content, wanted, checkpoint)
    if seen.instance and (known := catalogue.recognised(seen.instance)) is not seen.instance:
        kept = [doubt for doubt in seen.doubts if doubt.concerns("sheet")]
        seen.instance, seen.doubts = replace(known, notes=tuple(kept)), kept
    seen.as_read = seen.instance
    if seen.instance:
        try:
            seen.instance = posed(seen.instance, wanted.goal)
        except InputError as error:
            seen.instance, seen.error = None, error.with_traceback(None)
    return seen


def posed(instance: Instance, goal: Goal) -> Instance:
    """The instance with this `goal`, under its own name, and with the best-known cost of that problem if it has one."""
    changed = with_goal(instance, goal)
    if changed.data is instance.data:
        return changed
    known = catalogue.recognised(changed)
    reading = {
        name: value for name, value in (instance.reading | asdict(goal_of(changed))).items() if value is not None
    }
    return replace(changed, best_known=known.best_known, proven_optimal=known.proven_optimal, reading=reading)


def load_instance(
    source: Source,
    *,
    read_as: str | None = None,
    columns: str | Mapping[str, str | int | Iterable[str | int]] | None = None,
    sheet: str | int | None = None,
    layout: str | None = None,
    header_line: int | None = None,
    skip_lines: Iterable[int] | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    no_road: str | float | None = None,
    blank_time: str | None = None,
    objective: str | None = None,
    route: str | None = None,
    first: str | int | None = None,
    last: str | int | None = None,
) -> Instance:
    """Read a file or an array, or take an instance from the library.

    The options say how a table is read. What is left open is proposed: the instance's `notes` say what was read, and
    each doubt is also given as a warning.

    Args:
        source: A path, a name in the library, a NumPy array, nested lists or a DataFrame. A pair of matrices is a QAP.
        read_as: What the table holds: "points", "places", "pairs", "matrix", "flowshop" or "qap".
        columns: Roles by title or by number from 1, as "lat=Breite,lon=3", "due=Deadline,weight=6" or a dict.
        sheet: A workbook's sheet, a key of a JSON object, or one of a file's instances, by name or number.
        layout: "full" or "half" for a matrix; "job-rows", "machine-rows" or "operation-rows" for a flow shop.
        header_line: The header's line, or 0 for none.
        skip_lines: Lines to leave out. Together with `header_line`, nothing else is left out.
        encoding: A code page such as "cp1251".
        separator: "comma", "semicolon", "tab", "space" or "bar".
        decimal: The decimal mark, "." or ",".
        no_road: What stands for a missing road, such as -1, "x" or "blank". "none" says that nothing does.
        blank_time: "skip" reads a blank or a dash among a flow shop's times as a machine that the job skips.
        objective: A flow shop's cost: "makespan", "flow-time" or "tardiness", which needs due dates.
        route: "closed" if a tour returns to its start, and "open" if it does not.
        first: The stop at which a route begins, by name or by number from 1. An open route without one begins anywhere.
        last: The stop at which an open route ends. Without one it ends anywhere.

    Returns:
        The instance.

    Raises:
        InputError: If it cannot be found or read. The message names the cause, and any option that would help.
    """
    if skip_lines is not None:
        require_type("skip_lines", skip_lines, Iterable, "a list of line numbers")
    wanted = TableOptions(
        kind=read_as,
        columns=parse_columns(columns),
        sheet=None if sheet is None else str(sheet),
        layout=layout,
        header=header_line,
        skip=None if skip_lines is None else tuple(skip_lines),
        encoding=encoding,
        separator=separator,
        decimal=decimal,
        no_road=None if no_road is None else cell_of(no_road) or "blank",
        blank_time=blank_time,
        objective=objective,
        route=route,
        first=first,
        last=last,
    )
    return _load_and_warn(source, wanted, "", stacklevel=3)


def loaded(source: Instance | Source) -> Instance:
    """Return an instance as it is, and load anything else as `load_instance` does."""
    if isinstance(source, Instance):
        return source
    return _load_and_warn(source, PROPOSED, " load_instance takes these options.", stacklevel=4)


def _load_and_warn(source: Source, wanted: TableOptions, hint: str, stacklevel: int) -> Instance:
    """Load an instance, and warn of its doubts. The `hint` follows any message that names options."""

    def spell(settings: Settings) -> str:
        return as_keywords(wanted.completed(settings))

    def message(doubt: Doubt) -> str:
        return worded(doubt, spell) + hint if doubt.remedies else doubt

    try:
        instance = load_as(source, wanted)
    except InputError as error:
        if isinstance(doubt := message_of(error), Doubt) and message(doubt) != doubt:
            raise InputError(message(doubt)) from None
        raise
    for doubt in instance.doubts:
        warnings.warn(f"{instance.name}: {message(doubt)}", stacklevel=stacklevel)
    return instance


def load_as(source: Source, wanted: TableOptions) -> Instance:
    """Load an instance as `load_instance` does, with the options as one value, and without warnings."""
    if is_array(source):
        return look_at("table", source, wanted).result()
    require_type("The instance", source, (str, os.PathLike), "a path, a name, an array, nested lists or a DataFrame")
    path = Path(source)
    if isinstance(source, str) and not os.path.isfile(path):
        try:
            instance = Library().load(source)
        except InputError:
            if not (os.path.isdir(path) and source):
                raise
        else:
            unused = Doubt("It is in the library, so the choices for reading a table were not used.")
            instance = posed(instance, wanted.goal)
            return (
                instance if wanted.with_goal(Goal()) == PROPOSED else replace(instance, notes=(*instance.notes, unused))
            )
    with instance_file.naming(path):
        member = instance_file.single_file(path)
        return look_at(instance_file.stem(member.name), member.content, wanted).result()
