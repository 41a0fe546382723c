"""A tree's arrays or a workbook's sheets as they are, for a layout that the user states."""

import importlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from analysis.formats import reader_of
from analysis.model import Array


def _arrays(node: Any, name: str) -> Iterator[tuple[str, Array]]:
    """Named as in MATLAB: `trial.emg`, or `data{2}`."""
    if isinstance(node, dict):
        for key, child in node.items():
            repeats = name.rpartition(".")[2] == key  # an HDF5 array beside its attributes
            yield from _arrays(child, name if repeats else f"{name}.{key}" if name else str(key))
    elif isinstance(node, np.ndarray) and node.dtype == object:
        for number, child in enumerate(node.ravel(order="F"), 1):
            yield from _arrays(child, f"{name}{{{number}}}")
    elif isinstance(node, np.ndarray | np.generic | int | float) and np.asarray(node).dtype.kind in "fiub":
        yield name or "data", np.asarray(node)


def read(path: Path) -> list[tuple[str, Array]]:
    """A sheet comes as the bytes of its text, with tabs between the cells."""
    reader = importlib.import_module(f"analysis.formats.readers.{reader_of(path)}")
    if hasattr(reader, "sheets"):
        texts = ("\n".join(map("\t".join, rows)) for rows in reader.sheets(path))
        return [(str(number), np.frombuffer(text.encode(), np.uint8)) for number, text in enumerate(texts, 1)]
    return list(_arrays(reader.tree_of(path).values, ""))
