"""docs/method.md in plain Python. It builds every neighbour, prices it in full, and shares no code with the solver."""

import itertools
import math

import numpy as np

STRAIGHT = ["A C B", "B A C", "B C A", "C A B", "C B A"]
REVERSE = [words.replace("B", "B'") for words in STRAIGHT]
ARRANGEMENTS = {"straight": STRAIGHT, "reverse": REVERSE, "both": [*STRAIGHT, "A B' C", *REVERSE]}
STEPS = {"straight": [1], "reverse": [-1], "both": [1, -1]}


def cost_function(instance):
    n = instance.n
    if instance.problem == "qap":
        a, b = instance.data.matrices
        return lambda x: int((a * b[x][:, x]).sum())
    d = instance.data.between(np.arange(n)[:, None], np.arange(n)).tolist()
    return lambda x: sum(d[x[k - 1]][x[k]] for k in range(n)) if n > 1 else 0


class Stream:
    def __init__(self, seed):
        self._bits = np.random.SFC64(seed)

    def uniform(self):
        return (self._bits.random_raw() >> 11) / 2**53

    def below(self, bound):
        return (self._bits.random_raw() >> 32) * bound >> 32

    def pair(self, bound):
        high, low = divmod(self._bits.random_raw(), 2**32)
        i = high * bound >> 32
        j = [k for k in range(bound) if k != i][low * (bound - 1) >> 32]
        return min(i, j), max(i, j)


def _exchanged(x, a, b, m, step=1):
    return x[:a] + x[b : b + m][::step] + x[a + m : b] + x[a : a + m][::step] + x[b + m :]


def _reversed(x, i, j):
    return x[:i] + x[i : j + 1][::-1] + x[j + 1 :]


def _inserted(x, i, j):
    rest = x[:i] + x[i + 1 :]
    return [*rest[:j], x[i], *rest[j:]]


def _blocks(x, i, j, k, left=1, right=1):
    return x[:i] + x[j:k][::right] + x[i:j][::left] + x[k:]


def classical(name, x):
    n = len(x)
    pairs, triples = list(itertools.combinations(range(n), 2)), list(itertools.combinations(range(n + 1), 3))
    match name:
        case "swap":
            return [_exchanged(x, i, j, 1) for i, j in pairs]
        case "adjacent-swap":
            return [_exchanged(x, i, i + 1, 1) for i in range(n - 1)]
        case "reversal":
            return [_reversed(x, i, j) for i, j in pairs]
        case "insertion":
            return [_inserted(x, i, j) for i in range(n) for j in range(n) if j not in (i, i - 1)]
        case "block-insertion":
            return [_blocks(x, *cuts) for cuts in triples]
    turned = [_blocks(x, *cuts, *steps) for cuts in triples for steps in ((1, 1), (-1, 1), (1, -1))]
    return classical("reversal", x) + turned


def _random_classical(name, x, stream):
    n = len(x)
    kind = stream.below(3) if name == "block-mixed" else None
    if name == "swap":
        return _exchanged(x, *stream.pair(n), 1)
    if name == "reversal" or kind == 0:
        return _reversed(x, *stream.pair(n))
    if name == "adjacent-swap":
        return classical(name, x)[stream.below(n - 1)]
    while name == "insertion":
        i, pick = stream.below(n), stream.below(n - 1)
        targets = [j for j in range(n) if j not in (i, i - 1)]
        if pick < len(targets):
            return _inserted(x, i, targets[pick])
    two = stream.pair(n + 1)
    cuts = sorted([*two, [k for k in range(n + 1) if k not in two][stream.below(n - 1)]])
    return _blocks(x, *cuts, *([(-1, 1), (1, -1)][stream.below(2)] if kind == 2 else ()))


def _rearranged(operator, x, scope, stream):
    """Each neighbour in a range, with the A and C where they now lie, and where they lay."""
    lo, hi = scope
    if hi - lo < 3:
        return
    cuts = itertools.combinations(range(lo + 1, hi), 2)
    for i, j in [[lo + 1 + k for k in stream.pair(hi - lo - 1)]] if stream else cuts:
        parts = {"A": x[lo:i], "B": x[i:j], "B'": x[i:j][::-1], "C": x[j:hi]}
        for arrangement in ARRANGEMENTS[operator.ordering]:
            y, outer = x[:lo], []
            for word in arrangement.split():
                outer += [(len(y), len(y) + len(parts[word]))] if word in "AC" else []
                y = y + parts[word]
            yield y + x[hi:], outer, [(lo, i), (j, hi)]


def _middles_exchanged(operator, x, scope, stream):
    n, steps = len(x), STEPS[operator.ordering]
    if len(scope) == 2:
        for a, b in [stream.pair(n)] if stream else itertools.combinations(range(n), 2):
            lengths = range(1, min(b - a, n - b) + 1)
            for m, step in itertools.product([lengths[stream.below(len(lengths))]] if stream else lengths, steps):
                yield _exchanged(x, a, b, m, step), [(a, b, m)], []
        return
    a, b, m = scope
    free = [k for k in range(n - m + 1) if abs(k - a) >= m and abs(k - b) >= m]
    for k in [free[stream.below(len(free))]] if stream and free else free:
        for middle, step in itertools.product((a, b), steps):
            yield _exchanged(x, min(k, middle), max(k, middle), m, step), [], []


def cantor(operator, x, cost, stream=None):
    """A whole pass, or with a stream, the neighbours behind one proposal."""
    generate = _rearranged if operator.scheme == 1 else _middles_exchanged
    stages = [[] for _ in range(operator.stages - (operator.scheme - 1))]

    def advance_all(x, scopes, stage):
        for k, scope in enumerate(scopes):
            for y, children, _ in generate(operator, x, scope, stream):
                stages[stage].append(y)
                if stage + 1 < len(stages):
                    advance_all(y, scopes[:k] + children + scopes[k + 1 :], stage + 1)

    scopes = [(0, len(x))]
    if operator.advance == "all":
        advance_all(x, scopes, 0)
        return sum(stages, [])  # noqa: RUF017
    for stage in stages:
        tables = [table for scope in scopes if (table := list(generate(operator, x, scope, stream)))]
        if not tables:
            break
        stage += [entry[0] for table in tables for entry in table]
        winners = [min(table, key=lambda entry: cost(entry[0])) for table in tables]
        best = min(winners, key=lambda entry: cost(entry[0]))
        x, scopes = best[0], [scope for winner in winners for scope in winner[1 if winner is best else 2]]
    return sum(stages, [])  # noqa: RUF017


def neighbours(operator, x, cost):
    return cantor(operator, x, cost) if hasattr(operator, "scheme") else classical(operator.key, x)


def local_search(operator, x, cost, strategy="best", stream=None, max_moves=math.inf):
    """The solution, the moves and the neighbours generated."""
    moves = generated = 0
    while moves < max_moves:
        candidates, current = neighbours(operator, x, cost), cost(x)
        improving = [k for k, y in enumerate(candidates) if cost(y) < current]
        generated += improving[0] + 1 if improving and strategy == "first" else len(candidates)
        if not improving:
            break
        chosen = min(improving, key=lambda k: cost(candidates[k])) if strategy == "best" else improving[0]
        for count, k in enumerate(improving[1:] if strategy == "random" else [], 2):
            chosen = k if stream.uniform() * count < 1 else chosen
        x, moves = candidates[chosen], moves + 1
    return x, moves, generated


def anneal(operator, x, cost, stream, temperature, last, alpha, per_level):
    """The best solution, the moves and the neighbours generated."""
    best, moves, generated = x, 0, 0
    has_moves = bool(neighbours(operator, list(range(min(len(x), 3))), lambda _: 0))
    while has_moves and temperature > last:
        for _ in range(per_level):
            staged = hasattr(operator, "scheme")
            batch = cantor(operator, x, cost, stream) if staged else [_random_classical(operator.key, x, stream)]
            y, generated = min(batch, key=cost), generated + len(batch)
            delta = cost(y) - cost(x)
            if delta <= 0 or stream.uniform() < math.exp(-delta / temperature):
                x, moves = y, moves + 1
                best = min(best, x, key=cost)
        temperature *= alpha
    return best, moves, generated
