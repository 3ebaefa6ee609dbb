"""What a finished run gives."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Result:
    """`permutation` holds labels from 1. `deviation` is the percentage above `best_known`, where defined."""

    instance: str
    n: int
    operator: str
    search: str
    seed: int
    cost: float
    start_cost: float
    best_known: float | None
    deviation: float | None
    moves: int
    neighbors: int
    seconds: float
    stop_reason: str
    permutation: tuple[int, ...]


def deviation(cost: float, best_known: float | None) -> float | None:
    if best_known is None:
        return None
    if best_known == 0:
        return 0.0 if cost == 0 else None
    return 100 * (cost - best_known) / abs(best_known)
