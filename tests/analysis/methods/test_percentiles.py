import numpy as np
import pytest

from analysis.methods.percentiles import median, percentile


@pytest.mark.parametrize("seed", range(20))
def test_they_are_numpys(seed):
    rng = np.random.default_rng(seed)
    rows = rng.normal(size=(seed + 1, 3)).round(1)  # with ties
    for percent in (0, 100, *rng.uniform(0, 100, 5)):
        assert percentile(rows[:, 0], percent) == pytest.approx(np.percentile(rows[:, 0], percent), abs=1e-12)
    np.testing.assert_allclose(median(rows), np.median(rows, axis=0), atol=1e-12)
