"""C3D, by its specification (c3d.org). The header says how frames are laid out, and parameters what they mean.

No library is used, as ezc3d lays frames out by the ratio of two rates, and ignores the signs of analog data.
"""

from pathlib import Path
from typing import IO

import numpy as np

from analysis.errors import InputError
from analysis.formats.common import limits
from analysis.formats.common.events import gait_event
from analysis.formats.common.header_text import header_text
from analysis.formats.readers.c3d.parameters import BLOCK, Parameters, read_parameters
from analysis.formats.readers.messages import CUT_OFF
from analysis.messages import Wording
from analysis.model import Array, Channel, Event, Marker, Recording

DISAGREE = Wording("c3d.disagree", "Its header and its parameters disagree on the analog channels. Export it again.")
TWO_RATES = Wording(
    "c3d.two-rates",
    "The file states an analog rate of {stated_hz:g} Hz, but holds {per_frame} samples in each of {frame_hz:g} frames "
    "a second. That makes {rate_hz:g} Hz, which is used.",
    doubt=True,
)
_WORD = 2**16
_DERIVED = ("ANGLES", "FORCES", "MOMENTS", "POWERS", "SCALARS")


def _listed_events(file: Parameters, start_s: float) -> list[Event]:
    times, labels = file.numbers("EVENT:TIMES"), file.texts("EVENT:LABELS")
    shape = file.shape("EVENT:TIMES")
    if times.size == 2 * len(labels) or (len(shape) == 2 and shape[0] == 2):  # minutes and seconds
        times = times.reshape(-1, 2) @ [60.0, 1.0]
    rows = list(zip(times, labels, file.texts("EVENT:CONTEXTS", len(labels)), strict=False))
    used = int(file.number("EVENT:USED"))  # the lists may have room for more
    return [
        gait_event(round(float(time) - start_s, 6), label, side)
        for at, (time, label, side) in enumerate(rows)
        if label or at < used
    ]


def _header_events(file: Parameters, start_s: float) -> list[Event]:
    """The header has room for 18 events, with labels of four letters, or of two in the oldest files."""
    count, size = file.word(151), 4 if file.word(150) == 12345 else 2
    return [
        gait_event(round(file.real(153 + 2 * at) - start_s, 6), header_text(file.header[396 + size * at :][:size]))
        for at in range(count if count <= 18 else 0)
    ]


def _frames(file: Parameters) -> tuple[int, int | None]:
    """The first frame's number, and how many there are, if that is stated. The header's own numbers end at 65,535."""
    first, last = file.word(4), file.word(5)
    fields = [file.numbers(f"TRIAL:ACTUAL_{end}_FIELD", unsigned=True) for end in ("START", "END")]
    if all(len(field) == 2 for field in fields):
        start, end = (int(field @ [1, _WORD]) for field in fields)
        # A program that crops a trial may leave these as they were.
        if end >= max(start, _WORD - 1) and (last in (_WORD - 1, end % _WORD) or last - first == end - start):
            return start, end - start + 1
    stated = int(file.number("POINT:LONG_FRAMES") or file.number("POINT:FRAMES"))
    if last == _WORD - 1:
        return first, stated if stated > last - first and stated != _WORD - 1 else None
    count = (last - first + 1) % _WORD
    return first, stated if stated % _WORD == count else count


def _analog_layout(file: Parameters) -> tuple[int, int]:
    """The number of channels, and each one's samples in a frame."""
    total, each = file.word(3), file.word(10)
    used = int(file.number("ANALOG:USED"))
    if used and each and used * each % _WORD == total:
        return used, each
    if not total:
        return 0, 0
    if used and not total % used:
        return used, total // used
    if each and not total % each:
        return total // each, each
    raise InputError(DISAGREE())


def _per_channel(values: Array, count: int, default: float) -> Array:
    return np.r_[values, np.full(count, default)][:count]


def _is_unsigned(file: Parameters, stored: Array) -> bool:
    """Files from before ANALOG:FORMAT show it by offsets near 32,768, around which the samples then lie."""
    if stated := "".join(file.texts("ANALOG:FORMAT")).upper():
        return stated.startswith("UNSIGNED")
    offsets = _per_channel(file.numbers("ANALOG:OFFSET"), stored.shape[1], 0)
    high = np.abs(offsets % _WORD - _WORD / 2) < _WORD / 8
    some = stored[:5000, high].astype(float)
    unsigned = some % _WORD if stored.dtype.kind == "i" else some
    return bool(np.abs(unsigned - offsets[high] % _WORD).sum() < np.abs(some - offsets[high]).sum())


def _channels(file: Parameters, stored: Array, rate_hz: float) -> tuple[Channel, ...]:
    """A value is (sample − OFFSET) × SCALE × GEN_SCALE, for integers and floats alike."""
    count, unsigned = stored.shape[1], _is_unsigned(file, stored)
    if unsigned and stored.dtype.kind == "i":
        stored = stored.astype(np.uint16)
    offsets = _per_channel(file.numbers("ANALOG:OFFSET", unsigned=unsigned), count, 0)
    scales = _per_channel(file.numbers("ANALOG:SCALE"), count, 1) * file.number("ANALOG:GEN_SCALE", 1)
    names, units = file.texts("ANALOG:LABELS", count), file.texts("ANALOG:UNITS", count)
    plates = set(file.numbers("FORCE_PLATFORM:CHANNEL") - 1)
    return tuple(
        Channel(
            names[at], (stored[:, at] - offsets[at]) * scales[at], rate_hz, units[at], "force" if at in plates else ""
        )
        for at in range(count)
    )


def _markers(file: Parameters, stored: Array, rate_hz: float) -> tuple[Marker, ...]:
    """`stored` is frames × points × (x, y, z, residual). A negative residual means that the point was not seen."""
    scale = abs(file.number("POINT:SCALE") or file.real(7)) if stored.dtype.kind == "i" else 1
    derived = {name for group in _DERIVED for name in file.texts(f"POINT:{group}")}
    markers = []
    for at, name in enumerate(file.texts("POINT:LABELS", stored.shape[1])[: stored.shape[1]]):
        if name not in derived:
            positions = stored[:, at, :3].astype(float) * scale
            positions[(stored[:, at, 3] < 0) | ~positions.any(axis=1)] = np.nan
            markers.append(Marker(name.split(":")[-1], positions, rate_hz))  # the prefix is the subject's name
    return tuple(markers)


def _rates(file: Parameters, per_frame: int) -> tuple[float, float, tuple[str, ...]]:
    """Of frames and of samples, with a warning if the file contradicts itself."""
    stated = file.number("ANALOG:RATE")
    candidates = [rate for rate in (file.number("POINT:RATE"), file.real(11)) if rate > 0]
    fitting = [rate for rate in candidates if abs(rate * per_frame - stated) < 1e-3 * stated]
    frame_hz = next(iter(fitting or candidates), stated / per_frame if stated > 0 and per_frame else np.nan)
    if per_frame and stated > 0 and candidates and not fitting:
        doubt = TWO_RATES(stated_hz=stated, per_frame=per_frame, frame_hz=frame_hz, rate_hz=frame_hz * per_frame)
        return frame_hz, frame_hz * per_frame, (doubt,)
    return frame_hz, frame_hz * per_frame, ()


def _stored_frames(path: Path, file: Parameters, stream: IO[bytes], width: int) -> Array:
    """A row of `width` numbers for each frame."""
    first, frames = _frames(file)
    floating = (file.real(7) or file.number("POINT:SCALE")) < 0
    size = width * (4 if floating else 2)
    start = (int(file.word(9) or file.number("POINT:DATA_START")) - 1) * BLOCK
    held = (path.stat().st_size - start) // size if size else 0
    if size and held < max(1, (frames or _WORD - first) - 1):  # some writers count one frame too many
        raise InputError(CUT_OFF())
    held = held if frames is None else min(held, frames)
    limits.check_size(0, held * width)
    stream.seek(start)
    stored = (file.floats if floating else file.integers)(stream.read(held * size)).reshape(held, width)
    if frames is None and size:  # zeros fill the last block
        filled = np.flatnonzero(stored.any(axis=1)).max(initial=-1) + 1
        stored = stored[: max(filled, held - (BLOCK - 1) // size)]
    return stored


def read(path: Path) -> list[Recording]:
    with path.open("rb") as stream:
        file = read_parameters(stream)
        points, (count, per_frame), first = file.word(2), _analog_layout(file), _frames(file)[0]
        limits.check_size(count, 0)
        stored = _stored_frames(path, file, stream, 4 * points + count * per_frame)
    frame_hz, rate_hz, notes = _rates(file, per_frame)
    with np.errstate(all="ignore"):  # damaged bytes can be any number
        channels = _channels(file, stored[:, 4 * points :].reshape(-1, count), rate_hz) if count else ()
        markers = _markers(file, stored[:, : 4 * points].reshape(len(stored), points, 4), frame_hz)
    start_s = max(first - 1, 0) / frame_hz if frame_hz > 0 else 0.0
    listed = _listed_events(file, start_s)
    # Some programs write an event in both places.
    more = [new for new in _header_events(file, start_s) if all(abs(new.time_s - old.time_s) > 0.02 for old in listed)]
    return [Recording(channels, markers, (*listed, *more), notes=notes, clock_start_s=start_s)]
