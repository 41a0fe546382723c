"""HDF5, through h5py: MATLAB 7.3, OpenSignals, and any other tree of arrays."""

from pathlib import Path
from typing import Any

import h5py
import numpy as np

from analysis.formats.common import limits
from analysis.formats.common.channel_kinds import COUNTS
from analysis.formats.common.header_text import header_text
from analysis.formats.common.triggers import button_events
from analysis.formats.readers.matlab.objects import with_objects
from analysis.formats.trees.nodes import Tree
from analysis.formats.trees.reading import recordings_of
from analysis.model import Event, Recording

_DEEPEST = 12
_OPENSIGNALS_EXTRAS = {"support", "digital", "events", "plugin", "nSeq"}  # previews and bookkeeping


def _text(value: Any) -> Any:
    if isinstance(value, bytes):
        return header_text(value)
    if isinstance(value, np.ndarray) and value.dtype.kind in "SO":
        return np.array([_text(item) for item in value.ravel()], object)
    return value


class _Walk:
    def __init__(self, file: h5py.File) -> None:
        self.file = file
        self.bytes = 0
        self.opensignals = any("macaddress" in file[key].attrs for key in self._children(file))

    @staticmethod
    def _children(group: h5py.Group) -> list[str]:
        """Links can lead to other files, or round in a circle."""
        return [key for key in group if isinstance(group.get(key, getlink=True), h5py.HardLink) and key[0] != "#"]

    def value(self, node: Any, depth: int = 0) -> Any:
        self.bytes += 10_000  # so that a web of references ends too
        limits.check_expanded(self.bytes)
        if depth > _DEEPEST:
            return None
        attributes = {key: _text(value) for key, value in node.attrs.items() if not key.startswith(("MATLAB", "H5"))}
        if isinstance(node, h5py.Group):
            keys = [key for key in self._children(node) if not (self.opensignals and key in _OPENSIGNALS_EXTRAS)]
            children = {key: self.value(node[key], depth + 1) for key in keys}
            return self._struct_array(node, children) if "MATLAB_class" in node.attrs else {**attributes, **children}
        data = self._dataset(node, depth)
        if self.opensignals:
            attributes["unit"] = COUNTS
        return {**attributes, node.name.rsplit("/", 1)[-1]: data} if attributes else data

    def digital_inputs(self) -> dict[str, Any]:
        devices = {key: self.file[key] for key in self._children(self.file) if isinstance(self.file[key], h5py.Group)}
        groups = {key: device["digital"] for key, device in devices.items() if "digital" in self._children(device)}
        return {
            key: {name: self._dataset(group[name], 0) for name in self._children(group)}
            for key, group in groups.items()
        }

    @staticmethod
    def _struct_array(node: h5py.Group, children: dict[str, Any]) -> Any:
        """MATLAB stores an array of structs as a struct of unclassed reference arrays."""
        if not children or any("MATLAB_class" in node[key].attrs for key in children):
            return children
        structs = np.empty(next(iter(children.values())).shape, object)
        for index in np.ndindex(structs.shape):
            structs[index] = {key: cells[index] for key, cells in children.items()}
        return structs

    def _dataset(self, node: Any, depth: int) -> Any:
        if not isinstance(node, h5py.Dataset) or node.external or node.is_virtual or node.attrs.get("MATLAB_empty"):
            return None
        self.bytes += (node.size or 0) * max(8, node.dtype.itemsize)
        limits.check_expanded(self.bytes)
        data = node[()]
        if h5py.check_ref_dtype(node.dtype):
            cells = np.empty(data.shape, object)
            for index in np.ndindex(data.shape):
                cells[index] = self.value(self.file[data[index]], depth + 1)
            return cells.T
        if node.dtype.names:
            return {name: data[name] for name in node.dtype.names}
        matlab_class = node.attrs.get("MATLAB_class")
        if matlab_class == b"char":
            rows = ["".join(map(chr, row)) for row in np.atleast_2d(data.T)]
            return rows[0] if len(rows) == 1 else np.array(rows, object)
        return data.T if matlab_class else _text(data)


def _buttons(inputs: dict[str, Any], devices: dict[str, Any]) -> tuple[Event, ...]:
    """Of the digital inputs of OpenSignals' devices."""
    events = []
    for device, own in inputs.items():
        rate = float(np.ravel(devices[device].get("sampling rate", np.nan))[0])
        for name, levels in own.items():
            if isinstance(levels, np.ndarray) and levels.size:
                events += button_events(levels.ravel().astype(float), rate, name.replace("_", " "))
    return tuple(events)


def _has_objects(file: h5py.File) -> bool:
    """MATLAB's. Their library reads all of the file, so all of it must lie inside it and within the limits."""
    if "#subsystem#" not in list(file):
        return False
    links: dict[str, Any] = {}
    file.visititems_links(links.__setitem__)
    if not all(isinstance(link, h5py.HardLink) for link in links.values()):
        return False
    datasets = [node for name in links if isinstance(node := file[name], h5py.Dataset)]
    limits.check_expanded(sum(node.nbytes for node in datasets))
    return not any(node.external or node.is_virtual for node in datasets)


def bare_tree(path: Path) -> Tree:
    """Without MATLAB's objects."""
    with h5py.File(path, "r") as file:
        walk = _Walk(file)
        values = walk.value(file)
        return Tree(values, events={"": _buttons(walk.digital_inputs(), values)} if walk.opensignals else {})


def tree_of(path: Path) -> Tree:
    with h5py.File(path, "r") as file:
        has_objects = _has_objects(file)
    tree = bare_tree(path)
    return with_objects(path, tree.values) if has_objects else tree


def read(path: Path, layout: str = "") -> list[Recording]:
    return recordings_of(tree_of(path), layout)
