import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analysis.methods import mains
from analysis.pipeline.envelope.conditioning import filtered
from analysis.pipeline.run import Run
from analysis.pipeline.tables import parts_of
from analysis.recipe import make_recipe
from analysis.recipe.presets import PRESETS
from analysis.simulate.signals import carrier
from tests.support import emg, real, run_of, said, study, table, trial

SPANS = [(start, start + 2) for start in range(2, 25, 5)]
BURSTS = emg(27, spans=SPANS, noise=0.02)
OFF = {"notch.mains": "off"}


def hum(length, nominal=50, rate=1000):
    """Of RMS 1, with a third harmonic. It drifts by 0.1 Hz and swells by a tenth."""
    time = np.arange(length) / rate
    phase = 2 * np.pi * np.cumsum(nominal + 0.03 + 0.1 * np.sin(time / 5)) / rate
    return 1.35 * (1 + 0.1 * np.sin(time / 3)) * (np.sin(phase) + 0.3 * np.sin(3 * phase + 1))


def passed(samples, settings=None, rate=1000):
    return filtered(*run_of(trial(samples, rate), settings)).samples


def warned(run):
    return [(note.text, note.fix) for note in run.notes if note.level == "warning"]


@pytest.mark.parametrize("nominal", [50, 60])
@pytest.mark.parametrize("size", [0.03, 0.3, 3])
def test_hum_goes_with_no_ringing_and_no_dent(nominal, size):
    run, signal = run_of(trial(BURSTS + size * hum(27_000, nominal)))
    clean = passed(BURSTS)
    error = filtered(run, signal).samples - clean
    before = np.concatenate([error[1000 * start - 400 : 1000 * start] for start, _ in SPANS])
    assert before.std() < 0.01  # half the noise at rest
    assert error.std() < 0.6 * (passed(BURSTS, {"notch.mains": str(nominal)}) - clean).std()  # the notch's own dent
    assert f"hum at {nominal} Hz was found and subtracted" in said(run)
    assert not warned(run)


def test_rms_burst_count_and_fatigue_slope_are_those_without_hum():
    weak = 0.05 * emg(10)
    hummed = trial(weak + 0.14 * hum(10_000))
    assert [table("amplitude", hummed, each).rms[0] for each in (OFF, None)] == pytest.approx([0.15, 0.05], rel=0.06)
    assert len(table("activations", trial(BURSTS + hum(27_000)))) == 5
    rng = np.random.default_rng(0)
    tiring = np.concatenate([carrier(rng, 1000, 1000, 1 - 0.004 * second) for second in range(60)])
    clean, off, auto = (
        table("fatigue", trial(tiring + size * hum(60_000)), each).mdf_slope_hz_per_s[0]
        for size, each in ((0, None), (0.8, OFF), (0.8, None))
    )
    assert auto == pytest.approx(clean, rel=0.06)
    assert off > 0.7 * clean


def test_hum_that_comes_and_goes_is_followed_and_said_and_gaps_stay_gaps():
    samples = BURSTS + 0.5 * hum(27_000) * (np.arange(27_000) > 10_500)
    samples[15_000:15_500] = np.nan
    error = passed(samples) - passed(BURSTS)
    assert np.isnan(error).sum() == 500
    assert np.nanstd(error) < 0.06
    run, signal = run_of(trial(samples))
    filtered(run, signal)
    assert "changes abruptly 1 time(s), first at 10.5 s" in said(run)


@settings(max_examples=25)
@given(
    st.integers(0, 999), st.sampled_from([0.3, 0.7, 1.5, 9]), st.sampled_from([120, 250, 1000, 2148.1]), st.booleans()
)
def test_a_signal_without_hum_is_untouched(seed, seconds, rate, steady):
    samples = emg(seconds, rate, None if steady else [(0.1, 0.25)], seed=seed)
    assert np.array_equal(passed(samples, rate=rate), passed(samples, OFF, rate))


@pytest.mark.parametrize(("rate", "seconds"), [(200, 6), (1259.26, 0.7), (44_100, 2)])
def test_hum_is_found_at_any_rate_and_on_an_offset(rate, seconds):
    planted = np.sin(2 * np.pi * 59.9 * np.arange(round(seconds * rate)) / rate)
    samples = 2048 + 0.05 * emg(seconds, rate) + planted
    found = mains.find_hum(samples, rate)
    assert found.frequency_hz == pytest.approx(59.9, abs=0.05)
    assert np.std(mains.fitted_hum(samples, rate, found, 7)[0] - planted) < 0.03


@pytest.mark.parametrize("name", ["amplitude", "envelope", "spectrum", "fatigue", "activations", "wavelet-frequency"])
@pytest.mark.parametrize("notch", ["off", "60"])
def test_hum_that_stays_is_warned_of_once_beside_every_result(name, notch):
    run = Run(study(trial(BURSTS[:10_000] + 0.5 * hum(10_000))), make_recipe("standard", {"notch.mains": notch}))
    parts_of(run, name)
    assert {(text[:27], fix["notch.mains"]) for text, fix in warned(run) if "hum" in text} == {
        ("There is mains hum at 50 Hz", "auto")
    }


def test_only_the_standard_preset_subtracts():
    assert [name for name in PRESETS if make_recipe(name).notch.mains != "off"] == ["standard"]


@pytest.mark.parametrize("file", ["opensignals.txt", "delsys_emgworks.csv"])
def test_real_hum_leaves_no_line(file):
    run, signal = run_of(real(f"formats/{file}"))
    assert np.nanstd(filtered(run, signal).samples) < 0.75 * table("amplitude", real(f"formats/{file}"), OFF).rms[0]
    assert not any("hum" in text for text, _ in warned(run))


@pytest.mark.parametrize(("frequency", "noise"), [(50, 0), (60, 0), (100, 0), (100, 0.1), (120, 0.1), (150, 0)])
def test_a_test_tone_is_kept(frequency, noise):
    tone = np.sin(2 * np.pi * frequency * np.arange(5000) / 1000) + noise * emg(5)
    assert table("amplitude", trial(tone)).rms[0] == pytest.approx(0.5**0.5, rel=0.02)


def test_no_hum_is_put_into_silence():
    samples = BURSTS + 0.5 * hum(27_000)
    samples[:10_000] = 0
    assert np.abs(passed(samples)[:9500]).max() < 1e-3
