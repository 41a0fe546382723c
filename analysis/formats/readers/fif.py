"""MNE's FIF, continuous or in epochs. Nothing about the subject is kept."""

from pathlib import Path
from typing import Any

import mne
import numpy as np
from mne.io.constants import FIFF

from analysis.errors import InputError
from analysis.formats.common import limits
from analysis.formats.common.events import code_events, gait_event
from analysis.model import DOUBT, Array, Channel, Recording


def _channels(file: Any, data: Array) -> tuple[Channel, ...]:
    """MNE calls a channel EEG unless it was told otherwise, so that type settles nothing where all have it."""
    kinds = file.get_channel_types()
    told = {"emg": "emg", "eeg": "eeg" if "emg" in kinds else "", "misc": ""}
    return tuple(
        Channel(
            info["ch_name"],
            samples,
            float(file.info["sfreq"]),
            "V" if info["unit"] == FIFF.FIFF_UNIT_V and kind != "stim" else "",
            told.get(kind, "other"),
        )
        for info, kind, samples in zip(file.info["chs"], kinds, data, strict=True)
    )


def _epochs(path: Path) -> list[Recording]:
    epochs = mne.read_epochs(path, proj=False, verbose="error")
    limits.check_trials(len(epochs))
    names = {code: name for name, code in epochs.event_id.items()}
    start = float(epochs.tmin)
    return [
        Recording(
            _channels(epochs, data),
            events=(gait_event(-start, names[code]),) * (start <= 0),
            part=f"epoch {number}",
            clock_start_s=start,
        )
        for number, (data, code) in enumerate(zip(epochs.get_data(), epochs.events[:, 2], strict=True), 1)
    ]


def read(path: Path) -> list[Recording]:
    limits.check_size(0, path.stat().st_size // 8)
    if "FIFFB_REF" in mne.io.show_fiff(path, read_limit=0, verbose="error"):  # MNE would follow it to any folder
        raise InputError("It is a piece of a recording that is split over several files. Save it as one file.")
    try:
        raw = mne.io.read_raw_fif(path, preload=True, verbose="error")
    except ValueError:
        return _epochs(path)
    data, notes = raw.get_data(), raw.annotations
    events = [
        gait_event(round(float(time - raw.first_time), 6), str(text))
        for time, text in zip(notes.onset, notes.description, strict=True)
    ]
    for at in np.flatnonzero(np.array(raw.get_channel_types()) == "stim"):
        events += code_events(data[at], raw.info["sfreq"])
    joins = [f"{each.time_s:.4g} s" for each in events if each.label == "EDGE boundary"]
    doubts = (f"{DOUBT}Separate stretches are joined at {', '.join(joins[:8])}.",) * bool(joins)
    return [Recording(_channels(raw, data), events=tuple(events), notes=doubts)]
