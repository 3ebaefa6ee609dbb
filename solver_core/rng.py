"""A run's own random numbers: NumPy's SFC64 stream, drawn inside the kernels.

Only raw streams are used. NumPy keeps those fixed across versions, and its distributions not.
"""

import hashlib
import math

import numpy as np

from solver_core.jit import kernel

_32 = np.uint64(32)


def derive_seed(*identity: object) -> int:
    """Derive a seed that depends on these values alone."""
    return int.from_bytes(hashlib.sha256("\0".join(map(str, identity)).encode()).digest()[:6], "big")


def generator_state(seed: int) -> np.ndarray:
    """Make the `state` from which this module's kernels draw."""
    return np.array(np.random.SFC64(seed).state["state"]["state"], dtype=np.uint64)


def shuffled(n: int, seed: int) -> np.ndarray:
    """Draw a random permutation of length `n`."""
    return np.argsort(np.random.SFC64(seed).random_raw(n), kind="stable")


def uniforms(seed: int, *shape: int) -> np.ndarray:
    """Draw an array of numbers from 0 to below 1."""
    return (np.asarray(np.random.SFC64(seed).random_raw(shape)) >> np.uint64(11)) * 2.0**-53


@kernel
def next_bits(state: np.ndarray) -> np.uint64:
    """The stream's next 64 bits."""
    a, b, c, counter = state[0], state[1], state[2], state[3]
    bits: np.uint64 = a + b + counter
    state[0] = b ^ (b >> np.uint64(11))
    state[1] = c + (c << np.uint64(3))
    state[2] = ((c << np.uint64(24)) | (c >> np.uint64(40))) + bits
    state[3] = counter + np.uint64(1)
    return bits


@kernel
def _scaled(bits: np.uint64, bound: int) -> int:
    """Scale 32 bits to a number exactly uniform in [0, bound), or reject them with -1 (Lemire's method)."""
    product = np.int64(bits) * bound
    low = product & 0xFFFFFFFF
    return int(product >> 32) if low >= bound or low >= (1 << 32) % bound else -1


@kernel
def below(state: np.ndarray, bound: int) -> int:
    """Draw a whole number from 0 to `bound` - 1, uniformly."""
    value = -1
    while value < 0:
        value = _scaled(next_bits(state) >> _32, bound)
    return value


@kernel
def ordered_pair(state: np.ndarray, bound: int) -> tuple[int, int]:
    """Draw a pair 0 <= i < j < bound uniformly, from the two halves of one draw."""
    while True:
        bits = next_bits(state)
        i, j = _scaled(bits >> _32, bound), _scaled(bits << _32 >> _32, bound - 1)
        if i | j >= 0:
            j += j >= i
            return min(i, j), max(i, j)


@kernel
def ordered_triple(state: np.ndarray, bound: int) -> tuple[int, int, int]:
    """Draw a triple 0 <= i < j < k < bound uniformly."""
    low, high = ordered_pair(state, bound)
    third = below(state, bound - 2)
    third += third >= low
    third += third >= high
    i, k = min(low, third), max(high, third)
    return i, low + high + third - i - k, k


@kernel
def ordered_sample(state: np.ndarray, bound: int, count: int) -> tuple[int, int, int, int]:
    """Draw a rising sequence of one to four numbers below `bound` uniformly. Zeros fill the rest."""
    if count == 1:
        return below(state, bound), 0, 0, 0
    if count == 2:
        i, j = ordered_pair(state, bound)
        return i, j, 0, 0
    i, j, k = ordered_triple(state, bound)
    if count == 3:
        return i, j, k, 0
    last = below(state, bound - 3)
    last += last >= i
    last += last >= j
    last += last >= k
    k, last = min(k, last), max(k, last)
    j, k = min(j, k), max(j, k)
    return min(i, j), max(i, j), k, last


@kernel
def shuffle_in_place(order: np.ndarray, state: np.ndarray) -> None:
    """Shuffle `order` uniformly, by Fisher and Yates's method."""
    for k in range(len(order) - 1, 0, -1):
        other = below(state, k + 1)
        order[k], order[other] = order[other], order[k]


@kernel
def uniform(state: np.ndarray) -> float:
    """Draw a float from 0 to below 1."""
    return float(np.int64(next_bits(state) >> np.uint64(11)) * 2.0**-53)


@kernel
def accepts(x: float, rng: np.ndarray) -> bool:
    """Return True with probability exp(-x), which is Metropolis's rule."""
    chance = uniform(rng)
    # The series is below exp(x), so it settles most rejections without the slow call.
    if chance * (1.0 + x * (1.0 + x * (0.5 + x * 0.125))) >= 1.0:
        return False
    return chance < math.exp(-x)
