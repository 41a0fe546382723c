"""Studies of simulated sines that each release stored and exported, with the results that it gave for them."""

import json
import shutil

import pytest

import analysis
from tests.support import ROOT, table

FIXTURES = ROOT / "tests" / "fixtures"
STUDIES = [
    ("release-1", "people"),  # renamed channels, a correction, and a table of segments that did not cut it
    ("release-1", "devices"),  # runs side by side, a workbook with sheets, and a MATLAB cell array
    ("release-2", "people"),
    ("release-2", "devices"),  # with marks too
    ("release-2", "stated"),
]
MILLIVOLTS = {"Kanaal 1 (mVolt)", "Kanaal 2 (mVolt)"}  # the first release missed their unit, and left them unscaled


@pytest.mark.parametrize("kind", ["stored", "exported"])
@pytest.mark.parametrize(("release", "name"), STUDIES)
def test_a_study_of_a_release_opens_with_the_same_numbers(home, release, name, kind):
    released = json.loads((FIXTURES / release / "results.json").read_text(encoding="utf-8"))[name]
    if kind == "stored":
        shutil.copytree(FIXTURES / release / "home", home, dirs_exist_ok=True)
    study = analysis.open_study(released["id"] if kind == "stored" else FIXTURES / release / f"{name}.zip")
    assert study.levels("condition") == released["conditions"]
    found = table("amplitude", study)
    labels = found[["recording", "subject", "condition", "channel"]].to_numpy().tolist()
    assert labels == [row[:4] for row in released["amplitude"]]
    expected = [rms * (1000 if channel in MILLIVOLTS else 1) for *_, channel, rms in released["amplitude"]]
    assert list(found.rms) == pytest.approx(expected, rel=1e-4)
    if "difference" in released:
        whole = {"segments.from": "none"} if release == "release-2" else {}
        assert table("tests", study, whole).difference[0] == pytest.approx(released["difference"], rel=1e-4)
