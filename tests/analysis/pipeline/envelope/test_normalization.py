from dataclasses import replace

import numpy as np
import pytest

import analysis
from analysis import paths
from analysis.model import Event
from analysis.pipeline.envelope import amplitude
from analysis.study.entries import Entry
from analysis.study.loading import corrected
from analysis.study.sources import store_copy
from analysis.study.storage import table_edits, uploads
from analysis.study.storage.edits import checked, with_channel_set
from analysis.study.storage.workspace import Workspace
from tests.support import emg, real, run_of, said, study, table, trial, write_csv

SMOOTHERS = [
    {},
    {"envelope.rectifier": "half"},
    {"envelope.method": "moving-average"},
    {"envelope.method": "moving-rms"},
    {"envelope.method": "hilbert"},
    {"envelope.method": "hilbert", "envelope.smooth_hilbert": False},
]
WAVE = np.sin(2 * np.pi * 113 * np.arange(8000) / 2000)
MVC = {"normalization.method": "mvc"}


@pytest.mark.parametrize("smoother", SMOOTHERS)
@pytest.mark.parametrize(
    ("method", "percent"), [("mvc", 50), ("subject-max", 50), ("subject-mean", 100), ("trial-peak", 100)]
)
def test_every_measure_of_a_half_sized_wave_has_its_own_reference(method, percent, smoother):
    both = study(trial(WAVE / 2, 2000), trial(WAVE, 2000, condition="MVC"))
    settings = {"normalization.method": method, **smoother}
    row = table("amplitude", both, settings).iloc[0]
    found = [row.rms, row.arv, row.peak_to_peak, table("spectrum", both, settings).total_power[0] ** 0.5]
    np.testing.assert_allclose(found, percent, rtol=0.04)
    if smoother.get("envelope.smooth_hilbert", True):  # unsmoothed, the magnitude overshoots at the ends
        np.testing.assert_allclose([row.peak, row.iemg / 4], percent, rtol=0.06)


def test_a_half_hold_reads_half_of_the_mvc_as_a_whole_and_in_parts():
    strikes = [Event(float(time), "Foot Strike", "right") for time in range(1, 4)]
    both = study(trial(emg(4) / 2, events=strikes), trial(emg(4), condition="MVC", events=strikes))
    hold, mvc = table("amplitude", both, MVC).itertuples()
    assert (mvc.peak, mvc.peak_to_peak) == pytest.approx((100, 100))
    assert (mvc.rms, mvc.arv) == pytest.approx((94, 94), abs=5)  # the whole is a little under its best 500 ms
    for name in ("epochs", "cycle-measures", "activations"):
        assert table(name, both, MVC).query("condition == 'a'").rms.mean() == pytest.approx(hold.rms, rel=0.04)


def test_the_mean_reference_of_rms_pools_the_trials():
    both = study(trial(WAVE, 2000), trial(WAVE * 3, 2000))
    found = table("amplitude", both, {"normalization.method": "subject-mean"})
    np.testing.assert_allclose(found.rms, [100 / 5**0.5, 300 / 5**0.5], rtol=1e-6)
    np.testing.assert_allclose(found.arv, [50, 150], rtol=1e-6)


@pytest.mark.parametrize(("effort", "doubted"), [(0.8, 0), (1.2, 10)])
def test_the_mvc_is_doubted_only_by_a_stronger_hold(effort, doubted):
    count = 0
    for seed in range(10):
        run, hold = run_of(study(trial(effort * emg(8, seed=seed)), trial(emg(3, seed=99), condition="MVC")), MVC)
        amplitude.size(run, hold)
        count += "may not have been maximal" in said(run)
    assert count == doubted


def test_amplified_volts_are_said_so_until_the_gain_is_given():
    path = real("gait/overground.c3d")
    assert (table("quality", path).finding == "Amplified").sum() == 14
    for gain, amplified in ((1, True), (1000, False)):
        run, signal = run_of(path, {"normalization.gain": gain})
        assert amplitude.size(run, signal)["rms"] == pytest.approx(table("amplitude", path).rms[0] / gain)
        assert ("amplifier's output" in said(run)) == amplified
        assert ("Amplified" in set(table("quality", path, {"normalization.gain": gain}).finding)) == amplified
    assert "Amplified" not in set(table("quality", trial(1.5 * emg() + 1650)).finding)  # strong, on half the supply


def test_a_channels_own_gain_goes_before_the_setting():
    plain = trial(500 * emg()).load().channels[0]
    own = corrected(plain, Entry("a.csv", channels={"m": {"gain": checked("gain", "500×")}}))
    found = table("amplitude", trial({"m": own, "n": replace(plain, name="n")}), {"normalization.gain": 1000})
    np.testing.assert_allclose(found.rms, np.array([1, 0.5]) * table("amplitude", trial(emg())).rms[0])


@pytest.mark.parametrize("typed", ["0", "-5", "nan", "inf", "much", "1,000"])
def test_a_bad_gain_is_refused(typed):
    with pytest.raises(analysis.InputError, match="gain"):
        checked("gain", typed)


def test_a_stored_gain_is_valid_again_and_an_empty_one_is_none():
    assert [checked("gain", each) for each in (1.125, 1000.0, "", None)] == [1.125, 1000, None, None]


def test_a_gain_is_stored_for_like_files_and_survives_an_export(tmp_path):
    for name in "ab":
        write_csv(tmp_path / "files" / f"{name}.csv", **{"biceps (V)": emg(seed=ord(name))})
    workspace = Workspace(paths.home())
    stored = store_copy(workspace, tmp_path / "files")
    folder = workspace.folder(stored) / "files"
    table_edits.update(
        workspace, stored, lambda old: with_channel_set(old, folder, "a.csv", "biceps", "gain", "2000", alike=True)
    )
    with (tmp_path / "study.zip").open("wb") as stream:
        uploads.export(workspace, stored, stream)
    for source in (stored, tmp_path / "study.zip"):
        np.testing.assert_allclose(table("amplitude", source).rms, table("amplitude", tmp_path / "files").rms / 2000)
        assert set(table("quality", source).finding) == {"Good"}
