"""From starting the process to the drawn window, and to the result of clicking Run at once. It needs a display."""

import os
import statistics
import subprocess
import sys
import tempfile
import time

from solver_core.watching.descriptions import duration

COLUMNS = ("kernel cache", "window", "first result")
CODE = """
import time
from cantor_gui.application import new_window
from cantor_gui.self_test import Driver
driver = Driver(window := new_window())
window.begin()
driver.wait(lambda: window.solve.instance)
print(time.time())
window.solve.transport.set_speed("Flat out")
window.solve.transport.run.trigger()
driver.wait(lambda: window.solve.past.runs)
print(time.time())
driver.close()
"""


def launch(cache):
    with tempfile.TemporaryDirectory() as home:  # An earlier launch's past run would pass for this one's result.
        began, folders = time.time(), {"CANTOR_LAB_CACHE": cache, "CANTOR_LAB_HOME": home}
        printed = subprocess.check_output([sys.executable, "-c", CODE], env=os.environ | folders)
    return [float(moment) - began for moment in printed.split()]


def rows():
    with tempfile.TemporaryDirectory() as cache:
        for state, launches in (("empty", 1), ("warm", 5)):
            measured = zip(*(launch(cache) for _ in range(launches)), strict=True)
            yield state, *(duration(statistics.median(seconds)) for seconds in measured)
