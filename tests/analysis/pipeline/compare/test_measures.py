"""Every declared measure can be computed, and is offered wherever measures are."""

import numpy as np
import pytest

from analysis.model import Channel
from analysis.recipe import PARAMETERS
from analysis.recipe.measures import MEASURES, Analysis, in_segments_table
from tests.support import emg, table, trial

BURSTS = trial({"m": emg(8, spans=[(1, 2), (3, 6)]), "f": Channel("f", np.linspace(9, 0, 400), 50, "N", "force")})
EXAMPLES = {
    Analysis.CYCLES: "example:walking",
    Analysis.SYNERGIES: "example:synergies",
    Analysis.COHERENCE: "example:corticomuscular",
    Analysis.SWEEPS: "example:reflexes",
}
NEEDING_MORE = {"emd": "example:reactions", "fwhm": "example:trunk", "m-size": "example:ankle-reflexes"}


@pytest.mark.parametrize("key", MEASURES)
def test_a_measure_is_offered_and_has_a_value(key):
    assert all(key in PARAMETERS[f"{section}.measure"].choices for section in ("summary", "relation", "test"))
    source = NEEDING_MORE.get(key) or EXAMPLES.get(MEASURES[key].analysis, BURSTS)
    found = table("summary", source, {"summary.measure": key})
    assert np.isfinite(found["mean"]).all()
    assert set(found.measure) == {key}


@pytest.mark.parametrize(("channel", "of_sensor"), [("m", False), ("f", True)])
def test_the_table_of_segments_agrees_with_the_summary(channel, of_sensor):
    row = table("segments", BURSTS).set_index("channel").loc[channel]
    for column, measure in in_segments_table(of_sensor=of_sensor).items():
        summary = table("summary", BURSTS, {"summary.measure": measure.key}).iloc[0]
        assert (summary["mean"], summary.unit) == (pytest.approx(row[column]), measure.unit_for(row.unit))
