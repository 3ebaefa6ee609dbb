"""A run's own random numbers: NumPy's SFC64 stream, drawn inside the kernels.

Only raw streams are used. NumPy keeps those fixed across versions, and its distributions not.
"""

import hashlib

import numpy as np

from solver_core.jit import kernel

_32 = np.uint64(32)


def derive_seed(*identity: object) -> int:
    """A seed that depends on these values alone."""
    return int.from_bytes(hashlib.sha256("\0".join(map(str, identity)).encode()).digest()[:6], "big")


def generator_state(seed: int) -> np.ndarray:
    return np.array(np.random.SFC64(seed).state["state"]["state"], dtype=np.uint64)


def shuffled(n: int, seed: int) -> np.ndarray:
    return np.argsort(np.random.SFC64(seed).random_raw(n), kind="stable")


def uniforms(seed: int, *shape: int) -> np.ndarray:
    return (np.asarray(np.random.SFC64(seed).random_raw(shape)) >> np.uint64(11)) * 2.0**-53


@kernel
def next_bits(state: np.ndarray) -> np.uint64:
    a, b, c, counter = state[0], state[1], state[2], state[3]
    bits: np.uint64 = a + b + counter
    state[0] = b ^ (b >> np.uint64(11))
    state[1] = c + (c << np.uint64(3))
    state[2] = ((c << np.uint64(24)) | (c >> np.uint64(40))) + bits
    state[3] = counter + np.uint64(1)
    return bits


@kernel
def _scaled(bits: np.uint64, bound: int) -> int:
    """Lemire's multiply and reject: 32 bits give a number exactly uniform in [0, bound), or else -1."""
    product = np.int64(bits) * bound
    low = product & 0xFFFFFFFF
    return int(product >> 32) if low >= bound or low >= (1 << 32) % bound else -1


@kernel
def below(state: np.ndarray, bound: int) -> int:
    value = -1
    while value < 0:
        value = _scaled(next_bits(state) >> _32, bound)
    return value


@kernel
def ordered_pair(state: np.ndarray, bound: int) -> tuple[int, int]:
    """Uniform among the pairs 0 <= i < j < bound, from the two halves of one draw."""
    while True:
        bits = next_bits(state)
        i, j = _scaled(bits >> _32, bound), _scaled(bits << _32 >> _32, bound - 1)
        if i | j >= 0:
            j += j >= i
            return min(i, j), max(i, j)


@kernel
def ordered_triple(state: np.ndarray, bound: int) -> tuple[int, int, int]:
    """Uniform among the triples 0 <= i < j < k < bound."""
    low, high = ordered_pair(state, bound)
    third = below(state, bound - 2)
    third += third >= low
    third += third >= high
    i, k = min(low, third), max(high, third)
    return i, low + high + third - i - k, k


@kernel
def uniform(state: np.ndarray) -> float:
    return float(np.int64(next_bits(state) >> np.uint64(11)) * 2.0**-53)
