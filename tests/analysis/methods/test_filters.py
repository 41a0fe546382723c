import numpy as np
import pytest
from scipy import signal

from analysis.methods import filters


@pytest.mark.parametrize("dtype", ["f8", "f4", "i2"])
def test_zero_phase_filtering_equals_scipys(dtype):
    samples = (1000 * np.random.default_rng(0).standard_normal(6000)).astype(dtype)[::2]
    samples.flags.writeable = False
    band = filters.butterworth(20, 450, 4, 1000)
    expected = signal.sosfiltfilt(band.sections, samples.astype(float), padlen=2000)
    np.testing.assert_allclose(band.apply(samples), expected, atol=0.2)  # the padding settles to 1e-4
