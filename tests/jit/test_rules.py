import inspect
import os
import subprocess
import sys

import numpy as np
import pytest

from solver_core.jit import Record, bind
from tests.support import ROOT


def stepped(a):
    return a[0, ::2][1]


def from_the_end(a):
    return a[0, -1]


def up_to_the_end(a):
    return len(a[:-1])


def column(a):
    return a[:, 0][1]


def too_deep(a):
    return a[0, 0, 0]


def by_a_float(a):
    return a[len(a) / 2, 0]


def whole_row(a):
    a[0] = 7


def listing(a):
    return sum([a[0, 0], 1])


def allocating(a):
    return len(np.zeros(3))


def raising(a):
    raise ValueError


def naming(a):
    return b if (b := a[0, 0]) else 1


def looping(a):
    for row in a:
        row[0] = 1


def unmarked(a):
    return stepped(a)


FAULTS = {
    stepped: "step",
    from_the_end: "from the end",
    up_to_the_end: "from the end",
    column: "the last may be a slice",
    too_deep: "up to 2 whole numbers",
    by_a_float: "whole numbers",
    whole_row: "one entry at a time",
    listing: "allocate",
    allocating: "allocate",
    raising: "raise",
    naming: ":=",
    looping: "getiter",
    unmarked: "stepped",
}


@pytest.mark.parametrize("function", FAULTS)
def test_a_broken_rule_is_refused_with_its_line(function):
    with pytest.raises(Exception, match=FAULTS[function]) as refusal:
        bind(function, np.zeros((4, 4), np.int64))
    assert f"line {inspect.getsourcelines(function)[1] + 1}" in str(refusal.value)


def halved(a):
    return a[0] / 2


def three_free(a, i, j, k):
    return i + j + k


def test_a_routine_keeps_to_whole_numbers_and_contiguous_arrays():
    a = np.zeros(4, np.int64)
    for arguments, cause in (((halved, a), "returns"), ((three_free, a), "at most two"), ((halved, a[::2]), "contig")):
        with pytest.raises(TypeError, match=cause):
            bind(*arguments)


def difference(a):
    return (a[0] - a[1]) * a[1] // 2


@pytest.mark.parametrize("kind", [np.uint8, np.uint16, np.int16, np.uint32])
def test_narrow_entries_are_widened_as_they_are_read(kind):
    assert bind(difference, np.array([3, 200], kind)).call(0, 0) == -19700


class Counter(Record):
    count: int
    mean: float


class Marked(Counter):
    seen: bool


def add(one, many, value):
    one.count += 1
    many[1].mean, many[1].seen = value / one.count, True


def test_python_and_kernels_share_a_record():
    one, many = Counter(count=1), Marked.array(2)
    bind(add, one, many).call(5, 0)
    assert [(r.mean, r.seen) for r in many] == [(0, False), (2.5, True)] and one.count == 2
    with pytest.raises(AttributeError):
        one.cuont = 1


CHECKED = """
import numpy as np
from solver_core.jit import bind, simd
def read(a, k):
    return a[1, k]
def vector(a, k):
    return simd.total(simd.load(a[1], k))
def outer(inner, k):
    return inner.call(k, 0)
a = np.arange(20).reshape(2, 10)
for routine in (bind(read, a), bind(vector, a), bind(outer, bind(read, a))):
    for k in (2, -1, 10):
        try:
            print(routine.call(k, 0))
        except IndexError as error:
            print(str(error).partition(", ")[2])
"""


@pytest.mark.thorough
def test_the_checked_mode_names_the_line_that_leaves_an_array(tmp_path):
    (tmp_path / "checked.py").write_text(CHECKED)
    environment = os.environ | {"CANTOR_LAB_CHECK_BOUNDS": "1", "PYTHONPATH": str(ROOT)}
    printed = subprocess.check_output([sys.executable, tmp_path / "checked.py"], env=environment, text=True)
    faults = {line: [f"line {line}: index {k} is outside an array of length 10." for k in (-1, 10)] for line in (5, 7)}
    assert printed.splitlines() == ["12", *faults[5], "124", *faults[7], "12", *faults[5]]
