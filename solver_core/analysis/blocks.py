"""The table that the tests work on: a row for each block, and a column for each contender or imported algorithm."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from solver_core.analysis.layout import ShownContender, group_title
from solver_core.statistics import rank_tests


@dataclass(frozen=True, eq=False)
class Blocks:
    """The results of one problem and search. A block is an instance, or a replication of the only `instance`.

    `values` are DBKS, or if they are `in_cost` the costs above the best known; NaN where there is no result. Tests use
    `exact`, whose whole numbers and fractions have the true order and ties, and None there. A difference in `exact`,
    times `scale`, is the difference in `values`.
    """

    problem: str
    search: str
    contenders: list[ShownContender]
    values: np.ndarray
    exact: np.ndarray
    in_cost: bool = False
    scale: float = 1
    instance: str = ""
    repeated: frozenset[int] = frozenset()  # Columns that hold the same run in every block.
    averaged: frozenset[int] = frozenset()  # Columns that hold one imported mean in every block.
    names: Sequence[Sequence[str]] = ()  # For each block of instances, its instance and the copies of that.
    part: str = ""  # The family or class of size, if these blocks are only such a part of the problem's.

    def __len__(self) -> int:
        return len(self.values)

    @property
    def title(self) -> str:
        title = group_title(self.problem, self.search)
        return f"{title}, {self.part}" if self.part else title

    def of_instances(self, names: Collection[str], part: str) -> "Blocks":
        """The blocks of the instances with these `names`, as a `part` with that label."""
        rows = [row for row, own in enumerate(self.names) if own[0] in names]
        columns = np.flatnonzero(self.present[rows].any(axis=0)).tolist()
        contenders = [self.contenders[k] for k in columns]
        kept, names_kept = np.ix_(rows, columns), [self.names[row] for row in rows]
        return replace(
            self, contenders=contenders, values=self.values[kept], exact=self.exact[kept], names=names_kept, part=part
        )

    @property
    def unit(self) -> str:
        return "replication" if self.instance else "instance"

    @property
    def measure(self) -> str:
        return "cost above the best known" if self.in_cost else "DBKS"

    @cached_property
    def present(self) -> np.ndarray:
        return np.asarray(~np.isnan(self.values))

    def column(self, k: int) -> np.ndarray:
        """The values that a contender has."""
        return np.asarray(self.values[self.present[:, k], k])

    def differences(self, first: int, second: int) -> np.ndarray:
        """The second's `exact` values minus the first's, for as many observations as the two really share."""
        rows = self.exact[self.present[:, first] & self.present[:, second]]
        differences: np.ndarray = rows[:, second] - rows[:, first]
        if {first, second} & self.averaged and len(rows):
            return np.array([differences.sum() / len(rows)], object)
        return differences[:1] if {first, second} <= self.repeated else differences

    @cached_property
    def pairs(self) -> dict[tuple[int, int], rank_tests.Pair]:
        """Wilcoxon's test of every pair of columns, the lower first, with Holm's correction for all."""
        return {pair[:2]: pair for pair in rank_tests.pairwise_wilcoxon(len(self.contenders), self.differences)}

    def pair(self, one: int, other: int) -> rank_tests.Pair:
        """The test of two columns, in either order."""
        return self.pairs[min(one, other), max(one, other)]

    def mean_gap(self, first: int, second: int) -> float:
        """How far the second lies above the first, on average, in the blocks that both have."""
        rows = self.exact[self.present[:, first] & self.present[:, second]]
        return float((rows[:, second] - rows[:, first]).sum() / len(rows)) * self.scale if len(rows) else np.inf

    @cached_property
    def order(self) -> list[int]:
        """The columns by their means. One that lacks some blocks may have had the easy ones, so it cannot lead."""
        counts = self.present.sum(axis=0)
        fullest = [k for k in range(len(counts)) if counts[k] == counts.max() or self.instance]
        leader = min(fullest, key=lambda k: 0 if k == fullest[0] else self.mean_gap(fullest[0], k))
        return sorted(range(len(counts)), key=lambda k: (k != leader, self.mean_gap(leader, k)))

    @cached_property
    def complete(self) -> "Blocks":
        """What ranks need: the blocks that all have. If there are none, the columns that the leader's blocks fill."""
        rows, columns = np.asarray(self.present.all(axis=1)), np.ones(len(self.contenders), bool)
        if not rows.any():
            rows = self.present[:, self.order[0]]
            columns = np.asarray(self.present[rows].all(axis=0))
        contenders = [contender for contender, kept in zip(self.contenders, columns, strict=True) if kept]
        kept = np.ix_(rows, columns)
        return replace(self, contenders=contenders, values=self.values[kept], exact=self.exact[kept])

    @cached_property
    def friedman(self) -> rank_tests.Friedman:
        """Friedman's test of the `complete` blocks."""
        return rank_tests.friedman(self.complete.exact)
