import numpy as np

from solver_core.jit import bind
from solver_core.operators.built_neighbour import permutation_checksum, take_permutation


def test_only_permutations_are_taken():
    rng = np.random.default_rng(0)
    for n in (1, 2, 3, 4, 5, 17, 300, 20_000):
        neighbour, built = np.zeros(n, np.uint16), np.zeros(n, np.int64)
        taking = bind(take_permutation, neighbour, built, permutation_checksum(n))
        for trial in range(2000 if n < 1000 else 20):
            built[:], (i, j) = rng.permutation(n), rng.integers(n, size=2)
            if trial % 3 == 1:  # These keep the plain sum.
                built[i] += trial % 7
                built[j] -= trial % 7
            elif trial % 3:
                built[i] = rng.choice([built[j], -1, n, built[i] + 2**16, built[i] - 2**32])
            valid = np.array_equal(np.sort(built), np.arange(n))
            assert taking.call(0, 0) == valid and (not valid or np.array_equal(neighbour, built))
