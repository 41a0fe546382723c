"""Finds a recording among a file's parts, also by the names that earlier readers gave to parts and channels."""

from collections.abc import Sequence
from dataclasses import replace

from analysis.formats.common.channel_kinds import FORMERLY_EMG
from analysis.model import Recording

READERS = 2  # goes up when a file that opened before is divided or named in another way


def part_of(recordings: Sequence[Recording], part: str, readers: int) -> Recording | None:
    """A study keeps the parts and names of the readers that it was stored with, as its corrections go by them."""
    former = [each for recording in recordings for each in recording.formerly]
    candidates = [*recordings, *former] if readers >= READERS else [*former, *recordings]
    found = next((recording for recording in candidates if recording.part == part), None)
    if found is None or readers >= READERS:
        return found
    channels = (
        replace(each, kind="emg", reason="its name") if each.reason in FORMERLY_EMG else each for each in found.channels
    )
    return replace(found, channels=tuple(channels))
