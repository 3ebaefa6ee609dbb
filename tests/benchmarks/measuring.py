import functools
import time

from solver_core import load_instance
from solver_core.library.catalogue import built_in
from solver_core.watching.descriptions import duration
from tests.support import instances_folder


def path_of(name):
    return next(path for suffix in ("tsp", "atsp", "dat") for path in instances_folder().rglob(f"{name}.{suffix}"))


@functools.cache
def instance_called(name):
    return load_instance(name if name in built_in() else path_of(name))


def timed(work, *arguments, **options):
    """Wall-clock seconds, and the result."""
    began = time.perf_counter()
    result = work(*arguments, **options)
    return time.perf_counter() - began, result


def row(work, ours, peer, theirs, target=None):
    ratio = theirs / ours
    wanted = "" if target is None else f"{round(target, 2):,g}×" + ", missed" * bool(ratio < target)
    return work, duration(ours), f"{peer}: {duration(theirs)}", f"{ratio:,.{0 if ratio > 20 else 2}f}×", wanted
