import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal as scipy_signal

import analysis
from analysis.methods import amplitude, ecg
from analysis.methods.decimation import min_max
from analysis.methods.envelope import moving_average, moving_average_gain
from analysis.methods.forms import guess_form
from analysis.pipeline.envelope import conditioning, filter_response
from analysis.simulate.signals import heartbeats
from tests.support import emg, real, run_of, said, study, table, trial

SMOOTHERS = ["butterworth", "moving-average", "moving-rms", "hilbert"]


def sine(frequency, seconds=4, rate=2000):
    return np.sin(2 * np.pi * frequency * np.arange(seconds * rate) / rate)


def test_the_causal_envelope_equals_lfilter_and_reports_its_delay():
    run, signal = run_of("example:trunk", preset="trunk-lab")
    raw = signal.samples()
    band = scipy_signal.lfilter(*scipy_signal.butter(3, [30, 300], "band", fs=2000), raw - raw.mean())
    expected = scipy_signal.lfilter(*scipy_signal.butter(3, 2, fs=2000), np.abs(band))
    np.testing.assert_allclose(conditioning.envelope(run, signal), expected, atol=1e-6 * expected.max(), rtol=0)
    assert "159 ms" in said(run)


def test_zero_phase_equals_sosfiltfilt_away_from_the_ends():
    raw = emg(8)
    band = scipy_signal.sosfiltfilt(scipy_signal.butter(4, [20, 450], "band", fs=1000, output="sos"), raw - raw.mean())
    expected = scipy_signal.sosfiltfilt(scipy_signal.butter(2, 6, fs=1000, output="sos"), np.abs(band))
    np.testing.assert_allclose(table("envelope", trial(raw)).envelope[1500:-1500], expected[1500:-1500], atol=1e-8)


@pytest.mark.parametrize(("method", "level"), list(zip(SMOOTHERS, [2 / np.pi, 2 / np.pi, 0.5**0.5, 1], strict=True)))
def test_a_sines_envelope_has_its_closed_form_level(method, level):
    found = table("envelope", trial(sine(113), 2000), {"envelope.method": method}).envelope
    np.testing.assert_allclose(found[500:-500], level, rtol=0.015)


def test_a_short_trial_keeps_its_level_to_the_very_ends():
    found = table("envelope", trial(sine(113)[:3000], 2000), {"envelope.cutoff": 2}).envelope
    np.testing.assert_allclose(found, 2 / np.pi, rtol=0.02)


def test_amplitude_measures_of_a_sine_on_an_interval():
    samples = sine(113) * np.repeat([1, 3], 4000)
    row = table("amplitude", trial(samples, 2000), {"interval.start": 2.5, "interval.end": 3.5}).iloc[0]
    expected = [6 / np.pi, 3 / 2**0.5, 6 / np.pi, 6, 1.5, 20 * np.log10(3)]
    np.testing.assert_allclose(
        row[["arv", "rms", "iemg", "peak_to_peak", "kurtosis", "snr_db"]].astype(float), expected, rtol=0.01
    )


def test_rise_slope_and_variance_ratio():
    assert amplitude.rise_slope(np.r_[np.zeros(300), np.linspace(0, 2, 501), np.zeros(50)], 1000) == pytest.approx(4)
    noise = np.random.default_rng(0).standard_normal((30, 400))
    assert amplitude.variance_ratio(noise) == pytest.approx(1, abs=0.02)
    assert amplitude.variance_ratio(np.tile(noise[0], (5, 1))) == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize(("method", "peaks"), [("subject-max", [100, 50]), ("trial-peak", [100, 100])])
def test_a_trial_of_half_the_size(method, peaks):
    both = study(trial(emg()), trial(emg() / 2, condition="b"))
    np.testing.assert_allclose(table("amplitude", both, {"normalization.method": method}).peak, peaks)


def test_each_subject_and_muscle_has_its_own_reference():
    both = study(trial({"a": emg(), "b": 9 * emg()}), trial({"a": emg() / 7, "b": emg()}, subject="S2"))
    np.testing.assert_allclose(table("amplitude", both, {"normalization.method": "subject-max"}).peak, 100)


def test_mvc_and_mean_references():
    both = study(trial(sine(113) * 3, 2000), trial(sine(113) * 2, 2000, condition="MVC"))
    with pytest.warns(analysis.ResultWarning, match="exceeds 100 % MVC"):
        assert table("amplitude", both, {"normalization.method": "mvc"}).arv[0] == pytest.approx(150, rel=0.01)
    assert table("amplitude", both, {"normalization.method": "subject-mean"}).arv[0] == pytest.approx(100, rel=0.01)
    with pytest.raises(analysis.InputError, match="no MVC trial"):
        table("amplitude", trial(emg()), {"normalization.method": "mvc"})


def test_volts_and_millivolts_in_one_study_are_compared_in_one_unit():
    found = table("amplitude", study(trial(emg()), trial(emg() / 1000, unit="V")))
    assert found.rms[1] == pytest.approx(found.rms[0])
    assert set(found.unit) == {"mV"}


@pytest.mark.parametrize("rate", [250, 900, 1000, 2148.1481, 44100])
@pytest.mark.parametrize("preset", ["standard", "trunk-lab", "textbook"])
def test_results_are_finite_at_every_rate(rate, preset):
    one = trial(emg(7, rate, [(3.5, 4.5)]), rate)
    assert np.isfinite(table("envelope", one, {"notch.mains": "50"}, preset).envelope).all()
    assert np.isfinite(table("amplitude", one, None, preset)[["arv", "rms", "iemg", "peak"]]).all(axis=None)
    assert np.isfinite(table("peaks", one, None, preset).fwhm_s[0])


def test_a_cutoff_at_nyquist_is_lowered_and_said():
    run, signal = run_of(trial(emg()), preset="textbook")
    conditioning.filtered(run, signal)
    assert "lowered to 450 Hz" in said(run)


@pytest.mark.parametrize("method", SMOOTHERS)
def test_one_missing_sample_spoils_only_its_neighbourhood(method):
    samples = emg()
    whole = table("envelope", trial(samples.copy()), {"envelope.method": method}).envelope
    samples[2000] = np.nan
    found = table("envelope", trial(samples), {"envelope.method": method}).envelope
    assert np.isnan(found[2000])
    assert np.isnan(found).sum() < 5
    far = np.abs(np.arange(4000) - 2000) > 400
    np.testing.assert_allclose(found[far], whole[far], atol=2e-3)


def test_an_envelope_is_not_band_passed_but_adc_counts_are():
    level = 1 + np.sin(np.arange(4000) / 300)
    np.testing.assert_allclose(table("envelope", trial(level)).envelope[200:-200], level[200:-200], atol=1e-3)
    assert guess_form(np.abs(emg()), 1000)[0] == "envelope"
    assert guess_form(np.clip(2048 + 700 * emg(), 0, 4095), 1000)[0] == "raw"
    assert guess_form(512 + 5 * emg(), 1000)[0] == "raw"


def test_the_notch_removes_hum_and_its_harmonics():
    clean = table("amplitude", trial(sine(125), 2000)).rms[0]
    hummed = trial(sine(125) + 2 * sine(50) + sine(150), 2000)
    assert table("amplitude", hummed, {"notch.mains": "50"}).rms[0] == pytest.approx(clean, rel=0.02)


def test_the_real_recording_has_34_heartbeats_and_clean_emg_has_none():
    channels = analysis.read_recording(real("signals/ecg_contaminated.mat")).channels[1:]
    assert [len(ecg.find_beats(each.samples - each.samples.mean(), 2048)) for each in channels] == [34] * 7
    assert not len(ecg.find_beats(emg(30), 1000))
    assert not len(ecg.find_beats(sine(50, 30), 2000))


def test_template_subtraction_recovers_the_muscle_signal():
    muscle = 0.05 * emg(40)
    mixed = trial(muscle + heartbeats(np.random.default_rng(1), 40_000, 1000)[0])
    clean = table("amplitude", trial(muscle)).rms[0]
    assert table("amplitude", mixed).rms[0] > 1.4 * clean
    assert table("amplitude", mixed, {"ecg.method": "template"}).rms[0] == pytest.approx(clean, rel=0.05)


def test_cross_talk_finds_a_planted_lag_and_share():
    source = emg(20)
    row = table("cross-talk", trial({"a": source, "b": np.roll(source, 7) + emg(20, seed=1)})).iloc[0]
    assert (row.lag_ms, row.r_squared) == (7, pytest.approx(0.5, abs=0.03))


def test_filters_report_what_they_do():
    band, smoother = filter_response.filter_rows(*run_of(trial(emg())))
    assert (band["effective_order"], band["gain_at_cutoff"]) == (8, pytest.approx(0.5))
    assert smoother["half_power_hz"] == pytest.approx(6 * (2**0.5 - 1) ** 0.25, rel=0.01)
    frequencies, gain = scipy_signal.freqz(np.ones(50) / 50, fs=1000)
    np.testing.assert_allclose(moving_average_gain(frequencies, 50, 1000), np.abs(gain), atol=1e-12)


@given(st.integers(1, 60))
def test_a_causal_moving_average_equals_lfilter(length):
    expected = scipy_signal.lfilter(np.ones(length) / length, 1, emg(0.2))
    np.testing.assert_allclose(moving_average(emg(0.2), length, causal=True), expected, atol=1e-12)


@given(st.integers(1, 50_000), st.integers(0, 99))
def test_decimation_is_short_and_keeps_both_extremes(length, seed):
    samples = np.random.default_rng(seed).standard_normal(length)
    values, _ = min_max(samples, 2000)
    assert len(values) <= 2000
    assert (values.min(), values.max()) == (samples.min(), samples.max())


def test_a_muscle_spelled_in_two_cases_shares_its_reference_and_is_warned_of():
    both = study(trial({"Biceps": emg()}), trial({"BICEPS": emg() / 2}))
    with pytest.warns(analysis.ResultWarning, match="count as two muscles"):
        np.testing.assert_allclose(table("amplitude", both, {"normalization.method": "subject-max"}).peak, [100, 50])
