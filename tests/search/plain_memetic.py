"""Memetic search and its crossovers on plain lists. It draws from the run's stream as the kernels do."""

import math
from collections import Counter

from solver_core.search.algorithms.memetic import child_tenures
from tests import reference


def shuffled(x, stream):
    x = list(x)
    for k in range(len(x) - 1, 0, -1):
        other = stream.below(k + 1)
        x[k], x[other] = x[other], x[k]
    return x


def ox(a, b, stream):
    i, j = stream.pair(len(a) + 1)
    rest = [element for element in b[j:] + b[:j] if element not in a[i:j]]
    return rest[len(a) - j :] + a[i:j] + rest[: len(a) - j]


def pmx(a, b, stream):
    """Goldberg and Lingle's own form: swaps bring the first parent's segment into the second."""
    child = list(b)
    for k in range(*stream.pair(len(a) + 1)):
        other = child.index(a[k])
        child[k], child[other] = child[other], child[k]
    return child


def cx(a, b, stream):
    cycles = []
    for start in range(len(a)):
        if a[start] != b[start] and not any(start in cycle for cycle in cycles):
            cycles.append([start])
            while (k := a.index(b[cycles[-1][-1]])) != start:
                cycles[-1].append(k)
    from_b = {k for cycle in cycles[1::2] for k in cycle}
    return [b[k] if k in from_b else a[k] for k in range(len(a))]


def ux(a, b, stream):
    child = []
    for pair in zip(a, b, strict=True):
        element = pair[stream.below(2)]
        child.append(None if element in child else element)
    rest = shuffled(sorted(set(a) - set(child)), stream)
    return [rest.pop() if element is None else element for element in child]


CROSSOVERS = {"ox": ox, "pmx": pmx, "cx": cx, "ux": ux}


def short_tabu(instance, operator, x, cost, stream, depth):
    best, moves, generated, bars = x, 0, 0, {}
    shortest, longest = child_tenures(len(x))
    for t in range(1, depth + 1):
        candidates = [y for member in operator.members for y in reference.neighbours(member, x, cost, stream)]
        held, generated = reference.features(instance, x), generated + len(candidates)
        new = [(y, added) for y in candidates if (added := reference.features(instance, y) - held)]
        if not new:
            break
        free = [y for y, added in new if cost(y) < cost(best) or any(bars.get(f, 0) < t for f in added)]
        x, moves = min(free or [y for y, _ in new], key=cost), moves + 1
        tenure = shortest + stream.below(longest - shortest + 1)
        bars |= dict.fromkeys(held - reference.features(instance, x), t + tenure)
        best = min(best, x, key=cost)
    return best, moves, generated


def memetic(instance, operator, start, stream, search, iterations):
    """The best solution, the moves and the neighbours generated."""
    cost, n, size = reference.cost_function(instance), instance.n, search.population
    members, ring = [None] * size, list(range(size))
    best, moves, generated, founded, turn, idle = start, 0, 0, 0, 0, 0

    def improved(x):
        if search.improve == "tabu":
            return short_tabu(instance, operator, x, cost, stream, search.depth)
        return reference.local_search(operator, x, cost, stream=stream) if search.improve == "ls" else (x, 0, 0)

    for _ in range(iterations):
        if founded < size:
            child = shuffled(range(n), stream) if founded else start
        else:
            ring = ring if turn else shuffled(ring, stream)
            child = CROSSOVERS[search.crossover](members[ring[turn]], members[ring[(turn + 1) % size]], stream)
            turn, idle = (turn + 1) % size, idle + 1
            if search.mutation and operator.pass_size(n)[1] and stream.uniform() < search.mutation:
                child = reference.kicker(instance, cost, stream, operator)(child, 1)
        child, made, seen = improved(child)
        best, moves, generated = min(best, child, key=cost), moves + made + 1, generated + seen + 1
        if founded < size:
            members[ring[founded]], founded = child, founded + 1
            continue
        apart = [len(reference.features(instance, child) - reference.features(instance, x)) for x in members]
        rival = apart.index(min(apart)) if min(apart) <= n / 10 else members.index(max(members, key=cost))
        if cost(child) < cost(members[rival]):
            members[rival], idle = child, 0
        if idle >= 5 * size:
            place = min(range(size), key=lambda k: cost(members[ring[k]]))
            ring[0], ring[place] = ring[place], ring[0]
            founded, turn, idle = 1, 0, 0
    return best, moves, generated


def _subtours(edges):
    parts = []
    for edge in edges:
        touching = [part for part in parts if part & set(edge)]
        parts = [part for part in parts if part not in touching] + [set(edge).union(*touching)]
    return parts


def assembled(instance, a, cycle, near):
    """The edges of each child that EAX may make from the parent `a` and an AB-cycle. Ties give more than one."""
    edge, length = tuple if instance.kind == "atsp" else frozenset, instance.data.between
    dropped = {edge(cycle[k : k + 2]) for k in range(0, len(cycle), 2)}
    added = {edge((cycle[k], cycle[k - 1])) for k in range(0, len(cycle), 2)}

    def joined(edges):
        if len(parts := _subtours(edges)) == 1:
            return [edges]
        arcs = [(u, v) for u, v in edges] + ([(v, u) for u, v in edges] if edge is frozenset else [])
        children = []
        for part in (part for part in parts if len(part) == min(map(len, parts))):
            pairs = [(u, c) for u in part for c in near[u] if c not in part]
            pairs = pairs or [(u, c) for u in part for c in cycle if c not in part]
            joins = {
                (b, u, c, d): length(c, u) + length(b, d) - length(b, u) - length(c, d)
                for u, c in pairs
                for b in (x for x, y in arcs if y == u)
                for d in (y for x, y in arcs if x == c)
            }
            for (b, u, c, d), delta in joins.items():
                if delta == min(joins.values()):
                    children += joined(edges - {edge((b, u)), edge((c, d))} | {edge((c, u)), edge((b, d))})
        return children

    return joined(reference.features(instance, a) - dropped | added)


def entropy(tours):
    """That of the edges of a population, which is given as each member's set of them."""
    shares = [count / len(tours) for count in Counter(edge for tour in tours for edge in tour).values()]
    return -sum(share * math.log(share) for share in shares)
