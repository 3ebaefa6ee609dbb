"""docs/method.md in plain Python. It builds every neighbour, prices it in full, and shares no code with the solver."""

import functools
import itertools
import math

import numpy as np

STRAIGHT = ["A C B", "B A C", "B C A", "C A B", "C B A"]
REVERSE = [words.replace("B", "B'") for words in STRAIGHT]
ARRANGEMENTS = {"straight": STRAIGHT, "reverse": REVERSE, "both": [*STRAIGHT, "A B' C", *REVERSE]}
STEPS = {"straight": [1], "reverse": [-1], "both": [1, -1]}


def makespan(times, x):
    free = [0] * len(times[0])
    for job in x:
        left = 0
        for machine, time in enumerate(times[job]):
            left = free[machine] = max(left, free[machine]) + time
    return free[-1]


def job_sum(times, due, weights, x):
    return sum(weights[job] * max(0, makespan(times, x[: k + 1]) - due[job]) for k, job in enumerate(x))


def neh(times):
    x = []
    for job in sorted(range(len(times)), key=lambda job: -sum(times[job])):
        x = min(([*x[:k], job, *x[k:]] for k in range(len(x) + 1)), key=lambda y: makespan(times, y))
    return x


def cost_function(instance):
    n = instance.n
    if instance.problem == "qap":
        a, b = instance.data.matrices
        return lambda x: int((a * b[x][:, x]).sum())
    if instance.problem == "flowshop":
        return functools.partial(makespan, instance.data.matrices[0].tolist())
    if instance.problem == "flowtime":
        return functools.partial(job_sum, instance.data.matrices[0].tolist(), [0] * n, [1] * n)
    if instance.problem == "tardiness":
        return functools.partial(job_sum, instance.data.matrices[0].tolist(), *instance.data.matrices[1].T.tolist())
    d = instance.data.between(np.arange(n)[:, None], np.arange(n)).tolist()
    if instance.problem == "open-tsp":
        return lambda x: sum(d[a][b] for a, b in itertools.pairwise(x))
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

    def triple(self, bound):
        two = self.pair(bound)
        return sorted([*two, [k for k in range(bound) if k not in two][self.below(bound - 2)]])


class _FirstCut:
    """A stream whose first pair is given."""

    def __init__(self, cut, stream):
        self._cuts, self._stream = [cut], stream

    def pair(self, bound):
        return self._cuts.pop() if self._cuts else self._stream.pair(bound)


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


def _lengths(word, n):
    least, dash, most = word.partition("-")
    return range(int(least), int(most or (n if dash else least)) + 1)


def pattern(text, x):
    found = []
    for alternative in text.split("/"):
        lengths, arrangements = (part.split(",") for part in alternative.split(":"))
        for start, *chosen in itertools.product(range(len(x)), *(_lengths(word, len(x)) for word in lengths)):
            cuts = list(itertools.accumulate(chosen, initial=start))
            if cuts[-1] <= len(x):
                parts = dict(zip("ABC", (x[lo:hi] for lo, hi in itertools.pairwise(cuts)), strict=False))
                parts |= {letter.lower(): part[::-1] for letter, part in parts.items()}
                found += [x[:start] + [e for letter in a for e in parts[letter]] + x[cuts[-1] :] for a in arrangements]
    return found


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
    cuts = stream.triple(n + 1)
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


def neighbours(operator, x, cost, stream=None):
    """A pass, generated as it is read, since random cuts and random choices share one stream."""
    if operator.advance == "each":
        cuts = itertools.combinations(range(len(x) - 1), 2)
        return (y for cut in cuts for y in cantor(operator, x, cost, _FirstCut(cut, stream)))
    if hasattr(operator, "text"):
        return pattern(operator.text, x)
    return cantor(operator, x, cost) if hasattr(operator, "scheme") else classical(operator.key, x)


def _movers(operator, n):
    return [m for m in operator.members if list(neighbours(m, list(range(min(n, 3))), lambda _: 0, Stream(0)))]


def proposal(operator, x, cost, stream):
    """The neighbours behind one."""
    members = _movers(operator, len(x))
    member = members[stream.below(len(members)) if len(members) > 1 else 0]
    return cantor(member, x, cost, stream) if hasattr(member, "scheme") else [_random_classical(member.key, x, stream)]


def local_search(operator, x, cost, strategy="best", stream=None, max_moves=math.inf):
    """The solution, the moves and the neighbours generated."""
    moves = generated = 0
    while moves < max_moves:
        current, chosen, improving = cost(x), x, 0
        for member in operator.members:
            for y in [] if improving else neighbours(member, x, cost, stream):
                generated += 1
                if cost(y) < current:
                    improving += 1
                    if improving == 1 or (
                        cost(y) < cost(chosen) if strategy == "best" else stream.uniform() * improving < 1
                    ):
                        chosen = y
                    if strategy == "first":
                        break
        if not improving:
            break
        x, moves = chosen, moves + 1
    return x, moves, generated


def anneal(operator, x, cost, stream, temperature, last, alpha, per_level):
    """The best solution, the moves and the neighbours generated."""
    best, moves, generated = x, 0, 0
    while _movers(operator, len(x)) and temperature > last:
        for _ in range(per_level):
            batch = proposal(operator, x, cost, stream)
            y, generated = min(batch, key=cost), generated + len(batch)
            delta = cost(y) - cost(x)
            if delta <= 0 or stream.uniform() < math.exp(-delta / temperature):
                x, moves = y, moves + 1
                best = min(best, x, key=cost)
        temperature *= alpha
    return best, moves, generated


def kicker(instance, cost, stream, operator=None):
    def move(x):
        n = len(x)
        if operator:
            return min(proposal(operator, x, cost, stream), key=cost)
        if instance.problem == "tsp" and n >= 4:
            start = stream.below(n)
            x, (i, j, k) = x[start:] + x[:start], (cut + 1 for cut in stream.triple(n - 1))
            return x[:i] + x[k:] + x[j:k] + x[i:j]
        is_shop = instance.problem in ("flowshop", "flowtime", "tardiness")
        return _random_classical("insertion" if is_shop else "swap", x, stream) if n > 1 else x

    return lambda x, strength: functools.reduce(lambda y, _: move(y), range(strength), x)


def rebuilder(cost, stream):
    def rebuilt(x, strength):
        x = list(x)
        for job in [x.pop(stream.below(len(x))) for _ in range(min(strength, len(x) - 1))]:
            x = min(([*x[:k], job, *x[k:]] for k in range(len(x) + 1)), key=cost)
        return x

    return rebuilt


def restarter(stream):
    def shuffled(x, _):
        x = list(x)
        for k in range(len(x) - 1, 0, -1):
            other = stream.below(k + 1)
            x[k], x[other] = x[other], x[k]
        return x

    return shuffled


def iterate(operator, x, cost, stream, kick, strengths, iterations, temperature=0):
    """Restarts, iterated search and VNS, which takes the next of the `strengths` after each failure."""
    best, current, moves, generated, failures = x, None, 0, 0, 0
    for _ in range(iterations):
        x = kick(current, strengths[failures % len(strengths)]) if current else x
        x, more_moves, more = local_search(operator, x, cost, stream=stream)
        best, moves, generated = min(best, x, key=cost), moves + more_moves, generated + more
        failures = 0 if not current or cost(x) < cost(current) else failures + 1
        worse = cost(x) - cost(current or x)
        current = x if worse <= 0 or (temperature and stream.uniform() < math.exp(-worse / temperature)) else current
    return best, moves, generated


def features(instance, x):
    if instance.problem != "tsp":
        return set(enumerate(x))
    return {(tuple if instance.kind == "atsp" else frozenset)((x[k - 1], x[k])) for k in range(len(x))}


def tabu(instance, operator, x, cost, stream, kick, search, iterations):
    n, best, moves, generated, idle, bars = len(x), x, 0, 0, 0, {}
    shortest, longest = (-(-9 * n // 10), 11 * n // 10) if search.tenure is None else (search.tenure,) * 2
    for t in range(1, iterations + 1):
        candidates, held = [y for m in operator.members for y in neighbours(m, x, cost, stream)], features(instance, x)
        generated += len(candidates)
        new = [(y, added) for y in candidates if (added := features(instance, y) - held)]
        free = [y for y, added in new if cost(y) < cost(best) or any(bars.get(f, 0) < t for f in added)]
        if not new:
            break
        x, moves = min(free or [y for y, _ in new], key=cost), moves + 1
        tenure = shortest + (stream.below(longest - shortest + 1) if longest > shortest else 0)
        bars |= dict.fromkeys(held - features(instance, x), t + tenure)
        best, idle = (x, 0) if cost(x) < cost(best) else (best, idle + 1)
        if idle >= search.patience and t < iterations:
            x, idle, bars = kick(best, search.strength), 0, {}
            best = min(best, x, key=cost)
    return best, moves, generated
