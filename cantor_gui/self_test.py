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
from cantor_gui.window import Window
from solver_core import evaluate, paths, solve
from solver_core.errors import describe
from solver_core.operators.registry import OPERATORS

_PATIENCE_SECONDS = 180
_SQUARE = "DIMENSION: 4\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 4\n3 3 0\n4 0 4\n"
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
        """Without a condition, until no work is left."""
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
        self.window.services.tasks.shut_down()
        self.window.hide()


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
    (row,) = csv.DictReader((folder / "runs.csv").read_text(encoding="utf-8").splitlines())
    expected, labels = solve(row["instance"], seed=int(row["seed"])), tuple(map(int, row["permutation"].split()))
    _require(labels == expected.permutation, "the exported tour is the API's")
    _require(int(row["cost"]) == evaluate(row["instance"], labels) < expected.start_cost, "the exported cost is right")
    _require(b"<svg" in tab.stage.canvases[0].exported(".svg"), "the picture exports")


def _check_study(driver: Driver, folder: Path) -> None:
    window = driver.window
    (folder / "square.tsp").write_text(_SQUARE)
    window.browser.transfers.import_paths([folder / "square.tsp"])
    driver.wait()
    form = window.study.form
    form.set_instances(["square", "uniform30"])
    form.tick_operators((OPERATORS["cb2"], OPERATORS["cb3"]))
    form.searches["sa"].setChecked(False)
    window.study.start_button.click()
    driver.wait()
    window.results.export_to(["csv", "xlsx", "latex", "png", "svg", "pdf", "html"], folder / "study")
    driver.wait()
    _require(all((folder / "study" / name).stat().st_size for name in _EXPORTS), "every export is written")
    runs = csv.DictReader((folder / "study" / "runs.csv").read_text(encoding="utf-8").splitlines())
    _require({run["cost"] for run in runs if run["instance"] == "square"} == {"14"}, "the study finds the optimum")


def run_self_test(screenshot: Path | None) -> int:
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
            _check_study(driver, Path(folder))
        except Exception as error:
            print(f"Self-test failed: {describe(error)}", file=sys.stderr)
            return 1
        finally:
            driver.close()
    print("Self-test passed.")
    return 0
