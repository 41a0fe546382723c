"""EEGLAB's `.set`, which is a MATLAB file, with its samples inside or in a `.fdt` beside it."""

from pathlib import Path
from typing import Any

import h5py
import numpy as np

from analysis.errors import InputError
from analysis.formats.common import limits
from analysis.formats.common.companions import companions
from analysis.formats.common.events import gait_event
from analysis.formats.readers import hdf5, matlab
from analysis.formats.readers.messages import CUT_OFF, joins_at
from analysis.messages import Wording
from analysis.model import Array, Channel, Event, Recording

NEEDS_FDT = Wording("eeglab.needs-fdt", "It needs the file “{stem}.fdt” beside it. Add both together.")
MICROVOLTS = Wording("eeglab.microvolts", "The file states no unit; its samples are taken as µV, as EEGLAB does.")


def _structs(node: Any) -> list[dict[str, Any]]:
    return [each for each in np.ravel(node) if isinstance(each, dict)]


def _text(value: Any) -> str:
    """An event's type may be a number."""
    return value if isinstance(value, str) else "".join(f"{each:g}" for each in np.ravel(value) if each is not None)


def _samples(path: Path, data: Any, shape: tuple[int, int, int]) -> Array:
    if isinstance(data, str):
        if not (beside := companions(path)):
            raise InputError(NEEDS_FDT(stem=path.stem))
        data = np.fromfile(beside[0], "<f4", int(np.prod(shape)))
    if data.size < np.prod(shape):
        raise InputError(CUT_OFF())
    return np.reshape(data, shape, order="F")


def _events(eeg: dict[str, Any], rate: float, length: int) -> dict[int, list[Event]]:
    """By epoch. A latency counts samples from 1, through all epochs end to end."""
    found: dict[int, list[Event]] = {}
    for event in _structs(eeg.get("event")):
        for latency in np.ravel(event.get("latency", []))[:1]:
            epoch, sample = divmod(max(float(latency or 0) - 1, 0), length)
            found.setdefault(int(epoch), []).append(gait_event(sample / rate, _text(event.get("type"))))
    return found


def read(path: Path) -> list[Recording]:
    tree = (hdf5 if h5py.is_hdf5(path) else matlab).tree_of(path).values
    eeg = tree.get("EEG", tree)
    count, length, epochs, rate = (np.ravel(eeg[key])[0].item() for key in ("nbchan", "pnts", "trials", "srate"))
    limits.check_size(int(count), int(count * length * epochs))
    limits.check_trials(int(epochs))
    data = _samples(path, eeg["data"], (int(count), int(length), int(epochs)))
    listed = _structs(eeg.get("chanlocs")) + [{}] * int(count)
    names = [_text(each.get("labels")) for each in listed]
    kinds = ["emg" if _text(each.get("type")).casefold() == "emg" else "" for each in listed]
    events = _events(eeg, rate, int(length))
    joins = [each.time_s for each in events.get(0, []) if each.label == "boundary" and each.time_s > 0]
    notes = (MICROVOLTS(), *joins_at(joins))
    return [
        Recording(
            tuple(Channel(names[at], row, float(rate), "uV", kinds[at]) for at, row in enumerate(data[:, :, epoch])),
            events=tuple(events.get(epoch, ())),
            notes=notes,
            part=f"epoch {epoch + 1}" if epochs > 1 else "",
            clock_start_s=float(np.ravel(eeg.get("xmin", 0))[0]),
        )
        for epoch in range(int(epochs))
    ]
