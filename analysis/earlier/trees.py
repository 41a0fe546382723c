"""The parts and channels that the two releases made of MATLAB, HDF5, NumPy, JSON and EEGLAB files.

They lacked some steps of today's guesser, so their layouts are proposed here from the steps that they had.
"""

import importlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import h5py

from analysis.errors import InputError
from analysis.formats import finished, reader_of
from analysis.formats.common.isolation import InterruptedReadError, read_apart
from analysis.formats.trees import guesser, stacks
from analysis.formats.trees.dialects import unpacked
from analysis.formats.trees.layout import ArrayLayout
from analysis.formats.trees.nodes import Tree
from analysis.formats.trees.parser import parsed
from analysis.formats.trees.trials import trials_in
from analysis.model import Recording

_READERS = ("matlab", "hdf5", "arrays", "json", "eeglab")


def _first_layout(tree: Tree) -> list[ArrayLayout]:
    """It saw no array of three dimensions. Of parts with the same name, only the first could be opened."""
    firsts = {part: node for node, part in reversed(trials_in(tree).items())}
    trials = {node: part for node, part in trials_in(tree).items() if firsts[part] is node}
    return list(guesser.plain_proposal(tree, trials).arrays.values())


def _second_layout(tree: Tree) -> list[ArrayLayout]:
    chosen = guesser.chosen_stacks(tree, stacks.stacks_in(tree))
    layout = [stacks.stack_layout(node, stacks.likeliest_axes(node)[0], alone=len(chosen) == 1) for node in chosen]
    return layout or _first_layout(tree)


def _read(tree: Tree, propose: Callable[[Tree], list[ArrayLayout]]) -> list[Recording]:
    with suppress(InputError):
        return parsed(tree, propose(tree))
    return []


def read(path: Path, readers: str) -> list[Recording]:
    """The side of `recordings` that runs in the readers' process."""
    name = reader_of(path)
    own = name if name != "eeglab" else "hdf5" if h5py.is_hdf5(path) else "matlab"
    reader = importlib.import_module(f"analysis.formats.readers.{own}")
    tree = unpacked(reader.tree_of(path))
    bare = unpacked(reader.bare_tree(path)) if own != "json" and tree.may_be_trials else tree  # without MATLAB's tables
    first = _read(bare, _first_layout)
    if name == "eeglab":  # the first release took it for any MATLAB file
        return first if readers == "1" else []
    second = _read(tree, _second_layout)
    found = [*first, *second] if readers == "1" else [*second, *first]
    firsts = {each.part: each for each in reversed(found)}
    return [each for each in found if firsts[each.part] is each]


def recordings(path: Path, readers: int) -> tuple[Recording, ...]:
    """As that edition of the readers divided and named them; none for another kind of file, or one that it refused."""
    if reader_of(path) not in _READERS:
        return ()
    try:
        return tuple(map(finished, read_apart(__name__, path, str(readers))))
    except InterruptedReadError:
        raise
    except InputError:
        return ()
