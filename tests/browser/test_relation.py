"""The commonest lab: RMS against force for each arm, from the dropped files to the exported figure."""

import io
import re
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

from tests.support import emg, write_csv

ARMS = {"dominant": (1.2, [50, 120, 210, 300]), "other": (2.0, [40, 90, 170, 240])}  # µV/N, and the squeezes in N


def test_a_student_plots_rms_against_force_for_each_arm(app, tmp_path):
    for seed, (arm, (slope, squeezes)) in enumerate(ARMS.items()):
        force = np.repeat(squeezes, 3000).astype(float)
        columns = {"forearm (mV)": slope / 1000 * force * emg(12, seed=seed), "dynamometer (N)": force}
        write_csv(tmp_path / "lab" / f"{arm}.csv", **columns)
        comments = (f"{3 * at},{label}" for at, label in enumerate(["gentle", "firm", "hard", "hardest"]))
        (tmp_path / "lab" / f"{arm}_events.csv").write_text("\n".join(["time_s,label", *comments]))
    app.open("/").drop(*sorted((tmp_path / "lab").iterdir()))
    app.press("Chart").choose("segments.from", "events").press("Relation")

    shown = [float(app.numbers()[f"Slope, {arm}"].removesuffix(" µV/N")) for arm in ARMS]
    assert shown == pytest.approx([slope for slope, _ in ARMS.values()], rel=0.08)
    assert re.search(r"rose [56]\.\d-fold with dynamometer in dominant", app.text("#sentence"))  # planted: 6
    found = pd.read_csv(io.BytesIO(app.export("CSV: relation").read_bytes()))
    assert (list(found.condition), list(found.n)) == (list(ARMS), [4, 4])
    assert list(1000 * found.slope) == pytest.approx(shown, abs=0.006)

    words = " ".join(ElementTree.parse(app.export("SVG, journal (180 mm)")).getroot().itertext())
    for expected in ("RMS amplitude of forearm against dynamometer", "Dynamometer, mean (N)", "RMS amplitude (µV)"):
        assert expected in words
    assert f"other (slope {shown[1]:.2f} µV/N, r = " in words
