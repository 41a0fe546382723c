"""Responses against published values, planted truths, and noise."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import analysis
from analysis.model import Channel, Correction, Event, Segment
from analysis.simulate.reflexes import artefact, wave
from analysis.simulate.signals import carrier
from tests.support import emg, real, study, table, trial

EXAMPLE = "example:reflexes"
STIMULI = 0.5 + 0.5 * np.arange(6)


def stimulated(samples, rate, times=STIMULI, **more):
    return trial(samples, rate, events=[Event(float(at), "go") for at in times], **more)


def evoked(rate=5000, latency=0.03, size=1.0, height=0.0, decay=0.001, noise=0.01, seed=0):
    time, rng = np.arange(round(3.5 * rate)) / rate, np.random.default_rng(seed)
    waves = sum(wave(time, at + latency, size) + artefact(time, at - 1e-9, height, decay) for at in STIMULI)
    return waves + 0.3 + noise * rng.standard_normal(len(time))


@pytest.mark.parametrize("settings", [{"response.trigger": "columns", "response.start": 15, "response.end": 80}, {}])
def test_the_real_meps_agree_with_their_authors(settings):
    found = table(
        "responses", analysis.open_study(real("labs/meps.mat"), rate_hz=3000), {"response.at": 50, **settings}
    )
    published = pd.read_csv(real("labs/meps_published.csv"))
    assert list(found.sweep) == list(range(1, 153))
    np.testing.assert_allclose(found.peak_to_peak, published.Amplitude, rtol=0.02)
    assert np.median(np.abs(found.latency_ms - published.Latency).fillna(99)) <= 1


@pytest.mark.parametrize("settings", [{"response.start": 20, "response.end": 60}, {}])
def test_labcharts_blocks_keep_their_time_zero(settings):
    found = table("responses", real("../awkward/labchart_sweeps.txt"), settings)
    assert (list(found.sweep), list(found.stimulus_s), list(found.strength)) == (
        [1, 2, 3, 4],
        [0.05] * 4,
        [4, 8, 12, 16],
    )
    np.testing.assert_allclose(found.latency_ms, 30, atol=0.3)
    np.testing.assert_allclose(found.peak_to_peak, [0.4, 0.8, 1.2, 1.6], rtol=0.03)
    # The area holds the rectified noise of the whole window, and the default window is the longer.
    exact = np.array([0.4, 0.8, 1.2, 1.6]) * 12 / np.pi
    np.testing.assert_allclose(found.area, exact, rtol=0.06 if settings else 0.1)
    with pytest.warns(analysis.ResultWarning, match="Responses page"):
        table("activations", real("../awkward/labchart_sweeps.txt"))


@given(
    st.sampled_from([2000, 5000, 20000]),
    st.sampled_from([4, 6, 9, 25, 40]),
    st.floats(0.0002, 0.005),
    st.sampled_from([20, -20]),
    st.integers(0, 99),
)
def test_a_latency_is_within_a_millisecond_beside_an_artefact_twenty_times_the_response(
    rate, latency, decay, height, seed
):
    source = stimulated(evoked(rate, latency / 1000, height=height, decay=decay, seed=seed), rate)
    window = (2, 22) if latency < 20 else (20, 60)
    found = table("responses", source, {"response.start": window[0], "response.end": window[1]})
    np.testing.assert_allclose(found.latency_ms, latency, atol=1)
    np.testing.assert_allclose(found.peak_to_peak, 1, atol=0.1)


@pytest.mark.parametrize("kind", ["white", "muscle", "drift", "hum", "artefact"])
@pytest.mark.parametrize("window", [(2, 20), (15, 80)])
def test_noise_alone_gives_a_response_in_at_most_five_percent(kind, window):
    rng, time, times = np.random.default_rng(0), np.arange(205_000) / 5000, 0.3 + 0.2013 * np.arange(200)
    samples = carrier(rng, len(time), 5000) if kind == "muscle" else rng.standard_normal(len(time))
    samples += {"drift": np.cumsum(rng.standard_normal(len(time))) / 8, "hum": 5 * np.sin(100 * np.pi * time)}.get(
        kind, 0
    )
    if kind == "artefact":
        samples += artefact((time - times[0] + 1e-4) % 0.2013, 0, 500, 0.002)
    found = table(
        "responses", stimulated(samples, 5000, times), {"response.start": window[0], "response.end": window[1]}
    )
    assert found.responded.mean() <= 0.05
    assert found.latency_ms[~found.responded].isna().all()


def test_every_source_finds_the_same_stimuli():
    samples, pulses = evoked(), np.zeros(17_500)
    for at, current in zip(STIMULI, (2, 5, 10, 20, 40, 60), strict=True):
        pulses[round(at * 5000) :][:5] = -current
    by_channel = table("responses", trial({"m": samples, "x": Channel("x", pulses, 5000, "mA", "other")}, 5000))
    noted = trial(samples, 5000, events=[Event(0.1, "start"), *(Event(at, f"{at * 10:g} mA") for at in STIMULI)])
    by_events = table("responses", noted, {"response.events": "5 MA, 10 mA"})
    columns = {f"sweep {at}": samples[round(time * 5000) - 250 :][:750] for at, time in enumerate(STIMULI)}
    by_columns = table("responses", trial(columns, 5000), {"response.at": 50})
    fixed = table("responses", trial(samples, 5000), {"response.at": 500})
    assert (list(by_channel.strength), list(by_events.strength)) == ([2, 5, 10, 20, 40, 60], [5, 10])
    assert [len(each) for each in (by_channel, by_events, by_columns, fixed)] == [6, 2, 6, 1]
    for found in (by_channel, by_events, by_columns, fixed):
        np.testing.assert_allclose(found.latency_ms, 30, atol=0.5)
    with pytest.raises(analysis.InputError, match="Stimulus at"):
        table("responses", trial(columns, 5000))


def test_a_window_that_opens_too_late_and_a_clipped_response_are_warned_of():
    with pytest.warns(analysis.ResultWarning, match="Start the window earlier"):
        assert table("responses", stimulated(evoked(), 5000), {"response.start": 31.5}).latency_ms.isna().all()
    with pytest.warns(analysis.ResultWarning, match="clipped"):
        table("responses", stimulated(np.minimum(evoked(), 0.6), 5000))


def test_corrections_and_segments_reach_the_measures():
    source = replace(stimulated(evoked(), 5000), marked=lambda: (Segment(0.5, 2, "a"), Segment(2, 3.5, "b")))
    edits = [
        Correction("latency", source.content_id, "m", 2, 2.036),
        Correction("drop-sweep", source.content_id, "m", 0.5, 0.5),
    ]
    found = table("summary", study(source, corrections=edits), {"summary.measure": "latency"})
    assert (list(found.n), list(found["mean"])) == ([2, 3], pytest.approx([30, 32], abs=0.3))


def test_the_example_gives_its_planted_truths():
    found = table("responses", EXAMPLE).query("subject == 'S1'").groupby("condition")
    assert list(found.latency_ms.median()[["H-reflex", "tap", "reinforced tap"]]) == pytest.approx(
        [30, 35, 35], abs=0.5
    )
    assert found.m_latency_ms.median()["H-reflex"] == pytest.approx(6, abs=0.5)
    assert found.responded.sum()["reaction"] == 0
    assert list(table("recruitment", EXAMPLE).h_over_m) == pytest.approx([0.47] * 4, abs=0.07)
    assert list(table("conduction", EXAMPLE, {"conduction.distance": 24}).velocity_m_per_s) == pytest.approx(
        [60] * 4, abs=2
    )
    reactions = table("responses", EXAMPLE, {"response.kind": "voluntary"}).query("condition == 'reaction'")
    assert (reactions.latency_ms.mean(), reactions.emd_ms.median()) == (
        pytest.approx(190, abs=12),
        pytest.approx(45, abs=6),
    )
    taps = {
        "test.measure": "response-size",
        "test.factor": "condition",
        "test.first": "tap",
        "test.second": "reinforced tap",
    }
    assert table("tests", EXAMPLE, taps, channels=["soleus"]).difference[0] == pytest.approx(0.5, abs=0.15)


def test_a_reaction_is_the_first_onset_and_one_before_the_window_has_no_latency():
    source = stimulated(emg(8, spans=[(1.2, 1.6), (3.03, 3.5), (5.31, 5.7)]), 1000, [1, 3, 5, 7])
    found = table("responses", source, {"response.kind": "voluntary"})
    np.testing.assert_allclose(found.latency_ms, [200, np.nan, 310, np.nan], atol=10)
    assert list(found.responded) == [True, True, True, False]


def test_a_size_is_related_to_its_own_stimulus():
    found = table("relation", real("../awkward/labchart_sweeps.txt"), {"relation.measure": "response-size"})
    assert (found.n[0], found.slope[0]) == (4, pytest.approx(0.1, rel=0.02))


def test_the_summary_counts_what_each_number_rests_on():
    silent = stimulated(evoked(size=0), 5000)
    edits = [
        Correction("latency", silent.content_id, "m", 2, 2.036),
        Correction("drop-sweep", silent.content_id, "m", 0.5, 0.5),
    ]
    row = table("response-summary", study(silent, corrections=edits)).iloc[0]
    assert (row.sweeps, row.rejected, row.no_response, row.set_by_hand) == (6, 1, 4, 1)
    assert (row.n_latency_ms, row.median_latency_ms, row.n_peak_to_peak) == (1, pytest.approx(36), 5)


def test_the_median_size_of_the_real_meps_is_the_published_one():
    source = analysis.open_study(real("labs/meps.mat"), rate_hz=3000)
    row = table("response-summary", source, {"response.at": 50}).iloc[0]
    published = pd.read_csv(real("labs/meps_published.csv")).Amplitude.median()
    assert (row.n_peak_to_peak, row.median_peak_to_peak) == (152, pytest.approx(published, rel=0.02))


@pytest.mark.parametrize("at_ms", [0, 25, 50, 75])
def test_the_edits_of_a_sweep_hold_when_the_stimulus_is_moved(at_ms):
    source = trial({f"sweep {at}": evoked()[round(time * 5000) - 250 :][:750] for at, time in enumerate(STIMULI)}, 5000)
    edits = [
        Correction("drop-sweep", source.content_id, "sweep", 0.35, 0.35),
        Correction("latency", source.content_id, "sweep", 0.5, 0.536),
    ]
    found = table("responses", study(source, corrections=edits), {"response.at": at_ms, "response.start": 3})
    assert list(found.kept) == [True, True, False, True, True, True]
    assert found.latency_ms[3] == pytest.approx(86 - at_ms)
