"""Each vector primitive against NumPy. Run these first when numba or llvmlite is upgraded."""

import numpy as np
import pytest

from solver_core.jit import bind, simd


def every_primitive(a, b, results, numbers, count):
    x, y, width = simd.load(a, 1), simd.load(b, 0), simd.width(a)
    simd.store(results[0], 0, x + y)
    simd.store(results[1], 0, x - y)
    simd.store(results[2], 0, x * y)
    simd.store(results[3], 0, simd.maximum(x, y))
    simd.store(results[4], 0, simd.minimum(x, y))
    simd.store(results[5], 0, simd.mirrored(x))
    simd.store(results[6], 0, simd.leading(x, count))
    simd.store(results[7], 0, simd.splat(a, -count))
    numbers[0], numbers[1], numbers[2], numbers[3] = width, simd.short_width(a), simd.least(x), simd.total(x)
    numbers[4], numbers[5] = simd.total(simd.products(x, y)), simd.total(simd.load_short(a, 1))
    numbers[6], numbers[7], numbers[8] = simd.at_most(x, count), simd.at_most(x, 2**62), simd.first_of(count << 40)


@pytest.mark.parametrize("kind", [np.int16, np.int32, np.int64])
def test_vectors_match_numpy(kind):
    width, count = 64 // np.dtype(kind).itemsize, 6
    a, b = np.random.default_rng(1).integers(-150, 150, (2, width + 1)).astype(kind)
    results, numbers, x, y = np.zeros((8, width), kind), np.zeros(9, np.int64), a[1:].astype(int), b[:-1].astype(int)
    bind(every_primitive, a, b, results, numbers).call(count, 0)
    lanes = [x + y, x - y, x * y, np.maximum(x, y), np.minimum(x, y), x[::-1], x * (np.arange(width) < count)]
    assert results.tolist() == [*(row.tolist() for row in lanes), [-count] * width]
    within = sum(1 << k for k in range(width) if x[k] <= count)
    assert numbers.tolist() == [width, min(width, 16), x.min(), x.sum(), x @ y, x[:16].sum(), within, 2**width - 1, 41]


def test_aligned_zeros_start_on_a_vector():
    assert all(simd.aligned_zeros(length, np.int16).ctypes.data % 64 == 0 for length in range(1, 20))
