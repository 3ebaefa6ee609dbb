import functools
import http.server
import os
import threading
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings

from solver_core import plugins
from solver_core.operators.registry import USER_OPERATORS
from solver_core.problems.custom.data import USER_INSTANCES
from tests.support import ROOT, instances_folder

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
os.environ.setdefault("CANTOR_LAB_CACHE", str(ROOT / ".kernel_cache"))
os.environ["PYTHONPATH"] = str(ROOT)
settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def qapp_cls():
    from cantor_gui.application import Application

    return Application


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("CANTOR_LAB_HOME", str(tmp_path / "home"))
    monkeypatch.delenv("CANTOR_LAB_MIRROR", raising=False)
    return tmp_path / "home"


@pytest.fixture(autouse=True)
def no_plugin_stays_loaded():
    yield
    for plugin in plugins.loaded_plugins():
        plugins.unload_plugin(plugin.path)
    USER_OPERATORS.clear()
    USER_INSTANCES.clear()


@pytest.fixture(scope="session")
def published():
    """Maps a file name such as berlin52.tsp to its path."""
    if not instances_folder().is_dir():
        reason = "TSPLIB and QAPLIB files are missing: set CANTOR_LAB_INSTANCES to a folder that holds them"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    return {path.name: path for path in instances_folder().rglob("*") if path.is_file()}


class _Handler(http.server.BaseHTTPRequestHandler):
    def __init__(self, site, *arguments):
        self.site = site
        super().__init__(*arguments)

    def do_GET(self):
        name = Path(self.path).name
        self.site.requests.append(name)
        answers = self.site.files.get(name)
        if answers is None:
            self.send_error(404)
            return
        content = answers.pop(0) if isinstance(answers, list) else answers
        self.send_response(200)
        self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        self.wfile.write(content)

    def log_message(self, *arguments):
        pass


@pytest.fixture
def mirror(monkeypatch):
    """A loopback server. `files` maps a name to its bytes, or to a list of successive answers."""
    site = SimpleNamespace(files={}, requests=[])
    with http.server.HTTPServer(("127.0.0.1", 0), functools.partial(_Handler, site)) as server:
        thread = threading.Thread(target=server.serve_forever, args=(0.01,))
        thread.start()
        site.address = f"http://127.0.0.1:{server.server_port}"
        monkeypatch.setenv("CANTOR_LAB_MIRROR", site.address)
        monkeypatch.setenv("NO_PROXY", "127.0.0.1")
        yield site
        server.shutdown()
        thread.join()
