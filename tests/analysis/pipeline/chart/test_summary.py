"""The summary table, on signals whose sizes are known."""

import numpy as np
import pytest

from analysis.errors import InputError
from analysis.model import Channel
from tests.support import emg, study, table, trial

UNIT = emg(1)
UNIT /= table("amplitude", trial(UNIT)).rms[0]


def sized(size, subject="S1", condition="a", **factors):
    return trial(size * UNIT, subject=subject, condition=condition, **factors)


def test_each_subject_counts_once():
    found = table("summary", study(sized(1), sized(2), sized(3), sized(6, "S2"), sized(5, "S1", "b")))
    assert found[["condition", "n", "over", "unit"]].to_numpy().tolist() == [
        ["a", 2, "subject", "mV"],
        ["b", 1, "subject", "mV"],
    ]
    assert [*found["mean"], found.sd[0]] == pytest.approx([4, 5, np.std([2, 6], ddof=1)])
    assert np.isnan(found.sd[1])


def test_one_persons_repeats_give_the_sd():
    row = table("summary", study(sized(1), sized(2), sized(6))).iloc[0]
    assert (row.n, row.over, row["mean"], row.sd) == (3, "recording", pytest.approx(3), pytest.approx(7**0.5))


def test_unequal_repeats_of_another_factor_weigh_as_in_the_test():
    trials = [
        sized(gain * size, f"S{gain}", condition, load=load)
        for gain in range(1, 7)
        for condition, sizes in (("before", (1, 1, 1, 5)), ("after", (2, 4, 4, 4)))
        for size in sizes
        for load in ["light" if size < 3 else "heavy"]
    ]
    found = table("summary", study(*trials), {"summary.groups": "none"})
    assert list(found["mean"]) == pytest.approx([3 * 3.5, 3 * 3.5])
    tested = table("tests", study(*trials), {"test.factor": "condition"})
    assert tested.difference[0] == pytest.approx(0, abs=1e-9)


def test_numbers_are_in_order_and_a_crossed_factor_makes_groups():
    loads = {"10 kg": 10, "2.5 kg": 2.5, "5 kg": 5}
    trials = [
        sized(kg * gain, condition=load, arm=arm) for load, kg in loads.items() for arm, gain in (("l", 1), ("r", 2))
    ]
    found = table("summary", study(*trials))
    assert list(found.condition + found.arm) == ["2.5 kgl", "2.5 kgr", "5 kgl", "5 kgr", "10 kgl", "10 kgr"]
    assert list(found["mean"]) == pytest.approx([2.5, 5, 5, 10, 10, 20])


@pytest.mark.parametrize(("measure", "value", "unit"), [("mean", -20, "deg"), ("min", -30, "deg"), ("max", -10, "deg")])
def test_an_angle_is_measured_unfiltered_and_with_its_sign(measure, value, unit):
    angle = Channel("knee", np.linspace(-30, -10, 50), 50, "deg", "other")
    row = table("summary", trial({"m": UNIT, "knee": angle}), {"summary.measure": measure}).iloc[0]
    assert (row.channel, row["mean"], row.unit) == ("knee", pytest.approx(value), unit)


def test_newtons_are_not_averaged_with_kilograms():
    trials = [trial({"m": UNIT, "f": Channel("f", np.ones(50), 50, unit, "force")}) for unit in ("N", "kgf")]
    with pytest.raises(InputError, match=r"“N” in .* “kgf” in .* converts no values"):
        table("summary", study(*trials), {"summary.measure": "mean"})


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"summary.measure": "mean"}, "no such channel"),
        ({"summary.measure": "mean", "summary.channel": "m"}, "no force, angle or other channel “m”"),
        ({"summary.by": "load"}, "no factor “load”"),
        ({"summary.by": "side"}, "labelled with a side"),
        ({"summary.subject": "S9"}, "no subject “S9”"),
    ],
)
def test_what_is_not_there_is_refused(settings, words):
    with pytest.raises(InputError, match=words):
        table("summary", sized(1), settings)
