"""One file over HTTP: checked, tried again where that can help, and with the cause of a failure named."""

import hashlib
import ssl
import time
from collections.abc import Callable
from dataclasses import dataclass
from http import HTTPStatus
from typing import Any
from urllib.parse import urlsplit

import requests
import truststore
from requests.adapters import HTTPAdapter
from requests.utils import get_environ_proxies, select_proxy
from urllib3 import Retry, exceptions

from solver_core.library.catalogue import Entry

ATTEMPTS = 3
TIMEOUT_SECONDS = 10
PAUSE_SECONDS = 0.5  # It doubles with each attempt.
LONGEST_PAUSE_SECONDS = 60
_CHUNK = 8192
_PASSING = (408, 425, 429, 500, 502, 503, 504)  # Statuses after which another attempt may succeed.


@dataclass
class Failure(Exception):
    """Why a file did not arrive, and whether trying again could help."""

    message: str
    lasting: bool = False  # Another attempt would end the same way.
    unreachable: bool = False  # No file could come this way.
    silent: bool = False
    asked_pause: float = 0

    def __str__(self) -> str:
        return self.message


class _SystemTrust(HTTPAdapter):
    """Trusts what the system trusts, such as an employer's own authority, as well as requests' bundle."""

    def __init__(self) -> None:
        super().__init__()
        self._context = truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)

    def build_connection_pool_key_attributes(self, request: Any, verify: Any, cert: Any = None) -> Any:
        host, pool = super().build_connection_pool_key_attributes(request, verify, cert)
        return host, {**pool, "ssl_context": self._context}


def _drop_redirects_body(response: requests.Response, **_: Any) -> None:
    """Close a redirect unread. requests would read its body whole, however long or slow it is."""
    if response.is_redirect:
        response.close()


def new_session() -> requests.Session:
    """Make a session that trusts the system's certificates."""
    session = requests.Session()
    session.mount("https://", _SystemTrust())
    session.hooks["response"].append(_drop_redirects_body)
    return session


def fetch(session: requests.Session, url: str, entry: Entry, report: Callable[[int], None]) -> bytes:
    """Download an entry's file and check it, trying again after a passing fault.

    `report` is told the bytes so far, also during pauses, and may raise Cancelled.
    """
    attempt = 1
    while True:
        report(0)
        try:
            return _attempt(session, url, entry, report)
        except Failure as failure:
            if failure.lasting or attempt == ATTEMPTS:
                raise
            until = time.monotonic() + max(failure.asked_pause, PAUSE_SECONDS * 2 ** (attempt - 1))
        while (left := until - time.monotonic()) > 0:
            time.sleep(min(0.1, left))
            report(0)
        attempt += 1


def _attempt(session: requests.Session, url: str, entry: Entry, report: Callable[[int], None]) -> bytes:
    content = bytearray()
    try:
        with session.get(url, stream=True, timeout=TIMEOUT_SECONDS) as response:
            if not response.ok:
                raise _refusal(response)
            # read1 gives what has arrived, so that a slow download can be cancelled between any two packets.
            while chunk := response.raw.read1(_CHUNK, decode_content=True):
                content += chunk
                if len(content) > 2 * entry.size + _CHUNK:
                    break
                report(min(len(content), entry.size))
    except (OSError, ValueError, exceptions.HTTPError) as error:
        raise _explained(error, url) from None
    if hashlib.sha256(content).hexdigest() != entry.sha256:
        raise Failure("What arrived failed its checksum: it is cut short, or is not the published file.")
    return bytes(content)


def _refusal(response: requests.Response) -> Failure:
    """Word an HTTP error, and note whether and when to try again."""
    status = response.status_code
    if status == HTTPStatus.PROXY_AUTHENTICATION_REQUIRED:
        return Failure("The proxy wants a user name and password (407).", lasting=True, unreachable=True)
    try:
        pause = Retry().parse_retry_after(response.headers.get("Retry-After", "0"))
    except exceptions.InvalidHeader:
        pause = 0
    if pause > LONGEST_PAUSE_SECONDS:
        return Failure(f"The server answered {status}, and asks to wait {pause / 60:,.0f} min.", lasting=True)
    return Failure(f"The server answered {status}.", lasting=status not in _PASSING, asked_pause=pause)


def _causes(error: BaseException | None) -> list[BaseException]:
    """List an error and all that led to it."""
    return [error, *_causes(error.__cause__ or error.__context__)] if error else []


def _explained(error: Exception, url: str) -> Failure:
    """Name the cause of a failed request: a certificate, a proxy, no connection, or silence."""
    causes, failed_url = _causes(error), getattr(getattr(error, "request", None), "url", None) or url
    host, every_file = urlsplit(failed_url).hostname, urlsplit(failed_url).netloc == urlsplit(url).netloc

    def caused_by(*kinds: type[BaseException]) -> Any:
        return next((cause for cause in causes if isinstance(cause, kinds)), None)

    if untrusted := caused_by(ssl.SSLCertVerificationError):
        return Failure(
            f"The certificate of {host} is not trusted ({getattr(untrusted, 'verify_message', untrusted)}). If your "
            "network inspects traffic, add its certificate to the system's trust store.",
            lasting=True,
            unreachable=every_file,
        )
    unconnected = caused_by(exceptions.NewConnectionError, exceptions.ConnectTimeoutError)
    unusable = caused_by(
        requests.exceptions.InvalidSchema, requests.exceptions.InvalidURL, exceptions.ProxySchemeUnknown
    )
    proxy = select_proxy(failed_url, get_environ_proxies(failed_url))
    if proxy and (unconnected or unusable or caused_by(exceptions.ProxyError) or type(error) is ValueError):
        kind = "SOCKS proxy" if proxy.lower().startswith("socks") else "proxy"
        named = f"{kind} {proxy.rpartition('@')[2]}"  # Not its password.
        reason = f"cannot be used ({unusable})" if unusable and "@" not in proxy else "does not answer, or refuses"
        message = f"The {named} {reason}. Check HTTPS_PROXY, HTTP_PROXY and ALL_PROXY, or the system's settings."
        return Failure(message, lasting=bool(unusable), unreachable=True)
    if unconnected:
        return Failure(f"Cannot reach {host}. You may be offline.", unreachable=every_file)
    if isinstance(error, requests.exceptions.SSLError | exceptions.SSLError):
        return Failure(f"No secure connection to {host} could be made ({causes[-1]}).")
    if caused_by(TimeoutError, exceptions.ReadTimeoutError):
        return Failure(f"{host} sent nothing for {TIMEOUT_SECONDS} s.", silent=True)
    if caused_by(exceptions.ProtocolError):
        return Failure("The connection broke before the file was complete.")
    return Failure(f"The download failed: {error}", lasting=True)
