"""Runs the races of a tuning or a discovery as jobs, and puts their winners into the study's plan."""

import json
import math
from collections.abc import Callable, Generator, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from solver_core.errors import InputError
from solver_core.operators.registry import Operator
from solver_core.problems.registry import problem_of
from solver_core.racing.ablation import without_each_part
from solver_core.racing.iterated import IteratedRacing, Space, Step
from solver_core.racing.operators import OperatorSpace
from solver_core.racing.settings import SettingsSpace
from solver_core.rng import derive_seed, shuffled
from solver_core.search.config import Config, caps_work
from solver_core.search.starts import START_SEEDS
from solver_core.studies.design.contender import (
    MAX_NAME_LENGTH,
    Contender,
    contender_key,
    contender_to_json,
    with_settings,
)
from solver_core.studies.design.plan import ALL_CONTENDERS, STREAM_SEEDS, Plan
from solver_core.studies.design.races import TUNING, Outcome
from solver_core.studies.running.record import Job, RunRecord
from solver_core.studies.storage.store import RaceRun, StoredStudy


class Standing(NamedTuple):
    """How the races for one winner stand. `fields` says how many entered each past one, and how many were left."""

    race: int
    leading: list[tuple[Contender, float | None]]  # Those still in, best first, with their mean ranks.
    dropped: list[Contender]  # From this race, the latest first.
    fields: list[tuple[int, int]]


class _Series:
    """The races for one winner. `step` is what they need next, until there is a `winner`."""

    def __init__(self, space: Space[Any], contender_of: Callable[[Any], Contender], runs: int, seed: int) -> None:
        self.space, self.racing = space, IteratedRacing(space, runs, seed)
        self._contender_of, self._contenders = contender_of, dict[Any, Contender]()
        self._steps: Generator[Step[Any], None, Any] = self.racing.steps()
        self.step: Step[Any] | None = None
        self.winner = self.contender(space.first[0])
        if space.dimensions:
            self.advance()

    def contender(self, candidate: Any) -> Contender:
        if candidate not in self._contenders:
            self._contenders[candidate] = self._contender_of(candidate)
        return self._contenders[candidate]

    def advance(self) -> None:
        try:
            self.step = next(self._steps)
        except StopIteration as end:
            self.step, self.winner = None, self.contender(end.value)

    def standing(self) -> Standing:
        fields = list(self.racing.fields)
        if not self.step:
            return Standing(len(fields), [(self.winner, None)], [], fields)
        leading = [(self.contender(candidate), rank) for candidate, rank in self.step.leading]
        return Standing(self.step.race, leading, list(map(self.contender, self.step.dropped)), fields)


class StudyRaces:
    """The races of a `study`, which go on from the runs that it has stored.

    Until they are `over`: take `next_jobs`, and give each one's record to `take`. Then `plan` has the winners.
    """

    def __init__(self, study: StoredStudy) -> None:
        assert study.plan.races
        self._study, self._plan, self._races = study, study.plan, study.plan.races
        self._known = {run[:1] + run[2:5]: run.cost for run in study.race_runs if not run.error}
        self._waiting: dict[int, tuple[RaceRun, Any, int]] = {}  # By job: its run so far, its candidate and its block.
        self._errors: list[str] = []
        self._series = list(self._tunings() if self._races.goal == TUNING else self._discoveries())
        self._order = shuffled(len(self._races.training), derive_seed("training", self._plan.seed)).tolist()

    def _tunings(self) -> Iterator[_Series]:
        plan = self._plan
        for contender in plan.contenders:
            space = SettingsSpace(contender.search, plan.fit_cooling and caps_work(plan.budget))
            # Every operator meets the same first candidates, so that none is tuned with more luck.
            seed = derive_seed("tuning", plan.seed, contender.search.key)
            yield _Series(space, lambda search, c=contender: with_settings(c, search), self._races.runs, seed)  # type: ignore[misc]

    def _discoveries(self) -> Iterator[_Series]:
        n = max(self._study.instances[name].n for name in self._races.training)
        for way in self._ways():
            space = OperatorSpace(n, way.search.makes_passes, self._can_run, self._races.parent)
            seed = derive_seed("discovery", self._plan.seed, way.search.key)
            yield _Series(space, lambda operator, c=way: replace(c, operator=operator), self._races.runs, seed)  # type: ignore[misc]

    def _ways(self) -> list[Contender]:
        """A contender for each search of the plan, whose operator is there to be replaced."""
        return list({contender.search.key: contender for contender in self._plan.contenders}.values())

    def _can_run(self, operator: Operator) -> bool:
        """Whether an operator has moves on the smallest instance, and every search takes it on the largest."""
        instances = sorted(self._study.instances.values(), key=lambda instance: instance.n)
        largest = {instance.kind: instance for instance in instances}.values()
        try:
            for way, instance in ((way, instance) for way in self._ways() for instance in largest):
                Config(operator, self._plan.search_of(way, instance), evaluation=self._plan.level).checked(instance)
        except InputError:
            return False
        return all(member.pass_size(instances[0].n)[1] for member in operator.members)

    @property
    def over(self) -> bool:
        return not any(series.step for series in self._series)

    def standings(self) -> list[Standing]:
        """How the races for each winner stand."""
        return [series.standing() for series in self._series]

    def next_jobs(self) -> list[Job]:
        """The runs that the present step of every series needs, and that the study lacks."""
        jobs, plan, self._errors = list[Job](), self._plan, []
        for number, series in enumerate(self._series):
            for candidate, block in series.step.wanted if series.step else ():
                assert series.step
                contender, name = (
                    series.contender(candidate),
                    self._races.training[self._order[block % len(self._order)]],
                )
                seed = derive_seed("race", plan.seed, block) % (STREAM_SEEDS * START_SEEDS)
                run = RaceRun(number, series.step.race, contender_key(contender), name, seed)
                if (cost := self._known.get(run[:1] + run[2:5])) is not None:
                    series.racing.costs[candidate][block] = cost
                    continue
                instance = self._study.instances[name]
                search = plan.search_of(contender, instance)
                config = Config(contender.operator, search, contender.start, seed, plan.limits_of(search), plan.level)
                self._waiting[len(jobs)] = run, candidate, block
                jobs.append(Job(len(jobs), instance, config, plan.fit_cooling))
        return jobs

    def take(self, record: RunRecord) -> RaceRun:
        """Count in the `record` of a job, and return it as the study keeps it."""
        run, candidate, block = self._waiting.pop(record.number)
        self._series[run.series].racing.costs[candidate][block] = math.inf if record.error else record.cost
        self._errors.append(record.error)
        kept = {name: getattr(record, name) for name in RaceRun._fields if name in RunRecord._fields}
        definition = json.dumps(contender_to_json(self._series[run.series].contender(candidate)))
        return run._replace(**kept, definition=definition)

    def advance(self) -> None:
        """Go on to the next step, once every job's record has been taken."""
        if len(self._errors) > 1 and all(self._errors):
            raise InputError(f"The races have stopped, since all their last runs failed: {self._errors[0]}")
        for series in self._series:
            if series.step:
                series.advance()

    def plan(self) -> Plan:
        """The study's plan with the winners as contenders, and with the variants that show what they gained."""
        winners, plan = [series.winner for series in self._series], self._plan
        if self._races.goal == TUNING:
            plan = replace(plan, contenders=_with_defaults(winners, plan.contenders))
            if len(winners) == 1:  # With no other operator to meet, the verdict is against the defaults.
                contenders = tuple(replace(contender, _variant_of="") for contender in plan.contenders)
                plan = replace(plan, contenders=contenders, compares=ALL_CONTENDERS)
        else:
            found = [replace(way, operator=winner.operator) for way in self._ways() for winner in winners]
            contenders = tuple({contender_key(c): c for c in (*found, *plan.contenders)}.values())
            plan = replace(plan, contenders=(*contenders, *self._ablations(winners)))
        outcomes = (
            Outcome(
                contender_key(series.winner),
                series.racing.spent,
                len(series.racing.costs),
                tuple(series.racing.fields),
                series.space.ranges_in_words() if isinstance(series.space, SettingsSpace) else "",
            )
            for series in self._series
        )
        plan = replace(plan, races=replace(self._races, outcomes=tuple(outcomes)))
        return plan.settled(list(self._study.instances.values()))

    def _ablations(self, winners: Sequence[Contender]) -> Iterator[Contender]:
        element = problem_of(self._study.instances[self._plan.instances[0]]).element
        for winner in winners:
            where = f" ({winner.search.key})" if len(winners) > 1 else ""
            for part, operator in without_each_part(winner.operator, element).items():
                if self._can_run(operator):
                    name = f"without {part}"[: MAX_NAME_LENGTH - len(where)] + where
                    yield replace(winner, operator=operator, name=name, _variant_of=contender_key(winner))


def _with_defaults(winners: Sequence[Contender], untuned: Sequence[Contender]) -> tuple[Contender, ...]:
    """The `winners` of a tuning, and as a variant of each the contender that it was tuned from, unless that won."""
    pairs = zip(winners, untuned, strict=True)
    return *winners, *(
        replace(before, _variant_of=contender_key(winner)) for winner, before in pairs if winner != before
    )
