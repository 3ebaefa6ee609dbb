"""Fetches published instances, checks them, and puts them in the library."""

import logging
import os
import tempfile
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from urllib.parse import urlsplit

from solver_core import preferences
from solver_core.errors import InputError
from solver_core.formats import reading
from solver_core.library.catalogue import Entry
from solver_core.library.importing import Outcome
from solver_core.library.library import Library

ATTEMPTS = 3
TIMEOUT_SECONDS = 10
_CHUNK = 8192

# Told the bytes done and the bytes in all. It may raise Cancelled.
Report = Callable[[int, int], None]


def checked_mirror(address: str) -> str:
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
    return [entry for entry in entries if entry.url and entry.fingerprint and not entry.available]


class _Meter:
    """The progress bar that pooch expects."""

    total = 0

    def __init__(self, entry: Entry, report: Callable[[int], None]) -> None:
        self._size, self._report, self._done = entry.size, report, 0

    def update(self, count: int) -> None:
        self._done += count
        if self._done > 2 * self._size + 16 * _CHUNK:
            raise ValueError("far more data than expected")
        self._report(min(self._done, self._size))

    def reset(self) -> None:
        self._done = 0

    def close(self) -> None:
        """Nothing to release."""


def download(library: Library, entries: list[Entry], report: Report, mirror: str | None = None) -> Iterator[Outcome]:
    """A mirror is a folder of files named like berlin52.tsp. If it cannot be reached at all, that is said once."""
    import requests

    if mirror is None:
        mirror = os.environ.get("CANTOR_LAB_MIRROR") or preferences.mirror()
    mirror, done, total = checked_mirror(mirror), 0, sum(entry.size for entry in entries)
    for entry in entries:
        url = f"{mirror.rstrip('/')}/{entry.url.rsplit('/', 1)[1]}" if mirror else entry.url

        def report_file(count: int, before: int = done) -> None:
            report(before + count, total)

        try:
            name, _ = library.add(reading.parse_bytes(entry.name, _fetch(url, entry, report_file)))
            yield Outcome(entry.name, "Downloaded.", name)
        except (requests.ConnectionError, requests.Timeout):
            raise InputError(
                f"Cannot reach {urlsplit(url).hostname}. You may be offline. The built-in instances still work, "
                "and Import takes TSPLIB and QAPLIB files or archives that you bring."
            ) from None
        except requests.HTTPError as error:
            yield Outcome(
                entry.name,
                f"The server answered {error.response.status_code if error.response is not None else error}.",
            )
        except (requests.RequestException, ValueError):
            yield Outcome(entry.name, f"The download was cut short or failed its checksum, {ATTEMPTS} times.")
        done += entry.size


def _fetch(url: str, entry: Entry, report: Callable[[int], None]) -> bytes:
    import pooch
    import requests

    pooch.get_logger().setLevel(logging.ERROR)
    attempts_left = ATTEMPTS
    while True:
        report(0)
        attempts_left -= 1
        downloader = pooch.HTTPDownloader(progressbar=_Meter(entry, report), chunk_size=_CHUNK, timeout=TIMEOUT_SECONDS)
        try:
            with tempfile.TemporaryDirectory(prefix="cantor-lab-") as folder:
                return Path(
                    pooch.retrieve(url, f"sha256:{entry.sha256}", "instance", folder, downloader=downloader)
                ).read_bytes()
        except (requests.RequestException, ValueError):
            if not attempts_left:
                raise
