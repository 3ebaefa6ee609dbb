import os
import shutil
import subprocess
import sys
import time

import pytest

from solver_core.jit.loader import LEVELS, processor_for, system_of
from tests.support import ROOT

KERNEL = """
from solver_core.jit import kernel
STEP = 1
@kernel
def helper(x):
    return x + STEP
"""
CODE = """
import pathlib, sys
import helpers
from solver_core.jit import bind
def entry(x):
    return helpers_function(x) * 2
helpers_function = helpers.helper
if sys.argv[1:]:
    file = pathlib.Path(sys.argv[1])
    file.write_text(file.read_text().replace(*sys.argv[2:]))
print(bind(entry).call(10, 0), "numba" in sys.modules)
"""


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Gives the kernel's result, and whether it had to be compiled."""
    monkeypatch.setenv("CANTOR_LAB_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")
    (tmp_path / "helpers.py").write_text(KERNEL)
    return lambda *edit: subprocess.check_output([sys.executable, "-c", CODE, *edit], text=True, cwd=tmp_path).split()


def test_a_kernel_is_cached_under_the_code_that_was_compiled(run, tmp_path):
    assert run("helpers.py", "STEP = 1", "STEP = 2") == ["22", "True"]  # As after a pull with the window open.
    (old,) = (tmp_path / "cache").rglob("*.bin")
    assert run() == ["24", "True"]
    assert run("helpers.py", "STEP = 2", "STEP = 1") == ["24", "False"]
    old.write_bytes(old.read_bytes()[:-9])
    assert run() == ["22", "True"]


def test_a_compiler_replaced_in_mid_run_saves_nothing(run, tmp_path):
    for folder in ("solver_core", "resources"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    assert run("solver_core/jit/backend.py", "speed_level=3", "speed_level=2") == ["22", "True"]
    assert not list(tmp_path.glob("cache/*/*.bin"))


def test_only_our_own_old_folders_are_pruned(run, tmp_path):
    cache, kernel = tmp_path / "cache", f"descend-{'0' * 24}.bin"
    old, mixed, recent, link = (cache / f"kernels-{digit * 16}" for digit in "1234")
    kept = [mixed / "notes.txt", recent / kernel, cache / "kernels-mine" / kernel, tmp_path / "elsewhere" / kernel]
    for file in (old / kernel, mixed / kernel, *kept):
        file.parent.mkdir(parents=True, exist_ok=True)
        file.touch()
    link.symlink_to(tmp_path / "elsewhere")
    for folder in (old, mixed, cache / "kernels-mine", tmp_path / "elsewhere"):
        os.utime(folder, (time.time() - 10**6,) * 2)
    run()
    assert not old.exists() and not (mixed / kernel).exists() and all(file.exists() for file in kept)


def test_a_processor_gets_only_a_level_that_it_has_in_full():
    def level(triple, lacking):
        return processor_for(
            triple, "own", {name: name != lacking for name in ("sse2", *LEVELS["x86-64-v4"].split())}
        ).cpu

    found = [level("x86_64-linux", lacking) for lacking in ("", "avx512bw", "bmi2")]
    assert found == ["x86-64-v4", "x86-64-v3", "x86-64"]
    assert level("ppc64le-linux", "") == processor_for("x86_64-linux", "own", {}).cpu == "own"


def test_kernels_made_on_one_mac_fit_another():
    builder, user = "arm64-apple-darwin23.4.0", "arm64-apple-darwin25.1.0"
    assert system_of(builder) == system_of(user) != system_of("x86_64-apple-darwin23.4.0")
    assert processor_for(builder, "apple-m2", {"bf16": True}) == processor_for(user, "apple-m4", {"sme": True})


pytestmark = pytest.mark.thorough
