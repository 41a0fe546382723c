"""What MATLAB's loaders give, as a plain tree. Tables and timetables are objects, which mat-io decodes."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np
from scipy.io.matlab import MatlabFunction, MatlabOpaque

from analysis.errors import InputError
from analysis.formats.trees.dialects import table_tree
from analysis.formats.trees.nodes import Tree
from analysis.messages import Wording

UNREAD = Wording("matlab.objects-unread", "Its MATLAB objects could not be read.")
ONLY_MATLAB = Wording(
    "matlab.only-objects", "It holds a MATLAB object that only MATLAB can read. Save plain matrices instead."
)


def _table(frame: Any) -> dict[str, Any]:
    units = dict(
        zip(frame.columns, frame.attrs.get("VariableUnits") or frame.attrs.get("varUnits") or [], strict=False)
    )
    columns = {"time": frame.index} if frame.index.dtype.kind in "mM" else {}
    columns |= {name: frame[name] for name in frame.columns}
    numbers, texts = {}, {}
    for name, column in columns.items():
        values = column.to_numpy()
        if values.dtype.kind in "mM":
            values, units[name] = (
                (values - values[0] if values.dtype.kind == "M" else values) / np.timedelta64(1, "s"),
                "s",
            )
        if values.dtype.kind in "fiub":
            numbers[str(name)] = values
        else:
            texts[str(name)] = np.array(values, str)
    return texts | table_tree(numbers, units) if numbers else {}


def plain(value: Any) -> Any:
    if hasattr(value, "columns") and len(value):
        return _table(value)
    if isinstance(value, MatlabFunction | MatlabOpaque) or not isinstance(value, np.ndarray):
        return None
    if value.dtype.kind in "UT":
        return str(value.item()) if value.size == 1 else np.array(value.tolist(), str)
    if value.dtype.names or value.dtype == object:
        cells = np.empty(value.shape, object)
        for index in np.ndindex(value.shape):
            item = value[index]
            cells[index] = {key: plain(item[key]) for key in value.dtype.names} if value.dtype.names else plain(item)
        return cells.item() if cells.size == 1 else cells
    return value


def _decoded(path: Path) -> dict[str, Any]:
    from matio import load_from_mat

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        variables = load_from_mat(str(path), add_table_attrs=True)
    return {name: plain(value) for name, value in variables.items() if not name.startswith("__")}


def with_objects(path: Path, bare: dict[str, Any]) -> Tree:
    """`bare` is the file without its objects."""
    try:
        values = _decoded(path)
    except Exception as error:  # whatever mat-io makes of a class that it does not know, or its absence
        if (tree := Tree(bare, notes=(UNREAD(),))).arrays:
            return tree
        if isinstance(error, ImportError | MemoryError):
            raise
        raise InputError(ONLY_MATLAB()) from error
    tables = [name for name, each in values.items() if not isinstance(bare.get(name), dict) and isinstance(each, dict)]
    return Tree(
        {name: each for name, each in values.items() if name not in tables} | {name: values[name] for name in tables},
        tables,
    )
