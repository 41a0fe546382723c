"""Finds a recording among a file's parts, also by the names that earlier readers gave to parts and channels."""

from collections.abc import Iterator
from pathlib import Path

from analysis import cache
from analysis.earlier.recordings import EDITIONS, READERS, as_released, with_first_kinds
from analysis.model import Recording
from analysis.study.contents import content_id, recordings_in


def _of_edition(path: Path, readers: int, layout: str) -> tuple[Recording, ...]:
    if readers >= READERS:
        return recordings_in(path, layout)
    key = ("released", content_id(path), path.suffix.casefold(), readers, layout)
    return cache.recordings.remember(key, lambda: as_released(path, readers, layout), on_disk=True)


def _candidates(path: Path, readers: int, layout: str) -> Iterator[Recording]:
    """Those of its own edition first, then the later ones, then the earlier ones."""
    for edition in sorted((*EDITIONS, READERS), key=lambda each: (each < readers, abs(each - readers))):
        yield from _of_edition(path, edition, layout)


def part_names(path: Path, readers: int, layout: str) -> list[str]:
    return [each.part for each in _of_edition(path, readers, layout) or recordings_in(path, layout)]


def part_of(path: Path, part: str, readers: int, layout: str = "") -> Recording | None:
    """A study keeps the parts and names of the readers that it was stored with, as its corrections go by them."""
    found = next((each for each in _candidates(path, readers, layout) if each.part == part), None)
    return with_first_kinds(found) if found and readers == 1 else found
