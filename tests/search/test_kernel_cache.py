import subprocess
import sys

CODE = """
import numpy as np
from solver_core import rng
from solver_core.jit import backend, compiled
compile_anew, made = backend._compile, []
backend._compile = lambda *arguments: made.append(1) or compile_anew(*arguments)
state = rng.generator_state(1)
print(compiled(rng.next_bits, state)(state) == np.random.SFC64(1).random_raw(), bool(made))
"""


def test_a_kernel_compiles_once_from_any_folder_and_again_if_damaged(tmp_path, monkeypatch):
    monkeypatch.setenv("CANTOR_LAB_CACHE", str(tmp_path / "cache"))

    def right_and_compiled(folder):
        return subprocess.check_output([sys.executable, "-c", CODE], text=True, cwd=folder).split()

    assert right_and_compiled(tmp_path) == ["True", "True"]
    assert right_and_compiled(tmp_path / "cache") == ["True", "False"]
    (file,) = (tmp_path / "cache").rglob("*.bin")
    file.write_bytes(file.read_bytes()[:-9])
    assert right_and_compiled(tmp_path) == ["True", "True"]
