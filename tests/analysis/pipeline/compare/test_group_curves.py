import numpy as np
import pytest

from tests.support import emg, real, study, table, trial


@pytest.mark.parametrize("subjects", [("S1", "S2", "S3"), ("S1", "S1", "S1"), ("S1", "S2", "S2")])
def test_a_mean_stops_with_its_shortest_recording(subjects):
    trials = [
        trial(size * emg(seconds, seed=size), subject=subject)
        for subject, seconds, size in zip(subjects, (4, 3, 2), (1, 2, 9), strict=True)
    ]
    found = table("comparison", study(*trials))
    assert found.dropna(subset="mean").x.max() == pytest.approx(2, abs=0.01)
    assert np.array_equal(found["mean"].isna(), found.spread.isna())


def test_the_real_walkers_are_averaged_only_where_all_eighteen_are():
    found = table("comparison", real("walking_speed"), channels=["R_soleus"]).dropna(subset="mean")
    assert set(found.n) == {18}


def test_a_burst_at_the_very_end_makes_no_step_in_the_mean_activation():
    spans = [(1, 1.6), (3, 3.6), (5, 5.6), (7.35, 7.95)]
    source = trial(emg(8, spans=spans, heights=[1, 1, 1, 5]))
    found = table("comparison", source, {"compare.curve": "activation"})
    assert (set(found.n), found["mean"].isna().sum()) == ({3}, 0)
