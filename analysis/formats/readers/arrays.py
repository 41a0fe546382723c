"""NumPy's `.npy` and `.npz`. Pickled contents are refused, never loaded."""

import zipfile
from pathlib import Path

import numpy as np

from analysis.errors import InputError
from analysis.formats.common import limits
from analysis.formats.trees.nodes import Tree
from analysis.formats.trees.reading import recordings_of
from analysis.messages import Wording
from analysis.model import Recording

PICKLED = Wording("numpy.pickled", "It holds Python objects, which are unsafe to load. Save a plain numeric array.")


def tree_of(path: Path) -> Tree:
    try:
        if zipfile.is_zipfile(path):
            with np.load(path, allow_pickle=False) as archive:
                limits.check_expanded(sum(member.file_size for member in archive.zip.infolist()))
                return Tree(dict(archive))
        mapped = np.load(path, mmap_mode="r", allow_pickle=False)  # mapping proves that the stated size is there
    except ValueError as error:
        if "object" not in str(error).casefold():
            raise
        raise InputError(PICKLED()) from None
    limits.check_size(0, mapped.size)
    array = np.array(mapped)
    return Tree({name: array[name] for name in array.dtype.names} if array.dtype.names else {"column": array})


def read(path: Path, layout: str = "") -> list[Recording]:
    return recordings_of(tree_of(path), layout)
