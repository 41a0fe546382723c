"""JSON, and JSON with a record on each line, as a tree of arrays."""

import json
import re
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from analysis.errors import InputError
from analysis.formats.common.clocks import is_time_name
from analysis.formats.common.decoding import open_text
from analysis.formats.trees.dialects import table_tree
from analysis.formats.trees.nodes import SHORTEST, Tree, cells_of, is_numeric
from analysis.formats.trees.reading import recordings_of
from analysis.messages import Wording
from analysis.model import Recording

TOO_LARGE = Wording("json.too-large", "It is over {megabytes} MB, which is the limit for JSON. Save it as CSV.")
BROKEN = Wording("json.broken", "Its JSON breaks at line {line}, so it was cut off or edited. Copy or export it again.")
_COMMENT = re.compile(r"^(//|```).*", re.MULTILINE)
_MOST_BYTES = 2**28  # parsed, it takes ten times as much memory


def _is_record(item: Any) -> bool:
    """One sample of each channel, or a short packet of them."""
    if isinstance(item, dict):
        return all(map(_is_record, item.values()))
    return not isinstance(item, list) or (len(item) <= 64 and all(map(_is_record, item)))


def _is_missing(item: Any) -> bool:
    return isinstance(item, str) and item.casefold() in ("", "na", "n/a", "null", "none")


def _columns(records: list[dict[str, Any]]) -> dict[str, Any]:
    keys = dict.fromkeys(key for record in records for key in record)
    columns = {key: _plain([record.get(key) for record in records]) for key in keys}
    texts = [key for key, column in columns.items() if isinstance(column, np.ndarray) and column.dtype == object]
    if 2 * len(texts) > len(keys) and len(records) < 500:  # a catalogue or a list of settings
        return {}
    for key in filter(is_time_name, texts):
        with suppress(ValueError, TypeError):
            times = [datetime.fromisoformat(each) for each in columns[key]]
            columns[key] = np.array([(time - times[0]).total_seconds() for time in times])
    for key, column in columns.items():
        if is_numeric(column) and column.ndim == 3:  # packets of several samples, end to end
            columns[key] = column.reshape(-1, column.shape[2])
    if all(is_numeric(column) and column.ndim == 1 for column in columns.values()):
        return table_tree(columns)
    return columns


def _object(node: dict[str, Any]) -> Any:
    if len(node) >= SHORTEST and all(key.isdecimal() and _is_record(each) for key, each in node.items()):
        return _list(list(node.values()))  # by row number, as pandas writes it
    if {"columns", "data"} <= set(node):  # pandas' too; an index of whole numbers only counts the rows
        index = node.get("index")
        timed = isinstance(index, list) and any(isinstance(each, float) and each % 1 for each in index)
        renamed = {"columns": "labels", "index": "time"}
        node = {renamed.get(key, key): each for key, each in node.items() if key != "index" or timed}
    return {key: _plain(each) for key, each in node.items()}


def _list(node: list[Any]) -> Any:
    with suppress(ValueError, TypeError, OverflowError):
        return np.array(node, float)  # null is a missing sample
    if any(map(_is_missing, node)):
        return _list([None if _is_missing(item) else item for item in node])
    if all(isinstance(item, list) for item in node) and all(map(is_numeric, rows := list(map(_list, node)))):
        return np.array(rows) if len({row.shape for row in rows}) == 1 else cells_of(rows)
    present = [item for item in node if item is not None]
    if len(node) >= SHORTEST and all(isinstance(item, dict) and _is_record(item) for item in present):
        return _columns([item or {} for item in node])
    if len(present) < len(node) and is_numeric(known := _list(present)):
        filled = np.full((len(node), *known.shape[1:]), np.nan)
        filled[[item is not None for item in node]] = known
        return filled
    return cells_of(list(map(_plain, node)))


def _plain(node: Any) -> Any:
    if isinstance(node, dict):
        return _object(node)
    if isinstance(node, list):
        return _list(node)
    return np.array(node) if isinstance(node, int | float) else node


def _parsed(content: str) -> Any:
    """Lines of comment, and the fence of a pasted block, are passed over."""
    content = _COMMENT.sub("", content)
    try:
        return json.loads(content)
    except json.JSONDecodeError as error:
        if error.msg != "Extra data":
            raise
    return json.loads("[" + ",\n".join(line.rstrip(", ") for line in content.splitlines() if line.strip()) + "]")


def tree_of(path: Path) -> Tree:
    if path.stat().st_size > _MOST_BYTES:
        raise InputError(TOO_LARGE(megabytes=_MOST_BYTES // 2**20))
    with open_text(path) as stream:
        values = _plain(_parsed(stream.read()))
    values = values if isinstance(values, dict) else {"column": values}
    return Tree(values, list(values))


def read(path: Path, layout: str = "") -> list[Recording]:
    try:
        tree = tree_of(path)
    except json.JSONDecodeError as error:
        raise InputError(BROKEN(line=error.lineno)) from None
    return recordings_of(tree, layout)
