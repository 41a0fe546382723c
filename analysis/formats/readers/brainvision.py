"""BrainVision, through MNE."""

from pathlib import Path

import mne

from analysis.formats.common import limits
from analysis.formats.common.events import gait_event
from analysis.model import Channel, Recording


def read(path: Path) -> list[Recording]:
    raw = mne.io.read_raw_brainvision(path, verbose="error")
    limits.check_size(len(raw.ch_names), int(raw.n_times) * len(raw.ch_names))
    # MNE converts to volts by each channel's `range`; dividing by it gives back the unit in the file.
    channels = tuple(
        Channel(
            info["ch_name"], samples / info["range"], float(raw.info["sfreq"]), raw._orig_units.get(info["ch_name"], "")
        )
        for info, samples in zip(raw.info["chs"], raw.get_data(), strict=True)
    )
    marks = [(float(each["onset"]), *str(each["description"]).partition("/")) for each in raw.annotations]
    events = tuple(gait_event(time, text or kind) for time, kind, _, text in marks)
    return [Recording(channels, events=events)]
