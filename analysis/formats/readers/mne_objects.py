"""MNE's `Raw` and `Epochs` as recordings. Only their attributes are used, so MNE itself is not imported."""

from typing import Any

import numpy as np

from analysis.formats.common import limits
from analysis.formats.common.events import gait_event
from analysis.formats.common.triggers import code_events
from analysis.formats.readers.messages import MOST_LISTED, joins_at
from analysis.messages import Wording
from analysis.model import Array, Channel, Recording

BAD_CHANNELS = Wording(
    "mne.bad-channels", "The file marks these channels as bad, so they are not analysed: {names:list}."
)
BAD_STRETCHES = Wording(
    "mne.bad-stretches",
    "The file marks {seconds:.3g} s as bad, in {count} place{count:plural}. They are treated as gaps.",
)
_VOLT = 107  # the FIF format's number for this unit


def _channels(file: Any, data: Array) -> tuple[Channel, ...]:
    """MNE calls a channel EEG unless it was told otherwise, so that type settles nothing where all have it."""
    types, rate = file.get_channel_types(), float(file.info["sfreq"])
    kinds = {"emg": "emg", "eeg": "eeg" if "emg" in types else "", "misc": ""}
    channels = []
    for info, mne_type, samples in zip(file.info["chs"], types, data, strict=True):
        name, unit = info["ch_name"], "V" if info["unit"] == _VOLT and mne_type != "stim" else ""
        if name in file.info["bads"]:
            channels.append(Channel(name, samples, rate, unit, "other", reason="the file marks it as bad"))
        else:
            channels.append(Channel(name, samples, rate, unit, kinds.get(mne_type, "other")))
    return tuple(channels)


def _bad_channels(file: Any) -> tuple[str, ...]:
    return (BAD_CHANNELS(names=file.info["bads"][:MOST_LISTED]),) if file.info["bads"] else ()


def _blank_bad_stretches(raw: Any, data: Array) -> tuple[str, ...]:
    """An annotation that starts with BAD rejects its stretch: in the channels that it names, or else in all."""
    rate, blanked = raw.info["sfreq"], np.zeros(data.shape[1], bool)
    signals = [name for name, kind in zip(raw.ch_names, raw.get_channel_types(), strict=True) if kind != "stim"]
    for note in raw.annotations:
        if note["description"].casefold().startswith("bad"):
            start_s = note["onset"] - raw.first_time
            span = slice(max(round(start_s * rate), 0), max(round((start_s + note["duration"]) * rate), 0))
            data[[raw.ch_names.index(name) for name in note.get("ch_names") or signals], span] = np.nan
            blanked[span] = True
    places = np.count_nonzero(np.diff(blanked.astype(int), prepend=0) > 0)
    return (BAD_STRETCHES(seconds=blanked.sum() / rate, count=places),) if places else ()


def recording_of_raw(raw: Any) -> Recording:
    limits.check_size(len(raw.ch_names), len(raw.ch_names) * int(raw.n_times))
    data = np.array(raw.get_data(), float)
    events = [
        gait_event(round(float(note["onset"] - raw.first_time), 6), str(note["description"]))
        for note in raw.annotations
    ]
    for at in np.flatnonzero(np.array(raw.get_channel_types()) == "stim"):
        events += code_events(data[at], raw.info["sfreq"])
    notes = (
        *joins_at([event.time_s for event in events if event.label == "EDGE boundary"]),
        *_blank_bad_stretches(raw, data),
        *_bad_channels(raw),
    )
    return Recording(_channels(raw, data), events=tuple(events), notes=notes)


def recordings_of_epochs(epochs: Any) -> list[Recording]:
    limits.check_trials(len(epochs))
    names = {code: name for name, code in epochs.event_id.items()}
    start = float(epochs.tmin)
    return [
        Recording(
            _channels(epochs, data),
            events=(gait_event(-start, names[code]),) if start <= 0 else (),
            notes=_bad_channels(epochs),
            part=f"epoch {number}",
            clock_start_s=start,
        )
        for number, (data, code) in enumerate(zip(epochs.get_data(), epochs.events[:, 2], strict=True), 1)
    ]
