"""Finds the trials that a tree does not keep in cells: along an array's third axis, or under keys of their own."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from analysis.formats.common import limits
from analysis.methods.anatomy import names_a_muscle, side_and_muscle, words
from analysis.model import DOUBT, Array

SHORTEST = 16  # samples of a signal
_COUNT = r"(n|nb|nr|no|num|number)( of)? ?({0})s?|({0})s? count"
# What a number or a list beside an array is called, if it is as long as the axis of samples, channels or trials.
_AXES = (
    re.compile(_COUNT.format("sample|point|pnt") + r"|pnts|t|times?( \w+)?"),
    re.compile(_COUNT.format("ch|chan|channel|muscle|electrode") + r"|(ch|chan|channel|muscle)s?( names| labels)?"),
    re.compile(
        _COUNT.format("trial|epoch|sweep|rep|m|movement")
        + r"|(trial|epoch|sweep|mov|movement|gesture|condition|task|class)e?s?( names| labels)?"
    ),
)
_USUAL = ((0, 1, 2), (1, 0, 2), (2, 1, 0))  # of samples, channels and trials: in MATLAB, in EEGLAB, in Python
_NO_SIGNAL = re.compile(r"\b(markers?|points?|traj\w*|pos\w*|xyz|video|images?|frames|rot\w*|angles?|kin\w*|spec\w*)\b")
_AT_ONCE = re.compile(
    r"emg|eeg|ecg|imu|^(acc|gyr|mag|quat|orient|euler|force|moment|marker|time|raw|filt|env|rms|rect)\w*|"
    r"^(ch|chan|channel|sensor|device|electrode|board|myo|[a-z])$"
)


class Trials(dict[str, Any]):
    """Trees that were recorded one after the other, by the name of their part."""


def is_numeric(value: Any) -> bool:
    return isinstance(value, np.ndarray) and value.dtype.kind in "fiub"


@dataclass(frozen=True, eq=False)
class Stack:
    """An array of three or more dimensions."""

    path: tuple[str, ...]
    values: Array
    scopes: tuple[dict[str, Any], ...]  # the structs around it, nearest first

    @property
    def title(self) -> str:
        return f"“{self.path[-1]}” ({' × '.join(map(str, self.values.shape))})"

    @property
    def may_be_trials(self) -> bool:
        shape = sorted(self.values.shape)
        return len(shape) == 3 and not _NO_SIGNAL.search(" ".join(words(self.path[-1])))


def stacks_in(node: Any, path: tuple[str, ...] = (), scopes: tuple[dict[str, Any], ...] = ()) -> Iterator[Stack]:
    if isinstance(node, dict):
        for key, child in node.items():
            yield from stacks_in(child, (*path, key), (node, *scopes))
    elif is_numeric(node) and np.squeeze(node).ndim > 2 and max(node.shape) >= SHORTEST and node.size:
        yield Stack(path, np.squeeze(node), scopes)
    elif isinstance(node, np.ndarray) and node.dtype == object:
        for number, child in enumerate(node.ravel(order="F"), 1):
            yield from stacks_in(child, (*path[:-1], f"{path[-1]}{{{number}}}"), scopes)


def _stated(stack: Stack, axis: int) -> list[Array]:
    found = (
        value for scope in stack.scopes for key, value in scope.items() if _AXES[axis].fullmatch(" ".join(words(key)))
    )
    return [np.squeeze(value) for value in found if isinstance(value, np.ndarray)]


def _axes(stack: Stack) -> tuple[tuple[int, ...], bool]:
    """Those of samples, channels and trials, and whether the file's own counts and lists settle them."""
    shape = stack.values.shape
    sizes = [
        {each.item() if is_numeric(each) and each.size == 1 else each.size for each in _stated(stack, axis)}
        for axis in range(3)
    ]

    def evidence(order: tuple[int, ...]) -> tuple[int, bool]:
        return sum(shape[at] in stated for at, stated in zip(order, sizes, strict=True)), shape[order[0]] == max(shape)

    orders = [order for order in (*_USUAL, (0, 2, 1), (1, 2, 0), (2, 0, 1)) if shape[order[0]] >= SHORTEST]
    best = [order for order in orders if evidence(order) == max(map(evidence, orders))]
    # Of two ways round, the one with a credible number of channels.
    return next((order for order in best if shape[order[1]] <= 32), best[0]), len(best) == 1


def trials_of_stack(stack: Stack, prefix: str) -> tuple[Trials, str]:
    """A tree for each trial, and a note that says how the axes were taken."""
    order, sure = _axes(stack)
    values = stack.values.transpose(order)
    samples, channels, count = values.shape
    limits.check_trials(count)
    limits.check_size(channels, values.size)
    lists = ([str(name).strip() for name in each.ravel()] for each in _stated(stack, 2) if each.dtype.kind in "OU")
    names = next((each for each in lists if len(set(each)) == len(each) == count and max(map(len, each)) < 60), None)
    parts = [f"{prefix} {name}" for name in names] if names else [f"{prefix}{{{at}}}" for at in range(1, count + 1)]
    times = [each for each in _stated(stack, 0) if is_numeric(each) and each.shape == (samples,)]
    clock = {"time": times[0]} if times else {}
    parent, name = ("", *(re.sub(r"\{\d+\}", "", key) for key in stack.path))[-2:]
    trials = Trials({part: {parent: {**clock, name: values[:, :, at]}} for at, part in enumerate(parts)})
    note = f"{stack.title} was read as {count} recordings of {channels} channels and {samples} samples."
    return trials, note if sure else f"{DOUBT}{note} The file does not say which axis is which."


def _form(node: Any) -> Any:
    """What two trials have in common, whatever their lengths; None where there is no signal."""
    if is_numeric(node) and max(node.shape, default=0) >= SHORTEST and np.squeeze(node).ndim <= 2:
        return node.size // max(node.shape)
    forms = {key: form for key, child in node.items() if (form := _form(child))} if isinstance(node, dict) else {}
    return tuple(sorted(forms.items(), key=lambda item: item[0])) or None


def _names_a_source(key: str) -> bool:
    """A muscle, a side or a sensor is recorded together with the others."""
    said = words(key)
    return bool(names_a_muscle(key) or (side_and_muscle(key)[0] and len(said) == 1) or any(map(_AT_ONCE.search, said)))


def with_keyed_trials(node: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    """Matrices or structs of one form, under keys such as `open` and `closed`, are trials. Vectors are channels."""
    forms = {key: form for key, child in node.items() if (form := _form(child))}
    alike = len(forms) > 1 and all(a == b != 1 for a, b in itertools.pairwise(forms.values()))
    if not alike or any(map(_names_a_source, forms)):
        return {key: with_keyed_trials(each, prefix) if isinstance(each, dict) else each for key, each in node.items()}
    trials = {
        f"{prefix}{key}": with_keyed_trials(node[key], f"{prefix}{key}/") if isinstance(node[key], dict) else node[key]
        for key in forms
    }
    return {**{key: each for key, each in node.items() if key not in forms}, "": Trials(trials)}
