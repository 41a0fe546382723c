import json

import numpy as np
import pytest

import analysis
from analysis.study.entries import Entry
from analysis.study.loading import trials_of
from analysis.study.storage.edits import with_channel_set
from myoscope.cli import main
from tests.support import emg, table, write_csv

RAW = 512 + 40 * emg(8, spans=[(1, 3), (5, 7)], noise=0.05)


def test_the_form_is_guessed_once_the_rate_is_given(tmp_path):
    np.savetxt(tmp_path / "a.csv", np.c_[RAW, np.abs(RAW - 512)], delimiter=",", header="emg 1,emg 2", comments="")
    assert [each.form for each in analysis.read_recording(tmp_path / "a.csv", rate_hz=1000).channels] == [
        "raw",
        "envelope",
    ]
    assert analysis.read_recording("example:trunk").channels[0].form == "raw"


def test_the_form_that_the_user_sets_is_the_one_that_is_analysed(tmp_path):
    path = write_csv(tmp_path / "a.csv", biceps=RAW, triceps=RAW)
    found = table("amplitude", analysis.open_study(path, form={"biceps": "envelope"}))
    assert found.arv[0] == pytest.approx(RAW.mean())
    assert found.arv[1] < 40
    entries = with_channel_set([Entry("a.csv")], tmp_path, "a.csv", "triceps", "form", "envelope", alike=False)
    assert [each.form for each in trials_of(tmp_path, entries)[0][0].load().channels] == ["raw", "envelope"]
    for form, words in [("smooth", "not a form"), ({"bicep": "raw"}, "biceps, triceps")]:
        with pytest.raises(analysis.InputError, match=words):
            analysis.open_study(path, form=form)


def test_the_command_names_the_flag_that_settles_a_doubt(tmp_path, capsys):
    path = str(write_csv(tmp_path / "a.csv", 80, emg=512 + 20 * np.random.default_rng(0).standard_normal(900)))
    main(["table", "amplitude", path])
    assert "or pass --form raw" in capsys.readouterr().err
    for flags, form, doubts in [([], "envelope", True), (["--form", "raw"], "raw", False)]:
        main(["info", path, "--json", *flags])
        found = json.loads(capsys.readouterr().out)
        assert found["channels"][0]["form"] == form
        assert any("--form" in note for note in found["notes"]) == doubts
