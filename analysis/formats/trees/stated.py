"""What the user needs to state a tree's layout: the arrays that it has, and which other files a layout suits."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from analysis import cache
from analysis.errors import InputError
from analysis.formats.common.isolation import read_apart
from analysis.formats.trees.layout import ArrayLayout, line_of, parse_line
from analysis.formats.trees.parser import trials_in
from analysis.model import Array


@dataclass(frozen=True, eq=False)
class Outline:
    """`arrays` has the largest first; `data{*}` gives the first of its cells."""

    arrays: Mapping[str, Array]


def outline(path: Path) -> Outline:
    key = ("outline", cache.file_hash(path), path.suffix.casefold())
    found: Outline = cache.recordings.remember(key, lambda: read_apart("outline", path)[0])
    return found


def proposed_array(path: Path, array: str, axes: tuple[str, ...]) -> ArrayLayout:
    """With the names, unit and rate that suit it. The default array is the largest, and its axes the likely ones."""
    found: ArrayLayout = read_apart("outline", path, str(ArrayLayout(array, axes)))[0]
    return found


def has_arrays(path: Path) -> bool:
    """Whether a layout could make a recording of it."""
    try:
        return bool(outline(path).arrays)
    except (InputError, OSError):
        return False


def checked_line(line: str) -> str:
    return line_of(parse_line(line))


def tree_signature(path: Path, line: str) -> object:
    """Equal for files that have the layout's arrays, with as many channels. None where it cannot apply."""
    try:
        found, counts = outline(path), []
        for each in parse_line(line):
            if (values := found.arrays.get(each.array)) is None:
                return None
            counts.append(trials_in(values, each.axes).shape[2])
    except (InputError, OSError):
        return None
    return tuple(counts)
