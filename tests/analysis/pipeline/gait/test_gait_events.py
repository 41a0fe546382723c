import numpy as np
import pytest

from analysis.model import Event
from analysis.pipeline.gait import cycles
from tests.support import emg, run_of, said, table, trial

STRIKES = np.arange(1, 28, 1.1)


def walk(strikes):
    samples = 0.1 * emg(30, spans=[(strike + 0.3, strike + 0.55) for strike in STRIKES], noise=0.03)
    return trial(samples, events=[Event(float(strike), "Foot Strike", "right") for strike in np.sort(strikes)])


@pytest.mark.parametrize("every", [1, 3])
def test_a_bouncing_strike_starts_no_cycle(every):
    found = table("cycles", walk(np.r_[STRIKES, STRIKES[::every] + 0.15]))
    np.testing.assert_allclose(found.start_s, STRIKES[:-1])


@pytest.mark.parametrize("stretch", [1, 1.04, 1.15])
def test_events_on_another_clock_are_warned_of(stretch):
    run, signal = run_of(walk(STRIKES * stretch))
    cycles.cut(run, signal)
    assert ("no fixed place" in said(run)) == (stretch > 1)
