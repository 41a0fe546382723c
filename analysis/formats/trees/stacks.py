"""Arrays of three dimensions, which hold trials: which axis is which."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from analysis.formats.common import limits
from analysis.formats.trees.arrays import Leaf, layout_of
from analysis.formats.trees.layout import AXES, ArrayLayout
from analysis.formats.trees.nodes import CELL, SHORTEST, Node, Tree, is_long, is_numeric, spaced, texts_in
from analysis.formats.trees.trials import names_a_source

Axes = tuple[str, ...]
_COUNT = r"(n|nb|nr|no|num|number)( of)? ?({0})s?|({0})s? count"
# What a number or a list beside an array is called, if it is as long as that axis.
_STATED = {
    "samples": re.compile(_COUNT.format("sample|point|pnt") + r"|pnts|t|times?( \w+)?"),
    "channels": re.compile(
        _COUNT.format("ch|chan|channel|muscle|electrode") + r"|(ch|chan|channel|muscle)s?( names| labels)?"
    ),
    "recordings": re.compile(
        _COUNT.format("trial|epoch|sweep|rep|m|movement")
        + r"|(trial|epoch|sweep|mov|movement|gesture|condition|task|class)e?s?( names| labels)?"
    ),
}
_TASKS = re.compile(r"label names|labels|names")  # as often the channels'
# Where the samples, channels and trials lie: in MATLAB, in EEGLAB, in Python, and the other ways.
_ORDERS = ((0, 1, 2), (1, 0, 2), (2, 1, 0), (0, 2, 1), (1, 2, 0), (2, 0, 1))
_NO_SIGNAL = re.compile(r"\b(markers?|points?|traj\w*|pos\w*|xyz|video|images?|frames|rot\w*|angles?|kin\w*|spec\w*)\b")
_CREDIBLE_CHANNELS = 32
_LONGEST_NAME = 60


def shape_of(node: Node) -> tuple[int, ...]:
    return np.squeeze(node.value).shape


def stacks_in(tree: Tree) -> list[Node]:
    """The arrays of three or more dimensions."""
    return [node for node in tree.root.walk() if is_long(node.value) and len(shape_of(node)) > 2]


def may_be_trials(node: Node) -> bool:
    return len(shape_of(node)) <= 3 and not _NO_SIGNAL.search(spaced(node.key))


def _beside(node: Node, pattern: re.Pattern[str]) -> list[Node]:
    found = (each for fields in node.neighbours for each in fields if pattern.fullmatch(spaced(each.key)))
    return [each for each in found if isinstance(each.value, np.ndarray)]


def stated_sizes(node: Node, axis: str) -> set[float]:
    values = (each.value for each in _beside(node, _STATED[axis]))
    return {each.item() if is_numeric(each) and each.size == 1 else each.size for each in values}


def likeliest_axes(node: Node) -> list[Axes]:
    """Those that the file's own counts and lists support equally. The first has a credible number of channels."""
    shape, sizes = shape_of(node), [stated_sizes(node, axis) for axis in AXES]

    def evidence(order: tuple[int, ...]) -> tuple[int, bool]:
        return sum(shape[at] in stated for at, stated in zip(order, sizes, strict=True)), shape[order[0]] == max(shape)

    orders = [order for order in _ORDERS if shape[order[0]] >= SHORTEST]
    best = [order for order in orders if evidence(order) == max(map(evidence, orders))]
    best.sort(key=lambda order: shape[order[1]] > _CREDIBLE_CHANNELS)
    return [tuple(AXES[order.index(at)] for at in range(3)) for order in best]


def sweeps_of_one_channel(node: Node) -> Axes:
    """The axes of an array such as 1 × 300 × 400, if the counts beside it say that it holds trials; else empty."""
    if not is_long(node.value) or node.value.ndim != 3 or len(shape := shape_of(node)) != 2:
        return ()
    for axes in (("samples", "recordings"), ("recordings", "samples")):
        if all(size in stated_sizes(node, axis) for size, axis in zip(shape, axes, strict=True)):
            return axes
    return ()


def _names(node: Node, pattern: re.Pattern[str], counts: Sequence[int]) -> Node | None:
    for each in _beside(node, pattern):
        names = texts_in(each.value)
        if len(set(names)) == len(names) in counts and max(map(len, names)) < _LONGEST_NAME:
            return each
    return None


def stack_leaf(node: Node, axes: Axes) -> Leaf:
    outer = next(each for each in node.ancestors if isinstance(each.value, dict))
    return Leaf(node, node.key, outer.key, axes)


def stack_layout(node: Node, axes: Axes, *, alone: bool) -> ArrayLayout:
    """`alone` says that no other stack of the file holds recordings."""
    leaf = stack_leaf(node, axes)
    counts = [size for size, axis in zip(shape_of(node), axes, strict=True) if axis == "recordings"]
    names = _names(node, _STATED["recordings"], counts)
    clocks = (each for each in _beside(node, _STATED["samples"]) if is_long(each.value))
    time = next((each.path for each in clocks if shape_of(each) == (leaf.size("samples"),)), "")
    part = node.key + "".join(CELL.findall(node.path.rpartition(".")[2])) if alone else node.path
    return replace(layout_of(leaf), part=part or "data", parts=names.path if names else "", time=time)


def _by_tasks(node: Node, axes: Axes, *, alone: bool) -> ArrayLayout | None:
    """If a list that names no muscle or sensor fits an axis, that counts tasks, and a long third one their repeats."""
    shape = shape_of(node)
    tasks = _names(node, _TASKS, [size for size, axis in zip(shape, axes, strict=True) if axis != "samples"])
    if not tasks or any(names_a_source(name) or len(name) < 4 for name in texts_in(tasks.value)):
        return None
    meant = tuple(
        axis
        if axis == "samples"
        else "recordings"
        if size == tasks.value.size or size > _CREDIBLE_CHANNELS
        else "channels"
        for size, axis in zip(shape, axes, strict=True)
    )
    return replace(stack_layout(node, meant, alone=alone), parts=tasks.path, names="")


def stack_readings(node: Node, *, alone: bool) -> list[ArrayLayout]:
    """The ways to read it that are about as likely, the likeliest first."""
    if axes := sweeps_of_one_channel(node):
        return [stack_layout(node, axes, alone=alone)]
    options = likeliest_axes(node)
    options = options[:1] + [each for each in options[1:] if stack_leaf(node, each).size("channels") <= limits.CHANNELS]
    readings = [stack_layout(node, each, alone=alone) for each in options]
    if len(readings) > 1 and not readings[0].names and (by_tasks := _by_tasks(node, options[0], alone=alone)):
        return [by_tasks, *(each for each in readings if each.axes != by_tasks.axes)]
    return readings
