"""A key number can be found again in a table that its page offers."""

import numpy as np
import pytest

from analysis.pipeline.tables import frame_of, parts_of
from tests.pages.views import select

VIEWS = {
    "/envelope": ("chain", "filters", "histogram"),
    "/spectrum": ("spectrum", "estimators", "fatigue"),
    "/activations": ("detect", "mean", "durations", "detectors"),
    "/responses": ("sweeps", "recruitment", "conduction"),
    "/time-frequency": ("groups",),
    "/coupling": ("coherence", "signals", "delay", "states", "burst", "bursts", "sines"),
}


@pytest.mark.parametrize(("path", "tab"), [(path, tab) for path, tabs in VIEWS.items() for tab in tabs])
def test_every_key_number_is_in_a_table_of_its_page(path, tab):
    selection = select(path, {"tab": tab})
    assert selection.tab.name == tab
    view = selection.view()
    tables = [frame_of(parts_of(selection.run_for(source), source.table)) for source in view.sources]
    cells = np.concatenate([table.select_dtypes("number").to_numpy(float).ravel() for table in tables])
    numbers = [number for number in view.numbers if np.isfinite(number.value)]
    assert numbers
    assert [each.label for each in numbers if not np.isclose(cells, each.value, rtol=1e-9, atol=0).any()] == []
