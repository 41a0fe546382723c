import numpy as np
import pytest
import pywt

from analysis.errors import InputError
from analysis.methods import wavelets
from analysis.model import Event
from analysis.pipeline.activations import wavelet_detector
from tests.support import emg, real, run_of, said, table, trial

SCALES = tuple(map(float, range(3, 151)))


@pytest.mark.parametrize("scale", [10.0, 37.0, 150.0])
def test_db4_agrees_with_direct_integration(scale):
    def signal(time):
        return np.sin(2 * np.pi * 0.7 / scale * time) * np.exp(-(((time - 1500) / 400) ** 2))

    _, psi, time = pywt.Wavelet("db4").wavefun(14)
    places = np.arange(1400, 1600, 7)
    expected = [np.sqrt(scale) * np.trapezoid(signal(place + scale * (time - 3.5)) * psi, time) for place in places]
    found = wavelets.transform(signal(np.arange(3000)), "db4", (scale,), 0, 3000)[0, places]
    np.testing.assert_allclose(found, expected, atol=0.015 * np.abs(expected).max())


@pytest.mark.parametrize("wavelet", ["db2", "db4", "db10", wavelets.MORLET])
def test_an_impulse_and_a_sine_are_where_they_belong(wavelet):
    energy = wavelets.scalogram(np.eye(1, 6000, 3000)[0], wavelet, SCALES, 0, 6000)
    np.testing.assert_allclose(energy @ np.arange(6000) / energy.sum(axis=1), 3000, atol=0.3)
    energy = wavelets.scalogram(np.sin(2 * np.pi * 40 * np.arange(8000) / 2000), wavelet, SCALES, 2000, 6000)
    assert wavelets.centre_frequency(wavelet) * 2000 / SCALES[energy.mean(axis=1).argmax()] == pytest.approx(
        40, rel=0.02
    )


def test_morlet_has_the_shape_that_pywavelets_gives():
    expected = np.abs(pywt.cwt(emg(2), [20], wavelets.MORLET, method="fft")[0][0])
    assert np.corrcoef(np.abs(wavelets.transform(emg(2), wavelets.MORLET, (20.0,), 0, 2000)[0]), expected)[0, 1] > 0.999


def test_blocks_join_without_a_seam():
    whole = wavelets.transform(emg(40), "db4", SCALES[::40], 0, 40_000) ** 2
    np.testing.assert_allclose(
        wavelets.scalogram(emg(40), "db4", SCALES[::40], 0, 40_000), whole, atol=1e-4 * whole.max()
    )


def test_denoising_equals_pywavelets_and_removes_white_noise():
    noise = np.random.default_rng(0).standard_normal(4096)
    clean = 20 * np.sin(np.arange(4096) * 2 * np.pi / 512)
    found, sigma = wavelets.denoise(clean + noise, "db4", 6)
    first, *details = pywt.wavedec(clean + noise, "db4", "periodization", 6)
    shrunk = [pywt.threshold(detail, sigma * np.sqrt(2 * np.log(4096)), "soft") for detail in details]
    np.testing.assert_allclose(found, pywt.waverec([first, *shrunk], "db4", "periodization"), atol=1e-9)
    assert (sigma, (found - clean).std() < 0.3) == (pytest.approx(1, abs=0.06), True)


def test_real_activations_match_the_published_timings():
    found = table("wavelet-groups", real("gait/13_muscles.csv"), preset="gait-wavelet", channels=["TA", "GL"])
    main = found[found.strides_percent > 50].sort_values(["channel", "on_percent"])[["on_percent", "off_percent"]]
    np.testing.assert_allclose(main, [(26, 52), (0, 8), (63, 100)], atol=5)
    first = table("wavelet-groups", real("gait/gastrocnemius_55_strides.mat"), preset="gait-wavelet").iloc[0]
    assert (first.on_percent, first.off_percent) == pytest.approx((15, 48), abs=5)


def test_cycles_too_long_for_strides_are_not_grouped():
    source = trial(emg(25, spans=[(2, 4), (14, 16)]), events=[Event(time, "HS") for time in (0, 12, 24)])
    with pytest.raises(InputError, match="need strides"):
        table("wavelet-groups", source)
    assert len(wavelets.group_alike(np.full((2, 2), np.nan))) == 2


def test_a_silent_stride_has_no_activation_and_cycles_are_optional():
    samples = emg(4, 2000, [(0.3, 0.6), (2.3, 2.6)], noise=0.05)
    found = table("wavelet-activations", trial(samples, 2000, events=[Event(time, "HS") for time in range(5)]))
    np.testing.assert_allclose(found[["cycle", "on_percent", "off_percent"]], [(1, 30, 60), (3, 30, 60)], atol=3)
    assert list(found.max_censored) == list(found.max_hz > 476)
    assert list(table("wavelet-activations", trial(samples, 2000)).onset_s) == pytest.approx([0.3, 2.3], abs=0.03)


def test_the_protocol_has_its_published_scales_and_says_that_they_read_low():
    run, _ = run_of(trial(emg()), preset="gait-wavelet")
    assert wavelet_detector.grid_of(run, 2000).scales == pytest.approx(SCALES, rel=1e-3)
    assert "reads 8% low" in said(run) or "reads 9% low" in said(run)
