"""The measures of an activation, against planted truths that are spoilt as real recordings are."""

import numpy as np
import pytest

from analysis.methods.activations import peaks
from analysis.pipeline.activations.burst_measures import mean_activations, outline_rows
from analysis.simulate.signals import bursts, carrier
from tests.support import run_of, said, table, trial

TIME = np.arange(26_000) / 1000
HOLDS = np.array([(2, 7), (10, 15), (18, 23)])
SPOILERS = {
    "clean": 0,
    "hum": 0.5 * np.sin(2 * np.pi * 50 * TIME),
    "drift on an offset": 500 + 5 * np.sin(2 * np.pi * 0.3 * TIME),
    "knocks at rest": 3 * np.sin(2 * np.pi * 40 * TIME) * (np.abs(TIME % 8 - 0.5) < 0.04),
    "lost samples at rest": np.where(np.abs(TIME - 8.5) < 0.2, np.nan, 0),
}


def holds(waver=0.0):
    rng = np.random.default_rng(0)
    level = bursts(len(TIME), 1000, HOLDS, np.ones(3), 0.01) * (1 + waver * np.sin(2 * np.pi * 0.8 * TIME))
    return level * carrier(rng, len(TIME), 1000) + 0.02 * rng.standard_normal(len(TIME))


@pytest.mark.parametrize("spoiler", SPOILERS)
def test_the_measures_of_wavering_holds(spoiler):
    found = table("activations", trial(holds(0.15) + SPOILERS[spoiler]))
    np.testing.assert_allclose(found[["onset_s", "offset_s"]], HOLDS, atol=0.02)
    np.testing.assert_allclose(found.fwhm_s, 5, rtol=0.06)
    np.testing.assert_allclose(found.iemg, 5 * np.sqrt(2 / np.pi), rtol=0.06)


def test_the_mean_of_holds_has_their_width_and_tells_when_peaks_blur_it():
    run, _ = run_of(trial(holds(0.15)), {"alignment.on": "onset"})
    assert mean_activations(run)[0].width.width == pytest.approx(5, rel=0.04)
    assert "blurs" not in said(run)
    mean_activations(run := run_of(trial(holds(0.15)))[0])
    assert "blurs" in said(run)


def test_a_held_width_keeps_the_closed_forms():
    gaussian = np.exp(-0.5 * (np.arange(-3000, 3001) / 400) ** 2)
    own = slice(1800, 4200)
    assert peaks.held_width(gaussian, own).width == pytest.approx(2.3548 * 400, rel=0.03)
    assert peaks.held_width(gaussian + 1, own, from_baseline=True).width == pytest.approx(2.3548 * 400, rel=0.03)
    twin = np.repeat([0.0, 1, 0.1, 1, 0], 1000)
    widths = [peaks.held_width(twin, slice(1000, 4000), total=total).width for total in (False, True)]
    assert widths == pytest.approx([1000, 2000], rel=0.03)
    assert np.isnan(peaks.held_width(twin[1500:], slice(0, 2500), total=True).width)


def test_an_envelope_on_an_offset_is_told_to_measure_from_its_baseline():
    bump = np.exp(-0.5 * ((TIME[::20] % 6 - 3) / 0.5) ** 2)[:1200]
    for offset, base, warned in ((0, "zero", False), (0.7, "zero", True), (0.7, "baseline", False)):
        run, signal = run_of(trial(bump + offset, 50), {"fwhm.base": base})
        widths = outline_rows(run, signal)["fwhm_s"]
        assert len(widths) == 4
        assert ("far above zero" in said(run)) == warned
        assert np.allclose(widths, 2.3548 * 0.5, rtol=0.05) != warned
