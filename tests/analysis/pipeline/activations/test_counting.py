"""The default detector counts what a person would, on spoilt simulations and on real recordings."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import ndimage

import analysis
from analysis import InputError
from analysis.methods.activations import adaptive, humps
from analysis.pipeline.activations.corrections import correction_for
from analysis.pipeline.activations.detectors import activations
from analysis.simulate import scenes
from tests.support import emg, real, run_of, said, study, table, trial

HOLDS, TWITCH = [(1, 4), (6, 9), (11, 14)], (4.8, 5.0)


def spans_of(source, settings=None):
    return table("activations", source, settings)[["onset_s", "offset_s"]].to_numpy()


def errors_of(scene):
    found = spans_of(trial(scene.samples, scene.rate_hz), scene.settings)
    assert len(found) == len(scene.bursts_s)
    return np.abs(found - scene.bursts_s)


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize("name", scenes.SCENES)
def test_every_scene_is_counted_and_timed(name, seed):
    scene = scenes.SCENES[name](np.random.default_rng(seed))
    assert np.median(errors_of(scene), axis=0).max() <= scene.within_s


@pytest.mark.parametrize("hum", [0, 1e-4, 0.03, 0.3, 3])
@pytest.mark.parametrize("snr", [30, 46])
def test_no_onset_is_moved_by_a_filters_ringing(snr, hum):
    assert errors_of(scenes.abrupt(np.random.default_rng(snr), snr, hum))[:, 0].max() <= 0.02


@pytest.mark.parametrize("snr", [26, 46, 60])
def test_m_waves_and_tremor_at_any_strength(snr):
    rng = np.random.default_rng(snr)
    for scene in (scenes.m_waves(rng, snr), scenes.tremor(rng, 6, snr)):
        assert errors_of(scene)[:, 0].max() <= 0.02


@pytest.mark.parametrize(
    ("file", "rate", "counts"),
    [
        ("signals/biceps_fatigue.h5", None, [30]),
        ("labs/maximal_hold.wav", None, [1]),
        ("labs/three_efforts.wav", None, [1]),  # there is no rest between them
        ("labs/knee_extensions.txt", 1000, [4, 4, 4]),
        ("formats/opensignals.h5", None, [9]),
    ],
)
def test_real_recordings_are_counted(file, rate, counts):
    run, _ = run_of(analysis.open_study(real(file), rate_hz=rate))
    assert [len(activations(run, signal).activations) for signal in run.signals()[: len(counts)]] == counts
    assert "brief and faint" not in said(run)


def test_a_real_hold_begins_with_the_effort_and_not_with_getting_ready():
    np.testing.assert_allclose(spans_of(real("labs/maximal_hold.wav")), [(1.3, 23.4)], atol=0.1)


def test_weak_bursts_count_beside_one_long_maximal_effort():
    spans = [(1, 6), *((start, start + 0.6) for start in range(8, 16))]
    found = spans_of(trial(emg(17, spans=spans, heights=[20, *[1] * 8], noise=0.1)))
    np.testing.assert_allclose(found, spans, atol=0.08)


def test_every_burst_can_be_counted():
    one = trial(emg(15, spans=[*HOLDS, TWITCH], heights=[1, 1, 1, 0.2], noise=0.02))
    assert [len(spans_of(one, {"onsets.count": count})) for count in ("efforts", "all")] == [3, 4]


def test_a_click_takes_a_candidate_back():
    one = trial(emg(15, spans=[*HOLDS, TWITCH], heights=[1, 1, 1, 0.2], noise=0.02))
    np.testing.assert_allclose(np.divide(activations(*run_of(one)).set_aside, 1000), [TWITCH], atol=0.03)
    with pytest.raises(InputError, match="Nothing was set aside there"):
        correction_for(*run_of(one), "restore", 10, 10)
    corrected = study(one, corrections=[correction_for(*run_of(one), "restore", 4.9, 4.9)])
    np.testing.assert_allclose(spans_of(corrected)[1], TWITCH, atol=0.03)
    assert list(table("activations", corrected).manual) == [False, True, False, False]
    assert not activations(*run_of(corrected)).set_aside


@pytest.mark.parametrize(("file", "count"), [("signals/biceps_fatigue.h5", 30), ("formats/opensignals.h5", 9)])
@pytest.mark.parametrize("rate", [10, 100])
def test_the_rms_trace_of_a_real_recording_has_the_same_count(file, count, rate):
    samples = run_of(real(file))[1].samples()
    trace = np.sqrt(ndimage.uniform_filter1d((samples - samples.mean()) ** 2, 100))
    assert len(spans_of(trial(trace[:: 1000 // rate], rate))) == count


@pytest.mark.parametrize(("spans", "expected"), [(None, []), ([(0.5, 59.5)], [(0.5, 59.5)])])
def test_a_steady_envelope_has_no_humps_and_a_long_hold_is_one(spans, expected):
    trace = np.sqrt(ndimage.uniform_filter1d(emg(60, spans=spans, noise=0.05) ** 2, 100))[::20]
    np.testing.assert_allclose(humps.detect(trace, 50).bursts / 50, np.reshape(expected, (-1, 2)), atol=1)


@settings(max_examples=150, derandomize=True, deadline=None)
@given(
    st.lists(st.tuples(st.integers(1, 700), st.sampled_from([0, 1e-3, 0.05, 1, 30])), min_size=1, max_size=10),
    st.sampled_from([10, 250, 1000, 4000]),
    st.booleans(),
)
def test_candidates_are_ordered_and_apart_whatever_the_signal(pieces, rate, only_efforts):
    level = np.r_[np.repeat([height for _, height in pieces], [length for length, _ in pieces]), np.zeros(16)]
    samples = level * np.random.default_rng(0).standard_normal(len(level))
    for found in (
        adaptive.detect(samples, rate, recorded=samples, only_efforts=only_efforts),
        humps.detect(level, rate, only_efforts=only_efforts),
        humps.detect(np.abs(samples), rate, only_efforts=only_efforts),
    ):
        for pairs in (found.bursts, found.set_aside):
            assert (np.diff(pairs) > 0).all()
            assert (np.diff(np.r_[0, pairs.ravel(), len(level)]) >= 0).all()


def test_a_tremor_whose_beats_are_about_the_shortest_burst_loses_none():
    starts = 1 + np.arange(40) / 8
    assert len(spans_of(trial(emg(7, spans=np.column_stack([starts, starts + 0.06]), noise=0.05)))) == 40
