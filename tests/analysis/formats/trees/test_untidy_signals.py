"""The trees, envelopes and triggers among the untidy files, against the results that are listed beside them."""

import json

import pytest

import analysis
from analysis.earlier import trees as earlier
from tests.support import real, table

TREES = ["period_and_copy.mat", "acq_struct_sample_time.mat", "trials_samples_tasks.mat", "pandas_table.h5"]


def case(name):
    return real(f"../untidy/{name}"), json.loads(real("../untidy/expected.json").read_text("utf-8"))[name]


@pytest.mark.parametrize("name", TREES)
def test_a_tree(name):
    path, expected = case(name)
    trials = analysis.open_study(path).trials
    channels = trials[0].load().channels
    muscles = [each for each in channels if each.kind == "emg"]
    assert (len(trials), len(muscles)) == (expected["recordings"], expected["emg_channels"])
    assert (muscles[0].rate_hz, len(muscles[0].samples)) == (expected["rate_hz"], expected["n_samples"])
    assert muscles[0].samples.std() == pytest.approx(expected["std"])
    assert not {each.name for each in channels} & set(expected.get("channels_not_wanted", ()))
    if "conditions" in expected:
        assert list(dict.fromkeys(each.condition for each in trials)) == expected["conditions"]


@pytest.mark.parametrize(
    ("name", "part", "channel"),
    [("trials_samples_tasks.mat", "M{40}", "M 4"), ("pandas_table.h5", "", "Last Row indices")],
)
def test_the_released_names_are_still_known(name, part, channel):
    released = {each.part: each for each in earlier.recordings(case(name)[0], 2)}
    assert channel in [each.name for each in released[part].channels]


@pytest.mark.parametrize("name", ["saturating_envelope.csv", "envelope_with_ripple.csv", "slow_raw_on_offset.csv"])
def test_raw_or_envelope(name):
    path, expected = case(name)
    (channel,) = analysis.read_recording(path).channels
    assert (channel.form, channel.form_in_doubt) == ("envelope" if expected["envelope"] else "raw", False)
    arv = table("amplitude", path).arv[0]
    assert arv == pytest.approx(expected["arv"]) if expected["envelope"] else arv <= expected["arv_at_most"]
    if "bursts" in expected:  # the raw signal's power lies at 12 Hz, below the usual high-pass
        assert len(table("activations", path, {"bandpass.low": 5})) == expected["bursts"]


@pytest.mark.parametrize("name", ["trigger_active_low.csv", "trigger_passing_code.csv"])
def test_a_trigger(name):
    path, expected = case(name)
    events = analysis.read_recording(path).events
    assert [each.time_s for each in events] == expected["events_s"]
    assert [each.label for each in events] == expected.get("labels", ["5"] * 3)
