"""A tree's recordings, by the layout that the user stated or else by the one that is proposed."""

from collections.abc import Sequence
from dataclasses import replace

from analysis.formats.common.clocks import NO_TIME_UNIT
from analysis.formats.trees.dialects import unpacked, with_numbers_as_arrays, without_pandas
from analysis.formats.trees.guesser import completed, proposal_for
from analysis.formats.trees.layout import TICKS, ArrayLayout, line_of, parse_line
from analysis.formats.trees.nodes import Tree
from analysis.formats.trees.parser import parsed
from analysis.messages import as_message
from analysis.model import Reading, Recording


def plain(tree: Tree) -> Tree:
    """With what particular programs pack in their own ways laid out like any other tree."""
    return without_pandas(unpacked(replace(tree, values=with_numbers_as_arrays(tree.values))))


def _units_of_time(recording: Recording, layout: Sequence[ArrayLayout]) -> tuple[Reading, ...]:
    """The readings of a clock that has no unit, and so gave no rate."""
    note = next((each for each in map(as_message, recording.notes) if each.is_a(NO_TIME_UNIT)), None)
    if note is None:
        return ()
    readings = [Reading(recording.layout, "a rate that you give")]
    for unit, called in (("ms", "ms"), ("s", "seconds") if note.values["other"] == "seconds" else ("us", "µs")):
        line = line_of([each if each.period else replace(each, ticks=unit) for each in layout])
        readings.append(Reading(line, f"time in {called}: {1 / (note.values['step'] * TICKS[unit]):.6g} Hz"))
    return tuple(readings)


def recordings_of(tree: Tree, layout: str = "") -> list[Recording]:
    tree = plain(tree)
    if layout:
        return parsed(tree, [completed(each, tree) for each in parse_line(layout)])
    proposal = proposal_for(tree)
    proposed = proposal.layout(tree)
    found, notes = parsed(tree, proposed), tuple(dict.fromkeys(proposal.notes))
    readings = proposal.readings(tree) or _units_of_time(found[0], proposed)
    return [replace(each, notes=(*each.notes, *notes), readings=readings) for each in found]
