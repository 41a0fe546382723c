"""Proposes what belongs to one array: the nearest rate, names and unit around it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from analysis.formats.common.events import meaning
from analysis.formats.common.rates import OTHER_RATES
from analysis.formats.trees.layout import AUTO, NO_RATE, ArrayLayout
from analysis.formats.trees.nodes import Node, is_long, is_numeric, spaced, texts_in
from analysis.formats.trees.parser import likely_axes, rates_in
from analysis.methods.anatomy import words
from analysis.model import Array

_SURE_RATE = re.compile(r"(\w+ )?(fs|sr|srate|sfreq|f s|s f|fsamp|fsample|samp\w* ?(rate|freq\w*))( \w+)?")
_RATE = re.compile(_SURE_RATE.pattern + r"|((emg|eeg|analog|data) )?(freq|frequency|rate|hz)( (emg|eeg|hz))?")
_PERIOD = re.compile(
    r"((emg|eeg) )?(ts|t s|dt|d t|delta ?t|time ?step|samp\w* ?(time|period|interval))( (emg|eeg))?"
    r"( in)?( (?P<unit>s|ms|us)(ec)?)?"
)
NAMES = re.compile(
    r"(\w+ )?(labels?|channels?|chans?|muscles?|titles?|(channel|chan|ch|muscle|column) ?(names?|labels?))"
)
_BARE_NAMES = re.compile(r"((col|var|variable|signal|emg|data) ?)?names|columns")
_UNITS = re.compile(r"((?!time|isi|x )\w+ )?units?")
_HEADER = re.compile(r"hdr|header|info|meta|metadata|params?|parameters|settings|config")
_SOURCES = {"eeg", "emg", "force", "acc", "marker"}
_PLAIN = {"data", "signal", "signals", "samples", "values", "raw", "channel data", "x", "y"}
_LONGEST_PERIOD_S = 0.05  # a longer one with no unit may as well be in ms, or be the length of the recording


@dataclass(frozen=True, eq=False)
class Leaf:
    """An array, and what its channels are called after."""

    node: Node
    name: str
    parent: str
    axes: tuple[str, ...]

    @property
    def values(self) -> Array:
        return np.squeeze(self.node.value)

    def size(self, axis: str) -> int:
        return int(np.prod([size for size, own in zip(self.values.shape, self.axes, strict=True) if own == axis]))


def is_nameless(leaf: Leaf) -> bool:
    """Its name, such as `X` or `data`, says nothing of what it holds."""
    return len(leaf.name) == 1 or spaced(leaf.name) in _PLAIN


def is_event(name: str, value: object) -> bool:
    """Rising times, or a flag at each sample. `TA_on` may just as well be a signal."""
    if not meaning(name) or _RATE.fullmatch(spaced(name)) or not is_numeric(values := np.asarray(value)):
        return False
    values = values[np.isfinite(values)].astype(float)
    return bool((np.diff(values) > 0).all() or np.isin(values, (0, 1)).all())


def leaves(node: Node, name: str = "", parent: str = "") -> Iterator[Leaf]:
    """The vectors and matrices under a node that may be signals or clocks."""
    if isinstance(node.value, dict):
        for child in node.children:
            yield from leaves(child, child.key, name)
    elif is_long(node.value) and (shape := np.squeeze(node.value).shape) and len(shape) <= 2:
        if not is_event(name, node.value) and not _RATE.fullmatch(spaced(name)):
            yield Leaf(node, name, parent, likely_axes(shape))
    else:
        for child in node.children:
            yield from leaves(child, f"{name} {child.path.rpartition('{')[2][:-1]}", parent)


def _nearest(leaf: Leaf, pattern: re.Pattern[str], *, in_headers: bool = False) -> Iterator[Node]:
    """Matching entries, nearest first; `eegChannels` goes with `eegData` and not with `emgData`."""
    own = set(words(leaf.name)) | set(words(leaf.parent))
    for fields in leaf.node.neighbours:
        if in_headers:
            fields = [each for field in fields if _HEADER.fullmatch(spaced(field.key)) for each in field.walk()]
        matches = [each for each in fields if pattern.fullmatch(spaced(each.key)) and not isinstance(each.value, dict)]
        for match in sorted(matches, key=lambda match: -len(own & set(words(match.key)))):
            if not (_SOURCES & set(words(match.key))) - own or own <= _PLAIN:
                yield match


def _rate(leaf: Leaf, *, in_headers: bool = False) -> str:
    for node in (*_nearest(leaf, _SURE_RATE, in_headers=in_headers), *_nearest(leaf, _RATE, in_headers=in_headers)):
        of_another = OTHER_RATES.search(node.key) and not set(words(node.key)) & set(words(leaf.name))
        if rates_in(node.value).size in (1, leaf.size("channels")) and not of_another:
            return node.path
    return ""


def layout_of(leaf: Leaf) -> ArrayLayout:
    count = leaf.size("channels")
    lists = ((node.path, len(texts_in(node.value))) for node in _nearest(leaf, NAMES))
    names = next((path for path, size in lists if size and size in (count, count - 1)), "")
    units = next(_nearest(leaf, _UNITS), None)
    sensor = next((str(node.value).casefold() for node in _nearest(leaf, re.compile("sensor"))), "")
    return ArrayLayout(
        leaf.node.path,
        leaf.axes if len(leaf.axes) > 1 else (),
        name=leaf.parent if spaced(leaf.name) in _PLAIN and "emg" in leaf.parent.casefold() else leaf.name or "column",
        names=names,
        units=units.path if units and len(texts_in(units.value)) in (1, count) else "",
        kind=next((kind for kind in ("emg", "eeg") if kind == sensor or (kind in words(leaf.name) and names)), ""),
        rate=_rate(leaf) or NO_RATE,
        columns=(AUTO,),
    )


def with_bare_names(layout: ArrayLayout, leaf: Leaf) -> ArrayLayout:
    """A list that is just called `names` is the channels' if it has one for each, and no trials could be meant."""
    count = leaf.size("channels")
    if layout.names or "recordings" in layout.axes or (count == 1 and not is_nameless(leaf)):
        return layout
    fitting = (node.path for node in _nearest(leaf, _BARE_NAMES) if len(texts_in(node.value)) == count)
    return replace(layout, names=next(fitting, ""))


def with_remoter_rate(layout: ArrayLayout, leaf: Leaf) -> ArrayLayout:
    """Where no rate or clock lies beside the array: a rate in a header, or the time between samples.

    A period whose unit is in doubt comes without `ticks`, and is not to be used unasked.
    """
    if layout.rate != NO_RATE or layout.time:
        return layout
    if rate := _rate(leaf, in_headers=True):
        return replace(layout, rate=rate)
    for node in (*_nearest(leaf, _PERIOD), *_nearest(leaf, _PERIOD, in_headers=True)):
        if (period := rates_in(node.value)).size == 1 and period[0] > 0:
            stated = "ms" if node.path.endswith("hdr.graph.sample_time") else ""  # BIOPAC's
            unit = (
                stated or _PERIOD.sub(r"\g<unit>", spaced(node.key)) or ("s" if period[0] <= _LONGEST_PERIOD_S else "")
            )
            return replace(layout, rate="", period=node.path, ticks=unit)
    return layout
