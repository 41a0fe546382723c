"""`{*}` in a layout, which stands for every cell of a cell array."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from analysis.formats.trees.layout import ArrayLayout
from analysis.formats.trees.nodes import ANY_CELL, CELL, Node, Tree

_CELL_OR_ANY = re.compile(rf"{CELL.pattern}|{re.escape(ANY_CELL)}")


def _with_paths(layout: ArrayLayout, change: Callable[[str], str]) -> ArrayLayout:
    keys = ("array", "parts", "names", "units", "time", "period", "rate")
    changed = {key: change(getattr(layout, key)) for key in keys}
    return replace(layout, events=tuple(map(change, layout.events)), **changed)  # type: ignore[arg-type]


def _filled(text: str, cells: Sequence[str]) -> str:
    for cell in cells:
        text = text.replace(ANY_CELL, cell, 1)
    return text


def _for_cell(layout: ArrayLayout, node: Node) -> ArrayLayout | None:
    """None if the layout names another cell."""
    wanted, own = _CELL_OR_ANY.findall(layout.array), CELL.findall(node.path)
    open_at = [at for at, cell in enumerate(wanted) if cell == ANY_CELL]
    numbers = [own[at] for at in open_at]
    if _filled(layout.array, numbers) != node.path:
        return None
    # A part is called by the row and the column of its innermost cells.
    places = [f"{{{each.place}}}" for each in (node, *node.ancestors) if each.place][::-1]
    places = [places[at] for at in open_at if at < len(places)]
    part = _filled(layout.part, places[max(len(places) - layout.part.count(ANY_CELL), 0) :]) or node.path
    return replace(_with_paths(layout, lambda path: _filled(path, numbers)), part=part)


def expanded(layout: Sequence[ArrayLayout], tree: Tree) -> Iterator[ArrayLayout]:
    """With each cell by itself. What names no cell of this tree stays, for the parser to refuse."""
    for each in layout:
        nodes = tree.arrays.get(CELL.sub(ANY_CELL, each.array), []) if ANY_CELL in each.array else []
        yield from [own for node in nodes if (own := _for_cell(each, node))] or [each]


def _by_part(layout: Sequence[ArrayLayout]) -> list[tuple[str, list[ArrayLayout]]]:
    parts: dict[str, list[ArrayLayout]] = {}
    for each in layout:
        parts.setdefault(each.part, []).append(each)
    return list(parts.items())


def _for_all_cells(layout: ArrayLayout) -> ArrayLayout:
    """Cells inside a trial are its channels, and stay as they are."""
    if not (trial := CELL.sub(ANY_CELL, layout.part)).endswith(ANY_CELL):
        return layout
    depth = "".join(CELL.sub(ANY_CELL, layout.array).partition(trial)[:2]).count(ANY_CELL)
    return replace(_with_paths(layout, lambda path: CELL.sub(ANY_CELL, path, depth)), part=trial)


def for_cells(layout: ArrayLayout, array: str) -> ArrayLayout:
    """The layout of one cell, for all that `array` stands for."""
    general = _with_paths(layout, lambda path: CELL.sub(ANY_CELL, path, array.count(ANY_CELL)))
    return replace(general, array=array, part=array[: array.rindex(ANY_CELL) + len(ANY_CELL)])


def shortened(layout: Sequence[ArrayLayout], tree: Tree) -> tuple[ArrayLayout, ...]:
    """With `{*}`, if that reads this tree in the same way. It then also suits a file with more trials."""
    short = tuple(dict.fromkeys(map(_for_all_cells, layout)))
    same = len(short) <= len(layout) / 2 and _by_part(list(expanded(short, tree))) == _by_part(layout)
    return short if same else tuple(layout)
