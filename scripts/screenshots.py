"""Retakes the manual's screenshots: xvfb-run -a -s "-screen 0 1280x720x24" .venv/bin/python -m scripts.screenshots"""

import os
import tempfile
from pathlib import Path

from cantor_gui.application import new_window
from cantor_gui.browser.table_dialog import TableDialog
from cantor_gui.self_test import Driver
from solver_core import paths

IMAGES = Path(__file__).resolve().parent.parent / "docs" / "images"
_TABLE = """Depots, spring 2025
Oslo;59,91;10,75
Helsinki;60,17;24,94
Warsaw;52,23;21,01
Vienna;48,21;16,37
Rome;41,90;12,50
Madrid;40,42;-3,70
Paris;48,86;2,35
Dublin;53,35;-6,26
"""


def take_all(driver: Driver) -> None:
    window, solve = driver.window, driver.window.solve

    def take(name: str) -> None:
        window.toast.hide()
        driver.wait(lambda: True)
        window.grab().save(str(IMAGES / f"{name}.png"))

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
    solve.race.submit()
    driver.wait()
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
    dialog.grab().save(str(IMAGES / "table.png"))
    dialog.reject()
    window.tabs.setCurrentWidget(window.explain)
    driver.wait()
    take("explain")
    window.tabs.setCurrentWidget(window.study)
    window.study.new_study.start.trigger()
    driver.wait()
    window.results.select("findings")
    take("results")


def main() -> None:
    IMAGES.mkdir(parents=True, exist_ok=True)
    os.environ["CANTOR_LAB_CACHE"] = str(paths.cache_folder())
    with tempfile.TemporaryDirectory() as home:
        os.environ["CANTOR_LAB_HOME"] = home
        driver = Driver(new_window())
        take_all(driver)
        driver.close()


if __name__ == "__main__":
    main()
