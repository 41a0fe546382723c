import numpy as np
import pytest

from analysis.quality import findings
from tests.support import emg, real, table

GOOD = emg(20, spans=[(start, start + 0.7) for start in range(1, 19, 2)], noise=0.05)


@pytest.mark.parametrize(
    ("setting", "finding"),
    [
        ({}, "Good"),
        ({"generator.mains": 40}, "Mains hum"),
        ({"generator.ecg": 600}, "ECG"),
        ({"generator.movement": 500}, "Movement artefact"),
        ({"generator.clipping": 40}, "Clipped"),
        ({"generator.rate": 400}, "Low rate"),
        ({"generator.bursts": 0}, "Noise only"),
    ],
)
def test_each_planted_fault_gets_its_badge_and_no_other(setting, finding):
    assert set(table("quality", "example:generator", setting, channels=["muscle"]).finding) == {finding}


@pytest.mark.parametrize(
    ("samples", "names"),
    [
        (np.ones(999), ["Flat"]),
        (np.abs(GOOD), ["Already rectified"]),
        (np.r_[GOOD, np.nan, GOOD], ["Gaps"]),
        (emg(20), []),
        (np.round(GOOD * 20 + 512), []),
    ],
)
def test_other_findings(samples, names):
    assert [each.name for each in findings(samples, 1000)] == names


def test_real_recordings():
    assert "ECG" in set(table("quality", real("signals/ecg_contaminated.mat")).finding)
    assert (table("quality", real("gait/treadmill_no_emg.c3d")).finding == "Noise only").sum() == 12
    assert (table("quality", real("walking_speed")).finding == "Good").mean() > 0.85
