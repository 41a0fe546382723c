import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

import analysis
from analysis.methods.coupling import bursts, coherence, sines
from analysis.model import Channel
from analysis.pipeline.coupling.coherence import summary_row
from analysis.simulate.signals import heartbeats
from tests.support import emg, real, run_of, said, table, trial

EXAMPLE = "example:corticomuscular"


def pair(eeg, muscle, eeg_rate=1000):
    return trial({"m": muscle, "Cz": Channel("Cz", eeg, eeg_rate, "uV", "eeg")})


def noise(length, seed=0):
    return np.random.default_rng(seed).standard_normal((2, length))


@given(st.integers(32, 1500), st.sampled_from([0, 0.5, 0.75]))
def test_coherence_equals_scipy(length, overlap):
    first, second = noise(6000)
    found = table("coherence", pair(first, first + second), {"coherence.length": length, "coherence.overlap": overlap})
    expected = signal.coherence(first, first + second, 1000, nperseg=length, noverlap=int(length * overlap))[1]
    np.testing.assert_allclose(found.coherence, expected, atol=1e-9)


def test_the_published_limits():
    assert [coherence.limit(count) for count in (3, 6, 8, 44, 393)] == pytest.approx(
        [0.776, 0.451, 0.348, 0.067, 0.0076], rel=6e-3
    )


@pytest.mark.parametrize(("overlap", "plain"), [(0, 5), (0.5, 5.9), (0.75, 21), (0.9, 54)])
def test_five_percent_of_noise_passes_at_any_overlap(overlap, plain):
    def passing(limit):
        tables = [
            table("coherence", pair(*noise(30_000, seed)), {"coherence.overlap": overlap, "coherence.limit": limit})
            for seed in range(16)
        ]
        return 100 * np.mean([(each.coherence > each.limit).mean() for each in tables])

    assert passing("effective") == pytest.approx(5, abs=1)
    assert passing("plain") == pytest.approx(plain, abs=2)


def test_one_segment_is_refused_with_the_reason():
    with pytest.raises(analysis.InputError, match="coherence of 1 at every frequency"):
        table("coherence", pair(*noise(1200)))


@pytest.mark.parametrize(
    ("check", "at", "expected"),
    [("shared", 25, True), ("one-sided", 10, False), ("two-tones", 20, True), ("two-tones", 50, True)],
)
def test_the_three_sine_checks_hold_for_most_draws(check, at, expected):
    def passes(seed):
        found = sines.coherence(*sines.signals(check, sines.FREQUENCIES_HZ[check], sines.PHASES_DEG[check], 1, seed))
        return found.coherence[np.abs(found.frequencies_hz - at).argmin()] > coherence.limit(found.effective_segments)

    assert np.mean([passes(seed) == expected for seed in range(200)]) > 0.85


def test_the_planted_frequencies_and_leads_are_found():
    peaks = table("coherence-peaks", EXAMPLE).query("passes_band_limit").groupby("recording").frequency_hz
    assert peaks.get_group("healthy").between(17, 23).all()
    assert peaks.get_group("with bursts").between(17, 23).any()
    assert peaks.get_group("with bursts").between(30, 40).any()
    assert list(table("coupling", EXAMPLE).delay_ms) == pytest.approx([10, 20], abs=5)
    found = table("burst-correlation", EXAMPLE)
    assert (len(found), found.lag_ms.median()) == (71, pytest.approx(10, abs=5))
    states = table("coherence-by-state", EXAMPLE)
    assert list(states.coupled) == [True, False]


@pytest.mark.parametrize("lead", [-15, 30])
def test_a_delay_keeps_its_sign_across_different_rates(lead):
    source, other = noise(60_000)
    row = table(
        "coupling",
        pair(signal.resample_poly(source, 32, 125), np.roll(source, lead) + other, 256),
        {"coherence.length": 256},
    ).iloc[0]
    assert row.delay_ms == pytest.approx(lead, abs=1)


@pytest.mark.slow
def test_the_delays_interval_covers_the_truth():
    rows = [
        table("coupling", pair(first, np.roll(first, 12) + 1.5 * second)).iloc[0]
        for first, second in (noise(30_000, seed) for seed in range(100))
    ]
    assert 0.88 <= np.mean([row.delay_low_ms <= 12 <= row.delay_high_ms for row in rows]) <= 1


def test_uncoupled_signals_are_at_chance():
    assert np.mean([table("coupling", pair(*noise(20_000, seed))).coupled[0] for seed in range(100)]) <= 0.1
    spans = [(start, start + 1) for start in range(1, 99, 2)]
    with pytest.warns(analysis.ResultWarning, match="at chance"):
        found = table("burst-correlation", pair(noise(100_000, 3)[0], emg(100, spans=spans)))
    assert found.max_correlation.mean() == pytest.approx(found.surrogate_max_correlation.mean(), abs=0.05)


def test_cross_correlation_equals_numpy():
    first, second = noise(50)
    expected = np.correlate(second, first, "full") / np.sqrt(np.sum(first**2) * np.sum(second**2))
    np.testing.assert_allclose(bursts.cross_correlations(first, second), expected, atol=1e-12)


def test_the_real_shared_artefact_is_warned_of_and_a_laplacian_removes_it():
    def at_14_hz(settings):
        found = table("coherence", real("signals/eeg_emg_dorsiflexions.mat"), settings)
        return found[found.frequency_hz.between(13, 15)].coherence.max()

    for electrode in ("Cz", "Pz", "P4"):
        with pytest.warns(analysis.ResultWarning, match="shared artefact"):
            assert at_14_hz({"coupling.eeg": electrode}) == pytest.approx(0.31, abs=0.03)
    assert at_14_hz({"coupling.reference": "laplacian"}) < 0.04


def test_hum_that_stands_out_only_in_the_eeg_is_warned_of():
    with pytest.warns(analysis.ResultWarning, match="Coherence near 50 Hz is the power line's"):
        found = table("coherence", real("signals/eeg_emg_dorsiflexions.mat"), {"notch.mains": "off"})
    assert found[found.frequency_hz.between(49, 51)].coherence.max() > 0.3
    found = table("coherence", real("signals/eeg_emg_dorsiflexions.mat"))
    assert found[found.frequency_hz.between(49.6, 50.3)].coherence.max() < found.limit[0]


@pytest.mark.slow
@pytest.mark.parametrize("louder", [0.6, 1.5, 3])
def test_signals_that_only_grow_louder_together_are_at_chance(louder):
    on, coupled, above = np.arange(24_000) % 4000 < 1200, [], []
    for seed in range(120):
        first, second = noise(len(on), seed)
        row = table("coupling", pair(first * np.where(on, louder, 1), second * np.where(on, 1, 0.05))).iloc[0]
        coupled.append(row.coupled), above.append(row.above_percent)
    assert np.mean(coupled) <= 0.09
    assert np.mean(above) == pytest.approx(5, abs=1)


def test_true_coupling_during_bursts_is_still_found():
    on, (first, second) = np.arange(40_000) % 4000 < 1200, noise(40_000)
    found = table("coupling", pair(first * np.where(on, 1.5, 1), (second + 0.6 * first) * np.where(on, 1, 0.05)))
    assert found.coupled[0]


def spoilt(kind, in_eeg, in_emg, drive, seed):
    """The verdict on two minutes with an artefact in both signals, and all that is said of it."""
    rng, (first, second) = np.random.default_rng(seed), noise(120_000, seed)
    jolts = np.convolve(np.isin(np.arange(120_000), (17_000, 52_300, 88_800)), np.hanning(60), "same")
    shared = heartbeats(rng, 120_000, 1000)[0] if kind == "heart" else jolts
    run, muscle = run_of(pair(first + in_eeg * shared, second + drive * first + in_emg * shared))
    return summary_row(run, muscle)["coupled"], said(run)


@pytest.mark.parametrize(
    ("kind", "in_eeg", "in_emg", "blamed"),
    [
        ("heart", 0.7, 6, "is the heartbeat"),
        ("heart", 6, 0.7, "is the heartbeat"),
        ("jolts", 10, 10, "3 moment(s) in which both signals jump, the first near 16.9 s"),
    ],
)
def test_coupling_that_is_only_a_shared_artefact_says_so(kind, in_eeg, in_emg, blamed):
    fooled = [words for coupled, words in (spoilt(kind, in_eeg, in_emg, 0, seed) for seed in range(4)) if coupled]
    assert len(fooled) >= 2
    assert all(blamed in words for words in fooled)


@pytest.mark.parametrize(("kind", "in_eeg", "in_emg"), [("heart", 0, 6), ("heart", 0.7, 6), ("jolts", 3, 3)])
def test_true_coupling_is_not_blamed_on_an_artefact_beside_it(kind, in_eeg, in_emg):
    coupled, words = spoilt(kind, in_eeg, in_emg, 0.8, 0)
    assert coupled
    assert "Most of this coherence" not in words
