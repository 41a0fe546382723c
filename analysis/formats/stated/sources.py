"""What a file holds before anything is made of it: rows of cells, or arrays by name."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice, zip_longest
from pathlib import Path
from typing import Any

import numpy as np

from analysis import cache
from analysis.errors import InputError
from analysis.formats import reader_of
from analysis.formats.common import limits
from analysis.formats.common.decoding import cells, open_text
from analysis.formats.common.isolation import read_apart
from analysis.formats.stated.layout import SEPARATORS, Layout
from analysis.model import Array

_KINDS = {
    "text": "text",
    "excel": "workbook",
    "matlab": "arrays",
    "hdf5": "arrays",
    "arrays": "arrays",
    "json": "arrays",
}
_SHORTEST = 16
_NUMBER = re.compile(r"(?:\D[^:=]*[:=]\s*|[\[(<{$#\s]*)([-+−]?[\d.,]*\d(?:[eE][-+]?\d+)?)[^\d:=]*")
_TIME_OF_DAY = re.compile(r"(?<![\d:])(?:(\d+):)?(\d\d?):(\d\d)(?:[.,:](\d+))?")


def kind_of(path: Path) -> str:
    """`text`, `workbook` or `arrays`; empty for a format that states its own layout."""
    try:
        reader = reader_of(path)
        return "text" if reader == "json" and "json" not in path.suffix.casefold() else _KINDS.get(reader, "")
    except (InputError, OSError):
        return ""


def contents(path: Path) -> dict[str, Array]:
    """The numeric arrays of a tree, or the sheets of a workbook as the bytes of their text."""
    key = ("contents", cache.file_hash(path), path.suffix.casefold())
    found: list[Any] = cache.recordings.remember(key, lambda: read_apart("contents", path))
    return dict(found)


def long_arrays(path: Path) -> dict[str, Array]:
    """The largest first. `data{*}` stands for all cells of `data`, and gives the first of them."""
    found = {name: np.squeeze(values) for name, values in contents(path).items() if values.size >= _SHORTEST}
    sizes = Counter[str]()
    for name, values in found.items():
        sizes.update({_family(name): values.size, name: values.size})
    firsts = {_family(name): values for name, values in reversed(found.items())}
    found |= firsts
    return {name: found[name] for name, _ in sizes.most_common()}


def _family(name: str) -> str:
    return re.sub(r"\{\d+\}", "{*}", name)


def pieces_of(path: Path, layout: Layout) -> dict[str, Layout]:
    """A layout for each sheet or cell, by its name, where the given one stands for them all."""
    if "{*}" in layout.array:
        names = (name for name, values in contents(path).items() if values.size >= _SHORTEST)
        return {name: replace(layout, array=name) for name in names if _family(name) == layout.array}
    if kind_of(path) == "workbook" and not layout.sheet:
        return {f"sheet {name}": replace(layout, sheet=int(name)) for name, text in contents(path).items() if text.size}
    return {}


def lines_of(path: Path, sheet: int) -> Iterator[str]:
    if kind_of(path) == "text":
        with open_text(path) as stream:
            yield from (line.rstrip("\n") for line in stream)
        return
    sheets = list(contents(path).values())
    if (sheet := sheet or next((at for at, text in enumerate(sheets, 1) if text.size), 1)) > len(sheets):
        raise InputError(f"It has no sheet {sheet}. Choose one from 1 to {len(sheets)}.")
    yield from sheets[sheet - 1].tobytes().decode().split("\n")


def number_in(cell: str, decimal: str) -> float:
    """Also from `A0: 512` and `1.5 mV`; NaN for any other text."""
    if not (match := _NUMBER.fullmatch(cell)):
        return np.nan
    mark, grouping = (",", ".") if decimal == "comma" else (".", ",")
    text = match[1].replace("−", "-")
    if re.fullmatch(rf"[-+]?[1-9]\d{{0,2}}(\{grouping}\d{{3}})+(\{mark}\d*)?", text):
        text = text.replace(grouping, "")
    try:
        return np.nan if grouping in text else float(text.replace(mark, "."))
    except ValueError:
        return np.nan


def seconds_in(cell: str) -> float:
    """Since midnight, from a time such as 14:05:33.120."""
    if not (match := _TIME_OF_DAY.search(cell)):
        return np.nan
    return int(match[1] or 0) * 3600 + int(match[2]) * 60 + float(f"{match[3]}.{match[4] or 0}")


def likely_separator(path: Path, sheet: int = 0) -> str:
    """The one that most often gives the same count of numbers. A comma comes last, as it may be the decimal mark."""
    if kind_of(path) == "workbook":
        return "tab"
    lines = [line[:2000] for line in islice(lines_of(path, sheet), 400) if re.search(r"\d", line)][-100:]

    def regularity(name: str) -> int:
        rows = [cells(line, SEPARATORS[name]) for line in lines]
        counts = Counter(
            len(row) for row in rows if len(row) > 1 and not any(cell[-1:] in ",;" for cell in row if cell)
        )
        return max(counts.values(), default=0)

    if all(
        len(row := line.split()) > 1 and all(re.fullmatch(r"[-+]?\d+(,\d+)?", cell) for cell in row)
        for line in lines[-20:]
    ) and not any("\t" in line for line in lines[-20:]):
        return "spaces"
    scores = {name: regularity(name) for name in ("tab", "semicolon", "bar", "comma", "spaces")}
    return next(name for name, score in scores.items() if score >= 0.8 * max(scores.values()))


def rows_of(path: Path, layout: Layout) -> Iterator[list[str]]:
    """Each line's cells."""
    separator = SEPARATORS[layout.separator or likely_separator(path, layout.sheet)]
    rows = (cells(line, separator) for line in lines_of(path, layout.sheet))
    if layout.decimal == "comma" and kind_of(path) == "workbook":  # its real numbers come with points
        rows = ([re.sub(r"^(-?\d+)\.(?=[\de+-]+$)", r"\1,", cell) for cell in row] for row in rows)
    if not layout.turned:
        return rows
    if len(channels := list(islice(filter(any, rows), limits.CHANNELS + 1))) > limits.CHANNELS:
        raise InputError(f"It has over {limits.CHANNELS} rows, too many to be channels. Take the columns instead.")
    return (list(row) for row in zip_longest(*channels, fillvalue=""))


def likely_axes(shape: tuple[int, ...]) -> tuple[str, ...]:
    """Samples along the longest axis, and channels along the first of the others."""
    others = iter(["channels", *["recordings"] * len(shape)])
    return tuple("samples" if at == np.argmax(shape) else next(others) for at in range(len(shape)))


def array_of(path: Path, layout: Layout) -> Array:
    """The chosen array, as recordings × samples × channels. Axes of one meaning are joined."""
    arrays = long_arrays(path)
    if not arrays:
        raise InputError("It holds no array that is long enough to be a signal. Save the samples as a matrix.")
    if (values := arrays.get(layout.array or next(iter(arrays)))) is None:
        raise InputError(f"It has no array “{layout.array[:60]}”. Choose one of: {', '.join(list(arrays)[:12])}.")
    axes = layout.axes or likely_axes(values.shape)
    if len(axes) != values.ndim or "samples" not in axes:
        shape = " × ".join(map(str, values.shape))
        raise InputError(f"The array is {shape}. Say what each of these sizes counts; one must be the samples.")
    groups = [[at for at, axis in enumerate(axes) if axis == name] for name in ("recordings", "samples", "channels")]
    sizes = [int(np.prod([values.shape[at] for at in group])) for group in groups]
    limits.check_size(sizes[2], values.size)
    if sizes[0] > limits.FILES:
        raise InputError(f"That makes {sizes[0]} recordings, and the limit is {limits.FILES}. Choose other axes.")
    return values.transpose([at for group in groups for at in group]).reshape(sizes)
