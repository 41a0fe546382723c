"""The layouts that differ from one in force in a single respect: the unit of its clock, or how it divides the file."""

from dataclasses import replace
from itertools import permutations

from analysis.formats.common.placing import CLOCKS
from analysis.formats.tables import layout as tables
from analysis.formats.trees import layout as trees

TIME_UNITS = {"s": "seconds", "ms": "milliseconds", "us": "microseconds"}
_MOST_AXES = 3


def _is_of_a_tree(line: str) -> bool:
    return line.startswith("array=")


def _with_clock(roles: tuple[str, ...], unit: str) -> tuple[str, ...]:
    return tuple(f"time-{unit}" if role in (tables.UNSURE_TIME, *CLOCKS) else role for role in roles)


def _with_ticks(array: trees.ArrayLayout, unit: str) -> trees.ArrayLayout:
    return replace(array, columns=_with_clock(array.columns, unit), ticks=unit if array.time or array.period else "")


def _with_time_unit(line: str, unit: str) -> str:
    if _is_of_a_tree(line):
        return trees.line_of([_with_ticks(each, unit) for each in trees.parse_line(line)])
    return tables.line_of(
        [replace(each, columns=_with_clock(each.columns, unit)) for each in tables.parse_layouts(line)]
    )


def by_time_unit(line: str) -> dict[str, str]:
    """A line for each of TIME_UNITS. There are none if the file has no clock that counts in one."""
    lines = {unit: _with_time_unit(line, unit) for unit in TIME_UNITS}
    return lines if len(set(lines.values())) > 1 and "time-of-day" not in line else {}


def _tree_divisions(line: str) -> list[str]:
    """The samples keep their axis, and arrays with the same axes change together."""
    arrays = trees.parse_line(line)
    axes = max((each.axes for each in arrays), key=len)
    if "samples" not in axes or not 1 < len(axes) <= _MOST_AXES:
        return []
    others = ["channels", *["recordings"] * (len(axes) - 1)]
    lines = []
    for order in dict.fromkeys(permutations(others, len(axes) - 1)):
        at = axes.index("samples")
        if (turned := (*order[:at], "samples", *order[at:])) != axes:
            bare = {"axes": turned, "parts": "", "names": "", "units": "", "columns": (trees.AUTO,)}
            lines.append(trees.line_of([replace(each, **bare) if each.axes == axes else each for each in arrays]))  # type: ignore[arg-type]
    return lines


def _table_divisions(line: str) -> list[str]:
    first, *_ = layouts = tables.parse_layouts(line)
    if first.turned:
        other = "channels" if first.has_a_recording_each else "recordings"
        found = [[replace(each, axes=(other, "samples")) for each in layouts]]
    else:
        splits = (split for split in tables.CHOICES["split"] if split != first.split)
        found = [[replace(each, split=split) for each in layouts] for split in splits]
    if len({each.sheet for each in layouts}) > 1:
        found.append([replace(each, gives="recordings") for each in layouts])
        found.append([replace(each, gives="channels") if each is layouts[-1] else each for each in layouts])
    return [tables.line_of(each) for each in found]


def other_divisions(line: str) -> list[str]:
    """Lines that might make other recordings of the same numbers. The file may not suit them."""
    return _tree_divisions(line) if _is_of_a_tree(line) else _table_divisions(line)
