import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from analysis.formats.common.triggers import code_events
from analysis.methods.triggers import pulses


def found(*runs):
    """Each run is a code and its length in ms."""
    codes = np.concatenate([np.full(length, code, float) for code, length in runs])
    return [(round(1000 * each.time_s), each.label) for each in code_events(codes, 1000)]


@given(st.sets(st.integers(1, 18), min_size=1, max_size=5), st.integers(1, 300), st.booleans())
def test_a_pulse_begins_where_responses_finds_it_whether_the_line_rests_high_or_low(places, length, rests_high):
    line = np.zeros(10_000)
    for place in places:
        line[500 * place : 500 * place + length] = 5
    line = 5 - line if rests_high else line
    events = code_events(line, 1000)
    assert [(each.time_s, each.label) for each in events] == [(place / 2, "5") for place in sorted(places)]
    assert [each.time_s for each in events] == list(pulses(line, 1000).pairs[:, 0] / 1000)


@pytest.mark.parametrize(
    ("runs", "events"),
    [
        ([(0, 100), (16, 1), (17, 20), (1, 1), (0, 100)], [(100, "17")]),
        ([(0, 100), (3, 50), (7, 1), (4, 50), (0, 100)], [(100, "3"), (150, "4")]),
        ([(255, 300), (254, 1), (252, 20), (255, 300)], [(300, "252")]),
        ([(0, 100), (1, 1), (3, 1), (0, 100)], [(100, "1"), (101, "3")]),
        ([(0, 100), (1, 50), (9, 1), (2, 50)], [(100, "1"), (150, "9"), (151, "2")]),
        ([(0, 50), (5, 900), (0, 50)], [(50, "5")]),
        ([(2, 900), (1, 100)], [(0, "2"), (900, "1")]),
    ],
    ids=["up and down", "by bits", "resting high", "brief codes", "a mark between states", "a long gate", "states"],
)
def test_only_a_code_on_the_way_to_another_is_no_event(runs, events):
    assert found(*runs) == events
