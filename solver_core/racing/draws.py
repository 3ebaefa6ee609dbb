"""Random choices for making candidates. They rest on `random.random` alone, which Python keeps the same for a seed."""

import math
import random
from collections.abc import Mapping, Sequence
from statistics import NormalDist
from typing import TypeVar

T = TypeVar("T")


class Draws:
    """A stream of random choices that a `seed` decides."""

    def __init__(self, seed: int) -> None:
        self.uniform = random.Random(seed).random

    def happens(self, chance: float) -> bool:
        """True with this `chance`."""
        return self.uniform() < chance

    def one_of(self, options: Sequence[T]) -> T:
        """One of the `options`, each as likely as the others."""
        return options[int(self.uniform() * len(options))]

    def weighted(self, weights: Mapping[T, float]) -> T:
        """One of the keys of `weights`, with a chance in proportion to its weight."""
        left = self.uniform() * sum(weights.values())
        for option, weight in weights.items():
            if (left := left - weight) < 0:
                return option
        return next(reversed(list(weights)))

    def normal(self, mean: float, sd: float) -> float:
        """A value from the normal distribution with this `mean` and standard deviation `sd`."""
        return NormalDist(mean, sd).inv_cdf(max(1e-12, self.uniform()))

    def log_uniform(self, low: int, high: int) -> int:
        """A whole number from `low` to `high`, with each doubling as likely as the others."""
        return round(math.exp(math.log(low) + self.uniform() * math.log(max(low, high) / low)))
