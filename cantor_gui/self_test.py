"""cantor-lab --self-test: works the real window, in a scratch data folder, and checks what comes out."""

import csv
import os
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QEventLoop, QTimer

from cantor_gui.application import new_window
from cantor_gui.drawing.printing import Sheet
from cantor_gui.window import Window
from solver_core import Result, evaluate, paths, solve
from solver_core.errors import describe
from solver_core.operators.registry import OPERATORS
from solver_core.preferences import named_operator

_PATIENCE_SECONDS = 180
_SQUARE = "DIMENSION: 4\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 4\n3 3 0\n4 0 4\n"
_PLUGIN = """
from solver_core import custom_operator, custom_problem

@custom_operator(positions=2)
def exchange(x, i, j):
    x[i], x[j] = x[j], x[i]

def misplaced(order):
    return sum([order[k] != k for k in range(len(order))])

sorting = custom_problem("sorting", 12, misplaced)
"""
_EXPORTS = (
    "runs.csv",
    "friedman.csv",
    "study.xlsx",
    "tables.tex",
    "figure6.png",
    "figure6.svg",
    "figure6.pdf",
    "report.html",
)


class Driver:
    """Waits on a window, and raises whatever goes wrong in it."""

    def __init__(self, window: Window) -> None:
        self.window, self._errors = window, list[BaseException]()
        window.services.tasks.failed.connect(self._errors.append)
        sys.excepthook = lambda kind, error, trace: self._errors.append(error)

    def wait(self, condition: Callable[[], object] | None = None) -> None:
        """Run the window until the condition holds, or without one until no work is left."""
        deadline, loop = time.monotonic() + _PATIENCE_SECONDS, QEventLoop()
        while True:
            QTimer.singleShot(20, loop.quit)
            loop.exec()
            if self._errors:
                raise self._errors[0]
            if condition() if condition else not self.window.services.tasks.running:
                return
            _require(time.monotonic() < deadline, "the window answers")

    def close(self) -> None:
        self.window.shut_down()
        sys.excepthook = sys.__excepthook__


def _require(holds: bool, claim: str) -> None:
    if not holds:
        raise RuntimeError(f"it is not so that {claim}")


def _check_solving(driver: Driver, folder: Path) -> None:
    tab = driver.window.solve
    tab.transport.set_speed("Flat out")
    tab.transport.run.trigger()
    driver.wait()
    tab.exports.write_runs(folder / "runs.csv")
    driver.wait()
    (row,) = csv.DictReader((folder / "runs.csv").read_text(encoding="utf-8-sig").splitlines())
    expected, labels = solve(row["instance"], seed=int(row["seed"])), tuple(map(int, row["permutation"].split()))
    _require(labels == expected.permutation, "the exported tour is the API's")
    _require(int(row["cost"]) == evaluate(row["instance"], labels) < expected.start_cost, "the exported cost is right")
    for printable in tab.exports.printables():
        for file_format, sign in (("png", b"PNG"), ("svg", b"<svg"), ("pdf", b"%PDF")):
            _require(
                sign in printable.render(Sheet(file_format, 4, 3, 100))[:400], f"the {file_format} picture exports"
            )


def _run(driver: Driver, instance: str, operator: str, search: str) -> Result:
    tab = driver.window.solve
    driver.window.opener.choose(instance)
    driver.wait()
    tab.setup.operator.set_value(named_operator(operator))
    tab.setup.search.choose(search)
    tab.transport.run.trigger()
    driver.wait()
    result = tab.past.runs[-1].result
    _require((result.instance, result.operator, result.search) == (instance, operator, search), f"{instance} is run")
    return result


def _check_flow_shop_and_tabu_search(driver: Driver) -> None:
    driver.window.solve.setup.limits["iterations"].setText("200")
    result = _run(driver, "ta001", "insertion", "tabu")
    _require(1278 <= result.cost == evaluate("ta001", result.permutation) < 1400, "tabu search solves a flow shop")


def _check_plugin(driver: Driver, folder: Path) -> None:
    (folder / "own.py").write_text(_PLUGIN)
    driver.window.services.settings.setValue("plugins/warned", 1)
    driver.window.plugins.troubled.connect(lambda text: _require(False, f"the plug-in loads ({text})"))
    driver.window.plugins.open_file(folder / "own.py")
    driver.wait()
    _require(_run(driver, "sorting", "exchange", "ls").cost == 0, "a plug-in's operator solves its problem")


def _check_study(driver: Driver, folder: Path) -> None:
    window = driver.window
    (folder / "square.tsp").write_text(_SQUARE)
    window.browser.transfers.import_paths([folder / "square.tsp"])
    driver.wait()
    form = window.study.form
    form.instances.set_names(["square", "uniform30"])
    form.operators.tick((OPERATORS["cb2"], OPERATORS["cb3"]))
    form.searches.tick(("ls",))
    window.study.new_study.start.trigger()
    driver.wait()
    window.results.export_to(["csv", "xlsx", "latex", "png", "svg", "pdf", "html"], folder / "study")
    driver.wait()
    _require(all((folder / "study" / name).stat().st_size for name in _EXPORTS), "every export is written")
    runs = csv.DictReader((folder / "study" / "runs.csv").read_text(encoding="utf-8-sig").splitlines())
    _require({run["cost"] for run in runs if run["instance"] == "square"} == {"14"}, "the study finds the optimum")


def run_self_test(screenshot: Path | None) -> int:
    """Run the self-test, and return the exit status. With a `screenshot`, it saves a picture of the window there."""
    os.environ["CANTOR_LAB_CACHE"] = str(paths.cache_folder())  # The user's kernels serve, and are kept.
    with tempfile.TemporaryDirectory(prefix="cantor-lab-", ignore_cleanup_errors=True) as folder:
        os.environ["CANTOR_LAB_HOME"] = folder
        driver = Driver(new_window())
        try:
            driver.window.begin()
            driver.wait()
            _check_solving(driver, Path(folder))
            if screenshot:
                _require(driver.window.grab().save(str(screenshot), "PNG"), f"{screenshot} can be written")
            _check_flow_shop_and_tabu_search(driver)
            _check_plugin(driver, Path(folder))
            _check_study(driver, Path(folder))
        except Exception as error:
            print(f"Self-test failed: {describe(error)}", file=sys.stderr)
            return 1
        finally:
            driver.close()
    print("Self-test passed.")
    return 0
