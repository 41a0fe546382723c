"""What an edit of the study table does to names: which level takes whose place, and what old links now mean."""

from collections.abc import Mapping, Sequence

from analysis.study.entries import Entry, recording_names
from analysis.study.labels.level_order import Orders, natural_order, proposed_orders

Aliases = dict[str, dict[str, str]]


def _pairs(before: Sequence[Entry], after: Sequence[Entry]) -> list[tuple[Entry, Entry]]:
    earlier = {(entry.file, entry.own_part): entry for entry in before}
    return [(old, entry) for entry in after if (old := earlier.get((entry.file, entry.own_part)))]


def _renamed_channels(old: Entry, new: Entry) -> dict[str, str]:
    before, after = (
        {own.get("id", channel): entry.name_of(channel) for channel, own in entry.channels.items()}
        for entry in (old, new)
    )
    names = ((before.get(identity, identity), after.get(identity, identity)) for identity in before | after)
    return {first: second for first, second in names if first != second}


def _levels(entries: Sequence[Entry], factor: str) -> set[str]:
    return {entry.labels.get(factor, "") for entry in entries}


def _heirs(before: Sequence[Entry], after: Sequence[Entry], factor: str) -> dict[str, list[str]]:
    """For each level, the new ones whose recordings all came from it."""
    known, parents = _levels(before, factor), dict[str, set[str]]()
    for old, new in _pairs(before, after):
        if (level := new.labels.get(factor)) and level not in known:
            parents.setdefault(level, set()).add(old.labels.get(factor, ""))
    heirs: dict[str, list[str]] = {}
    for level, own in parents.items():
        if len(own) == 1:
            heirs.setdefault(own.pop(), []).append(level)
    return heirs


def orders_after(orders: Mapping[str, Sequence[str]], before: Sequence[Entry], after: Sequence[Entry]) -> Orders:
    """A renamed level keeps its place, and so its colour and the signs of its differences."""
    if not orders:  # the study goes by the order of its rows
        return {}
    kept = {}
    for factor, order in orders.items():
        heirs, present = _heirs(before, after, factor), _levels(after, factor)
        placed = [each for level in order for each in natural_order([level, *heirs.get(level, ())]) if each in present]
        was_divided = any(level in present or len(own) > 1 for level, own in heirs.items())
        kept[factor] = natural_order(placed) if was_divided and natural_order(order) == list(order) else placed
    return proposed_orders((entry.labels for entry in after), kept)


def table_renames(before: Sequence[Entry], after: Sequence[Entry]) -> Aliases:
    """By "channel", "recording" or a factor, the new name of each that was changed."""
    renames: Aliases = {}
    pairs = _pairs(before, after)
    for factor in dict.fromkeys(factor for entry in before for factor in entry.labels):
        present = _levels(after, factor)
        for old, new in pairs:
            if (level := old.labels.get(factor)) and level not in present and new.labels.get(factor):
                renames.setdefault(factor, {})[level] = new.labels[factor]
    for old, new in pairs:
        if channels := _renamed_channels(old, new):
            renames.setdefault("channel", {}).update(channels)
    old_names, new_names = (
        dict(zip([e.title for e in own], recording_names(own), strict=True)) for own in (before, after)
    )
    for old, new in pairs:
        if old_names[old.title] != new_names[new.title]:
            renames.setdefault("recording", {})[old_names[old.title]] = new_names[new.title]
    return renames


def with_renames(aliases: Aliases, renames: Aliases) -> Aliases:
    """Every earlier name leads straight to the latest."""
    result = dict(aliases)
    for kind, own in renames.items():
        joined = {old: own.get(new, new) for old, new in aliases.get(kind, {}).items()} | own
        result[kind] = {old: new for old, new in joined.items() if old != new}
    return result
