import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from analysis import InputError
from analysis.methods.activations import onsets, peaks
from analysis.model import Correction
from analysis.pipeline.activations.corrections import correction_for
from analysis.simulate.signals import burst_times
from tests.support import emg, real, run_of, study, table, trial

SPANS = [(1, 1.6), (3, 3.8), (5, 5.5)]


def spans_of(source, settings=None):
    return table("activations", source, settings)[["onset_s", "offset_s"]].to_numpy()


@given(st.floats(5, 200), st.floats(0.01, 100))
def test_a_gaussian_is_2_3548_sigma_wide(sigma, height):
    curve = height * np.exp(-0.5 * (np.arange(-1500, 1501) / sigma) ** 2)
    assert peaks.half_width(curve, 1500).width == pytest.approx(2.3548 * sigma, rel=2e-3)
    assert peaks.half_width(curve + height, 1500, from_baseline=True).width == pytest.approx(2.3548 * sigma, rel=2e-3)


def test_a_missing_crossing_is_not_a_number_and_shoulders_add_up():
    assert np.isnan(peaks.half_width(np.array([3.0, 4, 1, 0]), 1).width)
    twin = np.array([0.0, 4, 0, 0, 4, 0])
    assert (peaks.half_width(twin, 1).width, peaks.half_width(twin, 1, total=True).width) == (1, 2)


def test_trunk_peaks_skip_the_false_one_and_have_the_planted_width():
    found = table("peaks", "example:trunk", preset="trunk-lab")
    assert set(found.groupby(["recording", "channel"]).size()) == {5}
    assert found.time_s.min() > 4
    means = table("mean-activations", "example:trunk", preset="trunk-lab")
    assert set(means.n) == {10}
    assert means[means.condition.str.endswith("slow")].fwhm_s.mean() == pytest.approx(2.3548 * 0.5, rel=0.04)


def test_a_threshold_for_one_subject_and_windows_past_the_end():
    assert set(table("peaks", "example:trunk", {"peaks.k_by_subject": "s2=9; S3=0,9"}, "trunk-lab").subject) == {
        "S1",
        "S3",
    }
    assert set(table("mean-activations", "example:trunk", {"peaks.window": 12}, "trunk-lab").n) == {6}


@pytest.mark.parametrize("rate", [1000, 2000])
@pytest.mark.parametrize("snr", [6, 10, 20])
def test_the_default_detector_meets_its_accuracy(snr, rate):
    truth = burst_times(np.random.default_rng(snr), 100, (0.25, 1), (0.4, 1.5))
    score = onsets.score(spans_of(trial(emg(truth[-1, 1] + 1, rate, truth, noise=10 ** (-snr / 20)), rate)), truth)
    assert score.f1 >= 0.98
    assert np.median(np.abs(score.onset_errors_s)) <= 0.012


@pytest.mark.parametrize(
    ("samples", "expected"),
    [
        (emg(6, spans=[(-1, 1), (5, 7)]), [(0, 1), (5, 6)]),
        (np.random.default_rng(0).standard_normal(60_000), []),
        (emg(6, spans=[(2, 3), (3.25, 3.9)], heights=[20, 1], noise=0.2), [(2, 3), (3.25, 3.9)]),
        (emg(6), [(0, 6)]),
        (np.r_[np.zeros(2000), emg(4, spans=[(1, 2)], noise=0.1)], [(3, 4)]),
        (emg(7, spans=SPANS, noise=0), SPANS),
        (np.r_[np.zeros(2000), 512 + 9 * emg(4, spans=[(1, 2)], noise=0.1)], [(3, 4)]),
        (np.random.default_rng(0).standard_normal(5000) * (np.arange(5000) // 1000 % 2), [(1, 2), (3, 4)]),
    ],
    ids=[
        "first and last sample",
        "noise only",
        "weak beside strong",
        "never rests",
        "starts with zeros",
        "no noise",
        "zeros then counts",
        "on silence",
    ],
)
def test_cases_that_break_other_tools(samples, expected):
    np.testing.assert_allclose(spans_of(trial(samples)), np.reshape(expected, (-1, 2)), atol=0.06)


def test_the_real_gastrocnemius_has_one_main_burst_a_stride():
    assert (table("activations", real("gait/gastrocnemius_55_strides.mat")).duration_s > 0.2).sum() in (55, 56)


@pytest.mark.parametrize("method", ["double-threshold", "teager-kaiser"])
@pytest.mark.parametrize("rest", [{}, {"rest.start": 2, "rest.end": 2.8}])
def test_threshold_detectors_find_planted_bursts(method, rest):
    found = spans_of(trial(emg(7, spans=SPANS, noise=0.1)), {"activations.method": method, "onsets.k": 4, **rest})
    np.testing.assert_allclose(found, SPANS, atol=0.04)


def test_teager_kaiser_of_a_sine():
    np.testing.assert_allclose(onsets.teager_kaiser(3 * np.sin(0.4 * np.arange(99))), 9 * np.sin(0.4) ** 2)


def test_scoring_uses_each_burst_once():
    score = onsets.score(np.array([[1.02, 2], [1.05, 2], [9, 10]]), np.array([[1.0, 2], [5, 6]]))
    assert (score.hits, score.misses, score.false_alarms, score.f1) == (1, 1, 2, 0.4)


def test_corrections_survive_other_parameters_and_reach_later_results():
    one, edits = trial(emg(7, spans=SPANS, noise=0.1)), []
    for gesture in (("delete", 1.3, 1.3), ("move", 3.75, 4.2), ("add", 6.5, 6.1)):
        edits.append(correction_for(*run_of(study(one, corrections=edits)), *gesture))
    corrected = study(one, corrections=edits)
    for settings in ({}, {"bandpass.low": 40, "activations.method": "teager-kaiser", "onsets.k": 5}):
        np.testing.assert_allclose(spans_of(corrected, settings), [(3, 4.2), (5, 5.5), (6.1, 6.5)], atol=0.04)
        assert list(table("activations", corrected, settings).manual) == [True, False, True]
    assert table("fatigue", corrected, {"fatigue.over": "burst", "fatigue.active_only": False}).points[0] == 3
    with pytest.raises(InputError, match="no activation there"):
        correction_for(*run_of(corrected), "delete", 1.3, 1.3)


def test_a_marked_artefact_leaves_the_amplitude():
    samples = emg(8)
    samples[3000:3200] *= 50
    one = trial(samples)
    marked = study(one, corrections=[Correction("artefact", one.content_id, "m", 2.99, 3.21)])
    assert table("amplitude", marked).rms[0] == pytest.approx(table("amplitude", trial(emg(8))).rms[0], rel=0.02)
