import sys
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import signal

from analysis import filters

KERNELS = {
    "as installed": sys.modules.get("scipy.signal._sosfilt"),
    "gone": None,
    "with other arguments": SimpleNamespace(_sosfilt=lambda one: None),
    "with another meaning": SimpleNamespace(_sosfilt=lambda sections, row, state: row.fill(0)),
}


@pytest.fixture(params=KERNELS)
def kernel(request, monkeypatch):
    monkeypatch.setitem(sys.modules, "scipy.signal._sosfilt", KERNELS[request.param])
    filters._in_place.cache_clear()
    yield
    filters._in_place.cache_clear()


@pytest.mark.usefixtures("kernel")
@pytest.mark.parametrize("dtype", ["f8", "f4", "i2"])
def test_zero_phase_filtering_equals_scipys_whatever_becomes_of_its_private_kernel(dtype):
    samples = (1000 * np.random.default_rng(0).standard_normal(6000)).astype(dtype)[::2]
    samples.flags.writeable = False
    band = filters.butterworth(20, 450, 4, 1000)
    expected = signal.sosfiltfilt(band.sections, samples.astype(float), padlen=2000)
    np.testing.assert_allclose(band.apply(samples), expected, atol=0.2)  # the padding settles to 1e-4
