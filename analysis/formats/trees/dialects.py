"""Rearranges what particular programs export into plain trees."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from analysis.formats.common.events import gait_event
from analysis.formats.trees.nodes import Tree, cells_of, is_long
from analysis.model import Event


def table_tree(columns: Mapping[str, Any], units: Mapping[str, str] | None = None) -> dict[str, Any]:
    """Columns of one length, in their order, so that a clock among them is found as in a text table."""
    return {
        "data": np.column_stack(list(columns.values())).astype(float),
        "labels": cells_of(list(columns)),
        "units": cells_of([(units or {}).get(name, "") for name in columns]),
    }


def _labchart(tree: dict[str, Any]) -> dict[str, Any]:
    """All channels of all blocks lie end to end in `data`; −1 marks an empty one."""
    data, starts, ends, rates = np.ravel(tree["data"]), tree["datastart"], tree["dataend"], tree["samplerate"]
    titles, units = np.ravel(tree["titles"]), np.ravel(tree.get("unittext", ""))
    unit_of = tree.get("unittextmap", np.full(starts.shape, 1 if len(units) == 1 else -1))
    # A 16-bit export holds counts: ADInstruments' rule is (data + scaleoffset) × scaleunits.
    offsets, scales = tree.get("scaleoffset", np.zeros(starts.shape)), tree.get("scaleunits", np.ones(starts.shape))
    blocks = [
        {
            f"channel {at}": {
                "data": (data[int(starts[at, block]) - 1 : int(ends[at, block])].astype(float) + offsets[at, block])
                * scales[at, block],
                "label": str(titles[at]),
                "fs": rates[at, block],
                "unit": str(units[int(unit_of[at, block]) - 1]) if unit_of[at, block] > 0 else "",
            }
            for at in np.flatnonzero(starts[:, block] > 0)
        }
        for block in range(starts.shape[1])
    ]
    return blocks[0] if len(blocks) == 1 else {"block": cells_of(blocks)}


def _labchart_comments(tree: dict[str, Any]) -> dict[str, list[Event]]:
    """By part. A row of `com` is a comment's channel, block, tick, type, and row in `comtext`."""
    if not {"com", "comtext", "tickrate", "datastart"} <= set(tree) or np.size(tree["com"]) % 5:
        return {}
    texts, ticks_hz = np.ravel(tree["comtext"]), np.ravel(tree["tickrate"])
    found: dict[str, list[Event]] = {}
    for _, block, tick, _, text in np.reshape(tree["com"], (-1, 5)):
        if 1 <= block <= len(ticks_hz):
            label = str(texts[int(text) - 1]) if 1 <= text <= len(texts) else ""
            part = f"block{{{int(block)}}}" if len(ticks_hz) > 1 else ""
            found.setdefault(part, []).append(gait_event(float(tick / ticks_hz[int(block) - 1]), label))
    return found


def _spike2_markers(tree: dict[str, Any]) -> dict[str, list[Event]]:
    """Event and marker channels, counted from the start of the waveforms. A keyboard's codes are its keys."""
    channels = [each for each in tree.values() if isinstance(each, dict) and "title" in each]
    starts = [np.ravel(each.get("start", 0))[0] for each in channels if {"interval", "values"} <= set(each)]
    events = []
    for each in (each for each in channels if starts and "times" in each and "values" not in each):
        times, title = np.ravel(each["times"]), str(each["title"])
        keyed = title.casefold() == "keyboard" and np.shape(each.get("codes", [])) == (len(times), 4)
        texts = [chr(int(code)) for code in each["codes"][:, 0]] if keyed else np.ravel(each.get("text", []))
        labels = texts if len(texts) == len(times) else [title] * len(times)
        events += [
            gait_event(float(time - min(starts)), str(label))
            for time, label in zip(times, labels, strict=True)
            if time is not None
        ]
    return {"": events} if events else {}


def _spike2_waveform(channel: dict[str, Any]) -> dict[str, Any]:
    """Exported as integers, a value is data × scale + offset. As floats it is scaled already, and has both too."""
    values = channel["values"]
    if isinstance(values, np.ndarray) and values.dtype.kind in "iu" and "scale" in channel:
        values = values * float(np.ravel(channel["scale"])[0]) + float(np.ravel(channel.get("offset", 0))[0])
    return {**channel, "values": values, "fs": 1 / np.ravel(channel["interval"])}


def unpacked(tree: Tree) -> Tree:
    """The exports of LabChart, BIOPAC and Spike2."""
    values = tree.values
    events = {**tree.events, **(_labchart_comments(values) or _spike2_markers(values))}
    if {"data", "datastart", "dataend", "titles", "samplerate"} <= set(values):
        return replace(tree, values=_labchart(values), events=events, packed=values)
    if "isi" in values and str(values.get("isi_units")).strip() == "ms":  # BIOPAC
        return replace(tree, values={**values, "fs": 1000 / np.ravel(values["isi"])})
    waves = {
        key: each for key, each in values.items() if isinstance(each, dict) and {"interval", "values"} <= set(each)
    }
    return replace(tree, values=values | {key: _spike2_waveform(each) for key, each in waves.items()}, events=events)


def with_numbers_as_arrays(value: Any) -> Any:
    """HDF5 gives a single number bare, and the other readers as an array."""
    if isinstance(value, dict):
        return {key: with_numbers_as_arrays(each) for key, each in value.items()}
    return np.asarray(value) if isinstance(value, np.number) else value


def _contents(value: Any, key: str) -> tuple[Any, dict[str, Any]]:
    """An HDF5 array, and its attributes."""
    return (value[key], value) if isinstance(value, dict) and key in value else (value, {})


def _pandas_clock(index: Any, kind: object) -> dict[str, Any]:
    """An index of whole numbers only counts the rows."""
    if not is_long(index):
        return {}
    if unit := re.match(r"(?:datetime|timedelta)64(?:\[(\w+))?", str(kind)):
        return {"time (s)": (index - index[0]).astype(f"m8[{unit[1] or 'ns'}]") / np.timedelta64(1, "s")}
    return {"time": index} if index.dtype.kind == "f" and (index % 1).any() else {}


def _pandas_table(frame: dict[str, Any]) -> dict[str, Any]:
    """Its columns' names are pickled as lines of text, and are only read as such."""
    columns, stated = _contents(frame["table"], "table")
    found = _pandas_clock(columns.get("index"), stated.get("index_kind"))
    for key, values in columns.items():
        if key != "index":
            names = re.findall(r"(?:^|\s)a?V(.*?)\s+p\d+(?=\s)", str(stated.get(f"{key}_kind", "")))
            found[key] = {key: values, "labels": cells_of(names)}
    return found


def _pandas_fixed(frame: dict[str, Any]) -> dict[str, Any]:
    index, stated = _contents(frame["axis1"], "axis1")
    found = _pandas_clock(index, stated.get("kind"))
    for key in (key for key in frame if re.fullmatch(r"block\d+_values", key)):
        items = key.replace("values", "items")
        found[key] = {key: _contents(frame[key], key)[0], "labels": _contents(frame.get(items), items)[0]}
    return found


def _without_frames(value: Any) -> Any:
    if not isinstance(value, dict):
        return value
    if isinstance(kind := value.get("pandas_type"), str):
        if kind.endswith("_table") and isinstance(value.get("table"), dict):
            return {"table": _pandas_table(value)}
        if kind == "frame" and "axis1" in value:
            return _pandas_fixed(value)
    return {key: _without_frames(each) for key, each in value.items()}


def without_pandas(tree: Tree) -> Tree:
    """A DataFrame in HDF5 keeps its columns and its index of time, and loses the arrays for searching it."""
    if not any(node.key == "pandas_type" for node in tree.root.walk()):
        return tree
    return replace(tree, values=_without_frames(tree.values), packed=tree.values)
