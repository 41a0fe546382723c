import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import analysis
from analysis.formats.common.events import meaning
from analysis.methods.gait import averaging, contacts, markers
from analysis.model import Channel, Event
from analysis.pipeline.gait import gait_events
from analysis.simulate.signals import carrier
from tests.support import emg, real, run_of, study, table, trial

CROSSING = {"cycles.source": "heel-crossing", "cycles.side": "left"}


def edges(found):
    return [*found.start_s, found.end_s.iloc[-1]]


@pytest.mark.parametrize("name", ["overground", "no_events", "treadmill_no_emg"])
def test_left_passes_match_the_manifest(name):
    entry = next(
        each for each in json.loads(real("manifest.json").read_text("utf-8")) if each["file"] == f"gait/{name}.c3d"
    )
    assert edges(table("cycles", real(entry["file"]), CROSSING)) == pytest.approx(entry["left_passes_s"], abs=0.01)


@pytest.mark.parametrize("lose", ["", "HEE", "HEE|ANK"])
def test_any_axis_and_the_fall_back_to_ankles_and_toes(lose):
    seen = analysis.read_recording(real("gait/overground.c3d")).markers
    turned = [
        replace(each, positions=-each.positions[:, [2, 1, 0]]) for each in seen if each.name[1:] not in lose.split("|")
    ]
    assert markers.passes(markers.walk_of(turned), "left") == pytest.approx(
        [0.725, 1.789, 2.842], abs=0.05 if lose else 0.01
    )


def test_a_crossing_is_never_interpolated_across_a_long_gap():
    seen = list(analysis.read_recording(real("gait/overground.c3d")).markers)
    at = [each.name for each in seen].index("LHEE")
    positions = seen[at].positions.copy()
    positions[165:195], positions[71:75] = np.nan, np.nan
    seen[at] = replace(seen[at], positions=positions)
    assert markers.passes(markers.walk_of(seen), "left") == pytest.approx([0.725, 2.842], abs=0.01)


def test_marker_strikes_are_near_the_labelled_events():
    errors = []
    for path in [*real("walking_speed").glob("*.c3d"), real("gait/overground.c3d"), real("gait/treadmill_no_emg.c3d")]:
        recording = analysis.read_recording(path)
        found = {side: markers.strikes(markers.walk_of(recording.markers), side) for side in ("left", "right")}
        errors += [
            np.abs(found[each.side] - each.time_s).min(initial=9)
            for each in recording.events
            if meaning(each.label) == "strike"
        ]
    assert np.median(errors) < 0.015


def test_force_plates_agree_with_the_events():
    plates = table("cycles", real("gait/overground.c3d"), {"cycles.source": "force-plate"})
    assert np.abs(np.subtract.outer(edges(plates), [0.41, 1.5, 2.53])).min(axis=1).max() < 0.02


def test_events_beside_the_file_are_on_its_own_clock():
    found = table("cycles", real("gait/13_muscles.csv"))
    assert (len(found), found.start_s[0], found.stance_percent[0]) == (
        5,
        pytest.approx(1.4),
        pytest.approx(63.8, abs=0.1),
    )


def test_55_strides_and_the_treadmills_warning():
    assert table("cycles", real("gait/gastrocnemius_55_strides.mat")).kept.sum() == 55
    with pytest.warns(analysis.ResultWarning, match="no sign of muscle activity"):
        table("cycles", real("gait/treadmill_no_emg.c3d"))


def test_the_real_gastrocnemius_peaks_near_38_percent():
    found = table(
        "cycle-average",
        real("walking_speed"),
        {"normalization.method": "subject-max"},
        channels=["R_gastrocnemius_medialis"],
    )
    assert found.groupby("percent")["mean"].mean().idxmax() == pytest.approx(38, abs=5)


@pytest.mark.parametrize(
    "levels",
    [[1, 2, 2, 3, 3, 4], [4, 6, 7, 3, 1, 0], [3, 1, 0, 4, 6, 7], [5, 5, 5, 5, 5, 0], [0, 0, 0, 0, 0, 5]],
    ids=["four levels", "eight, swing low", "eight, swing high", "two", "two, inverted"],
)
def test_a_spiky_ringing_foot_switch(levels):
    rng = np.random.default_rng(0)
    clean = np.tile(np.repeat(levels, [70, 130, 180, 120, 100, 400]), 10)[500:].astype(float)
    ringing = np.convolve(np.diff(clean, prepend=clean[0]), np.exp(-np.arange(20) / 4) * np.cos(np.arange(20) * 2))[
        : len(clean)
    ]
    switch = clean + 0.4 * ringing + 0.02 * rng.standard_normal(len(clean))
    switch[rng.integers(0, len(clean), 60)] = rng.choice(levels, 60)
    found = table("cycles", trial({"m": emg(9.5), "s": Channel("s", switch, 1000, kind="footswitch")}))
    assert edges(found) == pytest.approx(np.arange(9) + 0.5, abs=0.005)
    assert list(found.stance_percent) == pytest.approx([60] * 8, abs=1)
    expected = [0, 1, 2, 3] if len(set(levels)) > 2 else [1, 1, 1, 3]
    assert list(contacts.quantize(switch, 1000, median_s=0.03)[0][[530, 800, 1050, 1300]]) == expected


def test_each_muscle_is_cut_by_its_own_side_in_both_directions():
    peaks = table(
        "cycle-summary", "example:load-carrying", channels=["left gastrocnemius", "right gastrocnemius"]
    ).peak_percent
    assert list(peaks) == pytest.approx([40] * 6, abs=5)
    assert list(
        table("symmetry", "example:load-carrying", channels=["left gastrocnemius"]).lag_percent
    ) == pytest.approx([50] * 6, abs=4)


def test_a_missed_event_an_outlier_and_a_dropped_cycle():
    samples = emg(11)
    samples[2300:2400] *= 20
    one = trial(samples, events=[Event(time, "Foot Strike") for time in (1, 2, 3, 4, 5, 7, 8, 9, 10)])
    assert list(table("cycles", one).kept) == [True] * 4 + [False] + [True] * 3
    assert list(table("cycle-measures", one, {"averaging.outliers": "drop"}).cycle) == [1, 3, 4, 6, 7, 8]
    drop = gait_events.correction_for(*run_of(one), "drop-cycle", 3, 3)
    assert set(table("cycle-average", study(one, corrections=[drop])).n) == {6}
    assert set(table("cycle-average", study(one, corrections=[drop, drop])).n) == {7}


@given(st.lists(st.integers(-100, 100), min_size=1, max_size=8))
def test_the_correlated_average_recovers_planted_shifts(shifts):
    cycles = np.array([np.roll(emg(1), shift) for shift in (0, *shifts)])
    found = averaging.correlated(cycles, 100)
    assert list(-found.shifts[1:]) == shifts
    np.testing.assert_allclose(found.aligned.mean(axis=0), emg(1), atol=1e-12)
    assert found.correlations[1, 37] == pytest.approx(np.corrcoef(cycles[0], np.roll(cycles[1], 37 - 100))[0, 1])


def test_aligned_noise_gains_as_much_as_its_surrogates():
    rng, outline = np.random.default_rng(0), np.exp(-0.5 * ((np.arange(1000) - 400) / 70) ** 2)
    sets = [np.array([outline * carrier(rng, 1000, 1000) for _ in range(8)]) for _ in range(12)]
    gain = np.mean([averaging.gain(cycles, averaging.correlated(cycles, 100).aligned) for cycles in sets])
    assert gain == pytest.approx(1.6, abs=0.2)
    assert np.mean([averaging.surrogate_gain(cycles, 100) for cycles in sets]) == pytest.approx(gain, rel=0.07)


@given(st.integers(300, 3000), st.sampled_from([200, 600, 1000]))
def test_fourier_normalization_keeps_a_sine_and_counts_what_it_loses(length, points):
    def sine(turns, count):
        return np.sin(2 * np.pi * turns * np.arange(count) / count)

    resampled, lost = averaging.fourier(3 * sine(7, length) + sine(120, length), points)
    np.testing.assert_allclose(resampled, 3 * sine(7, points) + (points > 240) * sine(120, points), atol=1e-9)
    assert lost == pytest.approx(0.1 * (points < 240), abs=1e-9)


def test_bands_are_in_true_hertz():
    time = np.arange(1000) / 1000 * 2  # a cycle of two seconds
    tones = np.sin(2 * np.pi * np.array([[10], [15.5], [70], [200]]) * time)
    np.testing.assert_allclose(averaging.bands(tones.sum(axis=0), 2, [1, 15, 40, 100, 500]), tones, atol=1e-9)


def test_co_contraction_by_hand():
    assert averaging.co_contraction(np.array([1.0, 3]), np.array([1.0, 1])) == pytest.approx(200 * 2 / 6)


def test_heel_and_toe_switches_combine_and_a_guessed_polarity_is_said():
    def switch(name, start, end):
        phase = (np.arange(6000) - 500) % 1000
        return Channel(name, 5.0 * ((phase >= start) & (phase < end)), 1000, kind="footswitch")

    found = table(
        "cycles", trial({"m": emg(6), "toe": switch("FSR toe", 250, 600), "heel": switch("FSR heel", 0, 350)})
    )
    assert (found.start_s[0], found.stance_percent[0]) == pytest.approx((0.5, 60))
    for names, heel_only in ((["heel switch"], True), (["FSR heel", "FSR toe"], False), (["heel toe"], False)):
        walk = trial({"m": emg(6)} | {name: switch(name, 0, 350) for name in names})
        assert gait_events.events_of(run_of(walk)[0], walk).heel_only == heel_only
    running = trial({"m": emg(6), "s": switch("s", 0, 350)})
    with pytest.warns(analysis.ResultWarning, match="taken as inverted"):
        table("cycles", running)
    assert table("cycles", running, {"cycles.swing": "lowest"}).stance_percent[0] == pytest.approx(35)


def test_a_muscle_that_never_falls_to_the_noise_is_not_on_throughout():
    found = table("on-off", real("gait/overground.c3d"), channels=["Voltage.RGAS"])
    assert (found.off_percent - found.on_percent).sum() < 70


def test_a_muscle_that_bursts_twice_a_stride_still_lags_by_half():
    assert list(
        table("symmetry", "example:load-carrying", channels=["left erector spinae"]).lag_percent
    ) == pytest.approx([50] * 6, abs=4)


def test_a_dropped_cycle_stays_dropped_when_its_events_move_and_the_other_foot_keeps_its_own():
    def walk(late_s):
        right = [Event(time + late_s, "Foot Strike", "right") for time in range(1, 8)]
        return trial(emg(11), events=sorted(right + [Event(time + 0.1, "Foot Strike", "left") for time in range(1, 8)]))

    drop = gait_events.correction_for(*run_of(walk(0)), "drop-cycle", 3, 3)
    later = walk(0.4)
    found = table("cycles", study(later, corrections=[replace(drop, content_id=later.content_id)]))
    assert found[~found.kept][["side", "cycle"]].to_numpy().tolist() == [["right", 3]]
