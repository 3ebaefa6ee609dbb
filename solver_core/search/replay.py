"""Repeats a finished run exactly, though the clock ended it."""

from dataclasses import replace

from solver_core.search.config import MAX_NEIGHBOURS, Config
from solver_core.search.engine.run_state import REASONS, STOPPED, TIME_LIMIT


def replay_config(config: Config, stop_reason: str, neighbors: int) -> Config:
    """What repeats a run of `config` that ended for this reason, after so many `neighbors`.

    A time limit, or a stop by the user, becomes the number of neighbours that it allowed.
    """
    by_clock = stop_reason in (REASONS[TIME_LIMIT], REASONS[STOPPED])
    limit = max(1, neighbors) if by_clock else config.limits.neighbors
    if config.limits.seconds and config.search.endless:  # With no limit at all, it would stop at its default one.
        limit = limit or MAX_NEIGHBOURS
    return replace(config, limits=replace(config.limits, seconds=None, neighbors=limit))
