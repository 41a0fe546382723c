"""MATLAB files up to version 7, through SciPy. Version 7.3 is HDF5."""

import struct
import zlib
from pathlib import Path
from typing import Any

from scipy.io import loadmat

from analysis.formats.common import limits
from analysis.formats.readers.matlab.objects import plain, with_objects
from analysis.formats.trees.nodes import Tree
from analysis.formats.trees.reading import recordings_of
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


def _loaded(path: Path) -> tuple[dict[str, Any], bool]:
    """The tree without its objects, and whether it has any."""
    with path.open("rb") as stream:
        if stream.read(6) == b"MATLAB":
            _check_expansion(path)
    variables = loadmat(path)
    tree = {name: plain(value) for name, value in variables.items() if not name.startswith("__")}
    return tree, "__function_workspace__" in variables


def bare_tree(path: Path) -> Tree:
    """Without MATLAB's objects."""
    return Tree(_loaded(path)[0])


def tree_of(path: Path) -> Tree:
    values, has_objects = _loaded(path)
    return with_objects(path, values) if has_objects else Tree(values)


def read(path: Path, layout: str = "") -> list[Recording]:
    return recordings_of(tree_of(path), layout)
