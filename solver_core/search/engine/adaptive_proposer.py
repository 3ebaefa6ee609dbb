"""The proposals of Adaptive CB, which shares its work among its kinds of move by what each has earned.

Proposals come in *bursts* of one kind, so that choosing costs little and the processor can predict their branches. An
accepted move earns its kind the size of its change in cost times the positions that it spans: without the span, tiny
moves that undo each other would take most of the work. Work is estimated from a move's size and never by a clock, so a
seed gives the same run on any machine and at any level of evaluation.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solver_core.jit import Record, kernel, outlined
from solver_core.operators.adaptive import KINDS, SWAPS, family_of, fitting_kinds
from solver_core.operators.evaluator import Evaluator
from solver_core.operators.move import A, B, C, Move
from solver_core.operators.pattern_moves import Alternative
from solver_core.problems.instance import Instance
from solver_core.problems.proposer import Proposal
from solver_core.problems.registry import problem_of
from solver_core.rng import below, uniform
from solver_core.search.engine.run_state import RunState, Share

_BURST_WORK = 1200  # Roughly nanoseconds.
# A kind's positions follow Roberts's R2 sequence, in 32-bit fractions. It covers the pairs more evenly than chance.
_FIRST_STEP, _SECOND_STEP, _FRACTION = 3242174889, 2447445414, 2**32 - 1
_EVEN = 0.01  # This part of the work is spread evenly, so that no kind is forgotten.
_POOLED = 0.7  # This part of the swaps' work goes to all swaps alike. Acceptances are too rare to rank their kinds.
_MEMORY = 0.99  # Each renewal of the shares keeps this part of what was earned and spent.
_FIRST_PERIOD, _PERIOD_GROWTH = 16, 256  # Renewals lie so many bursts apart, and one more for each so many made.
_OPEN = 0  # In place of the number of lengths, for a segment that only the solution's size bounds.


class _Kind(Record):
    shape: int
    weight: float
    first_share: float  # Until anything has been earned.
    pool_share: float  # Its part of the work of trying every swap once. 0 if it is no swap.
    first: int  # Where its sequence of positions stands.
    second: int
    proposals: int  # In a burst.
    burst_work: float
    move_work: float  # Of making an accepted move.
    earned: float
    spent: float
    share: float  # Of the work, until the next renewal.
    until: float  # The chance that a burst is of this kind or an earlier one, times a constant.
    paid: float  # Its shares of the earnings so far, in which later ones count for more.


class _Burst(Record):
    """The moves of one burst, each given by two positions: the lower is its start, and its cuts follow them."""

    kind: int
    left: int  # Proposals.
    first: int  # The kind's sequence, while it is in use.
    second: int
    first_places: int  # One position is one of so many places from 0 on,
    second_from: int  # and the other one of so many from here on.
    second_places: int
    i: int  # What each cut adds to the position that it follows.
    j: int
    hi: int
    i_follows_end: bool  # Or else the start.
    j_follows_end: bool
    hi_follows_end: bool
    i_stays: bool  # Between two open segments, i and j follow neither.
    shape: int


class _Progress(Record):
    bursts: int
    renewal: int  # The number of bursts at which the shares are next renewed.
    moves: int  # Those accepted that have been credited.
    delta: int  # Of the last proposal.
    span: int


@kernel
class AdaptiveProposer(NamedTuple):
    """Proposes one move of a kind that has paid. It sees from its `own` count that the last was accepted."""

    n: int
    kinds: Sequence[_Kind]  # Those that fit the solution.
    least: np.ndarray  # By kind and segment: its least length, and how many lengths it can have.
    lengths: np.ndarray
    burst: _Burst
    progress: _Progress
    own: Share
    run_state: RunState

    def propose(self, evaluator: Evaluator, rng: np.ndarray) -> Proposal:
        burst, progress = self.burst, self.progress
        if self.own.moves != progress.moves:
            self.credit()
        if not burst.left:
            self.begin_burst(rng)
        burst.left -= 1
        burst.first, burst.second = (burst.first + _FIRST_STEP) & _FRACTION, (burst.second + _SECOND_STEP) & _FRACTION
        first = burst.first * burst.first_places >> 32
        second = burst.second_from + (burst.second * burst.second_places >> 32)
        start, end = min(first, second), max(first, second)
        i = burst.i + (0 if burst.i_stays else end if burst.i_follows_end else start)
        j = burst.j + (0 if burst.i_stays else end if burst.j_follows_end else start)
        move = Move(start, i, j, burst.hi + (end if burst.hi_follows_end else start), burst.shape)
        progress.delta, progress.span = evaluator.delta(0, move), move.hi - start
        return progress.delta, move, 0, 1

    def credit(self) -> None:
        """Credit the last proposal, which has been accepted, to its kind."""
        progress, kind = self.progress, self.kinds[self.burst.kind]
        progress.moves = self.own.moves
        kind.earned += abs(self.run_state.size(-progress.delta)) * progress.span
        kind.spent += kind.move_work

    @outlined
    def begin_burst(self, rng: np.ndarray) -> None:
        """Draw the next burst's kind, by the shares of the work."""
        burst, kinds = self.burst, self.kinds
        if self.progress.bursts == self.progress.renewal:
            self.renew_shares()
        self.progress.bursts += 1
        chance, chosen = uniform(rng) * kinds[len(kinds) - 1].until, 0
        for earlier in range(len(kinds) - 1):
            chosen += chance >= kinds[earlier].until
        kind, last = kinds[chosen], kinds[burst.kind]
        last.first, last.second = burst.first, burst.second
        burst.first, burst.second = kind.first, kind.second
        burst.kind, burst.left, burst.shape = chosen, kind.proposals, kind.shape
        kind.spent += kind.burst_work
        self.draw_lengths(chosen, rng)

    def draw_lengths(self, kind: int, rng: np.ndarray) -> None:
        """Draw what stays fixed in a burst: the bounded segments' lengths, or the cut between two open ones."""
        n, burst, least, lengths = self.n, self.burst, self.least[kind], self.lengths[kind]
        open_a, open_b, open_c = lengths[A] == _OPEN, lengths[B] == _OPEN, lengths[C] == _OPEN
        burst.i_follows_end, burst.j_follows_end = open_a, open_a or open_b
        burst.hi_follows_end, burst.i_stays = open_a or open_b or open_c, open_a and open_c
        if burst.i_stays:
            burst.i = burst.j = cut = least[A] + below(rng, n - least[A] - least[C] + 1)
            burst.hi, burst.second_from = 0, cut + least[C]
            burst.first_places, burst.second_places = cut - least[A] + 1, n - burst.second_from + 1
            return
        burst.hi = n + 1
        while burst.hi > n:
            burst.i = least[A] + (below(rng, lengths[A]) if lengths[A] > 1 else 0)
            burst.j = burst.i + least[B] + (below(rng, lengths[B]) if lengths[B] > 1 else 0)
            burst.hi = burst.j + least[C] + (below(rng, lengths[C]) if lengths[C] > 1 else 0)
        burst.first_places = burst.second_places = n - burst.hi + 1
        burst.second_from = 0 if burst.hi_follows_end else n  # With no open segment, the first alone is the start.

    def renew_shares(self) -> None:
        """Share the work by each kind's weight times what it has earned for its work, and forget a little."""
        progress, kinds = self.progress, self.kinds
        total, pool, until, all_earned = 0.0, 0.0, 0.0, 0.0
        period = _FIRST_PERIOD + progress.bursts // _PERIOD_GROWTH
        progress.renewal += period
        for k in range(len(kinds)):
            kind = kinds[k]
            kind.share = kind.weight * kind.earned / kind.spent if kind.spent else 0.0
            total, all_earned = total + kind.share, all_earned + kind.earned
            if kind.pool_share:
                pool += _POOLED * kind.share
                kind.share *= 1 - _POOLED
        for k in range(len(kinds)):
            kind = kinds[k]
            kind.share += pool * kind.pool_share
            kind.share = _EVEN / len(kinds) + (1 - _EVEN) * (kind.share / total if total else kind.first_share)
            kind.until = until = until + kind.share / kind.burst_work
            kind.paid += (kind.earned / all_earned if all_earned else 0.0) * period * progress.renewal
            kind.earned, kind.spent = kind.earned * _MEMORY, kind.spent * _MEMORY


def shares_of(proposer: AdaptiveProposer, whole_run: bool) -> np.ndarray:
    """Each of the KINDS' present share of the work, or its share of the earnings of the `whole_run`.

    The end of a run counts most. One that has earned nothing gives the shares of the work.
    """
    shares, paid = np.zeros(len(KINDS)), [kind.paid for kind in proposer.kinds]
    shares[fitting_kinds(proposer.n)] = paid if whole_run and any(paid) else [kind.share for kind in proposer.kinds]
    return shares / (shares.sum() or 1)


def _typical_work(instance: Instance, kind: Alternative) -> tuple[float, float]:
    """Roughly the nanoseconds of evaluating a typical move of this `kind`, and of making it."""
    slack = instance.n - sum(least for least, _ in kind.lengths)
    open_extra = slack / (2 + sum(most is None for _, most in kind.lengths))
    lengths = [least + (open_extra if most is None else min(most - least, slack) / 2) for least, most in kind.lengths]
    displaced = 2 * lengths[0] if kind.arrangements == ("CBA",) else sum(lengths)
    return problem_of(instance).move_work(instance.data, sum(lengths), displaced)


def _first_shares(kinds: Sequence[Alternative], n: int) -> np.ndarray:
    """The shares of the work before anything is earned. Within a family, every move has the same part.

    Automatic temperatures are sampled with these. Even shares would favour near moves, and so start too cold.
    """
    families, sizes = [family_of(kind) for kind in kinds], np.array([kind.size(n) for kind in kinds], float)
    shares = np.zeros(len(kinds))
    for family in set(families):
        members = np.array([other == family for other in families])
        shares[members] = family.weight * members.sum() * sizes[members] / sizes[members].sum()
    return shares / (shares.sum() or 1)


def _pool_shares(kinds: Sequence[Alternative], works: Sequence[float], n: int) -> np.ndarray:
    """Each kind's part of the work of evaluating every swap once. `works` are those of evaluating one move."""
    parts = np.array([kind.size(n) if family_of(kind) == SWAPS else 0 for kind in kinds]) * np.array(works)
    return np.asarray(parts / (parts.sum() or 1))


def new_adaptive_proposer(instance: Instance, run_state: RunState, own: Share) -> AdaptiveProposer:
    """A proposer that has learned nothing yet. `own` is where the run counts its accepted moves."""
    fitting = [KINDS[place] for place in fitting_kinds(instance.n)]
    works = [_typical_work(instance, kind) for kind in fitting]
    kinds, first_shares = _Kind.array(len(fitting)), _first_shares(fitting, instance.n)
    pool_shares = _pool_shares(fitting, [work for work, _ in works], instance.n)
    least, lengths = np.zeros((2, len(fitting), 3), np.int64)
    for k, (kind, (work, move_work)) in enumerate(zip(kinds, works, strict=True)):
        bands, (kind.shape,) = fitting[k].as_three()
        kind.weight, kind.first_share = family_of(fitting[k]).weight, first_shares[k]
        kind.pool_share = pool_shares[k]
        kind.proposals = max(1, round(_BURST_WORK / work))
        kind.burst_work, kind.move_work = kind.proposals * work, move_work
        least[k] = [shortest for shortest, _ in bands]
        lengths[k] = [_OPEN if longest is None else longest - shortest + 1 for shortest, longest in bands]
    return AdaptiveProposer(instance.n, kinds, least, lengths, _Burst(), _Progress(), own, run_state)
