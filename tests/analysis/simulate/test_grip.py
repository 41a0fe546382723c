"""What `example:grip` plants is what the defaults find."""

import warnings

import pytest
from scipy import stats

from analysis import ResultWarning
from analysis.simulate import examples
from tests.support import table

GRIP = "example:grip"
PLANTED = examples()[GRIP]
PAIRS = [(person, arm) for person in PLANTED["subjects"].values() for arm in PLANTED["arms"].values()]


def test_each_arm_has_its_planted_slope_and_no_warning():
    with warnings.catch_warnings():
        warnings.simplefilter("error", ResultWarning)
        found = table("relation", GRIP)
    assert list(1000 * found.slope) == pytest.approx([person["uv_per_n"] * arm["cost"] for person, arm in PAIRS], 0.08)
    assert found.r.min() > 0.98
    tested, slopes = table("relation-slopes", GRIP).iloc[-1], found.slope.to_numpy()
    assert tested.p == pytest.approx(stats.ttest_rel(slopes[1::2], slopes[::2]).pvalue)
    assert tested.p < 0.05


def test_the_lines_are_those_through_the_table_of_segments():
    own = table("segments", GRIP).query("subject == 'S2' and condition == 'dominant arm'")
    expected = stats.linregress(own.query("channel == 'grip force'")["mean"], own.rms.dropna())
    row = table("relation", GRIP).iloc[2]
    assert (row.slope, row.intercept, row.r) == pytest.approx(tuple(expected)[:3])


def test_the_hold_halves_and_tires_as_planted():
    halves = table("summary", GRIP, {"summary.measure": "time-to-half", "summary.subject": "S3"})
    assert list(halves.query("segment == 'hold'")["mean"]) == pytest.approx([20, 18], abs=1)
    slopes = table("summary", GRIP, {"summary.measure": "mdf-slope"}).query("segment == 'hold'")
    assert list(slopes["mean"]) == pytest.approx([PLANTED["mdf_slope_hz_per_s"]] * 2, abs=0.15)
