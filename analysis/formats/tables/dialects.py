"""What particular devices put in their headers. Each dialect adds names, units and rates to the columns."""

import json
import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import dropwhile, pairwise

import numpy as np

from analysis.formats.common.channel_kinds import COUNTS
from analysis.formats.common.clocks import is_time_name
from analysis.formats.common.decoding import cells, header_key
from analysis.formats.common.events import gait_event
from analysis.formats.common.numbers import to_number
from analysis.formats.common.placing import Column, has_values, trimmed
from analysis.formats.tables.blocks import Block
from analysis.formats.tables.layout import Layout
from analysis.model import Event, Marker, Recording

_DELSYS = re.compile(r"Label: (.*?) Sampling frequency: (\S+) .*?Unit: (\S*) ?Domain", re.IGNORECASE)
_BIOMETRICS = re.compile(
    r"\W*Channel \w+: '(?P<name>.*)', (?P<count>\d+) values(?:, engineering units: (?P<unit>[^,]*))?", re.IGNORECASE
)
_NAME_WITH_RATE = re.compile(r"(?P<name>.+?) ?\((?P<rate>\d+[.,]\d+|\d+(?= ?Hz))(?: ?Hz)?\)")
_COMETA_NAME = re.compile(r"[\s,;]*(.+?) ?\(([^()]*)\):")
_VICON_BLOCKS = {"devices", "trajectories", "model outputs", "joints", "segments", "analog"}


def _number(text: str) -> float:
    return to_number(text.replace(",", "."), ".")


def _pass_over(columns: Iterable[Column]) -> None:
    """Proposes to skip them. A layout that gives them a role outranks this."""
    for column in columns:
        column.role = "skip"


def _rows(block: Block) -> list[list[str]]:
    return [row for line in block.header if any(row := cells(line, block.shape.delimiter))]


def _delsys(block: Block, columns: list[Column]) -> None:
    """EMGworks: a `Label:` line for each channel."""
    stated = {match[1].casefold(): match for line in block.header if (match := _DELSYS.search(line))}
    for column in columns:
        if match := stated.get(column.name.casefold()):
            column.rate_hz, column.unit = _number(match[2]), match[3]


def _noraxon(block: Block, columns: list[Column]) -> None:
    """A row of keys over a row of values. `name` is the channel's only in a file of one channel."""
    rows = _rows(block)
    for keys, values in pairwise(rows[:-1]):
        stated = dict(zip(map(header_key, keys), values, strict=False))
        if len(keys) > 2 and _number(stated.get("frequency", "")) > 0:
            for column in columns:
                column.rate_hz = _number(stated["frequency"])
                if column.name.casefold() == "value":
                    column.name, column.unit = stated.get("name") or column.name, stated.get("units", "")


def _opensignals(block: Block, columns: list[Column]) -> None:
    """A line of JSON that names the columns of each device."""
    line = next((line for line in block.header if re.match(r'#\s*\{.*"sampling rate"', line, re.IGNORECASE)), None)
    if line is None:
        return
    remaining = iter(columns)
    for device in json.loads(line[line.index("{") : line.rindex("}") + 1]).values():
        names, sensors = device["column"], device.get("sensor", [])
        sensors = ["digital"] * (len(names) - len(sensors)) + sensors  # the analog columns come last
        for name, sensor, column in zip(names, sensors, remaining, strict=False):
            column.name, column.rate_hz = name, float(device["sampling rate"])
            column.kind = next(
                (kind for kind in ("emg", "eeg") if kind in sensor.casefold()),
                "" if re.match("RAW|CUSTOM", sensor) else "other",
            )
            column.unit = "" if sensor == "digital" or device.get("convertedValues") else COUNTS


def _labchart(block: Block, columns: list[Column]) -> None:
    """A unit of `*`, or none, means that of the range."""
    rows = {header_key(row[0]): row for row in _rows(block)}
    if "channeltitle" in rows:
        units, signals = rows.get("unitname", ["*"] * (len(columns) + 1)), columns[columns[0].name == "time" :]
        if len(signals) >= len(rows["channeltitle"]):  # a date may fill columns of its own
            signals = list(dropwhile(lambda column: not column.name, signals))
        for column, span, unit in zip(signals, rows.get("range", [])[1:], units[1:], strict=False):
            column.unit = column.unit or (span.partition(" ")[2] if unit == "*" else "")


def _openbci(block: Block, columns: list[Column]) -> None:
    """Its timestamps say when a packet arrived, not when it was sampled."""
    if any("openbci" in line.casefold() for line in block.header) and any(column.rate_hz > 0 for column in columns):
        _pass_over(column for column in columns if is_time_name(column.name))
        for column in columns:
            if column.name.casefold().startswith("exg"):
                column.kind, column.unit = "emg", "uV"
            elif column.name:
                column.kind = "other"


def _early_openbci(block: Block, columns: list[Column]) -> None:
    """No row of names: a sample index, the channels in µV, then three of the accelerometer and perhaps a time stamp."""
    header = "\n".join(block.header)
    if "EEG data in microvolts followed by Accel" not in header or any(column.name for column in columns):
        return
    rest = [column for column in columns[1:] if has_values(column.values) and not column.values[0] > 1e9]
    stated = re.search(r"Number of channels = (\d+)", header)
    if (count := int(stated[1]) if stated else len(rest) - 3) not in (2, 4, 8, 16):
        return
    for at, column in enumerate(rest):
        if at < count:
            column.name, column.kind, column.unit = f"EXG Channel {at}", "emg", "uV"
        else:
            column.name, column.kind = f"Aux Channel {at - count}", "other"
    _pass_over(column for column in columns if not column.name)


def _biopac(block: Block, columns: list[Column]) -> None:
    """AcqKnowledge: `N channels`, a name and a unit for each, and under `CH1 …` a row of sample counts."""
    lines = [line.strip(" \t,;") for line in block.header]
    counts = (at for at, line in enumerate(lines) if re.fullmatch(r"\d+ channels?", line))
    if not (at := next((at for at in counts if "/sample" in lines[at - 1]), 0)):
        return
    signals = [column for column in columns if re.fullmatch(r"CH\d+", column.name, re.IGNORECASE)]
    for column, name, unit in zip(signals, lines[at + 1 :: 2], lines[at + 2 :: 2], strict=False):
        column.name, column.unit = name, unit
    if signals and all(
        column.values[0] >= np.isfinite(column.values).sum() - 1 and column.values[0] % 1 == 0 for column in signals
    ):
        for column in columns:
            column.values = column.values[1:]
        _pass_over(column for column in columns if column.place not in {each.place for each in signals})


def _biometrics(block: Block, columns: list[Column]) -> None:
    """A line for each channel. Only a slower channel's says to which rate it was brought, which is the table's."""
    stated = [match for line in block.header if (match := _BIOMETRICS.match(line))]
    if not stated:
        return
    rates = set(re.findall(r"to (\d+) samples per second", "\n".join(block.header), re.IGNORECASE))
    for column, match in zip(columns, stated, strict=False):
        column.name, column.unit = match["name"], (match["unit"] or "").strip('". \t;')
    for column in columns if len(rates) == 1 else ():
        column.rate_hz = float(*rates)


def _delsys_api(block: Block, columns: list[Column]) -> None:
    """Each name ends in its rate, as `EMG 1 (1925.926)`, and may have a `Time Series` before it. 50 Hz is a notch."""
    signals = [column for column in columns if column.name and not column.name.endswith("Time Series")]
    stated = [match for column in signals if (match := _NAME_WITH_RATE.fullmatch(column.name))]
    if len(stated) == len(signals) and any(_number(match["rate"]) > 60 for match in stated):
        for column, match in zip(signals, stated, strict=True):
            column.name, column.rate_hz = match["name"], _number(match["rate"]) or np.nan


def _labview(block: Block, columns: list[Column]) -> None:
    """Rows of keys, with each value above its channel. `Delta_X` is rounded, so a time column outranks it."""
    rows = {row[0]: row for row in _rows(block)}
    if "X_Value" not in rows:
        return
    timed = False
    for at, column in ((column.place, column) for column in columns):
        unit, step = ((rows.get(key, []) + [""] * (at + 1))[at] for key in ("Y_Unit_Label", "Delta_X"))
        if column.name.endswith("X_Value"):
            timed = has_values(column.values)
            if timed and "Time" in rows.get("X_Dimension", []) and np.nansum(column.values[:1000] % 1):
                column.name, column.unit = "time", "s"
        else:
            column.unit = column.unit or unit
            if not timed and 0 < _number(step) < 1:  # 1 is what it writes when it was told nothing
                column.rate_hz = float(f"{1 / _number(step):.8g}")


def _vernier(block: Block, columns: list[Column]) -> None:
    """Logger Pro: rows of full names, of short names and of units."""
    rows = _rows(block)
    if len(rows) > 5 and rows[0][0].startswith("Vernier Format") and len(rows[-3]) == len(rows[-2]) >= len(columns):
        for column, name, unit in zip(columns, rows[-3], rows[-1], strict=False):
            column.name, column.unit = name or column.name, unit


def _qualisys(block: Block, columns: list[Column]) -> None:
    """Rows of a key and a value for each channel. The table may begin with the sample's number and its time."""
    rows = {row[0]: list(filter(None, row[1:])) for row in _rows(block)}
    names, filled = rows.get("CHANNEL_NAMES", []), [column for column in columns if has_values(column.values)]
    rates = list(map(_number, rows.get("CHANNEL_FREQUENCIES", [])))
    if not (names or rates) or not 0 <= (before := len(filled) - len(names or rates)) <= 2:
        return
    for column, name in zip(filled, [*("sample", "time")[:before], *names], strict=False):
        column.name = name
    for column, unit in zip(filled[before:], rows.get("CHANNEL_UNITS", []), strict=False):
        column.unit = unit
    # A slower channel has fewer rows. One that is as long as any was brought to the rate of the fastest.
    rows_filled = [len(trimmed(column.values)) for column in filled[before:]]
    for column, rate, count in zip(filled[before:], rates, rows_filled, strict=False):
        if rate > 0:
            column.rate_hz = max(rates) if count > 0.9 * max(rows_filled) else rate


def _cometa(block: Block, columns: list[Column]) -> None:
    """Names such as `Time(s):` and `R.Biceps Br.(uV):`. They hold spaces, even where spaces separate them."""
    line = next((line for line in reversed(block.header) if re.match(r"\s*Time ?\(m?s\):", line)), "")
    found = _COMETA_NAME.findall(line)
    if len(found) == len(filled := [column for column in columns if has_values(column.values)]):
        for column, (name, unit) in zip(filled, found, strict=True):
            column.name, column.unit = name, unit


def _biosppy(block: Block, columns: list[Column]) -> None:
    """BioSPPy's `Labels:=`, and the integer counts that it and Motion Analysis store."""
    header = "\n".join(block.header)
    if labels := re.search(r"^#\s*Labels:=(.*)", header, re.MULTILINE | re.IGNORECASE):
        names = re.split(r"\t", labels[1].strip()) if len(columns) > 1 else [labels[1].strip()]
        for column, name in zip(columns, names if len(names) == len(columns) else labels[1].split(), strict=False):
            column.name = name
    if re.search(r"Resolution:=|Analog R/C ASCII", header, re.IGNORECASE):
        for column in columns:
            if not (column.unit or is_time_name(column.name) or np.nansum(column.values % 1)):
                column.unit = COUNTS


def is_vicon(block: Block, layout: Layout) -> bool:
    return "vicon" in layout.dialect and bool(vicon_kind(block) and block.numbers)


def vicon_kind(block: Block) -> str:
    """Vicon heads each block with its name, and then its rate on a line of its own."""
    rows = [[cell for cell in row if cell] for row in _rows(block)]
    return next(
        (
            header_key(name[0])
            for name, rate in pairwise(rows)
            if len(name) == len(rate) == 1 and header_key(name[0]) in _VICON_BLOCKS
        ),
        "",
    )


def _vicon(block: Block, columns: list[Column]) -> None:
    if kind := vicon_kind(block):
        rows = _rows(block)
        rate = _number(rows[[header_key(row[0]) for row in rows].index(kind) + 1][0])
        for column in columns:
            column.rate_hz = rate
            if kind not in ("devices", "analog"):  # `Subject:Marker: X`; the subject's name is not kept
                column.name, column.kind = " ".join(part.strip() for part in column.name.split(":")[-2:]), "other"


DIALECTS: dict[str, Callable[[Block, list[Column]], None]] = {
    "delsys": _delsys,
    "noraxon": _noraxon,
    "opensignals": _opensignals,
    "labchart": _labchart,
    "openbci": _openbci,
    "biopac": _biopac,
    "labview": _labview,
    "biosppy": _biosppy,
    "vicon": _vicon,
    "early-openbci": _early_openbci,
    "biometrics": _biometrics,
    "delsys-api": _delsys_api,
    "vernier": _vernier,
    "qualisys": _qualisys,
    "cometa": _cometa,
}


def adapt(block: Block, columns: list[Column], dialects: Iterable[str]) -> list[str]:
    """Applies the dialects to the columns that hold no text, and gives the names of those that changed something."""

    def state() -> list[object]:
        return [(each.name, each.unit, str(each.rate_hz), each.kind, each.role, len(each.values)) for each in columns]

    numeric = [each for each in columns if each.place in block.numbers or each.role == "time-of-day"]
    used = []
    for name in dialects if block.header and numeric else ():
        before = state()
        DIALECTS[name](block, numeric)
        if state() != before or (name == "vicon" and vicon_kind(block)):
            used.append(name)
    return used


def _vicon_events(block: Block, start_s: float) -> tuple[Event, ...]:
    """Rows of subject, side, name and time, above the first block."""
    rows = [row for row in _rows(block) if len(row) > 3 and row[1].casefold() in ("left", "right", "general")]
    return tuple(gait_event(round(_number(row[3]) - start_s, 6), row[2], row[1]) for row in rows)


def joined_vicon(blocks: list[Block], recordings: list[Recording]) -> Recording:
    """The blocks of a Vicon export are one trial: devices are its channels, and trajectories its markers."""
    by_kind = {vicon_kind(block): (block, recording) for block, recording in zip(blocks, recordings, strict=True)}
    main = (by_kind.get("devices") or by_kind.get("analog") or (blocks[0], recordings[0]))[1]
    markers = []
    if "trajectories" in by_kind:
        coordinates = {channel.name: channel for channel in by_kind["trajectories"][1].channels}
        length = max(len(channel.samples) for channel in coordinates.values())
        for name in (name[:-2] for name in coordinates if name.endswith(" X")):
            axes = [coordinates[key] for axis in "XYZ" if (key := f"{name} {axis}") in coordinates]
            padded = [np.pad(axis.samples, (0, length - len(axis.samples)), constant_values=np.nan) for axis in axes]
            markers += [Marker(name, np.column_stack(padded), axes[0].rate_hz)] * (len(axes) == 3)
    frames = next(iter(blocks[0].numbers.values()))
    frame_rate = (
        recordings[0].channels[0].rate_hz * len(np.unique(frames)) / len(frames) if recordings[0].channels else 1
    )
    start_s = float((frames[0] - 1) / frame_rate)
    return replace(
        main,
        markers=tuple(markers),
        events=_vicon_events(blocks[0], start_s),
        events_rate_hz=None,
        part="",
        clock_start_s=start_s,
    )
