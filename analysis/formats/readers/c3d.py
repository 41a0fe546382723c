"""C3D, through ezc3d. The SUBJECTS group is never read."""

import struct
from pathlib import Path
from typing import Any

import ezc3d
import numpy as np

from analysis.errors import InputError
from analysis.formats.common import limits
from analysis.formats.common.events import gait_event
from analysis.model import Channel, Event, Marker, Recording


def _values(parameters: Any, group: str, name: str) -> Any:
    return parameters[group][name]["value"] if group in parameters and name in parameters[group] else []


def _texts(parameters: Any, group: str, name: str, count: int) -> list[str]:
    """Past 255 entries a list continues in NAME2."""
    texts = [str(text) for suffix in ("", "2", "3") for text in _values(parameters, group, name + suffix)]
    return [text.encode(errors="surrogateescape").decode("utf-8", "replace") for text in texts + [""] * count][:count]


def _events(parameters: Any, start_s: float) -> tuple[Event, ...]:
    times = np.asarray(_values(parameters, "EVENT", "TIMES"), float)
    labels = list(_values(parameters, "EVENT", "LABELS"))
    if times.size == 2 * len(labels):  # minutes and seconds: as two rows, or flat in pairs
        times = np.array([60.0, 1.0]) @ (times if times.ndim == 2 and len(times) == 2 else times.reshape(-1, 2).T)
    elif times.ndim == 2 and len(times) == 2:
        times = 60 * times[0] + times[1]
    sides = _texts(parameters, "EVENT", "CONTEXTS", len(labels))
    rows = zip(times.ravel(), labels, sides, strict=False)
    return tuple(gait_event(round(float(time) - start_s, 6), label, side) for time, label, side in rows)


def _header_events(path: Path, start_s: float) -> list[Event]:
    """The header has room for 18 events, with labels of four letters, or of two in the oldest files."""
    with path.open("rb") as stream:
        head = stream.read(512)
        stream.seek((head[0] - 1) * 512 + 3)
        processor = stream.read(1)
    order = ">" if processor == b"V" else "<"
    key, count = struct.unpack(order + "2H", head[298:302])
    times = np.frombuffer(head[304:376], order + "f4")
    if processor == b"U":  # DEC's floats have their halves swapped, and are four times as large
        times = times.view("<u2").reshape(-1, 2)[:, ::-1].copy().view("<f4").ravel() / 4
    size = 4 if key == 12345 else 2
    return [
        gait_event(round(float(times[at]) - start_s, 6), head[396 + size * at :][:size].decode("latin-1").strip("\0"))
        for at in range(count if count <= 18 else 0)
    ]


def _check_length(path: Path) -> None:
    """ezc3d reads a cut file without a word, as a shorter trial."""
    with path.open("rb") as stream:
        head = stream.read(512)
        stream.seek((head[0] - 1) * 512 + 3)
        processor = stream.read(1)
    order = ">" if processor == b"V" else "<"
    points, analogs, first, last, _, _, data_block = struct.unpack(order + "5H4sH", head[2:18])
    floating = head[13 if processor == b"U" else 12 if order == ">" else 15] & 0x80
    expected = (data_block - 1) * 512 + (last - first + 1) * (4 * points + analogs) * (4 if floating else 2)
    if last < 65535 and path.stat().st_size < expected - (4 * points + analogs) * 4:
        raise InputError("It is shorter than its header says, so it was cut off. Copy or export it again.")


def read(path: Path) -> list[Recording]:
    _check_length(path)
    file = ezc3d.c3d(str(path))
    parameters, header = file["parameters"], file["header"]
    analogs, points = file["data"]["analogs"][0], file["data"]["points"]
    limits.check_size(len(analogs), analogs.size)
    plates = {int(index) - 1 for index in np.ravel(_values(parameters, "FORCE_PLATFORM", "CHANNEL"))}
    names, units = (_texts(parameters, "ANALOG", name, len(analogs)) for name in ("LABELS", "UNITS"))
    rate, frame_rate = float(header["analogs"]["frame_rate"]), float(header["points"]["frame_rate"])
    channels = tuple(
        Channel(names[index], samples, rate, units[index], "force" if index in plates else "")
        for index, samples in enumerate(analogs)
    )
    derived = {
        name
        for group in ("ANGLES", "FORCES", "MOMENTS", "POWERS", "SCALARS")
        for name in _values(parameters, "POINT", group)
    }
    markers = tuple(
        Marker(name.split(":")[-1], points[:3, index].T, frame_rate)  # the prefix is the subject's name
        for index, name in enumerate(_texts(parameters, "POINT", "LABELS", points.shape[1]))
        if name not in derived
    )
    start_s = header["points"]["first_frame"] / frame_rate if frame_rate else 0.0
    listed = _events(parameters, start_s)
    # Some programs write an event in both places.
    more = [new for new in _header_events(path, start_s) if all(abs(new.time_s - old.time_s) > 0.02 for old in listed)]
    return [Recording(channels, markers, (*listed, *more), clock_start_s=start_s)]
