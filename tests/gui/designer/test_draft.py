import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cantor_gui.designer.draft import Draft
from solver_core import InputError, Pattern
from solver_core.operators.move import moved
from solver_core.operators.registry import TEMPLATES
from tests import reference


def test_or_opt_is_built_from_reversal_by_edits():
    draft = Draft(Pattern("2-:A"))
    assert "changes nothing" in draft.remark()
    draft.set_segments(2)
    draft.set_length(0, 1, 3)
    draft.move(0, 1)
    draft.add_arrangement()
    assert draft.arrangements == ("BA", "Ab")
    for edit in (lambda: draft.flip(0), lambda: draft.flip(1), lambda: draft.move(1, 0), draft.add_alternative):
        edit()
    draft.set_length(0, 1, None)
    draft.set_length(1, 1, 3)
    draft.add_arrangement()
    draft.move(1, 0)
    assert draft.pattern.text == TEMPLATES["Or-opt"] and not draft.remark()


def test_a_refused_edit_changes_nothing():
    draft = Draft(Pattern("1:a"))
    for edit in (
        draft.add_arrangement,
        draft.remove_arrangement,
        draft.remove_alternative,
        lambda: draft.set_text("x"),
    ):
        with pytest.raises(InputError):
            edit()
    assert draft.pattern.text == "1:a" and "changes nothing" in draft.remark()


def test_dropping_a_segment_keeps_the_pattern_valid_and_repeats_are_pointed_out():
    draft = Draft(Pattern("1,0,1:CBA,BAC,aBC"))
    draft.set_segments(2)
    assert draft.pattern.text == "1,1:BA,aB"
    draft.set_text("1,2:BA,Ba")
    assert "count twice" in draft.remark()


@given(st.sampled_from([*TEMPLATES.values(), "2,0,3:cBa", "5-,1-2,6:CAb"]), st.integers(0, 1), st.integers(0, 2))
def test_the_example_is_one_of_the_patterns_moves(text, alternative, arrangement):
    draft = Draft(Pattern(text))
    draft.select(alternative, arrangement)
    n, move = draft.example()
    only = Pattern(str(draft.pattern.alternatives[draft.alternative]._replace(arrangements=(draft.word,))))
    assert moved(np.arange(n), move).tolist() in list(reference.neighbours(only, list(range(n)), sum))
