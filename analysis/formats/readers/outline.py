"""For a layout that the user states: a tree's arrays as they are, or how one of them would be read."""

import importlib
from pathlib import Path

import numpy as np

from analysis.formats import reader_of
from analysis.formats.trees.guesser import proposal_for_array
from analysis.formats.trees.layout import ArrayLayout, parse_line
from analysis.formats.trees.reading import plain
from analysis.formats.trees.stated import Outline


def read(path: Path, line: str = "") -> list[Outline | ArrayLayout]:
    tree = plain(importlib.import_module(f"analysis.formats.readers.{reader_of(path)}").tree_of(path))
    if line:
        return [proposal_for_array(parse_line(line)[0], tree)]
    return [Outline({name: np.squeeze(nodes[0].value) for name, nodes in tree.arrays.items()})]
