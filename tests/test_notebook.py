"""What a notebook does first: arrays, paths and dicts go in, and objects describe themselves."""

import doctest

import mne
import numpy as np
import pytest

import analysis
from tests.support import emg, write_csv


@pytest.mark.parametrize("name", analysis.__all__)
def test_each_public_name_has_an_example_that_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    test = doctest.DocTestParser().get_doctest(getattr(analysis, name).__doc__, {}, name, None, 0)
    outcome = doctest.DocTestRunner().run(test)
    assert (outcome.attempted > 0, outcome.failed) == (True, 0)


def test_arrays_a_path_and_a_raw_give_one_result(tmp_path):
    samples, settings = emg(), {"bandpass.low": 30}
    raw = mne.io.RawArray(samples[None] / 1000, mne.create_info(["biceps"], 1000, "emg"), verbose=False)
    path = write_csv(tmp_path / "a.csv", **{"biceps (mV)": samples})
    expected = analysis.table("amplitude", analysis.open_study(path), analysis.make_recipe(settings=settings)).rms[0]
    for source in (analysis.from_arrays({"biceps": samples}, rate_hz=1000, unit="mV"), path, str(path), raw):
        found = analysis.table("amplitude", source, settings, channels="biceps")
        assert found.rms[0] * {"V": 1000, "mV": 1, "uV": 0.001}[found.unit[0]] == pytest.approx(expected)
        assert "30" in found.attrs["methods"]
        assert f"Myoscope {analysis.__version__}" in found.attrs["methods"]


def test_an_array_that_is_changed_gives_a_new_result():
    samples = emg()
    first = analysis.table("amplitude", analysis.from_arrays({"m": samples}, rate_hz=1000)).rms[0]
    samples *= 2
    assert analysis.table("amplitude", analysis.from_arrays({"m": samples}, rate_hz=1000)).rms[0] == pytest.approx(
        2 * first
    )


@pytest.mark.parametrize(("source", "settings"), [(np.zeros(9), None), ({"m": [1, 2]}, None), ("example:trunk", 3)])
def test_what_is_no_study_or_no_recipe_is_refused_with_the_remedy(source, settings):
    with pytest.raises(analysis.InputError, match=r"from_arrays|make_recipe"):
        analysis.table("amplitude", source, settings)


def test_objects_describe_themselves_in_a_few_lines():
    study = analysis.open_study("example:walking")
    recording = study.trials[0].load()
    shown = [study, study.trials[0], recording, recording.channels[0], analysis.make_recipe()]
    assert max(len(repr(each)) for each in shown) < 300
    assert "simulated" in repr(study)
