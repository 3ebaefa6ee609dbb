import http.server
import ssl
import tempfile
import threading
import time
from contextlib import contextmanager, suppress

import pytest
import trustme

from solver_core import InputError, load_instance
from solver_core.cancellation import Cancelled
from solver_core.library import http_client
from solver_core.library.downloads import download
from solver_core.library.http_client import ATTEMPTS
from solver_core.library.library import Library
from tests.support import free_port


@pytest.fixture(autouse=True)
def nothing_is_left_behind(tmp_path, monkeypatch):
    monkeypatch.setattr(http_client, "PAUSE_SECONDS", 0.02)
    for name in ("http_proxy", "https_proxy", "all_proxy", "no_proxy", "requests_ca_bundle", "curl_ca_bundle"):
        for spelling in (name, name.upper()):
            monkeypatch.delenv(spelling, raising=False)
    (tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "scratch"))
    yield
    assert not list((tmp_path / "scratch").iterdir()) and not list(tmp_path.rglob("*.part"))


def fetch(*names, report=lambda *_: None, **options):
    library = Library()
    return list(download(library, [library.entry(name) for name in names], report, **options))


def test_a_download_is_retried_checked_and_kept(mirror, published):
    content, progress = published["berlin52.tsp"].read_bytes(), []
    mirror.files["berlin52.tsp"] = [content[:100], content]
    assert fetch("berlin52", report=lambda *counts: progress.append(counts))[0].name == "berlin52"
    assert load_instance("berlin52").best_known == 7542
    assert progress[-1] == (len(content), len(content))


def test_broken_and_missing_files_do_not_stop_the_rest(mirror, published):
    mirror.files |= {"eil51.tsp": b"<html>", "nug12.dat": published["nug12.dat"].read_bytes()}
    broken, missing, good = fetch("eil51", "st70", "nug12")
    assert "checksum" in broken.message and "404" in missing.message and good.name == "nug12"
    assert (mirror.requests.count("eil51.tsp"), mirror.requests.count("st70.tsp")) == (ATTEMPTS, 1)
    assert not Library().entry("eil51").available


def test_cancelling_midway(mirror, published):
    def cancel(done, _):
        if done:
            raise Cancelled

    mirror.files["pr2392.tsp"] = published["pr2392.tsp"].read_bytes()
    with pytest.raises(Cancelled):
        fetch("pr2392", report=cancel)
    assert not Library().entry("pr2392").available


def test_offline_is_said_once(mirror):
    with pytest.raises(InputError, match=r"offline.*Import"):
        fetch("eil51", "st70", mirror=f"http://127.0.0.1:{free_port()}")
    with pytest.raises(InputError, match="http:// or https://"):
        fetch("eil51", mirror="a folder")


@contextmanager
def serving(answer, authority=None):
    """`answer` gets the request's handler."""
    handler = type("Handler", (http.server.BaseHTTPRequestHandler,), {"do_GET": answer, "log_message": lambda *_: None})
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        if authority:
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            authority.issue_cert("127.0.0.1", common_name="127.0.0.1").configure_cert(context)
            server.socket = context.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http{'s' * bool(authority)}://127.0.0.1:{server.server_port}"
        server.shutdown()


def send(request, content, status=200, headers=()):
    request.send_response(status)
    for header in (("Content-Length", len(content)), *headers):
        request.send_header(*header)
    request.end_headers()
    request.wfile.write(content)


def test_a_certificate_is_judged_by_the_systems_store(published, tmp_path, monkeypatch):
    authority = trustme.CA()
    with serving(lambda request: send(request, published["eil51.tsp"].read_bytes()), authority) as address:
        with pytest.raises(InputError, match=r"certificate of 127\.0\.0\.1 is not trusted"):
            fetch("eil51", mirror=address)
        authority.cert_pem.write_to_path(tmp_path / "store.pem")
        monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "store.pem"))  # OpenSSL reads it, and requests does not.
        assert fetch("eil51", mirror=address)[0].name == "eil51"


@pytest.mark.parametrize(("scheme", "named"), [("http", "The proxy"), ("socks5", "SOCKS proxy"), ("odd", "The proxy")])
def test_a_dead_proxy_is_named_without_its_password(scheme, named, monkeypatch):
    monkeypatch.setenv("ALL_PROXY", f"{scheme}://me:secret@127.0.0.1:{free_port()}")
    with pytest.raises(InputError, match=named) as raised:
        fetch("eil51", mirror=f"http://127.0.0.1:{free_port()}")
    assert "secret" not in str(raised.value) and "offline" not in str(raised.value)


def test_a_dropped_or_silent_connection_fails_one_file_and_a_busy_server_is_waited_for(published, monkeypatch):
    monkeypatch.setattr(http_client, "TIMEOUT_SECONDS", 0.3)
    asked = []

    def answer(request):
        if "st70" in request.path:
            time.sleep(0.6)
        elif "nug12" in request.path:
            asked.append(time.monotonic())
            busy = len(asked) == 1
            send(request, published["nug12.dat"].read_bytes(), 503 if busy else 200, [("Retry-After", 1)] * busy)

    with serving(answer) as address:
        dropped, silent, good = fetch("eil51", "st70", "nug12", mirror=address)
    assert "connection broke" in dropped.message and "sent nothing" in silent.message
    assert good.name == "nug12" and asked[1] - asked[0] >= 1


def drip(request, status, until, headers=()):
    """A body that never ends."""
    request.send_response(status)
    for header in (("Content-Length", 10**9), *headers):
        request.send_header(*header)
    request.end_headers()
    with suppress(OSError):
        request.wfile.write(b"x")
        until.wait(30)


def test_a_slow_download_is_cancelled_at_its_first_byte():
    def cancel(done, _):
        if done:
            raise Cancelled

    over = threading.Event()
    with serving(lambda request: drip(request, 200, over)) as address:
        with pytest.raises(Cancelled):
            fetch("pr2392", report=cancel, mirror=address)
        over.set()


def test_a_redirects_body_is_not_read(published):
    def answer(request):
        if "moved" in request.path:
            send(request, published["eil51.tsp"].read_bytes())
        else:
            drip(request, 302, over, [("Location", "/moved")])

    over = threading.Event()
    with serving(answer) as address:
        (outcome,) = fetch("eil51", mirror=address)
        over.set()
    assert outcome.name == "eil51"
