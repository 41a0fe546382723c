"""A tree's recordings, by the layout that the user stated or else by the one that is proposed."""

from dataclasses import replace

from analysis.formats.trees.dialects import unpacked, with_numbers_as_arrays, without_pandas
from analysis.formats.trees.guesser import completed, proposal_for
from analysis.formats.trees.layout import parse_line
from analysis.formats.trees.nodes import Tree
from analysis.formats.trees.parser import parsed
from analysis.model import Recording


def plain(tree: Tree) -> Tree:
    """With what particular programs pack in their own ways laid out like any other tree."""
    return without_pandas(unpacked(replace(tree, values=with_numbers_as_arrays(tree.values))))


def recordings_of(tree: Tree, layout: str = "") -> list[Recording]:
    tree = plain(tree)
    if layout:
        return parsed(tree, [completed(each, tree) for each in parse_line(layout)])
    proposal = proposal_for(tree)
    notes, readings = tuple(dict.fromkeys(proposal.notes)), proposal.readings(tree)
    return [
        replace(each, notes=(*each.notes, *notes), readings=readings) for each in parsed(tree, proposal.layout(tree))
    ]
