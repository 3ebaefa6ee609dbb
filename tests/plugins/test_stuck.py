"""A compiled loop that is given up keeps its core, so those run in processes of their own."""

import os
import signal
import subprocess
import sys
import threading
import time

import pytest

from solver_core import InputError, plugins, solve, supervision
from solver_core.studies.storage.store import read_study
from solver_core.supervision import PATIENCE_VARIABLE
from tests.support import COMMAND

HEAD = "import time\nfrom solver_core import custom_operator\n"
HOP = HEAD + "@custom_operator(positions=2)\ndef hop(x, i, j):\n    while len(x) > {}:\n        {}\n"


@pytest.fixture
def file(tmp_path, monkeypatch):
    monkeypatch.setenv(PATIENCE_VARIABLE, "1")
    return tmp_path / "mine.py"


@pytest.mark.parametrize(
    ("text", "place"),
    [(HOP.format(0, "time.sleep(60)"), "line 6: hop"), (HEAD + "while True: pass", "line 3: the file")],
)
def test_at_load(file, text, place):
    file.write_text(text)
    with pytest.raises(InputError, match=f"{place} has not returned for 1 s"):
        plugins.load_plugin(file)


@pytest.mark.thorough
def test_in_a_run_it_is_named_and_not_called_again(file):
    file.write_text(HOP.format(20, "time.sleep(0.01)"))
    plugins.load_plugin(file)
    assert solve("dense12", "hop").neighbors == 66
    for name in ("uniform30", "dense12"):
        with pytest.raises(InputError, match="hop has not returned"):
            solve(name, "hop")


@pytest.mark.thorough
def test_a_study_keeps_its_other_runs_and_fails(file, tmp_path):
    file.write_text(HOP.format(20, "x[i], x[j] = x[j], x[i]"))
    design = ["--instances", "uniform30", "--operators", "swap", "hop", "--searches", "ls", "--replications", "3"]
    command = [*COMMAND, "study", "run", *design, "--plugin", file, "--out", tmp_path / "s.cantor"]
    ended = subprocess.run(command, capture_output=True, text=True, timeout=200)
    assert ended.returncode == 1 and "hop has not returned" in ended.stderr and "compiled" not in ended.stderr
    assert [bool(record.error) for record in read_study(tmp_path / "s.cantor").records] == [False, True] * 3


@pytest.mark.thorough
@pytest.mark.skipif(sys.platform == "win32", reason="Ctrl+C cannot be sent to one process there")
def test_ctrl_c_ends_a_command_inside_compiled_code(file):
    file.write_text(HOP.format(20, "if x[0] >= 0: print(1); x[0] = -1"))
    command = [*COMMAND, "solve", "uniform30", "--operator", "hop", "--plugin", file]
    environment = os.environ | {PATIENCE_VARIABLE: "1000", "PYTHONUNBUFFERED": "1"}
    ignoring = ["sh", "-c", 'trap "" INT; exec "$@"', "sh"]  # As a script's background job does.
    with subprocess.Popen([*ignoring, *command], stdout=subprocess.PIPE, env=environment) as process:
        try:
            assert process.stdout.readline() == b"1\n"
            process.send_signal(signal.SIGINT)
            assert process.wait(30) == 130
        finally:
            process.kill()


@pytest.mark.skipif(sys.platform == "win32", reason="Ctrl+C cannot be sent to one thread there")
def test_after_ctrl_c_a_thread_counts_as_abandoned_until_it_ends(monkeypatch):
    monkeypatch.setattr(supervision, "_abandoned", [])
    supervision.expect_users_code()
    release = threading.Lock()
    release.acquire()

    def work():
        time.sleep(0.05)
        threading.Timer(0.05, signal.pthread_kill, (threading.main_thread().ident, signal.SIGINT)).start()
        release.acquire()

    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            supervision.supervised(work)()
    finally:
        signal.signal(signal.SIGINT, handler)
    assert supervision.any_abandoned()
    release.release()
    assert supervision._abandoned[0].wait(30) and not supervision.any_abandoned()
