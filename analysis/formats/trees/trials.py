"""Finds the trials that a tree keeps in cells, or under keys of their own."""

import itertools
import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from analysis.formats.trees.arrays import NAMES, leaves
from analysis.formats.trees.nodes import SHORTEST, Node, Tree, is_long, is_numeric, spaced
from analysis.methods.anatomy import names_a_muscle, side_and_muscle, words

_NUMBERED = re.compile(r"(trial|rep|run|take|session|subject|subj|sub|s|p)_?(\d+)", re.IGNORECASE)
_AT_ONCE = re.compile(
    r"emg|eeg|ecg|imu|^(acc|gyr|mag|quat|orient|euler|force|moment|marker|time|raw|filt|env|rms|rect)\w*|"
    r"^(ch|chan|channel|sensor|device|electrode|board|myo|[a-z])$"
)


def names_a_source(key: str) -> bool:
    """A muscle, a side or a sensor is recorded together with the others."""
    said = words(key)
    return bool(names_a_muscle(key) or (side_and_muscle(key)[0] and len(said) == 1) or any(map(_AT_ONCE.search, said)))


def _form(value: Any) -> Any:
    """What two trials have in common, whatever their lengths; None where there is no signal."""
    if is_long(value) and np.squeeze(value).ndim <= 2:
        return value.size // max(value.shape)
    forms = {key: form for key, child in value.items() if (form := _form(child))} if isinstance(value, dict) else {}
    return tuple(sorted(forms.items(), key=lambda item: item[0])) or None


def _keyed(fields: Sequence[Node], prefix: str = "") -> Iterator[tuple[Node, str]]:
    """Matrices or structs of one form, under keys such as `open` and `closed`, are trials. Vectors are channels."""
    forms = {node: form for node in fields if (form := _form(node.value))}
    alike = len(forms) > 1 and all(a == b != 1 for a, b in itertools.pairwise(forms.values()))
    are_trials = alike and not any(names_a_source(node.key) for node in forms)
    for node in forms:
        if are_trials:
            yield node, f"{prefix}{node.key}"
        yield from _keyed(node.children, f"{prefix}{node.key}/" if are_trials else prefix)


def _is_trial(cell: Node) -> bool:
    """A matrix or a struct in a cell is a trial of its own; a vector is one channel of a shared trial."""
    if not isinstance(cell.value, dict):
        in_a_grid = "," in cell.place and is_numeric(cell.value) and cell.value.size >= SHORTEST
        return in_a_grid or (is_long(cell.value) and np.squeeze(cell.value).ndim == 2)
    found = list(leaves(cell))
    named = any(NAMES.fullmatch(spaced(key)) for key in cell.value)
    return len(found) > 1 or any(leaf.size("channels") > 1 for leaf in found) or bool(found and not named)


def _numbered(fields: Sequence[Node]) -> dict[Node, str]:
    """`trial1`, `trial2`, … were recorded one after the other, not at once."""
    numbers = {
        node: int(match[2])
        for node in fields
        if isinstance(node.value, dict) and (match := _NUMBERED.fullmatch(node.key))
    }
    ranked = enumerate(sorted(numbers, key=numbers.__getitem__), 1)
    return {node: f"trial{{{rank}}}" for rank, node in ranked if len(numbers) > 1 and _is_trial(node)}


def _within(node: Node, name: str, keyed: dict[Node, str]) -> Iterator[tuple[Node, str]]:
    for child in node.children:
        own = f"{name}{{{child.place}}}" if child.place else child.key
        if child in keyed:
            yield from list(_within(child, own, keyed)) or [(child, keyed[child])]
        elif child.place and _is_trial(child):
            yield child, own
        else:
            yield from _within(child, own, keyed)


def trials_in(tree: Tree) -> dict[Node, str]:
    """Each with the name of its part. Empty if the tree is one recording."""
    fields = tree.root.children
    keyed = dict(_keyed([node for node in fields if node.key in tree.may_be_trials]))
    numbered = _numbered([node for node in fields if node not in keyed])
    inside = {each for node in numbered for each in node.walk()}
    return {node: part for node, part in _within(tree.root, "", keyed) if node not in inside} | numbered
