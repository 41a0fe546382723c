"""A planted slope of −0.5 Hz/s, spoilt as real holds are."""

import numpy as np
import pytest

from analysis.pipeline.spectrum import fatigue
from analysis.simulate.signals import sliding_carrier
from tests.support import run_of, said, trial

TIME = np.arange(50_000) / 1000


def slope(spoil):
    rng = np.random.default_rng(1)
    hold = (np.abs(TIME - 25) < 20) * sliding_carrier(rng, 100 - 0.5 * np.clip(TIME - 5, 0, 40), 1000)
    run, signal = run_of(trial(0.1 * spoil(hold, rng.standard_normal(len(TIME)))))
    return fatigue.fatigue_row(run, signal)["mdf_slope_hz_per_s"], said(run)


@pytest.mark.parametrize("times", [(), (6.5, 8.5), (41.5, 43.5)])
def test_tugs_on_the_cable_do_not_tilt_the_line(times):
    tugs = sum(20 * np.exp(-0.5 * ((TIME - at) / 0.05) ** 2) * np.sin(50 * np.pi * TIME) for at in times)
    found, words = slope(lambda hold, noise: hold + 0.02 * noise + tugs)
    assert found == pytest.approx(-0.5, abs=0.06)
    assert ("are not fitted" in words) == bool(times)


@pytest.mark.parametrize("end", [1, 0.2])
def test_a_hold_that_fades_into_the_noise_is_warned_of(end):
    words = slope(lambda hold, noise: hold * np.interp(TIME, [5, 45], [1, end]) + 0.15 * noise)[1]
    assert ("weak against the noise" in words) == (end < 1)
