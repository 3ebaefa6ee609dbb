"""The real window during runs on pr1002 and ta111 (500 jobs, 20 machines). It needs a display, such as xvfb-run's."""

import statistics
import time

import numpy as np
from PySide6.QtCore import QEvent, QObject, Qt, QTimer

from cantor_gui.application import new_window
from cantor_gui.self_test import Driver
from cantor_gui.solve.player import IDLE, PLAYING
from solver_core.operators.registry import OPERATORS
from solver_core.search.run import Run
from solver_core.watching.descriptions import duration
from tests.benchmarks.measuring import path_of, timed

COLUMNS = ("run", "frames/s", "longest stall", "speed against no window", "Stop answers in")
REPEATS = 3
RUNS = (("pr1002", "cb2", "ils", 2), ("pr1002", "cb2", "sa", 2), ("ta111", "insertion", "ils", 2))


class Meter(QObject):
    """Counts the canvas's repaints, and notes when a 10 ms timer gets its turn."""

    def __init__(self, tab):
        super().__init__()
        self.player, self.frames, self.ticks = tab.player, 0, []
        tab.stage.canvases[0].installEventFilter(self)
        self.timer = QTimer(self, interval=10, timerType=Qt.TimerType.PreciseTimer)
        self.timer.timeout.connect(lambda: self.ticks.append(time.perf_counter()))
        self.timer.start()

    def eventFilter(self, watched, event):
        self.frames += event.type() == QEvent.Type.Paint
        return False


def watched(driver, meter, stop_after=None):
    """Seconds from the click to the end, frames a second, and the longest stall."""
    tab, ends = driver.window.solve, []
    tab.player.finished.connect(note := lambda _: ends.append(time.perf_counter()))
    meter.frames, meter.ticks, began = 0, [], time.perf_counter()
    tab.transport.run.trigger()
    if stop_after:
        driver.wait(lambda: tab.player.state == PLAYING and time.perf_counter() > began + stop_after)
        began = time.perf_counter()
        tab.transport.stop.trigger()
    driver.wait(lambda: tab.player.state == IDLE)
    tab.player.finished.disconnect(note)
    stall, frames = np.diff(meter.ticks).max(), meter.frames
    driver.wait()
    return ends[0] - began, frames / (ends[0] - began), stall


def rows():
    driver = Driver(new_window())
    tab, meter = driver.window.solve, Meter(driver.window.solve)
    tab.transport.set_speed("Flat out")
    for name, key, search, seconds in RUNS:
        driver.window.open_file(path_of(name)) if name == "pr1002" else driver.window.opener.choose(name)
        driver.wait()
        tab.setup.operator.set_value(OPERATORS[key])
        tab.setup.search.choose(search)
        tab.setup.limits["seconds"].set_value(seconds)
        config, measured = tab.setup.config, []
        stopping = max(watched(driver, meter, stop_after=0.2)[0] for _ in range(REPEATS))
        for _ in range(REPEATS):
            alone, result = timed(lambda config=config: Run(tab.instance, config).finish())
            driver.wait()
            taken, rate, stall = watched(driver, meter)
            measured.append((rate, stall, tab.past.runs[-1].result.neighbors / taken / (result.neighbors / alone)))
        rates, stalls, speeds = zip(*measured, strict=True)
        rate, speed = statistics.median(rates), statistics.median(speeds)
        yield f"{name}: {config.label}", f"{rate:.0f}", duration(max(stalls)), f"{speed:.0%}", duration(stopping)
    driver.close()
