"""The numbers of a flow shop whose cost is a sum over its jobs."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from solver_core.errors import InputError
from solver_core.problems.data import MAX_COST, fixed_point
from solver_core.problems.flow_shop.data import FlowShopData, completions

_WEIGHT_DIGITS = 10**5  # Weights with many decimals are rounded to whole numbers of at most this size.


class JobSumData(FlowShopData):
    """The cost of an order is the sum of weight × max(0, end − due date) over its jobs."""

    @property
    def due(self) -> np.ndarray:
        raise NotImplementedError

    @property
    def weights(self) -> np.ndarray:
        raise NotImplementedError

    @property
    def cost_bound(self) -> float:
        return (super().cost_bound + float(np.abs(self.due).max())) * max(1.0, self.weights.astype(float).sum())

    def cost(self, order: np.ndarray) -> int:
        ends = completions(self.times[order])[:, -1]
        return int(self.weights[order] @ np.maximum(0, ends - self.due[order]))


class FlowTimeData(JobSumData):
    """The cost of an order is its total flow time: as if every job were due at once, with weight 1."""

    problem, label = "flowtime", "flow shop by flow time"

    @property
    def due(self) -> np.ndarray:
        return np.zeros(self.n, np.int64)

    @property
    def weights(self) -> np.ndarray:
        return np.ones(self.n, np.int64)


@dataclass(frozen=True, eq=False)
class TardinessData(JobSumData):
    """The cost of an order is its total weighted tardiness. The second matrix has each job's due date and weight.

    A cost has the decimals of the times and those of the weights together.
    """

    problem, label = "tardiness", "flow shop by tardiness"

    weight_decimals: int = 0

    @property
    def due(self) -> np.ndarray:
        return self.matrices[1][:, 0]

    @property
    def weights(self) -> np.ndarray:
        return self.matrices[1][:, 1]

    @property
    def time_decimals(self) -> int:
        return self.decimals - self.weight_decimals

    def further_fields(self) -> dict[str, Any]:
        return {"weight_decimals": self.weight_decimals}


def flow_time_data(times: np.ndarray) -> tuple[FlowTimeData, tuple[str, ...]]:
    """A shop by flow time from its processing `times`, with a note if digits had to go."""
    whole, decimals, notes = fixed_point(times, MAX_COST / sum(times.shape) / len(times))
    return FlowTimeData((np.ascontiguousarray(whole),), metric="FLOW_TIME", decimals=decimals), notes


def tardiness_data(times: np.ndarray, due: np.ndarray, weights: np.ndarray) -> tuple[TardinessData, tuple[str, ...]]:
    """A shop by weighted tardiness from its processing `times`, with a note if digits had to go."""
    if (weights < 0).any():
        raise InputError(f"Job {weights.argmin() + 1} has the negative weight {weights.min():g}.")
    whole_weights, weight_decimals, weight_notes = fixed_point(weights, _WEIGHT_DIGITS)
    largest = MAX_COST / (sum(times.shape) + 1) / max(1.0, whole_weights.astype(float).sum())
    whole, decimals, notes = fixed_point(np.column_stack([times, due]), largest)
    matrices = np.ascontiguousarray(whole[:, :-1]), np.column_stack([whole[:, -1], whole_weights])
    data = TardinessData(matrices, None, "TARDINESS", decimals + weight_decimals, weight_decimals)
    return data, (*notes, *(note.replace("Values", "Weights") for note in weight_notes))
