"""LabVIEW's TDMS, through npTDMS, which applies the file's scaling. Each group of channels is a recording."""

import logging
from dataclasses import replace
from pathlib import Path
from typing import Any

import nptdms
import numpy as np

from analysis.formats.common import limits
from analysis.formats.common.columns import recording_of
from analysis.formats.common.placing import Column
from analysis.formats.readers.messages import ENDS_EARLY, MOST_LISTED
from analysis.messages import Wording
from analysis.model import Channel, Recording

NO_SIGNALS = Wording("tdms.no-signals", "Left out, as not being signals: {names:list}.")
STARTS_APART = Wording(
    "tdms.starts-apart",
    "Its channels are said to start up to {seconds:.3g} s apart, so that they never run together. They are read as "
    "starting at once.",
    doubt=True,
)
_UNSET = np.datetime64("1905")  # LabVIEW counts from 1904, and writes 0 when it was told no time


def _column(channel: Any) -> Column:
    values, stated = channel[:], channel.properties
    if values.dtype.kind == "M":
        return Column("time", (values - values[0]) / np.timedelta64(1, "s"), "s")
    step = float(stated.get("wf_increment", 0))  # LabVIEW writes 1 when it was told none
    rate = float(f"{1 / step:.10g}") if step > 0 and step != 1 else np.nan
    unit = str(stated.get("unit_string") or stated.get("NI_UnitDescription") or "")
    return Column(channel.name, values.astype(float), unit, rate)


def _starts_s(channels: list[Any]) -> dict[str, float]:
    """Each waveform's first sample, counted from the earliest time of day that is stated."""
    waves = {each.name: each.properties for each in channels if "wf_increment" in each.properties}
    stamps = {name: own.get("wf_start_time") for name, own in waves.items()}
    stamps = {name: stamp for name, stamp in stamps.items() if isinstance(stamp, np.datetime64) and stamp > _UNSET}
    later = {name: (stamp - min(stamps.values())) / np.timedelta64(1, "s") for name, stamp in stamps.items()}
    return {name: float(later.get(name, 0) + own.get("wf_start_offset", 0)) for name, own in waves.items()}


def _delayed(channel: Channel, by_s: float) -> Channel:
    late = round(by_s * channel.rate_hz)
    limits.check_size(1, late)
    return replace(channel, samples=np.r_[np.full(late, np.nan), channel.samples]) if late else channel


def _recording(channels: list[Any], part: str) -> Recording:
    """A channel that starts late keeps its place among the others."""
    recording = recording_of(list(map(_column, channels)), part=part)
    starts = _starts_s(channels)
    if recording.clock_hz or not recording.channels:  # a time column has placed them
        return recording
    if not all(each.name in starts and each.rate_hz > 0 for each in recording.channels):
        return recording
    first = min(starts[each.name] for each in recording.channels)
    if (apart := max(starts.values()) - first) > max(each.duration_s for each in recording.channels):
        return replace(recording, notes=(*recording.notes, STARTS_APART(seconds=apart)))
    placed = tuple(_delayed(each, starts[each.name] - first) for each in recording.channels)
    return replace(recording, channels=placed, clock_start_s=first)


def read(path: Path) -> list[Recording]:
    nptdms.log.log_manager.set_level(logging.CRITICAL)
    with nptdms.TdmsFile.open(path) as file:
        filled = [(group.name, each) for group in file.groups() for each in group.channels() if len(each)]
        limits.check_size(0, sum(len(each) for _, each in filled))
        groups: dict[str, list[Any]] = {}
        others = []
        for group, channel in filled:
            if channel.dtype.kind in "fiubM" and len(channel) > 1:
                groups.setdefault(group, []).append(channel)
            else:
                others.append(channel.name)
        found = [_recording(channels, group if len(groups) > 1 else "") for group, channels in groups.items()]
        notes = [NO_SIGNALS(names=others[:MOST_LISTED])] if others else []
        if file.file_status.incomplete_final_segment:
            notes.append(ENDS_EARLY())
    return [replace(each, notes=(*each.notes, *notes)) for each in found]
