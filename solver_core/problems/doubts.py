"""A doubt about how a file was read: its cause, and the choices that settle it.

The window, the command line and Python each spell a choice in their own terms.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from solver_core.errors import describe

Settings = dict[str, Any]  # Values for some fields of TableOptions.
Spelling = Callable[[Settings], str]
KEYWORDS = {"kind": "read_as", "header": "header_line", "skip": "skip_lines"}  # Where load_instance's names differ.


class Remedy(NamedTuple):
    """Advice, and each choice that follows it. Those of an `example` have parts for the user to fill in."""

    advice: str
    choices: list[Settings]
    example: bool = False


def choose(advice: str, **settings: Any) -> Remedy:
    """A remedy that can be applied as it stands. A single setting with a list of values gives a choice for each."""
    name, values = next(iter(settings.items()))
    return Remedy(advice, [{name: value} for value in values] if isinstance(values, list) else [settings])


def fill_in(advice: str, **settings: Any) -> Remedy:
    """A remedy whose settings show only the form, as columns="x=NUMBER,y=NUMBER" does."""
    return Remedy(advice, [settings], example=True)


def as_keywords(settings: Settings) -> str:
    """Spell these settings as arguments of `load_instance`."""

    def spelled(value: Any) -> str:
        if not isinstance(value, tuple):
            return repr(value)
        is_long_run = len(value) > 4 and value[-1] - value[0] == len(value) - 1
        return f"range({value[0]}, {value[-1] + 1})" if is_long_run else repr(list(value))

    return ", ".join(f"{KEYWORDS.get(name, name)}={spelled(value)}" for name, value in settings.items())


def _sentences(cause: str, remedies: tuple[Remedy, ...], spell: Spelling | None) -> str:
    advice = (r.advice + (f" ({' or '.join(map(spell, r.choices))})." if spell else ".") for r in remedies)
    return " ".join([cause, *advice]).strip()


class Doubt(str):
    """A guess that a reader had to make, with its remedies.

    It can stand wherever a note or an error's message does, and then reads in Python's terms.
    """

    cause: str
    remedies: tuple[Remedy, ...]

    def __new__(cls, cause: str, *remedies: Remedy) -> "Doubt":
        doubt = super().__new__(cls, _sentences(cause, remedies, as_keywords))
        doubt.cause, doubt.remedies = cause, remedies
        return doubt

    def __reduce__(self) -> tuple[Any, ...]:
        return Doubt, (self.cause, *self.remedies)

    def concerns(self, setting: str) -> bool:
        """Whether one of its choices sets this field of TableOptions."""
        return any(setting in choice for remedy in self.remedies for choice in remedy.choices)

    def to_json(self) -> list[Any]:
        """The doubt as a stored instance keeps it."""
        return [self.cause, *self.remedies]

    @staticmethod
    def from_json(stored: list[Any]) -> "Doubt":
        """Read a stored doubt, and make tuples again of the lines to skip."""
        remedies = [Remedy(*fields) for fields in stored[1:]]
        for choice in (choice for remedy in remedies for choice in remedy.choices if "skip" in choice):
            choice["skip"] = tuple(choice["skip"]) if isinstance(choice["skip"], list) else choice["skip"]
        return Doubt(stored[0], *remedies)


def message_of(error: BaseException) -> str:
    """One line for the user, which is a Doubt if a choice would help."""
    return error.args[0] if error.args and isinstance(error.args[0], Doubt) else describe(error)


def prefixed(where: object, note: str) -> str:
    """The note after a file's or a sheet's name. A doubt stays one."""
    return Doubt(f"{where}: {note.cause}", *note.remedies) if isinstance(note, Doubt) else f"{where}: {note}"


def worded(note: str | BaseException, spell: Spelling | None = None) -> str:
    """A note or an error with its choices spelled in this way. The window leaves them out, and shows controls."""
    note = note if isinstance(note, str) else message_of(note)
    return _sentences(note.cause, note.remedies, spell) if isinstance(note, Doubt) else note
