"""Responses in spoilt recordings are right, or come with a warning that fits."""

from dataclasses import replace

import numpy as np
import pytest

import analysis
from analysis.methods import triggers
from analysis.model import Channel, Event
from analysis.pipeline.responses import messages
from analysis.pipeline.responses.sweep_measures import sweep_rows
from analysis.simulate.reflexes import artefact, wave
from analysis.simulate.signals import bursts, carrier
from benchmarks.spoilt import responses
from benchmarks.spoilt.cases import CLEAN, RIGHT, WARNED, outcome
from tests.support import real, run_of, study, table, trial

RATE = 5000
TIME, STIMULI = np.arange(12 * RATE) / RATE, 0.5 + np.arange(10) * 1.1
CASES = list(responses.cases())


def noise(sd=0.005, seed=0):
    return sd * carrier(np.random.default_rng(seed), len(TIME), RATE)


def waves(latency_ms, size=1.0, length_s=0.011, times=STIMULI):
    return sum(wave(TIME, at + latency_ms / 1000, size, length_s) for at in times)


def stimulated(samples, times=STIMULI, **more):
    return trial(samples, RATE, events=[Event(float(at), "go") for at in np.sort(times)], **more)


def warnings_of(source, settings=None):
    run, signal = run_of(source, settings)
    sweep_rows(run, signal)
    return [note.message for note in run.notes if note.level == "warning"]


@pytest.mark.parametrize(
    "case", [*CASES[::9], *CASES[-7:], *(each for each in CASES if each.spoiling == CLEAN)], ids=str
)
def test_a_sample_of_the_benchmark_has_nothing_silently_wrong(case):
    found = outcome(case)
    assert found.verdict in (RIGHT, WARNED), found


def test_sweeps_that_begin_at_the_stimulus_give_their_velocity():
    found = table("conduction", real("../untidy/sweeps_from_the_stimulus"), {"conduction.distance": 24})
    assert found.velocity_m_per_s[0] == pytest.approx(53.3, abs=1)


def test_a_ringing_artefact_is_no_response():
    found = table("responses", analysis.open_study(real("../untidy/tms_ringing_artefact.csv"), rate_hz=RATE))
    np.testing.assert_allclose(found.latency_ms, [np.nan] * 3 + [25] * 5, atol=1)
    np.testing.assert_allclose(found.peak_to_peak, [0, 0, 0, 0.2, 0.3, 0.4, 0.6, 0.8], atol=0.05)


def test_a_long_m_wave_is_measured_whole():
    found = table("responses", stimulated(noise() + waves(8, 8, 0.022) + waves(42, 2)))
    area = np.abs(wave(TIME, 1, 8, 0.022)).sum() * 1000 / RATE
    assert (found.m_area.mean(), found.latency_ms.median()) == (
        pytest.approx(area, rel=0.02),
        pytest.approx(42, abs=0.5),
    )


def test_one_blip_does_not_turn_m_waves_into_silent_reflexes():
    found = table("responses", stimulated(noise() + waves(4, 8) + wave(TIME, STIMULI[3] + 0.031, 0.5)))
    np.testing.assert_allclose(found.latency_ms, 4, atol=0.3)


def test_a_contraction_does_not_enlarge_a_reflex():
    sizes = [table("responses", stimulated(noise(0.08, seed) + waves(30))).peak_to_peak.mean() for seed in range(4)]
    assert np.mean(sizes) == pytest.approx(1, abs=0.04)


def test_the_remedy_for_a_double_trigger_works():
    source = stimulated(noise() + waves(30), np.r_[STIMULI, STIMULI + 0.15])
    (warning,) = warnings_of(source)
    assert warning.is_a(messages.EVERY_SECOND_SILENT)
    np.testing.assert_allclose(table("responses", source, warning.fix).stimulus_s, STIMULI)


def test_reflexes_and_reactions_of_one_file_are_proposed_and_measured_together():
    spans = np.column_stack([STIMULI[5:] + 0.2, STIMULI[5:] + 0.5])
    pushes = bursts(len(TIME), RATE, spans, np.full(5, 0.3), taper=0.02) * noise(1, 1)
    source = stimulated(noise() + waves(20, times=STIMULI[:5]) + pushes)
    (warning,) = warnings_of(source)
    found = table("responses", source, warning.fix)
    assert list(found.kind) == ["evoked"] * 5 + ["voluntary"] * 5
    np.testing.assert_allclose(found.latency_ms, [20] * 5 + [200] * 5, rtol=0.06)


def test_a_false_start_is_no_evoked_response():
    onsets = STIMULI + np.r_[0.04, np.full(9, 0.2)]
    pushes = bursts(len(TIME), RATE, np.column_stack([onsets, onsets + 0.3]), np.full(10, 0.3)) * noise(1, 1)
    source = stimulated(noise() + pushes)
    assert [each.fix for each in warnings_of(source)] == [{"response.kind": "voluntary"}]
    assert not any(sweep_rows(*run_of(source))["responded"])


def test_sites_may_be_columns_or_the_labels_of_stimuli():
    settings, shocks = {"conduction.distance": 24}, sum(artefact(TIME, at, 3) for at in STIMULI)
    columns = stimulated({"wrist": noise() + shocks + waves(3.5, 8), "elbow": noise() + shocks + waves(7.5, 8)})
    events = [Event(float(at), "wrist" if at < STIMULI[5] else "elbow") for at in STIMULI]
    labelled = trial(noise() + waves(3.5, 8, times=STIMULI[:5]) + waves(7.5, 8, times=STIMULI[5:]), RATE, events=events)
    for source in (columns, labelled):
        row = table("conduction", source, settings).iloc[0]
        assert (row.near, row.velocity_m_per_s) == ("wrist", pytest.approx(60, abs=2))


def test_conduction_names_what_is_really_missing():
    wrist, elbow = stimulated(noise() + waves(3.5, 8), condition="wrist"), stimulated(noise(), condition="elbow")
    with pytest.raises(analysis.InputError, match="most sweeps of elbow have none"):
        table("conduction", study(wrist, elbow))
    with pytest.raises(analysis.InputError, match="different subjects"):
        table("conduction", study(wrist, replace(stimulated(noise() + waves(7.5, 8)), subject="S2")))


def test_a_channel_that_may_be_the_trigger_is_offered():
    levels = sum((at <= TIME) & (at + 0.5 > TIME) for at in STIMULI) * 1.0
    source = trial({"m": noise() + waves(30), "x": Channel("x", levels, RATE, "", "other")}, RATE)
    with pytest.raises(analysis.InputError) as refusal:
        table("responses", source)
    np.testing.assert_allclose(table("responses", source, refusal.value.message.fix).latency_ms, 30, atol=1)


@pytest.mark.parametrize("length_s", [0.001, 0.05, 0.4, 0.8])
@pytest.mark.parametrize(("rest", "on"), [(0, 5), (0, -5), (5, 6), (-1, 1)])
def test_a_pulse_begins_where_its_line_leaves_its_rest(length_s, rest, on):
    fired = sum((at <= TIME) & (at + length_s > TIME) for at in STIMULI)
    found = triggers.pulses(rest + (on - rest) * fired + noise(0.01), RATE)
    np.testing.assert_allclose(found.pairs[:, 0] / RATE, STIMULI, atol=3e-4)


def test_a_column_called_hammer_is_the_trigger_and_a_current_has_its_unit(tmp_path):
    taps = noise(seed=1) + 2 * np.abs(waves(0, length_s=0.004))
    since = (TIME - 0.532) % 1.1
    reflexes = noise() + (since < 0.014) * np.sin(2 * np.pi * since / 0.014)
    columns = np.c_[TIME, reflexes, taps, 10 * (taps > 0.5)][: -2 * RATE : 2]
    np.savetxt(
        path := tmp_path / "taps.csv",
        columns,
        "%.5f",
        ",",
        header="time (s),EMG (mV),Hammer (V),Current (mA)",
        comments="",
    )
    recording = analysis.read_recording(path)
    assert (recording.channel("Hammer").kind, recording.channel("Current").unit) == ("other", "mA")
    assert warnings_of(stimulated(reflexes)) == []  # the wave's abrupt end is no stimulus artefact
