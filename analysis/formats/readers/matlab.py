"""MATLAB files up to version 7, through SciPy. Version 7.3 is HDF5."""

import struct
import zlib
from pathlib import Path
from typing import Any

import numpy as np
from scipy.io import loadmat
from scipy.io.matlab import MatlabFunction, MatlabOpaque

from analysis.errors import InputError
from analysis.formats.common import limits
from analysis.formats.common.tree import recordings_of
from analysis.model import Recording

_COMPRESSED = 15


def _check_expansion(path: Path) -> None:
    """Each compressed variable starts with its own expanded size."""
    with path.open("rb") as stream:
        order = "<" if stream.read(128)[126:] == b"IM" else ">"
        total = 0
        while len(tag := stream.read(8)) == 8:
            kind, size = struct.unpack(order + "II", tag)
            end = stream.tell() + size
            if kind == _COMPRESSED:
                total += struct.unpack(order + "II", zlib.decompressobj().decompress(stream.read(1024), 8))[1]
                limits.check_expanded(total)
            stream.seek(end)


def _plain(value: Any) -> Any:
    if isinstance(value, MatlabFunction | MatlabOpaque) or not isinstance(value, np.ndarray):
        return None
    if value.dtype.kind == "U":
        return str(value.item()) if value.size == 1 else value
    if value.dtype.names or value.dtype == object:
        cells = np.empty(value.shape, object)
        for index in np.ndindex(value.shape):
            item = value[index]
            cells[index] = {key: _plain(item[key]) for key in value.dtype.names} if value.dtype.names else _plain(item)
        return cells.item() if cells.size == 1 else cells
    return value


def read(path: Path) -> list[Recording]:
    with path.open("rb") as stream:
        if stream.read(6) == b"MATLAB":
            _check_expansion(path)
    variables = {name: value for name, value in loadmat(path).items() if not name.startswith("__")}
    if variables and all(isinstance(value, MatlabOpaque) for value in variables.values()):
        raise InputError("It holds a MATLAB table or object, which only MATLAB can read. Save plain matrices instead.")
    return recordings_of({name: _plain(value) for name, value in variables.items()})
