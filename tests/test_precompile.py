"""The executable compiles nothing, so the runs that are prepared for it must reach every kernel."""

from contextlib import suppress

import pytest

from solver_core import InputError, precompile
from solver_core.jit import bind, loader
from solver_core.library.generators import generate
from solver_core.operators.registry import OPERATORS, find_operator
from solver_core.search.config import Config
from solver_core.search.evaluation import LEVELS
from solver_core.search.registry import SEARCHES
from solver_core.search.run import Run
from tests.search.test_pattern_scans import scanned_pattern
from tests.support import random_instance


@pytest.mark.thorough
def test_patterns_and_adaptive_need_no_kernel_that_is_not_prepared(monkeypatch):
    """Only the kernels that set-up needs are compiled. The others are just noted."""
    real, idle, asked = loader.address_of, bind(precompile._zero).address, set()

    def address_of(function, kinds):
        asked.add((function, kinds))
        return real(function, kinds) if "problems" in function.__module__ and function.__name__[0] == "_" else idle

    monkeypatch.setattr(loader, "address_of", address_of)
    for prepare in precompile._preparations(likely=False):
        with suppress(InputError):
            prepare()
    prepared = asked.copy()
    instances = [random_instance(kind, 40, 1, top) for kind in ("tsp", "atsp", "qap", "flowshop") for top in (9, 10**7)]
    operators = [*OPERATORS.values(), find_operator("adaptive+swap"), *(scanned_pattern(k, 40) for k in range(30))]
    for instance in [*instances, generate("uniform", 4001, 1)]:
        for config in (Config(o, SEARCHES[s], evaluation=e) for o in operators for s in ("ls", "sa") for e in LEVELS):
            with suppress(InputError):
                Run(instance, config)
    assert len(prepared) > 100 and not [(function.__name__, kinds) for function, kinds in asked - prepared]
