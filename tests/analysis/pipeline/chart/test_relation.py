"""The relation's defaults and numbers, on planted lines."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from analysis import ResultWarning
from analysis.errors import InputError
from analysis.model import Channel, Segment
from tests.support import emg, study, table, trial

UNIT = emg(1)
UNIT /= table("amplitude", trial(UNIT)).rms[0]


def force(newtons, name="force", side="", unit="N", kind="force"):
    return Channel(name, np.full(50, float(newtons)), 50, unit, kind, side)


def squeeze(newtons, size, condition="a", subject="S1", **factors):
    return trial({"m": size * UNIT, "force": force(newtons)}, subject=subject, condition=condition, **factors)


def test_loads_lie_on_a_true_axis_and_three_points_have_a_huge_interval():
    loads, sizes = [10, 2.5, 5], [4.1, 1.0, 2.3]
    trials = [
        trial(size * UNIT, condition=label) for label, size in zip(("10 kg", "2,5 kg", "5kg"), sizes, strict=True)
    ]
    row, expected = (
        table("relation", study(*trials, trial(UNIT, condition="rest"))).iloc[0],
        stats.linregress(loads, sizes),
    )
    assert (row.x, row.n, row.slope_unit) == ("condition", 3, "mV/kg")
    assert (row.slope, row.intercept, row.r, row.p) == pytest.approx(tuple(expected)[:4])
    assert (row.slope_high - row.slope, row.slope - row.slope_low) == pytest.approx(
        [12.7062 * expected.stderr] * 2, 1e-5
    )


def test_people_are_never_pooled():
    """Each person's EMG rises with force, but the stronger give less, so one line through all would fall."""
    slopes = [0.01, 0.012, 0.017]
    trials = [
        squeeze(200 * at + newtons, 9 - 3 * at + slope * newtons, subject=f"S{at}")
        for at, slope in enumerate(slopes)
        for newtons in (10, 30, 50, 70)
    ]
    for by in ("", "none", "subject"):
        assert list(table("relation", study(*trials), {"relation.by": by}).slope) == pytest.approx(slopes)
    tested = table("relation-slopes", study(*trials)).iloc[0]
    assert (tested.n, tested.slope, tested.p) == pytest.approx((3, 0.013, stats.ttest_1samp(slopes, 0).pvalue))


@pytest.mark.parametrize("weak", [0.9, 0.4])
def test_an_arm_gets_a_line_and_a_name_for_the_force_does_not(weak):
    trials = [
        squeeze(newtons * strength, newtons / 100, f"{arm} {effort}", arm=arm, effort=effort)
        for arm, strength in (("left", weak), ("right", 1))
        for effort, repeats in (("light", (40, 60)), ("medium", (130, 170)), ("hard", (260, 320)))
        for newtons in repeats
    ]
    found = table("relation", study(*trials))
    assert (list(found.arm), list(found.n), "effort" in found) == (["left", "right"], [6, 6], False)
    assert list(found.slope) == pytest.approx([0.01 / weak, 0.01])


def test_each_muscle_goes_with_the_force_of_its_own_side():
    def both(newtons):
        muscles = {side: Channel(f"{side} m", newtons * UNIT, 1000, "mV", "emg", side) for side in ("left", "right")}
        return trial(
            {**muscles, "r": force(4 * newtons, "right force", "right"), "l": force(newtons, "left force", "left")}
        )

    found = table("relation", study(*map(both, (1, 2, 3, 5))))
    assert (list(found.x), list(found.slope)) == (["left force", "right force"], pytest.approx([1, 0.25]))


def test_a_dynamometer_in_kilograms_is_a_force_and_an_angle_is_offered():
    def recordings(name, unit):
        return study(*(trial({"m": at * UNIT, "x": force(5 * at, name, "", unit, "other")}) for at in (1, 2, 3, 4)))

    assert table("relation", recordings("CH2", "kg")).slope[0] == pytest.approx(0.2)
    with pytest.raises(InputError, match="choose a channel") as refusal:
        table("relation", recordings("knee", "deg"))
    assert table("relation", recordings("knee", "deg"), refusal.value.fix).slope_unit[0] == "mV/deg"


def test_a_label_can_be_left_out():
    trials = [squeeze(at, at, f"{at},5 kg") for at in (1, 2, 3, 4, 5)] + [squeeze(2, 9, "Fatigue")]
    row = table("relation", study(*trials), {"relation.without": "1,5 kg, fatigue"}).iloc[0]
    assert (row.n, row.slope) == (4, pytest.approx(1))


def test_separate_groups_of_people_are_compared_by_welchs_test():
    slopes = {"control": [1, 1.2, 0.9], "trained": [2, 2.6]}
    trials = [
        squeeze(at, at * slope, group, f"{group} {slope}")
        for group in slopes
        for slope in slopes[group]
        for at in (1, 2, 4)
    ]
    last = table("relation-slopes", study(*trials), {"relation.by": "condition"}).iloc[-1]
    assert last.p == pytest.approx(stats.ttest_ind(*slopes.values(), equal_var=False).pvalue)


def test_two_points_are_warned_of():
    with pytest.warns(ResultWarning, match="always passes through two points"):
        assert np.isnan(table("relation", study(squeeze(1, 1), squeeze(2, 3))).r[0])


@pytest.mark.parametrize(
    ("trials", "settings", "words"),
    [
        ([squeeze(1, 1)], {}, "mark each effort"),
        ([squeeze(at, at, subject=f"S{at}") for at in (1, 2, 3)], {}, "from one person"),
        ([trial(UNIT, condition=f"squeeze {at}") for at in (1, 2, 3)], {}, "such as “2 kg”"),
        ([squeeze(1, 1), squeeze(2, 2, "b")], {"relation.x": "condition"}, "not two or more numbers"),
        ([squeeze(1, 1)], {"relation.x": "torque"}, "no channel or factor “torque”"),
        ([squeeze(1, 1), trial({"m": UNIT, "f": force(2, unit="kgf")})], {}, "converts no values"),
    ],
)
def test_a_refusal_says_what_to_do(trials, settings, words):
    with pytest.raises(InputError, match=words):
        table("relation", study(*trials), settings)


def drifting(seed, spans, segments, seconds=30):
    """EMG and a force that each wander slowly, with nothing to do with each other."""
    rng, length = np.random.default_rng(seed), seconds * 1000
    size, newtons = (np.exp(np.cumsum(rng.standard_normal(length)) / 1000) for _ in range(2))
    whole = trial({"m": size * emg(seconds, spans=spans, seed=seed), "f": Channel("f", newtons, 1000, "N", "force")})
    return replace(whole, marked=lambda: tuple(Segment(start, end, "hold") for start, end in segments))


@pytest.mark.parametrize(
    "settings", [{}, {"segments.from": "windows", "segments.window": "parts", "segments.parts": 30}]
)
def test_parts_of_one_hold_are_not_tested_as_independent_points(settings):
    row = table("relation", drifting(1, None, [(at, at + 1) for at in range(30)]), settings).iloc[0]
    assert (row.n, row.efforts) == (30, 1)
    assert np.isfinite(row.slope)
    assert np.isnan([row.p, row.slope_low, row.slope_high]).all()


def test_segments_that_touch_are_independent_if_the_muscle_rests_in_them():
    source = drifting(2, [(at + 0.5, at + 2) for at in range(0, 30, 3)], [(at, at + 3) for at in range(0, 30, 3)])
    row, points = table("relation", source).iloc[0], table("relation-points", source)
    assert (row.efforts, row.p) == (10, pytest.approx(stats.linregress(points.x_value, points.value).pvalue))


def test_parts_of_several_holds_are_judged_by_a_jackknife_over_the_holds():
    holds = range(0, 30, 6)
    source = drifting(
        3, [(at + 0.5, at + 5.5) for at in holds], [(at + k, at + k + 1) for at in holds for k in (1, 2, 3)]
    )
    row, points = table("relation", source).iloc[0], table("relation-points", source)
    without = (points[np.arange(15) // 3 != hold] for hold in range(5))
    slopes = np.array([np.polyfit(each.x_value, each.value, 1)[0] for each in without])
    error = np.sqrt(4 / 5 * np.sum((slopes - slopes.mean()) ** 2))
    assert (row.n, row.efforts) == (15, 5)
    assert row.slope_high - row.slope == pytest.approx(stats.t.ppf(0.975, 3) * error)


def test_an_uncalibrated_force_is_to_be_calibrated_and_not_relabelled():
    def both(at):
        muscles = {side: Channel(f"{side} m", at * UNIT, 1000, "mV", "emg", side) for side in ("left", "right")}
        volts, kilograms = force(at, "left force", "left", "V"), force(9 * at, "right force", "right", "kg")
        return trial({**muscles, "l": volts, "r": kilograms})

    with pytest.raises(InputError, match=r"“left force” is not calibrated.*press Calibrate") as refusal:
        table("relation", study(*map(both, (1, 2, 3))))
    assert not refusal.value.message.place


@pytest.mark.parametrize("name", ["m RMS", "Integrated EMG", "grip EMG envelope"])
def test_a_devices_own_rms_is_not_offered_to_plot_against(name):
    trials = [trial({"m": at * UNIT, "x": force(at, name, "", "mV", "other")}) for at in (1, 2, 3)]
    with pytest.raises(InputError, match="needs a number") as refusal:
        table("relation", study(*trials))
    assert not refusal.value.fix


@pytest.mark.parametrize("settings", [{}, {"relation.x": "condition"}])
@pytest.mark.parametrize("labels", [("2 kg", "5 kg", "7 kg 2"), ("2 kg", "5 kg", "3 plates"), ("2 kg", "heavy")])
def test_the_label_that_is_no_number_is_named(labels, settings):
    source = study(*(trial(at * UNIT, condition=label) for at, label in enumerate(labels, 1)))
    with pytest.raises(InputError, match=f"and “{labels[-1]}” cannot be read"):
        table("relation", source, settings)
