import json
import zipfile

import numpy as np
import pytest

import analysis
from analysis.errors import InputError
from analysis.model import Reference
from analysis.study.classes import hand_ins
from analysis.study.classes.hand_ins import Answer, HandIn, KeyNumber
from analysis.study.storage.workspace import Workspace
from tests.stored import Stored

STEP = Answer(
    title="Lift",
    answer="<b>More</b>\nwith load",
    path="/envelope",
    link=Reference({"channel": "biceps"}),
    numbers=[KeyNumber(label="RMS", text="0.2 mV", value=0.2, unit="mV")],
)


def test_a_hand_in_reads_back_and_opens_as_its_study(tmp_path):
    noise = np.random.default_rng(0).normal(size=2000)
    stored = Stored(tmp_path / "home", {"lift.csv": {"time": np.arange(2000) / 1000, "biceps": noise}})
    given = HandIn(name="Ana Ruiz", lab="load", steps=[STEP], recipe="{}")
    with (file := tmp_path / "ana.zip").open("w+b") as stream:
        hand_ins.write(stream, stored.workspace, stored.id, given, "<p>Report</p>")
    assert hand_ins.read(file) == given
    assert hand_ins.report_in(file) == b"<p>Report</p>"
    assert analysis.read_recording(file).channel("biceps").samples == pytest.approx(noise, abs=1e-5)


def test_a_hand_in_on_an_example_names_it(tmp_path):
    with (file := tmp_path / "ana.zip").open("w+b") as stream:
        hand_ins.write(stream, Workspace(tmp_path), "example:trunk", HandIn(name=" Ana\n\u202eRuiz "), "")
    assert (hand_ins.read(file).name, hand_ins.read(file).shared_study) == ("Ana Ruiz", "example:trunk")


@pytest.mark.parametrize(
    ("name", "content", "code"),
    [
        ("essay.txt", "Muscles", "not-a-hand-in"),
        (hand_ins.DOCUMENT, "[" * 100_000, "damaged-hand-in"),
        (hand_ins.DOCUMENT, json.dumps({"format": 2, "name": ["Ana"]}), "damaged-hand-in"),
        (hand_ins.DOCUMENT, json.dumps({"format": 99, "name": "Ana"}), "newer-format"),
    ],
    ids=["other", "deep", "wrong type", "newer"],
)
def test_a_bad_hand_in_is_refused(tmp_path, name, content, code):
    with zipfile.ZipFile(file := tmp_path / "bad.zip", "w") as archive:
        archive.writestr(name, content)
    with pytest.raises(InputError) as refusal:
        hand_ins.read(file)
    assert refusal.value.message.code == code
