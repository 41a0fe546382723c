"""A tree's arrays as they are, for a layout that the user states."""

import importlib
from pathlib import Path

import numpy as np

from analysis.formats import reader_of
from analysis.formats.trees.reading import plain
from analysis.formats.trees.stated import Outline


def read(path: Path) -> list[Outline]:
    tree = plain(importlib.import_module(f"analysis.formats.readers.{reader_of(path)}").tree_of(path))
    return [Outline({name: np.squeeze(nodes[0].value) for name, nodes in tree.arrays.items()})]
