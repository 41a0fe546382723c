"""Summed-up activations against planted bursts."""

import pytest

from tests.support import emg, study, table, trial


def test_the_medians_say_how_many_activations_they_rest_on():
    """The last burst runs into the end of the recording, so it has no FWHM."""
    row = table("activation-summary", trial(emg(9, spans=[(1, 1.8), (3, 4), (5, 5.9), (8.2, 9.5)]))).iloc[0]
    assert (row.activations, row.n_duration_s, row.n_fwhm_s) == (4, 4, 3)
    assert row.median_duration_s == pytest.approx(0.85, abs=0.05)


def test_durations_pool_the_activations_of_a_condition():
    source = study(
        trial(emg(8, spans=[(1, 2), (3, 4), (5, 6)]), subject="S1"),
        trial(emg(8, spans=[(2, 5)], seed=1), subject="S2"),
        trial(emg(8, spans=[(2, 2.5)], seed=2), condition="b"),
    )
    found = table("durations", source)
    assert (list(found.condition), list(found.n_duration_s)) == (["a", "b"], [4, 1])
    assert list(found.mean_duration_s) == pytest.approx([1.5, 0.5], abs=0.06)
