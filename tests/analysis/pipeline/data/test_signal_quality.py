import numpy as np
import pytest

from analysis.methods import ecg
from analysis.methods.filters import butterworth
from analysis.methods.forms import guess_form
from analysis.methods.quality import findings
from analysis.pipeline.envelope.conditioning import filtered
from analysis.simulate.signals import heartbeats
from tests.support import emg, real, run_of, said, table, trial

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
    rectified = guess_form(samples, 1000)[0] == "envelope"
    assert [each.name for each in findings(samples, 1000, rectified=rectified)] == names


@pytest.mark.parametrize(("hz", "size"), [(1, 100), (3, 30), (5, 300), (8, 10)])
def test_a_slow_jolt_makes_no_noise_of_a_steady_hold_and_no_muscle_of_noise(hz, size):
    time = np.arange(4000) / 1000 - 2.03
    jolt = size * np.exp(-((time * hz / 0.7) ** 2)) * np.sin(2 * np.pi * hz * time + 1)
    noise = np.random.default_rng(0).standard_normal(len(time))
    for samples, is_noise in ((emg(4), False), (noise, True)):
        assert ("Noise only" in [each.name for each in findings(samples + jolt, 1000, rectified=False)]) == is_noise


def test_real_recordings():
    assert "ECG" in set(table("quality", real("signals/ecg_contaminated.mat")).finding)
    assert (table("quality", real("gait/treadmill_no_emg.c3d")).finding == "Noise only").sum() == 12
    assert (table("quality", real("walking_speed")).finding == "Good").mean() > 0.85


@pytest.mark.parametrize("share", [0.0, 0.02, 0.3, 0.9])
def test_heartbeats_are_warned_of_by_their_share_of_the_power(share):
    heart, times = heartbeats(np.random.default_rng(0), 30_000, 1000)
    heart, muscle = (butterworth(20.0, 450.0, 4, 1000.0).apply(each) for each in (heart, emg(30)))
    mixed = heart / heart.std() * share**0.5 + muscle / muscle.std() * (1 - share) ** 0.5
    assert ecg.power_share(mixed, np.rint(times * 1000).astype(int), 1000) == pytest.approx(share, abs=0.025)
    for method, warned in (("off", share > 0.05), ("template", False)):
        run, signal = run_of(trial(mixed), {"ecg.method": method})
        filtered(run, signal)
        assert ("Heartbeats make up" in said(run)) == warned


def test_repeated_bursts_are_no_heartbeats():
    for source in ("example:load-carrying", real("signals/eeg_emg_dorsiflexions.mat")):
        assert "ECG" not in set(table("quality", source).finding)
