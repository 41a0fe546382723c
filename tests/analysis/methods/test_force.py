"""Time to half force, against closed forms."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analysis.methods.force import time_to_half

RATE = 100.0
TIME = np.arange(4000) / RATE


def hold(decay_s):
    return np.minimum(TIME / 2, np.exp(-(TIME - 2) / decay_s))


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.floats(1, 40), st.floats(1e-3, 1e3), st.sampled_from([-1, 1]))
def test_an_exponential_halves_in_tau_ln_2_at_any_size_and_sign(decay_s, size, sign):
    assert time_to_half(sign * size * hold(decay_s), RATE) == pytest.approx(decay_s * np.log(2), abs=1.01 / RATE)


def test_a_wobble_and_a_gap_are_no_fall():
    force = hold(20)
    force[500:520], force[700:900] = 0.1, np.nan
    assert time_to_half(force, RATE) == pytest.approx(20 * np.log(2), abs=0.02)


def test_a_fall_that_reaches_the_end_counts():
    assert time_to_half(hold(20)[:1600], RATE) == pytest.approx(20 * np.log(2), abs=0.02)


@pytest.mark.parametrize("force", [hold(500), np.zeros(50), np.full(50, np.nan), np.array([])])
def test_without_a_fall_there_is_no_time(force):
    assert np.isnan(time_to_half(force, RATE))
