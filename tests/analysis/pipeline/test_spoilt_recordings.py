"""Measures of spoilt recordings are right, or come with a warning that fits."""

from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import signal

from analysis.methods import force, sensor_faults
from analysis.methods.coupling.artefacts import shared_pulse
from analysis.model import Channel
from benchmarks.spoilt import muscles, rules, sensors, shared_signals
from benchmarks.spoilt.cases import RIGHT, WARNED, outcome
from tests.support import emg, real, table, trial


@cache
def cases():
    return {str(case): case for subject in (muscles, rules, sensors, shared_signals) for case in subject.cases()}


@pytest.mark.parametrize(
    ("name", "verdict"),
    [
        ("time-to-half of force, clean", RIGHT),
        ("time-to-half of force, an offset", RIGHT),
        ("time-to-half of force, the wrong sign, on an offset", RIGHT),
        ("time-to-half of force, knocks", RIGHT),
        ("time-to-half of force, drift", WARNED),
        ("max of force, clean", RIGHT),
        ("max of force, an offset", WARNED),
        ("max of force, spikes", WARNED),
        ("max of force, hum", WARNED),
        ("mean of angle, a zero inside its range", WARNED),
        ("slope, clean, rounded", RIGHT),
        ("slope, saturation", WARNED),
        ("slope, a high-pass", WARNED),
        ("slope, an overflow", WARNED),
        ("slope, recorded 1.2 s late", WARNED),
        ("slope, put down towards the end", WARNED),
        ("mean of force, a high-pass", WARNED),
        ("mean of force, frozen towards the end", WARNED),
        ("rms, an electrode that pops", WARNED),
        ("coupling, a leak (1)", WARNED),
        ("coupling, a railway's 16.7 Hz (1)", WARNED),
        ("mdf-slope, clean", RIGHT),
        ("mdf-slope, a phone's buzz", WARNED),
        ("emd, clean", RIGHT),
        ("emd, the wrong sign", RIGHT),
        ("emd, 10 updates a second", WARNED),
        ("emd, recorded 150 ms late", WARNED),
        ("slope by load, a practice lift", WARNED),
        ("last over first rms, a last squeeze after the release", WARNED),
        ("rms, clean", RIGHT),
        ("rms, a long wait afterwards", WARNED),
        ("peak, jolts of the cable", WARNED),
        ("mdf, held samples", WARNED),
        ("coupling, clean, with a cortical drive (1)", RIGHT),
        ("coupling, a faint heartbeat (2)", WARNED),
        ("band-coherence, jolts", WARNED),
        ("synergy-count, clean", RIGHT),
    ],
)
def test_a_sample_of_the_benchmark(name, verdict):
    assert outcome(cases()[name]).verdict == verdict


@pytest.mark.parametrize("spoiling", ["50 % cross-talk", "a dead electrode that swells at heel strike"])
def test_synergies_warn_of_their_electrodes(spoiling):
    case = cases()[f"synergy-count, {spoiling}"]
    assert case.fitting[0].code in outcome(case).codes


def test_shared_bursts_in_a_hearts_rhythm_are_no_heartbeat():
    muscle = emg(60, spans=[(at, at + 0.2) for at in np.arange(0.5, 59, 0.8)], noise=0.1)
    assert shared_pulse(muscle + np.random.default_rng(1).standard_normal(len(muscle)), muscle, 1000) is None


TIME = np.arange(12_000) / 1000
SQUEEZE = np.interp(TIME, [2, 3, 9, 9.5], [0, 100, 40, 0])


@settings(max_examples=20, derandomize=True, deadline=None)
@given(st.floats(-2000, 2000), st.sampled_from([-1, 1]))
def test_a_force_counted_from_its_rest_is_the_same_at_any_offset_and_sign(offset, sign):
    samples = offset + sign * SQUEEZE + np.random.default_rng(0).normal(0, 0.05, len(TIME))
    source = trial({"grip": Channel("grip", samples, 1000, "N", "force")})
    row = table("segments", source, {"force.zero": "rest"}).iloc[0]
    assert (row["mean"], row["min"], row["max"]) == pytest.approx((SQUEEZE.mean(), 0, 100), abs=0.3)
    assert row.time_to_half_s == pytest.approx(5, abs=0.1)
    assert table("segments", source)["max"][0] == samples.max()


@pytest.mark.parametrize("held", [40 + 60 * np.exp(-TIME / 2), np.interp(TIME, [3, 12], [100, 30])])
def test_a_hold_that_is_cut_off_at_both_ends_has_no_rest(held):
    assert force.rest_of(held, 1000) is None


def test_signal_quality_lists_the_faults_of_a_force():
    def findings(samples):
        noisy = samples + np.random.default_rng(0).normal(0, 0.05, len(TIME))
        grip = Channel("grip", noisy.clip(None, 130), 1000, "N", "force")
        found = table("quality", trial({"m": emg(12, spans=[(2, 9)]), "grip": grip}))
        return list(found[found.channel == "grip"].finding)

    assert findings(SQUEEZE) == []
    assert findings(SQUEEZE + 60) == ["Offset", "Saturated"]


def test_a_force_that_pushes_and_pulls_has_passed_no_high_pass():
    both = np.interp(TIME, [1, 1.3, 3, 3.3, 6, 6.3, 8, 8.3], [0, 100, 80, 0, 0, -70, -60, 0])
    assert sensor_faults.leak_s(both[::50], 0.05) is None
    passed = signal.lfilter(*signal.butter(1, 1 / (4 * np.pi), "high", fs=1000), both.clip(0, 80))
    assert sensor_faults.leak_s(passed[::50], 0.05) == pytest.approx(2, rel=0.1)


def test_self_paced_efforts_have_a_delay():
    path = real("../untidy/self_paced_force.csv")
    assert list(table("activations", path).emd_ms) == pytest.approx([40] * 3, abs=4)
    row = table("summary", path, {"summary.measure": "emd"}).iloc[0]
    assert (row["mean"], row.n, row.over) == (pytest.approx(40, abs=3), 3, "effort")


def test_bursts_below_the_usual_band_are_kept_whole():
    path = real("../untidy/slow_raw_on_offset.csv")
    assert list(table("activations", path).onset_s) == pytest.approx([3, 10, 18], abs=0.15)
    assert "Slow bursts" in list(table("quality", path).finding)
