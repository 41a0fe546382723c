"""The names that the releases gave to a file's channels and recordings go on working."""

import io
import json

import numpy as np
import pandas as pd
import pytest

import analysis
from analysis.earlier import recordings
from analysis.model import Correction
from analysis.pipeline.facts import start_run
from analysis.study import parts
from analysis.study.storage import corrections
from analysis.study.storage.workspace import Workspace
from components.page.library import Library
from components.page.selection import Selection
from tests.support import ROOT, real, table, write_csv

# For each shared file and folder, the channels of each recording as either release named them.
NAMES = json.loads((ROOT / "tests" / "fixtures" / "released-names.json").read_text(encoding="utf-8"))
TIME = np.arange(2000) / 1000
SINE = np.sin(2 * np.pi * 80 * TIME)
FIRST, SECOND = "Kanaal 1 (mVolt)", "Kanaal 2 (mVolt)"


@pytest.fixture
def dutch(tmp_path):
    return write_csv(tmp_path / "dutch.csv", **{FIRST: SINE, SECOND: 3 * SINE})


@pytest.fixture
def runs(tmp_path):
    header = ",".join(f"Run {run}: {name}" for run in (1, 2) for name in ("Time (s)", "Potential (uV)"))
    columns = np.column_stack([TIME, 10 * SINE, TIME, 30 * SINE])
    np.savetxt(tmp_path / "runs.csv", columns, "%.9g", ",", header=header, comments="")
    return tmp_path / "runs.csv"


def amplitudes(source, **scope):
    found = table("amplitude", source, {"notch.mains": "off"}, **scope)
    return {(row.recording, row.channel): row.rms * 2**0.5 for row in found.itertuples()}


@pytest.mark.slow
@pytest.mark.parametrize("folder", ["awkward", "untidy", "recordings"])
def test_every_released_name_of_the_shared_files_is_found(folder):
    for source in (name for name in NAMES if name.startswith(folder)):
        study = analysis.open_study(real().parent / source, rate_hz=1000)
        for released in NAMES[source]:
            wanted = sorted({name for names in released.values() for name in names})
            recipe = analysis.make_recipe(settings={"segments.from": "none"})
            run = start_run(study, recipe, recordings=list(released), channels=wanted)
            assert {trial.name for trial in run.trials()} == set(released), source
            for trial in (trial for trial in run.trials() if released[trial.name]):
                assert set(released[trial.name]) <= set(run.signals_of(trial)), source


def test_a_renamed_channel_gives_its_rows_under_the_name_that_was_passed(dutch):
    today = amplitudes(dutch)
    assert amplitudes(dutch, channels=SECOND) == {("dutch", SECOND): today["dutch", "Kanaal 2"]}
    assert set(amplitudes(dutch, channels=[SECOND, "Kanaal 2"])) == {("dutch", SECOND), ("dutch", "Kanaal 2")}
    difference = amplitudes(dutch, channels=f"{SECOND} - {FIRST}")
    assert difference == {("dutch", f"{SECOND} - {FIRST}"): pytest.approx(2 * today["dutch", "Kanaal 1"])}
    assert analysis.read_recording(dutch).channel(SECOND).samples == pytest.approx(3 * SINE, abs=1e-9)


def test_a_correction_holds_under_the_earlier_name(dutch, home):
    study = analysis.open_study(dutch)
    corrections.correct(Workspace(home), study, Correction("artefact", study.trials[0].content_id, "Kanaal 2", 0.5, 1))
    earlier, today = (table("amplitude", dutch, channels=name).measured_s[0] for name in (SECOND, "Kanaal 2"))
    assert earlier == today <= 1.5


def test_a_file_that_is_divided_today_is_whole_under_its_earlier_name(runs, command):
    assert amplitudes(runs, recordings="runs") == pytest.approx(
        {("runs", "Run 1: Potential"): 10, ("runs", "Run 2: Potential"): 30}, rel=0.01
    )
    status, printed, _ = command("table", "amplitude", runs, "--channel", "Run 2: Potential")
    rows = pd.read_csv(io.StringIO(printed))[["recording", "channel"]].to_numpy().tolist()
    assert (status, rows) == (0, [["runs", "Run 2: Potential"]])
    assert analysis.read_recording(runs).channel("Run 2: Potential").samples == pytest.approx(30 * SINE, abs=1e-6)


def test_a_setting_takes_an_earlier_name(dutch):
    earlier, today = (table("coupling", dutch, {"coupling.eeg": name}) for name in (FIRST, "Kanaal 1"))
    assert list(earlier.band_coherence) == list(today.band_coherence) != []


def test_a_link_and_a_report_take_earlier_names(dutch, runs, command, tmp_path):
    shown = Selection(Library([str(dutch)]), {"channel": SECOND}, "example:trunk")
    assert (shown.signal.name, shown.complaints) == ("Kanaal 2", [])
    shown = Selection(Library([str(runs)]), {"recording": "runs", "channel": "Run 2: Potential"}, "example:trunk")
    assert (shown.trial.name, shown.signal.name, shown.complaints) == ("runs", "Run 2: Potential", [])
    assert command("report", dutch, "--channel", SECOND, "-o", tmp_path / "report.html")[0] == 0


def test_no_earlier_reading_is_made_for_a_name_of_today(dutch, monkeypatch):
    asked = []
    monkeypatch.setattr(parts, "as_released", lambda *given: asked.append(given) or recordings.as_released(*given))
    assert len(amplitudes(dutch, recordings="dutch", channels=["Kanaal 1", "Kanaal 2 - Kanaal 1"])) == 2
    assert asked == []


def test_a_name_that_no_release_gave_is_refused(runs):
    for scope in ({"channels": "Run 3: Potential"}, {"recordings": "runs Run 3"}):
        with pytest.raises(analysis.InputError, match="Run 3"):
            amplitudes(runs, **scope)
    with pytest.raises(analysis.InputError, match="Run 3"):
        analysis.read_recording(runs).channel("Run 3: Potential")


def test_a_released_layout_keeps_lines_of_text_as_gaps_in_one_recording(tmp_path):
    lines = ["a,b", *(f"{value:.4f},{-value:.4f}" for value in SINE)]
    lines[1000:1000] = ["battery low", "reconnecting"]
    (tmp_path / "log.csv").write_text("\n".join(lines))
    (trial,) = analysis.open_study(tmp_path / "log.csv", rate_hz=1000, layout="names=1 columns=emg").trials
    assert np.flatnonzero(np.isnan(trial.load().channel("a").samples)).tolist() == [999, 1000]


def test_an_archives_bare_names_are_read_and_its_numbered_ones_still_work(tmp_path):
    np.savez(path := tmp_path / "a.npz", data=np.c_[SINE, 3 * SINE], fs=1000, names=["TA", "GM"])
    assert [each.name for each in analysis.read_recording(path).channels] == ["TA", "GM"]
    assert amplitudes(path, channels=["data 2"]) == {("a", "data 2"): pytest.approx(3, rel=0.02)}
