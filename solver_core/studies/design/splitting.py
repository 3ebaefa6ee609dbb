"""Designs a tuning or a discovery: splits its instances before the first run, and plans the test of its winners."""

import itertools
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from solver_core.errors import InputError
from solver_core.library.generators import SMALLEST, generate
from solver_core.library.library import Library
from solver_core.operators.pattern import as_pattern
from solver_core.operators.registry import CantorOperator, Operator
from solver_core.problems.instance import Instance
from solver_core.problems.registry import KINDS
from solver_core.racing.operators import rivals
from solver_core.racing.same_moves import moves_identity
from solver_core.rng import derive_seed
from solver_core.search.algorithms.base import Search
from solver_core.search.config import Config, caps_work
from solver_core.search.evaluation import DELTA
from solver_core.studies.design.contender import search_on
from solver_core.studies.design.instance_choice import generated_like, nearest_in_size
from solver_core.studies.design.plan import OPERATORS_BY_SEARCH, Plan
from solver_core.studies.design.races import DISCOVERY, TUNING, Races

FEWEST_TO_SPLIT = 4  # Of one problem.
FEWEST_FOR_TRAINING = 4
FEWEST_FOR_DISCOVERY = 10  # With fewer in the test, no winner could beat ten rivals after Holm's correction.
TEST_REPLICATIONS = 8
LONE_TEST_REPLICATIONS = 20  # With one instance in the test, its replications are the blocks.
_USUAL_COUNT = 20


class Split(NamedTuple):
    """The instances that races see, those that test the winners, and the names of any that were generated."""

    training: list[Instance]
    test: list[Instance]
    generated: tuple[str, ...] = ()

    @property
    def instances(self) -> list[Instance]:
        """All of them, each once."""
        return list({instance.name: instance for instance in (*self.test, *self.training)}.values())

    @property
    def replications(self) -> int:
        """How many replications the test has, unless the user says otherwise."""
        kinds = Counter(instance.kind for instance in self.test)
        return LONE_TEST_REPLICATIONS if 1 in kinds.values() else TEST_REPLICATIONS


def split(instances: Sequence[Instance], seed: int, fewest_for_test: int = 0) -> Split:
    """Part each problem's `instances` in two halves of like sizes. Copies of an instance stay together.

    Where they are too few, like ones are generated: for training, and to bring the test up to `fewest_for_test`.
    A lone instance of a problem that has no generator is in both parts.
    """
    training, test, made = list[Instance](), list[Instance](), list[Instance]()
    for kind in dict.fromkeys(instance.kind for instance in instances):
        alike = [instance for instance in instances if instance.kind == kind]
        distinct = sorted({i.data.fingerprint: i for i in alike}.values(), key=lambda i: (i.n, i.data.fingerprint))
        unseen = generated_like(distinct, taken=instances)
        can_generate = bool(KINDS[kind].families)
        if len(distinct) >= FEWEST_TO_SPLIT:
            pairs = (distinct[k : k + 2] for k in range(0, len(distinct) - 1, 2))
            seen = [pair[derive_seed("split", seed, pair[0].data.fingerprint) % 2] for pair in pairs]
        else:
            seen = [] if can_generate else distinct[:-1]
        held_out = [i for i in alike if i.data.fingerprint not in {other.data.fingerprint for other in seen}]
        more_training = list(itertools.islice(unseen, 0 if seen else FEWEST_FOR_TRAINING))
        more_test = list(itertools.islice(unseen, max(0, fewest_for_test - len(distinct) + len(seen))))
        training += seen + more_training or distinct
        test += held_out + more_test
        made += more_training + more_test
    return Split(training, test, tuple(instance.name for instance in made))


def given_split(training: Sequence[Instance], test: Sequence[Instance]) -> Split:
    """The split that a user made. An instance that is in both parts, under any name, is refused."""
    seen = {instance.data.fingerprint: instance.name for instance in training}
    for instance in test:
        if twin := seen.get(instance.data.fingerprint):
            same = "" if twin == instance.name else f", as {twin}"
            raise InputError(
                f"The test instance {instance.name} is among those for training too{same}. "
                "A winner must be tested on instances that its races never saw."
            )
    return Split(list(training), list(test))


def usual_instances(kind: str, library: Library) -> list[Instance]:
    """Instances for a user who names only a `kind` of problem: those on this computer that are of a middling size."""
    problem = KINDS[kind]
    size = 2 * problem.usual_size  # Small instances would be solved by every candidate alike.
    entries = nearest_in_size(library.entries(), kind, size)
    if problem.families:
        entries = [entry for entry in entries if size / 2.5 <= entry.n <= 2.5 * size]
    fitting = [family for family in problem.families if generate(family, 2 * SMALLEST, 0).kind == kind]
    if fitting and not entries:
        return list(itertools.islice(generated_like([generate(fitting[0], size, 0)], ()), _USUAL_COUNT))
    if not entries:
        raise InputError(f"There is no instance of {problem.kinds[kind]} here. Open one, or its plug-in, first.")
    # Published sets come in runs of one shape, so an even stride covers more of them than the nearest would.
    chosen = entries[:: max(1, len(entries) // _USUAL_COUNT)][:_USUAL_COUNT]
    found = [library.load(entry.name) for entry in chosen]
    return found + list(itertools.islice(generated_like(found, found), _USUAL_COUNT - len(found)))


def check_tuning(plan: Plan, runs: int) -> None:
    """Refuse a `plan` whose operators cannot be tuned with so many `runs` each."""
    if plan.compares != OPERATORS_BY_SEARCH:
        raise InputError("Tuning takes operators and searches, with each search listed once.")
    if not any(contender.search.tunable(False) for contender in plan.contenders):
        searches = " or ".join(dict.fromkeys(contender.search.label.lower() for contender in plan.contenders))
        raise InputError(f"There is nothing to tune in {searches}. Choose a search that has settings.")
    _require_budget(plan, Races(TUNING, (), runs))


def tuning_plan(plan: Plan, parts: Split, runs: int) -> Plan:
    """A grid's `plan` with races first, which tune each operator in each search with so many `runs`."""
    check_tuning(plan, runs)
    races = Races(TUNING, _names(parts.training), runs, parts.generated)
    return replace(plan, instances=_names(parts.test), races=races)


def discovery_plan(plan: Plan, parts: Split, runs: int, parent: Operator | None = None) -> Plan:
    """A discovery with the searches and budget of a grid's `plan`, and so many `runs` for each search.

    Its contenders are the rivals that the searches can run, after any `parent` that is to be improved.
    """
    if plan.compares != OPERATORS_BY_SEARCH:
        raise InputError("A discovery takes each search once. To compare settings, run a study of contenders.")
    if parent and not all(as_pattern(member) or isinstance(member, CantorOperator) for member in parent.members):
        raise InputError(f"{parent.label} cannot be varied. Discovery starts from a pattern, a CB operator or a chain.")
    ways = list({contender.search.key: contender for contender in plan.contenders}.values())
    searches = [(search_on(way, instance.problem), instance) for way in ways for instance in parts.instances]
    operators = [rival for rival in rivals() if not _refusal(rival, searches)]
    n = max(instance.n for instance in parts.training)
    if refusal := _refusal(parent or (operators or rivals())[0], searches):
        raise refusal
    if parent and moves_identity(parent, n, True) not in {moves_identity(rival, n, True) for rival in operators}:
        operators.insert(0, parent)
    contenders = tuple(replace(way, operator=operator) for way in ways for operator in operators)
    races = Races(DISCOVERY, _names(parts.training), runs, parts.generated, parent)
    # Whatever the races find is evaluated as a pattern is, and so are its rivals.
    level = plan.evaluation or (DELTA if plan.budget.seconds else "")
    _require_budget(plan, races)
    return replace(plan, instances=_names(parts.test), contenders=contenders, evaluation=level, control="", races=races)


def _refusal(operator: Operator, searches: Sequence[tuple[Search, Instance]]) -> InputError | None:
    try:
        for search, instance in searches:
            Config(operator, search).checked(instance)
    except InputError as error:
        return error
    return None


def _require_budget(plan: Plan, races: Races) -> None:
    if not caps_work(plan.budget):
        raise InputError(
            f"A {races.goal} needs a limit on each run's seconds or neighbours. "
            "Without one, whatever takes longest would win."
        )


def _names(instances: Sequence[Instance]) -> tuple[str, ...]:
    return tuple(instance.name for instance in instances)
