import subprocess
import sys
from contextlib import ExitStack

import pytest

from solver_core import InputError
from solver_core.studies import cluster
from tests.studies.support import completed, outcomes, planned
from tests.support import free_port

distributed = pytest.importorskip("distributed")


def test_a_killed_worker_changes_no_result(tmp_path):
    local = completed(planned(tmp_path / "local.cantor", replications=25))
    port, saved = free_port(), []
    address = f"tcp://127.0.0.1:{port}"
    with ExitStack() as stack:

        def start(role, *options):
            command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *options, "--host", "127.0.0.1"]
            command += ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
            process = stack.enter_context(subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL))
            stack.callback(process.kill)
            return process

        def kill_one_midway(_, records):
            saved.extend(records)
            if len(saved) >= 40 and workers[0].poll() is None:
                assert len(saved) < 200
                workers[0].kill()

        start("scheduler", "--port", str(port))
        workers = [start("worker", address, "--no-nanny", "--nthreads", "1") for _ in range(2)]
        with distributed.Client(address, timeout=90) as client:
            client.wait_for_workers(2, timeout=90)
        remote = completed(planned(tmp_path / "remote.cantor", replications=25), 1, kill_one_midway, address)
        assert workers[0].poll() is not None and workers[1].poll() is None
    assert outcomes(remote) == outcomes(local)


def test_an_unreachable_scheduler(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.2)
    with pytest.raises(InputError, match="Cannot reach a Dask scheduler"):
        cluster.connect(f"tcp://127.0.0.1:{free_port()}")
