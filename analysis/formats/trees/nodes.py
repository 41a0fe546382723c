"""A tree of dicts, object arrays (cells), numeric arrays, numbers and text, and the path of each thing in it."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from analysis.methods.anatomy import words
from analysis.model import Array, Event

SHORTEST = 16  # samples of a signal
CELL = re.compile(r"\{[\d,]+\}")
ANY_CELL = "{*}"


def is_numeric(value: Any) -> bool:
    return isinstance(value, np.ndarray) and value.dtype.kind in "fiub"


def is_long(value: Any) -> bool:
    return is_numeric(value) and value.size > 0 and max(value.shape, default=0) >= SHORTEST


def is_cells(value: Any) -> bool:
    return isinstance(value, np.ndarray) and value.dtype == object


def texts_in(value: Any) -> list[str]:
    """Empty unless it is text, or a list of nothing but text."""
    items = list(value.ravel()) if isinstance(value, np.ndarray) and not is_numeric(value) else [value]
    return [str(item).strip() for item in items] if all(isinstance(item, str) for item in items) else []


@lru_cache(maxsize=4096)
def spaced(name: str) -> str:
    return " ".join(words(name))


def cells_of(items: list[Any]) -> Array:
    cells = np.empty(len(items), object)
    for at, item in enumerate(items):  # all at once, NumPy would merge arrays of one length
        cells[at] = item
    return cells


@dataclass(frozen=True, eq=False)
class Node:
    """`path` is written as in MATLAB: `trial.emg`, or `data{2}`."""

    value: Any
    path: str = ""
    key: str = ""  # in its struct; a cell has that of its cell array
    parent: "Node | None" = None
    place: str = ""  # of a cell: its number, or its row and column

    @cached_property
    def children(self) -> list["Node"]:
        if isinstance(self.value, dict):
            return self._fields()
        if not is_cells(self.value):
            return []
        grid = np.atleast_1d(np.squeeze(self.value))
        return [
            Node(cell, f"{self.path}{{{at + 1}}}", self.key, self, _place(at, grid.shape))
            for at, cell in enumerate(grid.ravel(order="F"))
            if isinstance(cell, dict | np.ndarray)
        ]

    def _fields(self) -> list["Node"]:
        fields = []
        for key, value in self.value.items():
            own = self.path.rpartition(".")[2] == key != ""  # an HDF5 array beside its attributes
            fields.append(
                Node(value, self.path if own else f"{self.path}.{key}" if self.path else key or "data", key, self)
            )
        return fields

    @property
    def ancestors(self) -> Iterator["Node"]:
        """The nearest first."""
        node = self.parent
        while node:
            yield node
            node = node.parent

    @property
    def neighbours(self) -> Iterator[list["Node"]]:
        """The fields of each struct around it, the nearest first."""
        return (each.children for each in self.ancestors if isinstance(each.value, dict))

    def walk(self) -> Iterator["Node"]:
        yield self
        for child in self.children:
            yield from child.walk()


def _place(at: int, shape: tuple[int, ...]) -> str:
    return ",".join(str(index + 1) for index in np.unravel_index(at, shape, order="F"))


@dataclass(frozen=True, eq=False)
class Tree:
    """What a reader found in a file."""

    values: dict[str, Any]
    may_be_trials: Sequence[str] = ()  # keys whose contents may be trials under names of their own, as `open`
    events: Mapping[str, Sequence[Event]] = field(default_factory=dict)  # that the format itself states, by part
    notes: tuple[str, ...] = ()
    packed: dict[str, Any] = field(default_factory=dict)  # the values before a dialect unpacked them

    @cached_property
    def root(self) -> Node:
        return Node(self.values)

    @cached_property
    def paths(self) -> dict[str, Node]:
        """All that a layout can name."""
        nodes = (*Node(self.packed).walk(), *self.root.walk())
        return {node.path: node for node in nodes if not isinstance(node.value, dict)}

    @cached_property
    def arrays(self) -> dict[str, list[Node]]:
        """Those that may be signals, the largest first. `data{*}` stands for all cells of `data`."""
        found: dict[str, list[Node]] = {}
        sizes = Counter[str]()
        for path, node in self.paths.items():
            if is_numeric(node.value) and node.value.size >= SHORTEST:
                for name in dict.fromkeys((CELL.sub(ANY_CELL, path), path)):
                    found.setdefault(name, []).append(node)
                    sizes[name] += node.value.size
        return {name: found[name] for name, _ in sizes.most_common()}
