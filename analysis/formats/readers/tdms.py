"""LabVIEW's TDMS, through npTDMS, which applies the file's scaling. Each group of channels is a recording."""

import logging
from dataclasses import replace
from pathlib import Path
from typing import Any

import nptdms
import numpy as np

from analysis.formats.common import limits
from analysis.formats.common.columns import Column, recording_of
from analysis.model import DOUBT, Recording


def _column(channel: Any) -> Column:
    values, stated = channel[:], channel.properties
    if values.dtype.kind == "M":
        return Column("time", (values - values[0]) / np.timedelta64(1, "s"), "s")
    step = float(stated.get("wf_increment", 0))  # LabVIEW writes 1 when it was told none
    rate = float(f"{1 / step:.10g}") if step > 0 and step != 1 else np.nan
    unit = str(stated.get("unit_string") or stated.get("NI_UnitDescription") or "")
    return Column(channel.name, values.astype(float), unit, rate)


def read(path: Path) -> list[Recording]:
    nptdms.log.log_manager.set_level(logging.CRITICAL)
    with nptdms.TdmsFile.open(path) as file:
        filled = [(group.name, each) for group in file.groups() for each in group.channels() if len(each)]
        limits.check_size(0, sum(len(each) for _, each in filled))
        groups: dict[str, list[Column]] = {}
        for group, channel in filled:
            if channel.dtype.kind in "fiubM" and len(channel) > 1:
                groups.setdefault(group, []).append(_column(channel))
        others = [each.name for _, each in filled if each.dtype.kind not in "fiubM" or len(each) == 1]
        notes = [f"Left out, as not being signals: {', '.join(others[:8])}."] * bool(others)
        if file.file_status.incomplete_final_segment:
            notes.append(f"{DOUBT}The file ends early; it may have been cut off.")
    found = [recording_of(columns, part=group if len(groups) > 1 else "") for group, columns in groups.items()]
    return [replace(each, notes=(*each.notes, *notes)) for each in found]
