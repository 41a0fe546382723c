import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal, stats

from analysis.methods import spectrum
from analysis.pipeline.spectrum import fatigue, spectra
from tests.support import emg, real, run_of, said, table, trial

RAW = {"spectrum.signal": "raw"}


@given(
    st.sampled_from(["hann", "hamming", "blackman", "boxcar"]),
    st.integers(16, 900),
    st.sampled_from([0, 0.5, 0.75]),
    st.integers(0, 300),
)
def test_welch_equals_scipy(window, length, overlap, padding):
    found = spectrum.welch(emg(), 1000, window=window, length=length, overlap=overlap, points=length + padding)
    frequencies, density = signal.welch(emg(), 1000, window, length, int(length * overlap), length + padding)
    np.testing.assert_allclose(found.frequencies_hz, frequencies)
    np.testing.assert_allclose(found.density, density, rtol=1e-9, atol=1e-18)


def test_periodogram_trunk_lab_and_multitaper_equal_scipy():
    one = trial(emg())
    found = table("density", one, {**RAW, "spectrum.method": "periodogram"}).density
    np.testing.assert_allclose(found, signal.periodogram(emg(), 1000, "hann")[1], atol=1e-15)
    found = table("density", one, {"normalization.method": "none"}, "trunk-lab").density
    np.testing.assert_allclose(found, signal.welch(emg(), 1000, "hamming", 1000, 500, 1024)[1], atol=1e-15)
    found = table("density", one, {**RAW, "spectrum.method": "multitaper", "spectrum.length": 4000}).density
    expected = np.mean([signal.periodogram(emg(), 1000, taper)[1] for taper in signal.windows.dpss(4000, 3, 5)], axis=0)
    np.testing.assert_allclose(found, expected, atol=1e-15)


def test_every_estimator_integrates_to_the_variance():
    np.testing.assert_allclose(table("estimators", trial(emg(60)), RAW).total_power, emg(60).var(), rtol=0.03)


def test_closed_form_mean_and_median():
    frequencies = np.linspace(0, 300, 3001)
    ramp = spectrum.Spectrum(frequencies, frequencies, 1, 1)
    assert (ramp.mean_hz, ramp.median_hz) == pytest.approx((200, 300 / 2**0.5), rel=3e-4)
    time = np.arange(8000) / 1000
    row = table("spectrum", trial(2 * np.sin(2 * np.pi * 80 * time) + np.sin(2 * np.pi * 180 * time)), RAW).iloc[0]
    assert (row.mnf_hz, row.total_power) == pytest.approx((100, 2.5), rel=1e-3)
    assert table("spectrum", trial(np.sin(2 * np.pi * 81 * time))).mdf_hz[0] == pytest.approx(81, abs=0.05)


def test_an_interval_and_a_gap():
    time = np.arange(8000) / 1000
    samples = np.sin(2 * np.pi * np.where(time < 4, 70, 200) * time)
    samples[6000] = np.nan
    assert table("spectrum", trial(samples), {"interval.start": 4.2}).mdf_hz[0] == pytest.approx(200, abs=0.1)


@pytest.mark.parametrize("mains", [50, 60, None])
def test_hum_is_pointed_out_with_its_notch(mains):
    run, one = run_of(
        trial(emg(20) + (0.5 * np.sin(2 * np.pi * mains * np.arange(20_000) / 1000) if mains else 0)),
        {"notch.mains": "off"},
    )
    spectra.density(run, one)
    assert [note.fix for note in set(run.notes) if note.fix] == ([{"notch.mains": "auto"}] if mains else [])


@pytest.mark.parametrize("over", ["epoch", "burst"])
def test_the_real_fatigue_slope(over):
    row = table("fatigue", real("signals/biceps_fatigue.h5"), {"fatigue.over": over}).iloc[0]
    assert row.mdf_slope_hz_per_s == pytest.approx(-0.145, abs=0.03)


def test_holds_between_rests_give_their_planted_slopes():
    slopes = table("fatigue", "example:fatigue").groupby("condition").mdf_slope_hz_per_s.mean()
    assert (slopes["heavy"], slopes["light"]) == pytest.approx((-0.6, -0.2), abs=0.06)


def test_the_interval_equals_linregress_and_fitting_rest_is_warned_of():
    run, one = run_of("example:fatigue", {"fatigue.active_only": False})
    rows = fatigue.epoch_rows(run, one)
    expected, found = stats.linregress(rows["time_s"], rows["mdf_hz"]), fatigue.trend(rows, "mdf_hz")
    assert (found.slope, found.ci_half_width) == pytest.approx(
        (expected.slope, expected.stderr * stats.t.ppf(0.975, 48))
    )
    assert "Rest is in the fit" in said(run)


def test_a_hold_that_grows_louder_is_fitted_whole_and_weak_rest_is_not():
    assert table("fatigue", trial(emg(30) * np.linspace(1, 2.5, 30_000))).points[0] == 30
    assert table("fatigue", trial(emg(30, spans=[(5, 25)], noise=0.35))).points[0] in (18, 19, 20)


@given(st.lists(st.integers(0, 1500), max_size=5), st.sampled_from([500.0, 1000.0, 1926.0]))
def test_the_frequencies_of_stretches_are_those_of_scipys_welch(lengths, rate):
    pieces, points = [emg(2, seed=at)[:length] for at, length in enumerate(lengths)], round(rate / 4)
    found = spectrum.stretch_frequencies(pieces, rate)
    assert found.shape == (len(pieces), 2)
    for piece, (median, mean) in zip(pieces, found, strict=True):
        if len(piece) < 0.04 * rate:
            assert np.isnan([median, mean]).all()
            continue
        frequencies, density = signal.welch(piece, rate, nperseg=min(len(piece), points), nfft=points)
        assert mean == pytest.approx(np.average(frequencies, weights=density))
        halves = np.interp(0.5, np.cumsum(density) / density.sum(), frequencies + frequencies[1] / 2)
        assert median == pytest.approx(halves)
