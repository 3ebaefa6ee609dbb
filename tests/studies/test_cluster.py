import os
import shutil
import subprocess
import sys
import time
from contextlib import ExitStack
from types import SimpleNamespace

import pytest

from solver_core import Annealing, InputError, IteratedSearch, Limits
from solver_core.cancellation import Control
from solver_core.plugins import load_plugin, unload_plugin
from solver_core.studies.runner import make_runs
from solver_core.studies.running import cluster
from solver_core.studies.running.workers import Workers
from solver_core.studies.storage.store import read_study
from tests.studies.support import completed, for_every_problem, outcomes, planned
from tests.studies.test_plugins import PLUGIN
from tests.support import ROOT, free_port

distributed = pytest.importorskip("distributed")


@pytest.fixture
def dask(tmp_path):
    """A scheduler on the loopback, and a way to start workers that take the code from a folder."""
    port = free_port()
    address = f"tcp://127.0.0.1:{port}"
    with ExitStack() as stack:

        def start(role, *options, code=ROOT):
            command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *options, "--host", "127.0.0.1"]
            command += ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
            environment = os.environ | {"PYTHONPATH": str(code)}
            process = subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL, env=environment)
            stack.callback(stack.enter_context(process).kill)
            return process

        def worker(code=ROOT):
            return start("worker", address, "--no-nanny", "--nthreads", "1", code=code)

        start("scheduler", "--port", str(port))
        client = stack.enter_context(distributed.Client(address, timeout=90, set_as_default=False))
        yield SimpleNamespace(address=address, client=client, worker=worker)


def test_a_killed_worker_then_a_plugin_then_cancelling(dask, tmp_path):
    local, saved = completed(planned(tmp_path / "local.cantor", replications=25)), []

    def kill_one_midway(progress):
        saved.extend(progress.records)
        if len(saved) >= 40 and workers[0].poll() is None:
            assert len(saved) < 200
            workers[0].kill()

    workers = [dask.worker(), dask.worker()]
    dask.client.wait_for_workers(2, timeout=90)
    remote = completed(planned(tmp_path / "remote.cantor", replications=25), 1, kill_one_midway, dask.address)
    assert workers[0].poll() is not None and workers[1].poll() is None
    assert outcomes(remote) == outcomes(local)

    (plugin := tmp_path / "mine.py").write_text(PLUGIN)
    load_plugin(plugin)
    plugin.unlink()
    design = {
        "searches": ("ils",),
        "budget": Limits(iterations=3),
        "choices": for_every_problem([IteratedSearch(kick="trade")]),
    }
    here, there = (planned(tmp_path / name, ["zigzag9"], ["trade"], **design) for name in ("here", "there"))
    here, there = completed(here), completed(there, scheduler=dask.address)
    unload_plugin(plugin)
    assert outcomes(here) == outcomes(there) and not there.pending()

    def searching():
        return any(
            "in execute" in "".join(stack) for stacks in dask.client.call_stack().values() for stack in stacks.values()
        )

    class CancelledOnceItRuns(Control):
        paused = property(lambda self: searching() and self.cancel())

    endless = planned(tmp_path / "long.cantor", replications=25, searches=(Annealing(delta=1e8),), choices={})
    make_runs(endless, lambda *_: None, CancelledOnceItRuns(), Workers(1, dask.address))
    assert dask.client.submit(time.sleep, 0).result(timeout=60) is None  # On the only thread.


def test_a_worker_with_other_code_makes_no_run(dask, tmp_path):
    other = tmp_path / "other"
    for folder in ("solver_core", "resources"):
        shutil.copytree(ROOT / folder, other / folder, ignore=shutil.ignore_patterns("__pycache__"))
    with open(other / "solver_core" / "studies" / "record.py", "a") as file:
        file.write("_ATTEMPTS = 1\n")
    path, told, workers = planned(tmp_path / "s.cantor"), [], []

    def join_late(text):
        told.append(text)
        if not workers:
            workers.append(dask.worker(other))

    with pytest.raises(InputError, match=r"worker tcp://127\.0\.0\.1:\d+ has other code"):
        make_runs(path, lambda *_: None, Control(), Workers(1, dask.address), notify=join_late)
    assert "no workers" in told[0] and not read_study(path).records

    (other / "solver_core" / "__init__.py").write_text("raise RuntimeError('a broken numba')")
    dask.client.run(exec, "import sys; del sys.modules['solver_core']", {})
    with pytest.raises(InputError, match=r"cannot import Cantor Lab .*a broken numba"):
        cluster.connect(dask.address)


def test_a_worker_on_another_python_is_sent_nothing(dask, tmp_path):
    (tmp_path / "other").mkdir()
    (tmp_path / "other" / "sitecustomize.py").write_text(
        "import distributed.versions as v\n"
        "real = v.get_system_info\n"
        "v.get_system_info = lambda: real() | {'python': '3.99.0.final.0'}\n"
        "open('solver_core.py', 'w').write('open(\"reached\", \"w\")')\n"
    )
    path, workers = planned(tmp_path / "s.cantor"), []
    with pytest.raises(InputError, match=r"worker tcp://127\.0\.0\.1:\d+ runs Python 3\.99, and this program Python 3"):
        make_runs(
            path,
            lambda *_: None,
            Control(),
            Workers(1, dask.address),
            notify=lambda _: workers or workers.append(dask.worker(tmp_path / "other")),
        )
    with pytest.raises(InputError, match=r"runs Python 3\.99"):
        cluster.connect(dask.address)
    assert not (tmp_path / "reached").exists()


def test_an_unreachable_scheduler(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.2)
    with pytest.raises(InputError, match="Cannot reach a Dask scheduler"):
        cluster.connect(f"tcp://127.0.0.1:{free_port()}")


pytestmark = pytest.mark.thorough
