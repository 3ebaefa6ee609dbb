"""Plain numba loops to measure against. They allocate nothing per neighbour, and use 32-bit matrices as we do."""

import numba
import numpy as np

from solver_core.operators.neighbourhood import OpenRange
from solver_core.operators.registry import OPERATORS
from solver_core.rng import generator_state, shuffled
from tests.benchmarks.measuring import timed


@numba.njit
def _build_and_price(a, b, x, moves, free):
    n, y, best = len(x), x.copy(), 2**62
    for move in moves:
        y[:] = x
        at = move[0]
        for slot in range(3):
            start, stop, backwards = move[1 + 3 * slot], move[2 + 3 * slot], move[3 + 3 * slot]
            source, target = x[start:stop], y[at:]
            for k in range(stop - start):
                target[k] = source[np.uint64(stop - start - 1 - k if backwards else k)]
            at += stop - start
        cost = 0
        if len(free):
            free[:] = 0
            for job in y:
                times, cost = a[job], 0
                for machine in range(len(free)):
                    cost = free[machine] = max(cost, free[machine]) + times[machine]
        elif len(b):
            for i in range(n):
                flows, row = a[i], b[y[i]]
                for j in range(n):
                    cost += flows[j] * row[y[j]]
        else:
            cost = a[y[n - 1], y[0]]
            following = y[1:]
            for k in range(n - 1):
                cost += a[y[k], following[k]]
        best = min(best, cost)
    return best


def seconds_per_neighbour(instance, key, samples=5000):
    """Over a random sample of the operator's first stage, listed before the clock starts."""
    table, scope, rng = OPERATORS[key].moves(instance.n), OpenRange(0, instance.n, 0), np.random.default_rng(0)
    moves = []
    while len(moves) < samples:
        row, column = int(rng.integers(table.rows(scope))), int(rng.integers(instance.n))
        if column < table.columns(scope, row):
            move = table.move_at(scope, row, column, int(rng.integers(table.variants(scope))))
            moves.append([move.lo, *(value for slot in range(3) for value in move.segment(slot))])
    data = instance.data
    matrices = (*(data.matrices or [data.distances]), np.zeros((0, 0)))[:2]
    arguments = (*(m.astype(np.int32) for m in matrices), shuffled(instance.n, 0).astype(np.uint32), np.array(moves))
    arguments += (np.zeros(getattr(data, "machines", 0), np.int64),)
    return min(timed(_build_and_price, *arguments)[0] for _ in range(6)) / samples


@numba.njit
def _draw_and_price_swaps(d, ring, state, count):
    n, total, half = np.uint64(len(d)), 0, np.uint64(32)
    s0, s1, s2, counter = state
    one, two = np.uint64(1), np.uint64(2)
    for _ in range(count):
        bits = s0 + s1 + counter
        s0, s1 = s1 ^ (s1 >> np.uint64(11)), s2 + (s2 << np.uint64(3))
        s2, counter = ((s2 << np.uint64(24)) | (s2 >> np.uint64(40))) + bits, counter + one
        i, j = (bits >> half) * n >> half, (bits << half >> half) * n >> half
        a, u, b, c, v, e = ring[i], ring[i + one], ring[i + two], ring[j], ring[j + one], ring[j + two]
        total += d[a, v] + d[v, b] + d[c, u] + d[u, e] - d[a, u] - d[u, b] - d[c, v] - d[v, e]
    return total


def seconds_per_bare_swap(instance, count=10_000_000):
    """It ignores that the two cities may be adjacent or the same, and never moves."""
    order = shuffled(instance.n, 0)
    ring = np.concatenate([order[-1:], order, order[:1]]).astype(np.uint32)
    arguments = (instance.data.distances, ring, generator_state(0), count)
    return min(timed(_draw_and_price_swaps, *arguments)[0] for _ in range(3)) / count


@numba.njit
def _swap_price(a, b, x, r, s):
    total = 0
    for k in range(len(x)):
        if k != r and k != s:
            total += (a[r, k] - a[s, k]) * (b[x[s], x[k]] - b[x[r], x[k]])
    return 2 * total


@numba.njit
def _robust_tabu(a, b, x, iterations):
    """For symmetric matrices with empty diagonals, such as tai100a's. Returns the change in cost."""
    n, cost, best, u, v = len(x), 0, 0, -1, -1
    prices, bars = np.zeros((n, n), np.int64), np.zeros((n, n), np.int64)
    for t in range(1, iterations + 1):
        lowest, i, j = 2**62, 0, 1
        for r in range(n - 1):
            for s in range(r + 1, n):
                if u < 0 or r == u or r == v or s == u or s == v:
                    prices[r, s] = _swap_price(a, b, x, r, s)
                else:
                    change = b[x[s], x[u]] - b[x[s], x[v]] + b[x[r], x[v]] - b[x[r], x[u]]
                    prices[r, s] += 2 * (a[r, u] - a[r, v] + a[s, v] - a[s, u]) * change
                if prices[r, s] < lowest and (bars[r, x[s]] < t or bars[s, x[r]] < t or cost + prices[r, s] < best):
                    lowest, i, j = prices[r, s], r, s
        bars[i, x[i]] = bars[j, x[j]] = t + n
        x[i], x[j], u, v, cost = x[j], x[i], i, j, cost + lowest
        best = min(best, cost)
    return cost


def seconds_per_tabu_iteration(instance, iterations=3000):
    start, (a, b) = shuffled(instance.n, 0), (matrix.astype(np.int32) for matrix in instance.data.matrices)
    seconds, change = timed(_robust_tabu, a, b, x := start.astype(np.uint32), iterations)
    assert instance.data.cost(x) == instance.data.cost(start) + change
    return seconds / iterations


def own_loop(move, cost):
    move, cost = numba.njit(move), numba.njit(cost)

    @numba.njit
    def passes(x, data, count):
        y, best = x.copy(), 2**62
        for _ in range(count):
            for i in range(len(x)):
                for j in range(i + 1, len(x)):
                    for k in range(len(x)):
                        y[k] = x[k]
                    move(y, i, j)
                    best = min(best, cost(y, *data))
        return best

    return passes


def seconds_per_own_neighbour(passes, instance, count=30):
    arguments = (shuffled(instance.n, 0), instance.data.code._data, count)
    return min(timed(passes, *arguments)[0] for _ in range(3)) / (count * instance.n * (instance.n - 1) / 2)
