"""EDF, EDF+ and BDF, through edfio. The patient field is never read."""

from pathlib import Path

import edfio

from analysis.errors import InputError
from analysis.formats.common import limits
from analysis.formats.common.complaints import complaints
from analysis.formats.common.events import gait_event
from analysis.formats.common.header_text import header_text
from analysis.formats.common.triggers import code_events
from analysis.messages import Wording
from analysis.model import Channel, Recording

INTERRUPTED = Wording(
    "edf.interrupted", "It is an interrupted recording (EDF+D). Export each stretch as a continuous file."
)
WRONG_LENGTH = Wording(
    "edf.wrong-length", "The file is not as long as its header says; it may have been cut off.", doubt=True
)


def _text(field: str) -> str:
    return header_text(field.encode("latin-1"))


def read(path: Path) -> list[Recording]:
    with path.open("rb") as stream:
        head = stream.read(256)
    is_bdf, count = head[0] == 0xFF, int(head[252:256])
    limits.check_size(0, (path.stat().st_size - 256 * (count + 1)) // (3 if is_bdf else 2))  # a BDF is loaded whole
    with complaints() as caught:
        file = (edfio.read_bdf if is_bdf else edfio.read_edf)(path, header_encoding="latin-1")
    limits.check_size(len(file.signals), round(sum(item.sampling_frequency for item in file.signals) * file.duration))
    if not file.is_continuous:
        raise InputError(INTERRUPTED())
    channels = tuple(
        Channel(_text(item.label), item.data, float(item.sampling_frequency), _text(item.physical_dimension))
        for item in file.signals
    )
    events = tuple(gait_event(float(note.onset), note.text) for note in file.annotations)
    for item in file.signals:
        if is_bdf and item.label.casefold() == "status":  # the upper byte is the amplifier's own state
            events += tuple(code_events(item.digital & 0xFFFF, item.sampling_frequency, rest=item.digital[0] & 0xFFFF))
    notes = (WRONG_LENGTH(),) if caught else ()
    return [Recording(channels, events=events, notes=notes)]
