"""Takes in a neighbour that was built whole, in the 64-bit array that users' functions work on."""

import numpy as np

from solver_core.jit import kernel

_FACTOR, _MASK = 0x9E37, 0x6A09


@kernel
def take_permutation(neighbour: np.ndarray, built: np.ndarray, checksum: int) -> bool:
    """Copy `built` into `neighbour`, and say whether it is a permutation with this `checksum`.

    All permutations have the same sum of scrambled entries, which anything else has about once in 10⁸ times.
    """
    bits, total, highest = 0, np.int32(0), np.uint16(0)
    for k in range(len(built)):
        neighbour[k] = built[k]
        bits |= built[k]
    for k in range(len(built)):  # Apart, since narrow numbers fill a vector better.
        scrambled = np.int16(neighbour[k] * _FACTOR)
        total = np.int32(total + np.int32(scrambled) * np.int16(scrambled ^ _MASK))
        highest = max(highest, np.uint16(neighbour[k]))
    return bool(bits >> 16 == 0 and total == checksum and highest < len(built))


def permutation_checksum(n: int) -> int:
    """What `take_permutation` expects of a solution of length `n`."""
    scrambled = (np.arange(n) * _FACTOR).astype(np.int16).astype(np.int64)
    return int((scrambled * (scrambled ^ _MASK)).sum().astype(np.int32))
