"""BIOPAC AcqKnowledge, through bioread. The journal is never read."""

from pathlib import Path

import bioread

from analysis.errors import InputError
from analysis.formats.common import limits
from analysis.formats.common.events import gait_event
from analysis.formats.readers.messages import CUT_OFF, joins_at
from analysis.model import Channel, Recording


def read(path: Path) -> list[Recording]:
    stated = bioread.read_headers(str(path)).channels
    limits.check_size(len(stated), sum(channel.point_count for channel in stated))
    file = bioread.read_file(str(path))
    if any(channel.data is None or len(channel.data) != channel.point_count for channel in file.channels):
        raise InputError(CUT_OFF())
    channels = tuple(
        Channel(each.name, each.data, float(each.samples_per_second), each.units) for each in file.channels
    )
    events = tuple(
        gait_event(
            marker.sample_index / file.samples_per_second, marker.text or (marker.type if marker.type_code else "")
        )
        for marker in file.event_markers or []
    )
    joins = [event.time_s for event in events if event.label.startswith("Segment") and event.time_s > 0]
    return [Recording(channels, events=events, notes=joins_at(joins))]
