from solver_core import Annealing, load_instance
from solver_core.operators.registry import find_operator
from solver_core.stopping import Control
from solver_core.studies.plan import Plan, for_every_problem
from solver_core.studies.runner import make_runs
from solver_core.studies.store import create_study, read_study

BRIEF = for_every_problem([Annealing(5, 0.1, 0.7, 2)])


def planned(path, instances=("uniform30", "dense12"), operators=("swap", "cb2"), **choices):
    instances = [load_instance(instance) if isinstance(instance, str) else instance for instance in instances]
    names, operators = tuple(instance.name for instance in instances), tuple(map(find_operator, operators))
    create_study(path, Plan(names, operators, **{"replications": 3, "choices": BRIEF} | choices), instances)
    return path


def completed(path, workers=2, report=lambda *_: None, scheduler=""):
    make_runs(path, report, Control(), workers, scheduler)
    return read_study(path)


def outcomes(study):
    return [record._replace(seconds=0, trace=b"") for record in study.in_full(study.records)]
