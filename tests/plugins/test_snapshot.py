import functools
import pickle
import subprocess
import sys
from dataclasses import dataclass

import numba
import numpy as np
import pytest

from solver_core import InputError, custom_problem, evaluate
from solver_core.plugins.identity import differences, digest, identity_of
from solver_core.plugins.snapshot import Snapshot
from solver_core.user_code import Source

pytestmark = pytest.mark.filterwarnings("ignore:.*could not be compiled")
WEIGHTS = np.arange(5)
TEXT = '''
import numpy as np
scale, unused = 10, 1

def helper(x):
    return scale * x[0]

def other():
    return 1

def cost(x, shift=0):
    """Its docstring."""
    total = helper(x)
    return total + shift + sum(v for v in x if v in {1, 2})
'''


def defined(text, name="cost"):
    exec(compile(text, "mine.py", "exec"), names := {})
    return names[name]


def source_of(text):
    return Source.of("mine.py", text)._replace(identity=identity_of("p", Snapshot(defined(text)).parts()))


@pytest.mark.parametrize(
    ("old", "new", "changes"),
    [
        ("    total =", "    # A comment.\n\n    total =", []),
        ('    """Its docstring."""\n', "", []),
        ("return 1", "return 2", []),
        ("10, 1", "20, 1", ["the value of scale (it was 10, and is 20)"]),
        ("x[0]", "x[1]", ["the code of helper"]),
        ("total + shift", "total - shift", ["the code of cost"]),
        ("shift=0", "shift=1", ["a default of cost"]),
    ],
)
def test_only_what_a_function_reaches_is_its_identity(old, new, changes):
    stored, loaded = source_of(TEXT), source_of(TEXT.replace(old, new))
    assert differences(stored, loaded) == changes
    other_python = stored._replace(identity=stored.identity.replace('"3.', '"2.'))
    for without_bytecode in (other_python, stored._replace(identity="")):
        assert bool(differences(without_bytecode, loaded)) == bool(changes)


def test_a_digest_is_the_same_in_every_process_and_sees_inside_objects():
    code = (
        "from solver_core.plugins.identity import digest; import types, fractions\n"
        "print(digest([{'a', 'b', 'c'}, types.SimpleNamespace(f=fractions.Fraction(1, 3)), lambda x: x in {'d', 'e'}]))"
    )
    assert len({subprocess.check_output([sys.executable, "-c", code]) for _ in range(2)}) == 1

    @dataclass
    class Box:
        content: object

    loop = Box(None)
    loop.content = loop
    assert len({digest(box) for box in (Box([1]), Box([2]), Box([1]), Box(np.ones(1)), loop)}) == 4


@pytest.mark.parametrize("plain", [False, True])
def test_later_values_reach_no_path(plain, monkeypatch):
    pytest.importorskip("cloudpickle")
    factors = np.ones(5, int)

    @numba.njit
    def term(x):
        return (WEIGHTS * factors * x).sum()

    def compiled(x):
        return term(x)

    def uncompiled(x):
        return functools.reduce(max, [term.py_func(x), term(x)])

    instance = custom_problem("p", 5, uncompiled if plain else compiled)
    monkeypatch.setitem(globals(), "WEIGHTS", 10 * WEIGHTS)
    factors *= 7
    assert bool(instance.data.code.note) == plain
    assert [evaluate(each, [1, 2, 3, 4, 5]) for each in (instance, pickle.loads(pickle.dumps(instance)))] == [30, 30]


def test_a_module_of_the_users_own_is_frozen_too(tmp_path, monkeypatch):
    (tmp_path / "own_settings.py").write_text("factor = 2\ndef scaled(v):\n    return factor * v\n")
    monkeypatch.syspath_prepend(tmp_path)
    cost = defined("import own_settings\ndef cost(x):\n    return own_settings.scaled(x) + own_settings.factor")
    first, module = Snapshot(cost), sys.modules.pop("own_settings")
    module.factor = 3
    assert first.function(10) == 22 and first.parts() != Snapshot(cost).parts()


@pytest.mark.parametrize(
    "kind", [np.uint8, np.int8, np.int16, np.uint16, np.int32, np.uint32, np.uint64, np.float16, np.float32]
)
def test_narrow_numbers_give_the_true_cost(kind):
    top = int(min(np.iinfo(kind).max, 2**40)) if np.issubdtype(kind, np.integer) else 2 ** np.finfo(kind).nmant
    w, held = np.full((9, 9), top, kind), {"w": [np.full(9, top, kind)], "one": kind(1)}

    def cost(x, given):
        total = 0
        for k in range(len(x)):
            total += w[k, x[k]] + given[k, k] + held["w"][0][k]
        return total + (given[0, 0] - given[0, 0] - given[0, 0])

    assert evaluate(custom_problem("p", 9, cost, (w,)), range(1, 10)) == 26 * top


def test_narrow_numbers_when_compiled():
    w = np.full((9, 9), 200, np.uint8)
    instance = custom_problem("p", 9, defined("def cost(x, w):\n t = 0\n for k in x: t += w[k, k]\n return t"), (w,))
    assert not instance.data.code.note and evaluate(instance, range(1, 10)) == 1800


@pytest.mark.parametrize(
    ("extra", "message"), [("", "gives 8 in Python but 1800 when compiled"), ("object()", "too large")]
)
def test_an_overflow_that_remains_is_refused(extra, message):
    text = f"import numpy as np\ndef cost(x):\n t = 0\n for w in np.full(9, 200, np.uint8): t += w\n {extra}\n return t"
    with pytest.raises(InputError, match=message):
        custom_problem("p", 9, defined(text))
