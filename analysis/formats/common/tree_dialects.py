"""Rearranges the MATLAB exports of particular programs into the plain trees that the general walk reads."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from analysis.formats.common.events import gait_event
from analysis.model import Event

_TRIAL = re.compile(r"(trial|rep|run|take|session|subject|subj|sub|s|p)_?\d+", re.IGNORECASE)


def cells_of(items: list[Any]) -> np.ndarray:
    cells = np.empty(len(items), object)
    for at, item in enumerate(items):  # all at once, NumPy would merge arrays of one length
        cells[at] = item
    return cells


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


def labchart_comments(tree: dict[str, Any]) -> dict[str, list[Event]]:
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


def spike2_markers(tree: dict[str, Any]) -> dict[str, list[Event]]:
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


def plain_tree(tree: dict[str, Any]) -> dict[str, Any]:
    if {"data", "datastart", "dataend", "titles", "samplerate"} <= set(tree):
        return _labchart(tree)
    if "isi" in tree and str(tree.get("isi_units")).strip() == "ms":  # BIOPAC
        return {**tree, "fs": 1000 / np.ravel(tree["isi"])}
    spike2 = {key: each for key, each in tree.items() if isinstance(each, dict) and {"interval", "values"} <= set(each)}
    tree = {**tree, **{key: _spike2_waveform(each) for key, each in spike2.items()}}
    # `trial1`, `trial2`, … were recorded one after the other, not at once.
    trials = [key for key, each in tree.items() if isinstance(each, dict) and _TRIAL.fullmatch(key)]
    if len(trials) > 1:
        trials.sort(key=lambda key: int(re.sub(r"\D", "", key)))
        return {
            **{key: each for key, each in tree.items() if key not in trials},
            "trial": cells_of([tree[key] for key in trials]),
        }
    return tree
