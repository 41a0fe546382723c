"""BrainVision. MNE reads the samples; it drops the times of pauses, and reads markers in this computer's encoding."""

import re
from datetime import datetime
from itertools import pairwise
from pathlib import Path

import mne

from analysis.formats.common import limits
from analysis.formats.common.companions import header_lines, named_files
from analysis.formats.common.events import gait_event
from analysis.formats.readers.messages import MOST_LISTED
from analysis.messages import Wording
from analysis.model import Channel, Recording

PAUSED = Wording("brainvision.paused", "The recording was paused {pauses:list}. The stretches are joined.", doubt=True)
FOR_A_WHILE = Wording("brainvision.pause-of-known-length", "for {seconds:.4g} s at {time_s:.6g} s")
AT_A_TIME = Wording("brainvision.pause", "at {time_s:.6g} s")
MORE_TIMES = Wording("brainvision.more-pauses", "and {count} more time{count:plural}")


def _entries(path: Path, key: str) -> dict[int, list[str]]:
    """The fields of lines such as `Ch1=name,reference,resolution,unit`. Later sections use the same keys again."""
    found: dict[int, list[str]] = {}
    for line in header_lines(path, 2**26):
        if match := re.match(rf"{key}(\d+)\s*=(.*)", line, re.IGNORECASE):
            found.setdefault(int(match[1]), [each.replace(r"\1", ",") for each in match[2].split(",")] + [""] * 5)
    return found


def _pauses(starts: list[tuple[float, str]]) -> tuple[str, ...]:
    """From each segment's place in the recording, and the time of day at which it began."""
    found = []
    for (before, began), (time, resumed) in pairwise(starts):
        try:
            first, second = (datetime.strptime(each.strip(), "%Y%m%d%H%M%S%f") for each in (began, resumed))
            length = (second - first).total_seconds() - (time - before)
        except ValueError:
            length = 0
        found.append(FOR_A_WHILE(seconds=length, time_s=time) if length > 0.001 else AT_A_TIME(time_s=time))
    more = [MORE_TIMES(count=len(found) - MOST_LISTED)] if len(found) > MOST_LISTED else []
    return (PAUSED(pauses=[*found[:MOST_LISTED], *more]),) if found else ()


def read(path: Path) -> list[Recording]:
    files = named_files(path)
    overrides = {"data_fname": files["datafile"].name, "marker_fname": False}
    raw = mne.io.read_raw_brainvision(path, overrides=overrides, verbose="error")
    limits.check_size(len(raw.ch_names), int(raw.n_times) * len(raw.ch_names))
    rate, listed = float(raw.info["sfreq"]), _entries(path, "Ch")
    # MNE converts to volts by each channel's `range`; dividing by it gives back the unit in the file, or the default.
    channels = tuple(
        Channel(info["ch_name"], samples / info["range"], rate, listed[at][3] or "µV")
        for at, (info, samples) in enumerate(zip(raw.info["chs"], raw.get_data(), strict=True), 1)
    )
    rows = _entries(files["markerfile"], "Mk").values() if "markerfile" in files else []
    marks = [(max(int(row[2]) - 1, 0) / rate, row[0], row[1], row[5]) for row in rows]
    starts = {0.0: ""} | {time: date for time, kind, _, date in marks if kind == "New Segment"}
    events = tuple(gait_event(time, text or kind) for time, kind, text, _ in marks if time or kind != "New Segment")
    return [Recording(channels, events=events, notes=_pauses(sorted(starts.items())))]
