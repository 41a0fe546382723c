"""CED Spike2's `.smr`, through Neo. Each stretch between pauses is a recording. Comments are never kept."""

import struct
from pathlib import Path

import numpy as np
from neo.rawio import Spike2RawIO

from analysis.errors import InputError
from analysis.formats.common import limits
from analysis.formats.common.events import gait_event
from analysis.formats.readers.messages import CUT_OFF, MOST_LISTED
from analysis.messages import Wording
from analysis.model import Channel, Event, Recording

ONLY_SPIKES = Wording("spike2.only-spikes", "Left out, as they hold spikes and no signal: {names:list}.")


def _label(code: str, channel: str) -> str:
    """A marker is four bytes, of which the first is the key that was pressed, or a code."""
    if not code.lstrip("-").isdecimal():
        return code or channel
    first = int(code) & 0xFF
    return chr(first) if channel.casefold() == "keyboard" and 32 < first < 127 else f"{channel} {first}"


def _events(file: Spike2RawIO, stretch: int, start_s: float) -> tuple[Event, ...]:
    events = []
    for at, name in enumerate(file.header["event_channels"]["name"]):
        ticks, _, codes = file.get_event_timestamps(0, stretch, at)
        times = file.rescale_event_timestamp(ticks, "float64", at) - start_s
        events += [
            gait_event(round(float(time), 9), _label(str(code), str(name)))
            for time, code in zip(times, codes, strict=True)
        ]
    return tuple(events)


def _check_length(path: Path) -> None:
    """Neo fills with zeros what is missing from a waveform's last block."""
    size = path.stat().st_size
    with path.open("rb") as stream:
        version, count = struct.unpack("<h28xh480x", stream.read(512))
        for last, blocks, kind in struct.iter_unpack("<10xiH106xB17x", stream.read(140 * count)):
            if blocks and kind in (1, 9):  # of 16-bit integers, or of floats
                stream.seek(last * (512 if version == 9 else 1) + 18)
                items = int.from_bytes(stream.read(2), "little")
                if stream.tell() + items * (2 if kind == 1 else 4) > size:
                    raise InputError(CUT_OFF())


def read(path: Path) -> list[Recording]:
    limits.check_size(0, path.stat().st_size // 2)
    _check_length(path)
    file = Spike2RawIO(str(path), ced_units=False, try_signal_grouping=False)
    file.parse_header()
    listed, count = file.header["signal_channels"], file.segment_count(0)
    limits.check_trials(count)
    spikes = file.header["spike_channels"]["name"][:MOST_LISTED]
    notes = (ONLY_SPIKES(names=spikes),) if len(spikes) else ()
    recordings = []
    for stretch in range(count if len(listed) else 0):
        starts = [float(file.get_signal_t_start(0, stretch, at)) for at in range(len(listed))]
        channels = []
        for at, stated in enumerate(listed):
            rate = float(f"{stated['sampling_rate']:.10g}")
            late = int((starts[at] - min(starts)) * rate + 1e-6)  # a channel that starts late keeps its place
            limits.check_size(len(listed), late * len(listed))
            stored = file.get_analogsignal_chunk(0, stretch, stream_index=at)[:, 0].astype(float)
            samples = np.r_[np.full(late, np.nan), stored * stated["gain"] + stated["offset"]]
            channels.append(Channel(str(stated["name"]), samples, rate, str(stated["units"])))
        part = f"stretch {stretch + 1}" if count > 1 else ""
        events = _events(file, stretch, min(starts))
        recordings.append(Recording(tuple(channels), events=events, notes=notes, part=part, clock_start_s=min(starts)))
    return recordings
