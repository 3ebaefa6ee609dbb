"""Plug-ins among other modules: imported themselves, and importing the files beside them."""

import subprocess
import sys

from solver_core import evaluate, plugins, solve
from tests.support import ROOT

USER = """
from solver_core import custom_problem
from helper import SCALE
def first(order):
    return SCALE * int(str(order[0] + 1))
custom_problem({name!r}, 4, first)
"""


def test_a_plugin_can_be_imported_and_solve_meanwhile(tmp_path):
    text = (ROOT / "examples" / "or_opt.py").read_text() + "from solver_core import solve\nsolve('dense12', or_opt)\n"
    (tmp_path / "or_opt.py").write_text(text)
    subprocess.run([sys.executable, "-c", "import or_opt"], cwd=tmp_path, check=True, timeout=200)


def test_each_plugin_imports_the_files_beside_it_as_they_are_now(tmp_path):
    def load(name, scale):
        (folder := tmp_path / name).mkdir(exist_ok=True)
        (folder / "helper.py").write_text(f"SCALE = {scale}\n")
        (folder / "mine.py").write_text(USER.format(name=name))
        return plugins.load_plugin(folder / "mine.py").instances[0]

    path = list(sys.path)
    problems = [load("one", 2), load("two", 3), load("one", 5)]
    assert [evaluate(problem, [1, 2, 3, 4]) for problem in problems] == [2, 3, 5]
    assert solve(problems[0], "swap").cost == 2
    assert sys.path == path and "helper" not in sys.modules
