"""Studies whose RMS amplitudes are planted numbers, and the Tests page for them."""

from dataclasses import replace
from types import SimpleNamespace

from analysis.model import Channel
from analysis.study.labels.level_order import proposed_orders
from components.page.selection import Selection
from tests.support import emg, study, table, trial

SIGNAL = emg(0.6)
UNIT = SIGNAL / table("amplitude", trial(SIGNAL)).rms[0]  # whose RMS is 1


def study_of(frame, *, ordered=True):
    """A recording for each row. `y` is its RMS, or else `left` and `right` are those of two sides."""
    trials = []
    for row in frame.to_dict("records"):
        sides = {side: row.pop(side) for side in ("left", "right") if side in row}
        channels = {side: Channel(f"{side} m", UNIT * size, 1000, "mV", "emg", side) for side, size in sides.items()}
        samples = channels or UNIT * row.pop("y")
        trials.append(trial(samples, **{"condition": "all", **{key: str(level) for key, level in row.items()}}))
    found = study(*trials)
    return replace(found, orders=proposed_orders(each.labels for each in trials)) if ordered else found


def selection_of(source, **settings):
    library = SimpleNamespace(open=lambda _: source, first_study=lambda: source.id)
    return Selection(library, {f"test.{key}": str(value) for key, value in settings.items()}, "")
