"""Proposes a tree's layout. Long arrays are signals, and what lies nearest to each belongs to it."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from analysis.errors import InputError
from analysis.formats.common.clocks import PERIOD_IN_DOUBT, is_time_name
from analysis.formats.common.rates import stated_rate
from analysis.formats.trees import stacks
from analysis.formats.trees.arrays import (
    Leaf,
    is_event,
    is_nameless,
    layout_of,
    leaves,
    with_bare_names,
    with_remoter_rate,
)
from analysis.formats.trees.cells import for_cells, shortened
from analysis.formats.trees.layout import AUTO, NO_RATE, TICKS, ArrayLayout, line_of
from analysis.formats.trees.nodes import ANY_CELL, SHORTEST, Node, Tree, spaced, texts_in
from analysis.formats.trees.parser import NO_SUCH_ARRAY, event_name, likely_axes, rates_in, shape_text
from analysis.formats.trees.trials import trials_in
from analysis.messages import DATA_PAGE, Message, Wording
from analysis.methods.anatomy import names_a_muscle, side_and_muscle
from analysis.model import Reading

NO_ARRAY = Wording(
    "tree.no-array", "It holds no array that is long enough to be a signal. Save each trial as a plain matrix."
)
ONLY_STACKS = Wording(
    "tree.only-stacks", "It holds only {names:list}, whose axes cannot be told apart. Save each trial as a matrix."
)
TOO_SHORT = Wording("tree.too-short", "Too short to be signals, and left out: {names:list}.")
TEXT_COLUMNS = Wording("tree.text-columns", "Columns of text, which were left out: {names:list}.")
OF_NO_TRIAL = Wording("tree.of-no-trial", "Left out, as belonging to no trial: {names:list}.")
OTHER_STACKS = Wording("tree.other-stacks", "Left out, with three or more dimensions: {names:list}.")
STACK = Wording("tree.stack", "{name} was read as {meaning}.")
STACK_IN_DOUBT = Wording(
    "tree.stack-in-doubt",
    "{name} was read as {meaning}. The file does not say which axis is which. If it is {other}, choose that on the "
    "Data page{or_flag}.",
    place=DATA_PAGE,
    flag="--layout {layout}",
    doubt=True,
)
_MOST_LISTED = 8
_FAR_SHORTER = 200  # times than the longest array: a list of settings or of results, and no slower signal
_COMPARED_SAMPLES = 20_000


@dataclass
class Proposal:
    """The arrays in the order of their channels, each with how it is to be read."""

    arrays: dict[Leaf, ArrayLayout] = field(default_factory=dict)
    notes: list[Message] = field(default_factory=list)
    # What the choice in force means, and the other choices with theirs.
    meaning: str = ""
    others: list[tuple[dict[Leaf, ArrayLayout], str]] = field(default_factory=list)

    def note(self, wording: Wording, names: Sequence[str]) -> None:
        if names := list(dict.fromkeys(names)):
            more = [f"and {len(names) - _MOST_LISTED} more"] if len(names) > _MOST_LISTED else []
            self.notes.append(wording(names=[*names[:_MOST_LISTED], *more]))

    def layout(self, tree: Tree) -> tuple[ArrayLayout, ...]:
        return shortened(list(self.arrays.values()), tree)

    def readings(self, tree: Tree) -> tuple[Reading, ...]:
        choices = [(self.arrays, self.meaning), *self.others] if self.others else []
        return tuple(Reading(line_of(shortened(list(each.values()), tree)), meaning) for each, meaning in choices)


def _event_paths(node: Node) -> Iterator[str]:
    for child in node.children if isinstance(node.value, dict) else ():
        if isinstance(child.value, dict):
            yield from _event_paths(child)
        elif is_event(event_name(child), child.value):
            yield child.path


def _text_columns(node: Node, length: int) -> Iterator[str]:
    for child in node.children if isinstance(node.value, dict) else ():
        if isinstance(child.value, np.ndarray) and child.value.size == length > 0 and texts_in(child.value.ravel()[:1]):
            yield child.key
        yield from _text_columns(child, length)


def _add_recording(proposal: Proposal, node: Node, name: str, part: str) -> None:
    found = list(leaves(node, name))
    longest = max((leaf.size("samples") for leaf in found), default=0)
    kept = [leaf for leaf in found if leaf.size("samples") >= longest / _FAR_SHORTER]
    clocks = [leaf for leaf in kept if is_time_name(leaf.name) and spaced(leaf.name) != "x"]
    events = tuple(_event_paths(node))
    for leaf in (leaf for leaf in kept if leaf not in clocks):
        clock = next((clock for clock in clocks if clock.size("samples") == leaf.size("samples")), None)
        time = clock.node.path if clock and clock.size("channels") == 1 else ""
        proposal.arrays[leaf], events = replace(layout_of(leaf), part=part, time=time, events=events), ()
    proposal.note(TOO_SHORT, [leaf.name for leaf in found if leaf not in kept])
    proposal.note(TEXT_COLUMNS, list(_text_columns(node, longest)))


def _signals(tree: Tree) -> list[Leaf]:
    return [leaf for leaf in leaves(tree.root) if not is_time_name(leaf.name)]


def plain_proposal(tree: Tree, trials: dict[Node, str]) -> Proposal:
    """From the arrays of one or two dimensions."""
    proposal = Proposal()
    for node, part in trials.items():
        _add_recording(proposal, node, "column", part)
    if not trials:
        _add_recording(proposal, tree.root, "", "")
        return proposal
    inside = {each for node in trials for each in node.walk()}
    proposal.note(OF_NO_TRIAL, [f"“{leaf.name}”" for leaf in _signals(tree) if leaf.node not in inside])
    return proposal


def chosen_stacks(tree: Tree, candidates: Sequence[Node]) -> list[Node]:
    """The stacks that are the file's recordings, and no by-product of its plain signals: by name, or else by size."""

    def weight(name: str, node: Node) -> tuple[bool, int]:
        return "emg" in name.casefold(), node.value.size

    others = (leaf for leaf in _signals(tree) if leaf.node not in candidates)
    plain = max((weight(f"{leaf.parent} {leaf.name}", leaf.node) for leaf in others), default=(False, 0))
    weights = {node: weight(node.path, node) for node in candidates if stacks.may_be_trials(node)}
    best = max(weights.values(), default=plain)
    return [node for node, own in weights.items() if best > plain and own[0] == best[0]]


def _title(node: Node) -> str:
    return f"“{node.key}” ({shape_text(stacks.shape_of(node))})"


def _meaning(leaf: Leaf) -> str:
    channels = f"{leaf.size('channels')} channel{'' if leaf.size('channels') == 1 else 's'}"
    return f"{leaf.size('recordings')} recordings of {channels} and {leaf.size('samples')} samples"


def _stacked_proposal(tree: Tree, chosen: Sequence[Node]) -> Proposal:
    readings = {node: stacks.stack_readings(node, alone=len(chosen) == 1) for node in chosen}

    def choice(at: int) -> dict[Leaf, ArrayLayout]:
        """Stacks of one file are read the same way round."""
        layouts = {node: own[min(at, len(own) - 1)] for node, own in readings.items()}
        return {stacks.stack_leaf(node, layout.axes): layout for node, layout in layouts.items()}

    proposal = Proposal(choice(0))
    lead = max(range(len(chosen)), key=lambda at: len(readings[chosen[at]]))
    choices = [choice(at) for at in range(len(readings[chosen[lead]]))]
    proposal.meaning = _meaning(list(choices[0])[lead])
    proposal.others = [(each, _meaning(list(each)[lead])) for each in choices[1:]]
    told = [leaf for leaf in proposal.arrays if not proposal.others or leaf.node is not chosen[lead]]
    proposal.notes += [STACK(name=_title(leaf.node), meaning=_meaning(leaf)) for leaf in told[:_MOST_LISTED]]
    proposal.note(OF_NO_TRIAL, [f"“{leaf.name}”" for leaf in _signals(tree) if leaf.node not in chosen])
    return proposal


def _turned_by_its_clock(leaf: Leaf, layout: ArrayLayout) -> ArrayLayout:
    """Sweeps may be more than their samples. A count or a clock that fits only the shorter side shows it."""
    sizes = stacks.stated_sizes(leaf.node, "samples") if len(leaf.axes) == 2 else set()
    shorter = leaf.size("channels")
    if shorter < SHORTEST or shorter not in sizes or leaf.size("samples") in sizes:
        return layout
    return replace(stacks.stack_layout(leaf.node, leaf.axes[::-1], alone=True), part=layout.part, events=layout.events)


def _with_copies(arrays: dict[Leaf, ArrayLayout]) -> dict[Leaf, ArrayLayout]:
    """A column that another array holds too is no second muscle. The one called EMG is the original."""
    owners: dict[tuple[str, int, bytes], Leaf] = {}
    shared = Counter(layout.part for layout in arrays.values())
    result = dict(arrays)
    for leaf in sorted(arrays, key=lambda leaf: ("emg" not in leaf.node.path.casefold(), is_nameless(leaf))):
        layout, roles = arrays[leaf], []
        if (
            shared[layout.part] == 1
            or "recordings" in layout.axes
            or names_a_muscle(leaf.name)
            or side_and_muscle(leaf.name)[0]
        ):
            continue
        for column in np.atleast_2d(leaf.values.T if layout.axes[:1] == ("samples",) else leaf.values):
            some = column[:: len(column) // _COMPARED_SAMPLES + 1].astype(float)
            owner = owners.setdefault((layout.part, len(column), some.tobytes()), leaf)
            varies_both_ways = (np.diff(some) > 0).any() and (np.diff(some) < 0).any()  # unlike a clock
            named_apart = layout.names not in ("", arrays[owner].names)
            roles.append("copy" if owner is not leaf and varies_both_ways and not named_apart else AUTO)
        if "copy" in roles:
            result[leaf] = replace(layout, columns=tuple(roles) if AUTO in roles else ("copy",))
    return result


def _refined(arrays: dict[Leaf, ArrayLayout]) -> dict[Leaf, ArrayLayout]:
    turned = {leaf: _turned_by_its_clock(leaf, layout) for leaf, layout in arrays.items()}
    named = {leaf: with_bare_names(layout, leaf) for leaf, layout in turned.items()}
    return _with_copies({leaf: with_remoter_rate(layout, leaf) for leaf, layout in named.items()})


def _without_unsure_periods(arrays: dict[Leaf, ArrayLayout]) -> dict[Leaf, ArrayLayout]:
    return {
        leaf: replace(each, period="", rate=NO_RATE) if each.period and not each.ticks else each
        for leaf, each in arrays.items()
    }


def _ask_about_period(proposal: Proposal, tree: Tree) -> None:
    """A period with no unit gives no rate until the user says that it is in ms."""
    unsure = next((each.period for each in proposal.arrays.values() if each.period and not each.ticks), "")
    if unsure and not proposal.others:
        node = tree.paths[unsure]
        period = float(rates_in(node.value)[0])
        in_ms = {
            leaf: replace(each, ticks=each.ticks or "ms") if each.period else each
            for leaf, each in proposal.arrays.items()
        }
        proposal.meaning = "a rate that you give"
        proposal.others = [(in_ms, f"“{node.key}” in ms: {1 / (period * TICKS['ms']):.6g} Hz")]
        proposal.notes.append(PERIOD_IN_DOUBT(name=node.key, period=period, rate_hz=1 / (period * TICKS["ms"])))
    proposal.arrays = _without_unsure_periods(proposal.arrays)
    proposal.others = [(_without_unsure_periods(each), meaning) for each, meaning in proposal.others]


def _distinct(trials: dict[Node, str]) -> dict[Node, str]:
    """`a.emg{1}` and `b.emg{1}` need their whole paths."""
    counts = Counter(trials.values())
    return {node: part if counts[part] == 1 else node.path for node, part in trials.items()}


def proposal_for(tree: Tree) -> Proposal:
    deep = stacks.stacks_in(tree)
    candidates = [*deep, *filter(stacks.sweeps_of_one_channel, tree.root.walk())]
    chosen = chosen_stacks(tree, candidates) if candidates else []
    proposal = _stacked_proposal(tree, chosen) if chosen else plain_proposal(tree, _distinct(trials_in(tree)))
    others = [_title(node) for node in deep if node not in chosen]
    if not proposal.arrays:
        raise InputError(ONLY_STACKS(names=others[:4]) if others else NO_ARRAY())
    proposal.note(OTHER_STACKS, others)
    proposal.arrays = _refined(proposal.arrays)
    proposal.others = [(_refined(each), meaning) for each, meaning in proposal.others]
    axes_in_doubt = bool(proposal.others)
    _ask_about_period(proposal, tree)
    if axes_in_doubt:
        first, other, *_ = proposal.readings(tree)
        name = _title(max(chosen, key=lambda node: len(stacks.stack_readings(node, alone=True))))
        proposal.notes.append(
            STACK_IN_DOUBT(name=name, meaning=first.meaning, other=other.meaning, layout=f'"{other.layout}"')
        )
    return proposal


def proposal_for_array(chosen: ArrayLayout, tree: Tree) -> ArrayLayout:
    """For an array, and perhaps its axes, that the user chose."""
    if not tree.arrays:
        raise InputError(NO_ARRAY())
    if (array := chosen.array or next(iter(tree.arrays))) not in tree.arrays:
        raise InputError(NO_SUCH_ARRAY(path=array[:60], arrays=list(tree.arrays)[:12]))
    node = tree.arrays[array][0]
    shape = stacks.shape_of(node)
    leaf = stacks.stack_leaf(node, chosen.axes if len(chosen.axes) == len(shape) else likely_axes(shape))
    layout = with_remoter_rate(with_bare_names(stacks.stack_layout(node, leaf.axes, alone=True), leaf), leaf)
    layout = _without_unsure_periods({leaf: layout})[leaf]
    if ANY_CELL in array:
        return for_cells(layout, array)
    return layout if "recordings" in leaf.axes else replace(layout, part="")


def completed(layout: ArrayLayout, tree: Tree) -> ArrayLayout:
    """A stated layout may leave out the array, which is then the largest, and a rate that the file states."""
    if not tree.arrays:
        raise InputError(NO_ARRAY())
    layout = replace(layout, array=layout.array or next(iter(tree.arrays)))
    if layout.rate or layout.period or layout.time:
        return layout
    numbers = {path: rates_in(node.value) for path, node in tree.paths.items() if np.size(node.value) == 1}
    rate = stated_rate(
        [f"{re.split('[./]', path)[-1]} = {each[0]:.10g}" for path, each in numbers.items() if each.size]
    )
    if rate > 0:
        return replace(layout, rate=f"{rate:.10g}")
    own = next((each for each in leaves(tree.root) if each.node.path == layout.array), None)
    remoter = with_remoter_rate(replace(layout, rate=NO_RATE), own) if own else layout
    return layout if remoter.period and not remoter.ticks else remoter
