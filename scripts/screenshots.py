"""Retakes the manual's pictures: xvfb-run -a python -m scripts.screenshots [FOLDER]"""

import os
import sys
import tempfile
from contextlib import closing
from pathlib import Path

from PySide6.QtWidgets import QWidget

from cantor_gui.application import new_window
from cantor_gui.browser.table_dialog import TableDialog
from cantor_gui.results.import_dialog import ImportDialog
from cantor_gui.self_test import Driver
from solver_core import paths
from solver_core.operators.pattern import Pattern
from solver_core.operators.registry import OPERATORS

IMAGES = Path(__file__).resolve().parent.parent / "docs" / "images"
_TABLE = """Depots, spring 2025
City;Latitude;Longitude
Oslo;59,91;10,75
Helsinki;60,17;24,94
Warsaw;52,23;21,01
Vienna;48,21;16,37
Rome;41,90;12,50
Madrid;40,42;-3,70
Paris;48,86;2,35
Dublin;53,35;-6,26
"""
_RESULTS = """Instance,n,Best known,GA best,GA mean,Tabu best,Tabu mean
Ta01,20,1278,1278,1291,1297,1317
Ta02,20,1359,1365,1373,1366,1400
Ta03,20,1081,1081,1098,1098,1113
Ta04,20,1293,1299,1312,1309,1326
Ta05,20,1235,1235,1243,1250,1275
Ta06,20,1195,1195,1204,1210,1230
"""


def take_all(driver: Driver, folder: Path) -> None:
    """Work the window as a user would, and save a picture at each stop."""
    window, solve = driver.window, driver.window.solve

    def take(name: str, part: QWidget = window) -> None:
        driver.wait()
        driver.wait()  # The layout follows a finished figure one round of events later.
        window.toast.hide()
        part.grab().save(str(folder / f"{name}.png"))

    def run(instance: str, search: str) -> None:
        window.opener.choose(instance)
        driver.wait()
        solve.setup.search.choose(search)
        solve.transport.run.trigger()
        driver.wait()

    window.resize(1280, 700)
    window.begin()
    driver.wait()
    solve.transport.set_speed("Flat out")
    run("rings150", "sa")
    take("solve")
    solve.setup.operator.design()
    window.designer.form.words.setCurrentRow(1)
    take("designer", window.designer)
    window.designer.reject()
    solve.setup.search.choose("ils")
    solve.race_operators([OPERATORS[key] for key in ("cb2", "reversal", "swap")])
    take("race")
    window.themes.choose("Dark")
    solve.setup.operator.choice.setCurrentText("CB-1")
    run("sparse30", "sa")
    take("assignment")
    window.themes.choose("Light")
    solve.setup.operator.choice.setCurrentText("Insertion")
    solve.setup.limits["iterations"].setText("40")
    run("ta011", "ils")
    solve.options.variant.choose(1)
    driver.wait()
    take("flow-shop")
    window.opener.paste(_TABLE)
    driver.wait()
    (dialog,) = window.findChildren(TableDialog)
    take("table", dialog)
    dialog.accept()
    driver.wait()
    solve.setup.limits["iterations"].clear()
    solve.setup.operator.choice.setCurrentText("CB-2")
    run(window.opener.name, "ils")
    solve.drawer.handles["Solution"].click()
    take("solution")
    window.tabs.setCurrentWidget(window.explain)
    driver.wait()
    take("explain")
    window.opener.choose("dust64")
    driver.wait()
    window.explain.pages.setCurrentIndex(1)
    take("why")
    window.tabs.setCurrentWidget(window.study)
    window.study.new_study.start.trigger()
    driver.wait()
    take("results")
    window.results.imports.preview(_RESULTS)
    (importing,) = window.findChildren(ImportDialog)
    importing.into.choose(None)
    importing.into.activated.emit(0)
    take("import", importing)
    importing.reject()
    window.opener.choose("ta041")
    driver.wait()
    window.tabs.setCurrentWidget(window.study)
    window.study.discover_from(Pattern("1,1-5:BA/2-5,1:BA"), solve.instance)
    window.study.discover.minutes.setText("2")
    window.study.discover.start.trigger()
    board = window.study.monitor.race_view.board
    driver.wait(lambda: len(window.study.monitor.race_view.funnel.fields) > 1 and not board.rows[-1].is_in)
    window.toast.hide()
    window.grab().save(str(folder / "races.png"))
    take("discovery")


def main() -> None:
    """Take the pictures in a scratch data folder, with the user's kernels."""
    (folder := Path(sys.argv[1]) if sys.argv[1:] else IMAGES).mkdir(parents=True, exist_ok=True)
    os.environ["CANTOR_LAB_CACHE"] = str(paths.cache_folder())
    with tempfile.TemporaryDirectory() as home:
        os.environ["CANTOR_LAB_HOME"] = home
        driver = Driver(new_window())
        with closing(driver):
            take_all(driver, folder)


if __name__ == "__main__":
    main()
