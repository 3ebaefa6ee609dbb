"""A study's runs and imported results, grouped so that contenders are only ever compared on the same starts."""

import copy
import itertools
import math
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property

import numpy as np

from solver_core.analysis.blocks import Blocks
from solver_core.analysis.layout import Layout, ShownContender, layout_among, layout_of, operator_term
from solver_core.analysis.palette import imported_look, looks
from solver_core.analysis.subsets import parts_by, picked
from solver_core.analysis.table import Term
from solver_core.library.catalogue import built_in, published
from solver_core.operators.registry import OPERATORS, CantorOperator, Operator
from solver_core.problems.instance import Instance
from solver_core.problems.registry import KINDS
from solver_core.search.result import deviation
from solver_core.studies.design.contender import Contender
from solver_core.studies.design.plan import FACTORIAL, OPERATORS_BY_SEARCH
from solver_core.studies.running.record import RunRecord
from solver_core.studies.storage.imported import ImportedResult, InstanceFacts, facts_of
from solver_core.studies.storage.store import StoredStudy

Exact = int | Fraction


def exact(instance: Instance | None, cost: float) -> Exact:
    """A cost free of floating point's rounding, so that what is equal on paper ties."""
    if isinstance(cost, int):
        return cost
    snapped = instance.data.exact(cost) if instance else None
    # A best-known or imported cost may have more decimals than the instance.
    return snapped if snapped is not None and float(snapped) == cost else Fraction(str(cost))


def _mean(values: Sequence[Exact]) -> Fraction | None:
    return Fraction(sum(values), len(values)) if values else None


def _with_kind(facts: InstanceFacts) -> InstanceFacts:
    """Imported facts with the instance's kind as their problem. Format 3 did not tell an ATSP from a TSP."""
    entry = published().get(facts.name) or built_in().get(facts.name)
    return facts._replace(problem=entry.kind) if entry and entry.fingerprint == facts.fingerprint else facts


class Results:
    """A study's results on the instances that `only` picks, which every table and figure is made from.

    Its contenders are laid out in `searches`, which are groups that all have the columns `ran`. With `together`, a grid
    is one such group. A *problem* is a kind here, so that an ATSP is never pooled with a TSP. `reference` has each
    instance's best-known cost, or else the study's best. `complete` has, by instance and group, the replications that
    every column has finished.
    """

    def __init__(self, study: StoredStudy, only: Sequence[str] = (), together: bool = False) -> None:
        self.study, self.plan = study, study.plan
        every = {facts.name: _with_kind(facts) for table in study.imports for facts in table.instances}
        for name in self.plan.instances:
            every[name] = facts_of(study.instances[name])._replace(problem=study.instances[name].kind)
        self.facts = {name: every[name] for name in picked(list(every), only)}
        self.left_out = [name for name in every if name not in self.facts]
        self.records = [
            r for r in study.records if not self.left_out or self.plan.task(r.number).instance in self.facts
        ]
        self.finished = [record for record in self.records if not record.error]
        self.size = len(self.facts) * len(self.plan.contenders) * self.plan.replications  # Of runs, when finished.
        self.imported: dict[tuple[str, str], list[ImportedResult]] = defaultdict(list)  # By instance and algorithm.
        lowest: dict[str, float] = {}
        for result in (result for table in study.imports for result in table.results if result.instance in self.facts):
            self.imported[result.instance, result.algorithm].append(result)
            if result.cost is not None and self.plan.imported_only:
                lowest[result.instance] = min(result.cost, lowest.get(result.instance, result.cost))
        self._by_start: dict[tuple[str, int], dict[int, RunRecord]] = defaultdict(dict)  # And then by contender.
        for record in self.finished:
            task = self.plan.task(record.number)
            self._by_start[task.instance, task.replication][task.place] = record
            lowest[task.instance] = min(record.cost, lowest.get(task.instance, record.cost))
        self.reference = {
            name: lowest.get(name) if facts.best_known is None else facts.best_known
            for name, facts in self.facts.items()
        }
        self.is_grid = self.plan.compares == OPERATORS_BY_SEARCH and not (together and len(self.plan.searches) > 1)
        self._lay_out(layout_of(self.plan, together))

    def _lay_out(self, layout: Layout) -> None:
        self.ran, self._groups, self.searches = layout.columns, layout.groups, list(layout.groups)
        self.complete: dict[tuple[str, str], list[list[RunRecord]]] = defaultdict(list)
        for (name, _), records in self._by_start.items():
            for search, places in layout.groups.items():
                if all(place in records for place in places):
                    self.complete[name, search].append([records[place] for place in places])
        self._means: dict[tuple[str, str, str], list[float | None]] = {}
        self._costs: dict[tuple[str, str], list[list[Exact]]] = {}
        self.at_equal_neighbours: dict[tuple[str, str], np.ndarray] = {}  # Kept for equal_work.py.
        for outdated in ("blocks", "contenders"):
            vars(self).pop(outdated, None)

    def showing(self, shown: dict[int, Operator]) -> "Results":
        """A view of a grid's operators at these places alone, each with the name and look of the one given."""
        columns = [
            self.ran[k]
            if o is self.ran[k].operator
            else ShownContender(operator_term(o), looks([o])[0], self.operators[k])
            for k, o in shown.items()
        ]
        view = copy.copy(self)
        view._lay_out(Layout(columns, {search: [places[k] for k in shown] for search, places in self._groups.items()}))
        return view

    def among(self, contenders: Sequence[Contender]) -> "Results":
        """A view that compares these `contenders` of the plan with each other, and with no imported algorithm."""
        view = copy.copy(self)
        view.is_grid, view.imported = False, {}
        vars(view).pop("algorithms", None)
        view._lay_out(layout_among(self.plan, list(map(self.plan.contenders.index, contenders))))
        return view

    @property
    def operators(self) -> list[Operator]:
        """The operator of each column that ran."""
        return [column.operator for column in self.ran if column.operator]

    def contenders_in(self, search: str) -> list[Contender]:
        """The plan's contender behind each column that ran, in one of the `searches`."""
        return [self.plan.contenders[place] for place in self._groups[search]]

    @property
    def problems(self) -> list[str]:
        """The kinds of problem that it has instances of."""
        present = {facts.problem for facts in self.facts.values()}
        return [kind for kind in KINDS if kind in present]

    def file_key(self, problem: str) -> str:
        """What stands for a problem in files' names. ATSP has the names of TSP, unless the study has both."""
        general = KINDS[problem].key
        first = next((kind for kind in self.problems if KINDS[kind].key == general), problem)
        return general if problem == first else problem

    def listed(self, problem: str) -> list[InstanceFacts]:
        """A problem's instances by size, whether or not the study has their numbers."""
        return sorted((facts for facts in self.facts.values() if facts.problem == problem), key=lambda facts: facts.n)

    def parts(self, blocks: Blocks, split: str) -> list[Blocks]:
        """The `blocks` of each family or class of size. Empty if they are all of one."""
        parts = parts_by(split, {names[0]: self.facts[names[0]].n for names in blocks.names})
        return [blocks.of_instances(names, label) for label, names in parts.items()] if len(parts) > 1 else []

    def runs_behind(self, blocks: Blocks) -> list[Sequence[RunRecord]]:
        """The runs behind these `blocks`, listed for each column that ran here."""
        names = [blocks.instance] if blocks.instance else [name for names in blocks.names for name in names]
        return list(zip(*(row for name in names for row in self.complete.get((name, blocks.search), ())), strict=True))

    def instances(self, problem: str) -> list[Instance]:
        """The instances of a problem that the study runs on, by size."""
        return [self.study.instances[f.name] for f in self.listed(problem) if f.name in self.study.instances]

    def copies(self, problem: str) -> list[list[str]]:
        """The names of a problem's instances. Those with the same numbers are together, since they are one block."""
        groups: dict[str, list[str]] = defaultdict(list)
        for facts in self.listed(problem):
            groups[facts.fingerprint or facts.name].append(facts.name)
        return list(groups.values())

    def distinct(self, problem: str) -> list[Instance]:
        """The instances of a problem that the study runs on, without the copies of any."""
        return [self.study.instances[names[0]] for names in self.copies(problem) if names[0] in self.study.instances]

    @cached_property
    def algorithms(self) -> list[str]:
        """The names of the imported algorithms."""
        return list(dict.fromkeys(algorithm for _, algorithm in self.imported))

    @cached_property
    def contenders(self) -> list[ShownContender]:
        """Every column: those that ran, and then the imported algorithms."""
        imported = enumerate(self.algorithms)
        return [
            *self.ran,
            *(ShownContender(Term(name, f"{name} (imported)"), imported_look(k)) for k, name in imported),
        ]

    def cantor_columns(self) -> list[int]:
        """The columns for the paper's tables of CB variants: those that have or stand for one, or else all."""
        cantor = [
            k
            for k, column in enumerate(self.ran)
            if isinstance(column.operator, CantorOperator) or isinstance(OPERATORS.get(column.term.key), CantorOperator)
        ]
        return cantor or list(range(len(self.ran)))

    def costs(self, name: str, search: str) -> list[list[Exact]]:
        """Each column's costs on an instance. Some columns may have none."""
        if (name, search) not in self._costs:
            instance, rows = self.study.instances.get(name), self.complete.get((name, search), [])
            costs = [[exact(instance, row[k].cost) for row in rows] for k in range(len(self.ran))]
            best = self.best(name)
            for algorithm in self.algorithms:
                costs.append(
                    [
                        best + abs(best) * Fraction(str(r.deviation)) / 100
                        if r.cost is None
                        else exact(instance, r.cost)
                        for r in self.imported.get((name, algorithm), ())
                    ]
                )
            self._costs[name, search] = costs
        return self._costs[name, search]

    def best(self, name: str) -> Fraction:
        """An instance's reference cost, exactly."""
        return Fraction(exact(self.study.instances.get(name), self.reference[name] or 0))

    def means(self, name: str, search: str, measure: str) -> list[float | None]:
        """The mean of a `measure` over complete replications, for each column that ran here.

        `measure` is "deviation", or a field of a RunRecord.
        """
        if (key := (name, search, measure)) in self._means:
            return self._means[key]
        rows, means = self.complete.get((name, search)), list[float | None]()
        if not rows:
            means += [None] * len(self.ran)
        elif measure == "deviation":  # DBKS of the mean cost is the mean DBKS.
            costs = self.costs(name, search)[: len(rows[0])]
            means += [deviation(float(_mean(column) or 0), self.reference[name]) for column in costs]
        else:
            means += [math.fsum(getattr(r, measure) for r in column) / len(rows) for column in zip(*rows, strict=True)]
        return self._means.setdefault(key, means)

    def by_instance(self, problem: str, search: str, measure: str) -> tuple[list[Instance], np.ndarray]:
        """The distinct instances that have every mean, and those means."""
        rows = {i: means for i in self.distinct(problem) if None not in (means := self.means(i.name, search, measure))}
        return list(rows), np.array(list(rows.values()), dtype=float)

    def in_cost(self, problem: str) -> bool:
        """Whether a cost above a best known of 0 leaves DBKS undefined, so that the problem is compared in cost."""
        zero = [facts.name for facts in self.listed(problem) if self.reference[facts.name] == 0]
        return any(any(costs) for name in zero for search in self.searches for costs in self.costs(name, search))

    def scale(self, name: str, in_cost: bool) -> Fraction:
        """What one unit of an instance's cost is in the measure of its blocks."""
        return Fraction(1) if in_cost else 100 / (abs(self.best(name)) or Fraction(1))

    def has_results(self, name: str, search: str) -> bool:
        """Whether an instance can be analysed. Imported results wait for the study's own runs, if it has any."""
        return bool(self.complete.get((name, search))) or self.plan.imported_only

    @cached_property
    def blocks(self) -> list[Blocks]:
        """The blocks of each problem and search that has something to compare. A factorial design has none."""
        found = []
        for problem in () if self.plan.compares == FACTORIAL else self.problems:
            in_cost = self.in_cost(problem)
            for search in self.searches:
                groups = [[name for name in names if self.has_results(name, search)] for names in self.copies(problem)]
                if groups := list(filter(None, groups)):
                    found.append(self._blocks(problem, search, groups, in_cost))
        return found

    def _blocks(self, problem: str, search: str, groups: list[list[str]], in_cost: bool) -> Blocks:
        # For each instance, the copies' results, by contender.
        costs = [list(zip(*(self.costs(name, search) for name in names), strict=True)) for names in groups]
        kept = [k for k in range(len(self.contenders)) if any(any(by_contender[k]) for by_contender in costs)]
        contenders = [self.contenders[k] for k in kept]
        if len(groups) > 1:
            table = np.array(
                [[self._block(names, c[k], in_cost) for k in kept] for names, c in zip(groups, costs, strict=True)],
                object,
            )
            return Blocks(problem, search, contenders, table.astype(float), table, in_cost, names=groups)
        name, columns = groups[0][0], [next(filter(None, costs[0][k])) for k in kept]
        repeated = frozenset(k for k, c in enumerate(self.contenders_in(search)) if self.plan.repeats(c))
        if len(repeated) == len(self.ran):
            columns = [column[:1] if k in repeated else column for k, column in enumerate(columns)]
        averaged = frozenset(k for k, column in enumerate(columns) if k >= len(self.ran) and len(column) == 1)
        longest = max(map(len, columns))
        columns = [[column[0]] * longest if k in averaged else column for k, column in enumerate(columns)]
        table, scale = np.array(list(itertools.zip_longest(*columns)), object), float(self.scale(name, in_cost))
        values = (table.astype(float) - float(self.best(name))) * scale
        return Blocks(problem, search, contenders, values, table, in_cost, scale, name, repeated, averaged)

    def _block(self, names: list[str], costs: Sequence[list[Exact]], in_cost: bool) -> Fraction | None:
        """One contender's mean, over an instance and its copies."""
        means = {name: mean for name, own in zip(names, costs, strict=True) if (mean := _mean(own)) is not None}
        return _mean([(mean - self.best(name)) * self.scale(name, in_cost) for name, mean in means.items()])
