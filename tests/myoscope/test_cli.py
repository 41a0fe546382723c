import io
import json

import numpy as np
import pandas as pd
import pytest

from tests.support import emg, real, write_csv


def test_trunk_lab_finds_the_planted_effect_and_only_that(command):
    status, out, errors = command("table", "tests", "example:trunk", "--preset", "trunk-lab")
    found = pd.read_csv(io.StringIO(out))
    assert (status, len(found)) == (0, 4)
    assert found[found.p < 0.05][["channel", "factor"]].to_numpy().tolist() == [["muscle 1", "size"]]
    assert found.p.min() == 1 / 1001
    assert "pooled" in errors
    assert "simulated" in errors


def test_fast_walking_is_higher_in_vastus_medialis(command):
    out = command("table", "tests", real("walking_speed"), "--set", "test.measure=rms")[1]
    row = pd.read_csv(io.StringIO(out)).set_index("channel").loc["R_vastus_medialis"]
    assert (row.levels, row.unit, row.n) == ("fast vs preferred", "subject", 18)
    assert row.difference > 0
    assert row.p < 0.001


def test_info_json_and_a_missing_rate(command, tmp_path):
    np.savetxt(path := tmp_path / "a.txt", emg())
    status, _, errors = command("info", path)
    assert (status, "--rate" in errors) == (2, True)
    found = json.loads(command("info", path, "--rate", 2000, "--json")[1])
    assert set(found) == {"channels", "markers", "events", "notes", "layout"}
    assert (found["channels"][0]["rate_hz"], found["channels"][0]["std"]) == (2000, pytest.approx(emg().std()))


def test_channel_makes_any_channel_the_emg(command, tmp_path):
    path = write_csv(tmp_path / "a.csv", TA=emg(), ECG=emg())
    assert list(pd.read_csv(io.StringIO(command("table", "amplitude", path, "--channel", "ECG")[1])).channel) == ["ECG"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("table nothing example:trunk", "Choose one of: envelope"),
        ("table amplitude example:nothing", "example:trunk"),
        ("table amplitude nowhere.csv", "Check the path"),
        ("table amplitude example:trunk --set envelope.cutoff", "KEY=VALUE"),
        ("table amplitude example:trunk --set bandpass.low=900", "Lower the high-pass"),
        ("table amplitude example:trunk --channel x", "muscle 1"),
        ("table amplitude example:trunk --recipe nowhere.json", "Check the path"),
        ("--host 0.0.0.0 --no-browser", "--classroom"),
    ],
)
def test_a_refusal_exits_2_with_the_remedy(command, words, message):
    status, out, errors = command(*words.split())
    assert (status, out) == (2, "")
    assert message in errors


def test_missing_results_are_named_and_change_the_exit_status(command, tmp_path):
    write_csv(tmp_path / "S1.csv", TA=emg())
    (tmp_path / "settings.json").write_text('{"gain": 1000}')
    write_csv(tmp_path / "S2.log", TA=emg(seed=2))
    status, out, errors = command("table", "amplitude", tmp_path)
    assert (status, out.count("\n"), "settings.json" in errors) == (0, 3, True)
    write_csv(tmp_path / "S3.csv", angle=emg(seed=3))
    (tmp_path / "S4.csv").write_text("no numbers")
    for more, expected in (((), 3), (("--channel", "TA"), 0)):
        status, out, errors = command("table", "amplitude", tmp_path, *more)
        assert (status, out.count("\n"), "Results are missing for S4.csv, S3." in errors) == (expected, 3, True)
    assert command("table", "amplitude", tmp_path, "--recording", "S1")[0] == 0
