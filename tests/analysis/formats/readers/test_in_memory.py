import mne
import numpy as np
import pandas as pd
import pytest

from analysis import InputError, read_recording, table
from analysis.formats.readers import in_memory, mne_objects
from analysis.formats.readers.in_memory import from_raw, from_samples
from tests.support import emg

X = emg(4)


def test_arrays_get_kinds_sides_and_tidy_units_and_are_copied():
    own = X.copy()
    found = from_samples({"left biceps": own, "grip": list(range(50))}, 1000, {"left biceps": "µV", "grip": "N"})
    own[:] = 0
    assert [(each.kind, each.side, each.unit) for each in found.channels] == [("emg", "left", "uV"), ("force", "", "N")]
    assert np.array_equal(found.channels[0].samples, X)


def test_a_data_frame_a_column_and_a_masked_array_are_channels():
    assert from_samples(pd.DataFrame({"a": X, "b": -X}), np.int64(500), "mV").channel("b").duration_s == 8
    found = from_samples({"a": X[:, None], "b": np.ma.masked_greater(X, 1)}, 1000)
    assert np.array_equal(found.channel("a").samples, X)
    assert np.array_equal(np.isnan(found.channel("b").samples), X > 1)


@pytest.mark.parametrize(
    ("arrays", "rate", "unit", "refusal"),
    [
        (X, 1000, "", in_memory.NO_ARRAYS),
        ({}, 1000, "", in_memory.NO_ARRAYS),
        ({"a": X.reshape(2, -1)}, 1000, "", in_memory.NOT_ONE_CHANNEL),
        ({"a": ["1", "x"]}, 1000, "", in_memory.NOT_NUMBERS),
        ({"a": X * 1j}, 1000, "", in_memory.NOT_NUMBERS),
        ({"a": [[1, 2], [3]]}, 1000, "", in_memory.NOT_NUMBERS),
        ({"a": 3}, 1000, "", in_memory.TOO_FEW),
        ({"a": X}, "fast", "", in_memory.NOT_A_RATE),
        ({"a": X}, 1000, 5, in_memory.NOT_A_UNIT),
        ({"a": X}, 1000, {"b": "mV"}, in_memory.UNIT_OF_NOTHING),
    ],
)
def test_what_is_no_recording_is_refused(arrays, rate, unit, refusal):
    with pytest.raises(InputError) as caught:
        from_samples(arrays, rate, unit)
    assert caught.value.message.is_a(refusal)


@pytest.mark.parametrize("rate", [0, -5, np.nan, np.inf])
def test_a_rate_that_cannot_be_is_refused(rate):
    with pytest.raises(InputError, match="cannot be right"):
        from_samples({"a": X}, rate)


def test_what_mne_marks_as_bad_is_left_out_in_memory_and_in_a_file(tmp_path):
    info = mne.create_info(["a", "b", "loose"], 1000, "emg")
    raw = mne.io.RawArray(np.array([X, X, 50 * X]), info, first_samp=700, verbose="error")
    raw.info["bads"] = ["loose"]
    raw.set_annotations(
        mne.Annotations([1, 3, 2], [0.5, 0.25, 1], ["BAD_move", "bad", "lift"], ch_names=[[], ["b"], []])
    )
    raw.save(tmp_path / "a_raw.fif", verbose="error")
    for found in (from_raw(raw), read_recording(tmp_path / "a_raw.fif")):
        assert [each.kind for each in found.channels] == ["emg", "emg", "other"]
        assert list(np.flatnonzero(np.isnan(found.channel("a").samples))) == list(range(1000, 1500))
        assert list(np.flatnonzero(np.isnan(found.channel("b").samples))) == [*range(1000, 1500), *range(3000, 3250)]
        assert found.notes[0].is_a(mne_objects.BAD_STRETCHES)
        assert found.notes[0].values == {"seconds": 0.75, "count": 2}
    assert np.isfinite(raw.get_data()).all()
    with pytest.raises(InputError, match="not a continuous recording"):
        from_raw(X)


@pytest.mark.parametrize(("rate", "doubts"), [(1000, 0), (500, 1)])
def test_a_data_frame_keeps_its_units_and_its_times_check_the_rate(rate, doubts):
    found = from_samples(pd.DataFrame({"Time (s)": np.arange(len(X)) / 1000, "biceps (mV)": X}), rate)
    assert (found.channel("biceps (mV)").unit, sum(note.doubt for note in found.notes)) == ("mV", doubts)


@pytest.mark.filterwarnings("ignore::analysis.ResultWarning")
def test_a_recording_that_was_read_gives_the_table_of_its_file(tmp_path):
    pd.DataFrame({"time (s)": np.arange(len(X)) / 1000, "a": X, "b": 2 * X}).to_csv(path := tmp_path / "a.csv")
    assert list(table("amplitude", read_recording(path))["rms"]) == list(table("amplitude", path)["rms"])
