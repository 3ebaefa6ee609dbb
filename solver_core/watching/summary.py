"""Runs in words and rows: what one will take, and what finished ones gave."""

from collections.abc import Sequence

from solver_core.analysis.results import operator_term, search_term
from solver_core.analysis.table import Cell, Column, Table, shown
from solver_core.operators.registry import pass_size
from solver_core.problems.instance import Instance
from solver_core.search.result import deviation
from solver_core.search.settings import Config
from solver_core.watching.history import Frame
from solver_core.watching.playback import PastRun

_SLOW_PASS = 5e7  # About a second, where each neighbour must be priced by itself.


def effort(instance: Instance, config: Config) -> str:
    if not config.search.makes_passes:
        return config.search.effort(instance)
    fewest, most = pass_size(config.operator, instance.n)
    size = f"{most:,}" if fewest == most else f"{fewest:,} to {most:,}"
    return f"A pass has {size} neighbours." + " Expect a long run: set a limit." * _is_slow(instance, config, most)


def _is_slow(instance: Instance, config: Config, size: int) -> bool:
    key, tour = config.operator.key, instance.problem == "tsp"
    if key.startswith(("cb1", "cb:3:straight:2:best")) and getattr(config.search, "strategy", "") == "best":
        size = instance.n**2 if tour else size // instance.n
    return size * (1 if tour or key == "swap" else instance.n) > _SLOW_PASS


def duration(seconds: float) -> str:
    """To three digits, in the unit that suits it."""
    seconds = float(f"{seconds:.3g}")
    for unit, factor in (("s", 1), ("ms", 1e3), ("µs", 1e6)):
        if seconds * factor >= 1 or not seconds:
            return f"{seconds * factor:,.6g} {unit}"
    return f"{seconds * 1e9:.3g} ns"


def standing(instance: Instance, frame: Frame) -> str:
    gap = deviation(frame.best_cost, instance.best_known)
    facts = [f"Cost {shown(frame.cost)}", *[f"best {shown(frame.best_cost)}"] * (frame.best_cost != frame.cost)]
    facts += [] if gap is None else [f"DBKS {gap:.2f}%"]
    return "  ·  ".join(
        [
            *facts,
            f"NNG {frame.neighbors:,}",
            f"{frame.moves:,} move" + "s" * (frame.moves != 1),
            duration(frame.seconds),
        ]
    )


def runs_table(runs: Sequence[PastRun]) -> Table:
    plain = "seed cost start_cost best_known deviation moves neighbors seconds stop_reason".split()  # noqa: SIM905
    settings = ["t0", "tf", "alpha", "delta", "unit"]
    limits = ["max_seconds", "max_neighbors", "target", "max_iterations"]
    rows: list[list[Cell]] = [
        [
            instance.name,
            instance.n,
            operator_term(config.operator),
            search_term(result.search),
            *(getattr(result, name) for name in plain),
            config.start if isinstance(config.start, str) else " ".join(map(str, config.start)),
            *(getattr(config.search, name, None) for name in settings),
            *vars(config.limits).values(),
            " ".join(map(str, result.permutation)),
        ]
        for instance, config, result, _, _ in runs
    ]
    keys = ["instance", "n", "operator", "search", *plain, "start", *settings[:4], "temperature_unit", *limits]
    return Table("runs", "Runs", [Column(key, key) for key in [*keys, "permutation"]], rows)
