"""Plays one run, or a race of several, at a chosen speed. One thread plays; any other may steer and take snapshots."""

import math
import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from solver_core.cancellation import Checkpoint
from solver_core.problems.instance import Instance
from solver_core.search.config import Config
from solver_core.search.engine.run_state import TARGET
from solver_core.search.run import SLICE_WORK
from solver_core.search.workers import further_configs, merit, side_by_side
from solver_core.watching.history import Frame, History
from solver_core.watching.past_runs import PastRun
from solver_core.watching.stopwatch import Stopwatch

# Each speed, and about how many seconds it makes a short run last.
SPEEDS = {"Move by move": math.inf, "Very slow": 60.0, "Slow": 15.0, "Normal": 5.0, "Fast": 1.5, "Flat out": 0.0}
_MOVE_SECONDS = 0.5
_IDLE_SECONDS = 0.01
_FIRST_SHARE = 20  # A race's clock starts at this fraction of the quickest lane's time.


class LaneState(NamedTuple):
    """A copy of what the window shows of one run."""

    frame: Frame
    trace: np.ndarray
    gains: list[tuple[str, int, float]]
    finished: bool
    kind_shares: tuple[float, ...]  # Empty unless the operator learns.
    censuses: np.ndarray  # Empty unless the search keeps a population.


class Playback:
    """Plays runs at a `speed`, which is one of SPEEDS. That and `paused` may be set from any thread.

    With several `workers`, a single run has unseen companions with other seeds, and only the best of all is reported.
    """

    def __init__(
        self, instance: Instance, configs: Sequence[Config], speed: str, paused: bool = False, workers: int = 1
    ) -> None:
        self.instance, self.configs, self._workers = instance, configs, workers
        self.speed, self.paused = speed, paused
        self.stopped = False
        self._wanted_steps = deque[None]()
        self._pending = deque[list[LaneState]](maxlen=1)
        self._wake = threading.Event()
        self._lanes: list[History] = []
        self._due_steps = self._clock = 0.0  # How far a single run may go by now, and a race's lanes.

    def step(self) -> None:
        """Pause after one more move."""
        self.paused = True
        self._wanted_steps.append(None)

    def stop(self) -> None:
        self.stopped = True
        self._wake.set()

    def take(self) -> list[LaneState] | None:
        """The newest snapshot of each lane, if there is one that has not been taken."""
        return self._pending.pop() if self._pending else None

    def play(self, checkpoint: Checkpoint, ready: Callable[[], None]) -> list[PastRun]:
        """Set the runs up, call `ready`, and play them until all have ended or Stop is pressed."""
        self._lanes = [History(Stopwatch(self.instance, config, checkpoint)) for config in self.configs]
        self._publish()
        ready()
        if self._workers == 1:
            return [self._ended(lane) for lane in self._play_lanes(checkpoint)]
        (seen,) = self._lanes
        unseen = further_configs(seen.stopwatch.config, self._workers)
        jobs = [partial(self._play_worker, config, checkpoint) for config in (None, *unseen)]
        return [self._ended(min(side_by_side(jobs, self.stop), key=lambda lane: merit(lane.run)))]

    def _play_worker(self, config: Config | None, checkpoint: Checkpoint) -> History:
        """Play an unseen run of `config` flat out, or without one the lane in view. Reaching the target ends all."""
        lane = History(Stopwatch(self.instance, config, checkpoint)) if config else self._play_lanes(checkpoint)[0]
        while not lane.run.finished and not self.stopped:
            checkpoint()
            if self.paused:
                self._wake.wait(_IDLE_SECONDS)
            else:
                lane.advance()
        if lane.run.tally.status == TARGET:
            self.stop()
        lane.run.stop()
        return lane

    def _play_lanes(self, checkpoint: Checkpoint) -> list[History]:
        """Play the lanes in view until all have ended or Stop is pressed, and return them."""
        due_moves: dict[History, int] = dict.fromkeys(self._lanes, 0)
        then = moved_at = time.monotonic()
        changed = False
        while (going := [lane for lane in self._lanes if not lane.run.finished]) and not self.stopped:
            checkpoint()
            now, duration, paused = time.monotonic(), SPEEDS[self.speed], self.paused
            passed, then = now - then, now
            if paused or duration == math.inf:
                behind = [lane for lane in going if lane.run.tally.moves < due_moves[lane]]
                if not behind and (self._wanted_steps or (not paused and now - moved_at > _MOVE_SECONDS)):
                    if self._wanted_steps:
                        self._wanted_steps.pop()
                    due_moves, moved_at, behind = {lane: lane.run.tally.moves + 1 for lane in going}, now, going
                for lane in behind:
                    lane.advance(moves=due_moves[lane])
            elif len(self._lanes) > 1:
                behind = self._race(going, passed, duration)
            else:
                # A run that takes about as long by itself needs no brake.
                (lane,), paced = going, duration > 2 * going[0].stopwatch.expected()[1]
                behind = going if not paced or self._earn(lane, passed, duration) else []
                if behind:
                    lane.advance(SLICE_WORK, **({"steps": int(self._due_steps)} if paced else {}))
            changed = changed or bool(behind)
            if changed and not self._pending:
                self._publish()
                changed = False
            if not behind:
                self._wake.wait(_IDLE_SECONDS)
        return self._lanes

    def _race(self, going: list[History], passed: float, duration: float) -> list[History]:
        """Advance the lane with the least search time, if the race's clock is ahead of it. Returns that lane.

        The clock speeds up as it goes, so that a lane of a millisecond can be watched beside one of a second.
        """
        lane, totals = min(going, key=lambda lane: lane.run.seconds), [ln.stopwatch.expected()[1] for ln in self._lanes]
        if duration <= 2 * sum(totals):
            lane.advance(SLICE_WORK // len(going))
            return [lane]
        first = max(1e-6, min(totals) / _FIRST_SHARE)
        self._clock = max(self._clock, first) * (max(2 * first, *totals) / first) ** (min(passed, 0.1) / duration)
        if (ahead := self._clock - lane.run.seconds) <= 0:
            return []
        steps, seconds = lane.stopwatch.expected()
        lane.advance(SLICE_WORK // len(going), steps=lane.run.tally.steps + 1 + int(ahead * steps / max(seconds, 1e-6)))
        return [lane]

    def _earn(self, lane: History, passed: float, duration: float) -> bool:
        """Credit the steps that the time passed allows, and say whether one is due."""
        rate, steps = max(1 / _MOVE_SECONDS, lane.stopwatch.expected()[0] / duration), lane.run.tally.steps
        self._due_steps = min(max(self._due_steps, steps) + rate * passed, steps + 1 + rate * 0.2)
        return bool(self._due_steps >= steps + max(1, rate * _IDLE_SECONDS))

    def _publish(self) -> None:
        self._pending.append([self._state_of(lane) for lane in self._lanes])

    def _state_of(self, lane: History) -> LaneState:
        """The state to draw. For a population that is its best member, unless the user is following single moves."""
        run, censuses, is_stepping = lane.run, lane.censuses(), self.paused or SPEEDS[self.speed] == math.inf
        frame = lane.best_frame() if len(censuses) and not is_stepping else lane.frame()
        return LaneState(frame, lane.trace(), run.gains(), run.finished, run.kind_shares(), censuses)

    def _ended(self, lane: History) -> PastRun:
        frames, result, config = [*lane.improvements, lane.best_frame()], lane.stopwatch.result(), lane.stopwatch.config
        fingerprint = self.instance.data.fingerprint
        return PastRun(
            config,
            result,
            lane.trace(),
            lane.run.gains(),
            fingerprint,
            self.instance,
            frames,
            lane.run.local_optima,
            lane.censuses(),
        )
