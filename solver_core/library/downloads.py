"""Fetches published instances, checks them, and puts them in the library."""

import os
from collections.abc import Callable, Iterable, Iterator
from urllib.parse import urlsplit

from solver_core import preferences
from solver_core.errors import InputError, describe
from solver_core.formats import instance_file
from solver_core.library.catalogue import Entry
from solver_core.library.imports import Outcome
from solver_core.library.library import Library

_SILENCES = 3  # After so many files in a row without any answer, the rest would only take time.

# Told the bytes done and the bytes in all. It may raise Cancelled.
Report = Callable[[int, int], None]


def checked_mirror(address: str) -> str:
    """Return a mirror's address, and refuse one that is neither empty nor on the web."""
    address = address.strip()
    try:
        parts = urlsplit(address)
        usable = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        usable = False
    if address and not usable:
        raise InputError(f"The mirror must be an http:// or https:// address, not {address!r}.")
    return address


def downloadable(entries: Iterable[Entry]) -> list[Entry]:
    """Return the entries that can be fetched, and are not on this computer yet."""
    return [entry for entry in entries if entry.url and entry.fingerprint and not entry.available]


def download(library: Library, entries: list[Entry], report: Report, mirror: str | None = None) -> Iterator[Outcome]:
    """Fetch these entries into the library, and yield what became of each.

    A `mirror` is a web folder of files named like berlin52.tsp. If it cannot be reached at all, that is said once.
    """
    from solver_core.library import http_client  # Late, because requests is slow to load.

    if mirror is None:
        mirror = os.environ.get("CANTOR_LAB_MIRROR") or preferences.mirror()
    mirror, done, total = checked_mirror(mirror), 0, sum(entry.size for entry in entries)
    silences = 0
    with http_client.new_session() as session:
        for entry in entries:
            url = f"{mirror.rstrip('/')}/{entry.url.rsplit('/', 1)[1]}" if mirror else entry.url

            def report_file(count: int, before: int = done) -> None:
                report(before + count, total)

            if silences == _SILENCES:
                yield Outcome(entry.name, "Not tried, because the server has stopped answering.")
                continue
            try:
                content = http_client.fetch(session, url, entry, report_file)
                silences = 0
                yield Outcome(entry.name, "Downloaded.", library.add(instance_file.parse_bytes(entry.name, content))[0])
            except http_client.Failure as failure:
                if failure.unreachable and entry is entries[0]:
                    raise InputError(
                        f"{failure} The built-in instances still work, "
                        "and Import takes TSPLIB and QAPLIB files or archives that you bring."
                    ) from None
                silences = silences + 1 if failure.unreachable or failure.silent else 0
                yield Outcome(entry.name, str(failure))
            except (InputError, OSError) as error:
                yield Outcome(entry.name, describe(error))
            done += entry.size
