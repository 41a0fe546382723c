"""Proposes a layout for each block of each sheet."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from analysis.errors import InputError
from analysis.formats.common import limits
from analysis.formats.common.placing import CLOCKS
from analysis.formats.tables import messages
from analysis.formats.tables.blocks import Block, block_at
from analysis.formats.tables.guess.headings import with_headings
from analysis.formats.tables.guess.notation import thousands_in, with_axes, with_start
from analysis.formats.tables.guess.roles import with_columns
from analysis.formats.tables.layout import AT_TEXT, UNSAID, Layout
from analysis.formats.tables.parser import repeats, sheet_title, whole_piece
from analysis.formats.tables.text import Text
from analysis.formats.tables.wrappers import HEAD_LINES, likely_wrapper
from analysis.messages import Message
from analysis.methods.anatomy import names_a_muscle, words

_LINES = ("devices", "names", "shift", "units", "rates", "numbers", "end")  # these hold only for their own block
PLACES = frozenset({"separator", "columns", *_LINES})  # these count in the file as it is, unless a wrapper is said
_UNLIKE_THOUSANDS = re.compile(r"(?<![^\t])[-+]?(0,\d+|\d+,(\d\d?|\d{4,}))(?=\t)")
_SHEET_KINDS = {
    "force": r"(grip )?(forces?|torques?|moments?|dynamometer|load ?cell|kraft|fuerza)( (n|nm|kg|data))?",
    "other": r"(angles?|gonio\w*|acc|accel\w*|gyro\w*|imu|kinematics?|ecg|triggers?)( data)?",
}


@dataclass
class Proposal:
    """For one text file or sheet. The `said` of its layouts is still what the user said."""

    source: Text
    layouts: list[Layout] = field(default_factory=list)
    blocks: list[Block] = field(default_factory=list)
    notes: list[Message] = field(default_factory=list)


def _unsaid(said: Layout, keys: Sequence[str]) -> Layout:
    return replace(said, said=said.said.difference(keys), **{key: getattr(UNSAID, key) for key in keys})


def located(source: Text, said: Sequence[Layout]) -> Iterator[tuple[Block, Layout]]:
    """Each block, with its notation and its first line of numbers."""
    start, count = 0, 0
    while True:
        own = said[count] if count < len(said) else _unsaid(said[-1], _LINES)
        text = source.plain(own)
        lines = text.lines[start : start + own.numbers + HEAD_LINES] if start else text.head
        if not start and own.numbers > 1:
            lines = text.first(max(len(lines), own.numbers + HEAD_LINES))
        if not (layout := own if own.is_complete else with_start(lines, own.guessing(end=AT_TEXT))):
            return
        block = block_at(source.plain(layout), start, layout)
        yield block, layout
        limits.check_trials(count := count + 1)
        if block.end is None or (layout.end != AT_TEXT and count >= len(said)):
            return
        start = block.end


def _unwrapped(source: Text, said: Sequence[Layout]) -> list[tuple[Block, Layout]]:
    """A log whose messages begin further down falls into many blocks, or none."""

    def under(wrapper: str) -> list[tuple[Block, Layout]]:
        return list(located(source, [each.guessing(wrapper=wrapper) for each in said]))

    if "wrapper" in said[0].said or said[0].turned:
        return under("none")
    if (wrapper := likely_wrapper(source.head[:HEAD_LINES])) != "none":
        return under(wrapper) or under("none")
    if 0 < len(found := under("none")) <= 2 or (wrapper := likely_wrapper(source.lines)) == "none":
        return found
    return under(wrapper) or found


def _has_pasted_commas(source: Text) -> bool:
    """Whether a sheet has numbers with decimal commas, as text, beside real ones."""
    sample = "".join(source.lines[-300:] + source.lines[:300])
    return bool(_UNLIKE_THOUSANDS.search(sample) and re.search(r"(?<![^\t])-?\d+\.\d+\t", sample))


def _may_be_thousands(source: Text, block: Block, layout: Layout) -> bool:
    if layout.decimal != "comma" or "decimal" in layout.said:
        return False
    if thousands_in(source.plain(layout).head, layout) is not None:
        return False
    return not any(((abs(values) < 1) & (values != 0)).any() for values in block.numbers.values())


def with_notation_of_sheet(source: Text, said: Layout) -> Layout:
    pasted = source.sheet and "decimal" not in said.said and _has_pasted_commas(source)
    return said.saying(decimal="comma") if pasted else said


def proposal_for(source: Text, said: Sequence[Layout]) -> Proposal:
    """It has no layouts if the text holds no table."""
    said = [with_notation_of_sheet(source, each) for each in said]
    if not said[0].is_complete and said[0].wrapper == "none":
        said[0] = with_axes(source.head, said[0])
    proposal = Proposal(source)
    for block, layout in _unwrapped(source, said):
        if len(proposal.blocks) >= len(said) and block.shape.width != proposal.blocks[len(said) - 1].shape.width:
            layout = _unsaid(layout, ["columns", "slower"])
        if not layout.is_complete:
            layout = with_columns(block, with_headings(block, layout), proposal.notes)
        proposal.layouts.append(layout)
        proposal.blocks.append(block)
    if proposal.blocks and _may_be_thousands(source, proposal.blocks[0], proposal.layouts[0]):
        proposal.notes.append(messages.THOUSANDS())
    if said[0].turned and "axes" not in said[0].said:
        proposal.notes.append(messages.TURNED())
    return proposal


def _for_any_count(proposal: Proposal) -> list[Layout]:
    """One layout for the last blocks if they are alike, so that it also suits files with more or fewer of them."""
    layouts = list(proposal.layouts)
    while len(layouts) > 1 and layouts[-1] == layouts[-2]:
        before = proposal.blocks[len(layouts) - 2]
        if before.end is None or not repeats(proposal.source.plain(layouts[-1]), before.end, layouts[-1], before):
            break
        layouts.pop()
    return [replace(layout, sheet=0) for layout in layouts]


def _sheet_kind(proposal: Proposal) -> str:
    title = " ".join(words(sheet_title(proposal.source)))
    if kind := next((kind for kind, pattern in _SHEET_KINDS.items() if re.fullmatch(pattern, title)), ""):
        return kind
    return "emg" if names_a_muscle(title) and not re.search(r"\d|curl|rest|mvc|hold|trial|kg", title) else ""


def _recorded_together(proposals: list[Proposal], kinds: list[str]) -> list[Proposal]:
    """A sheet of forces or angles belongs to the others. So do sheets of one muscle each, if all are as long."""
    muscles = [each for each, kind in zip(proposals, kinds, strict=True) if kind not in _SHEET_KINDS]
    others = [each for each, kind in zip(proposals, kinds, strict=True) if kind in _SHEET_KINDS]
    if not muscles or any(len(each.blocks) > 1 or each.layouts[0].split != "none" for each in proposals):
        return []
    if len({each.blocks[0].rows for each in proposals}) > 1:
        timed = all(set(each.layouts[0].columns) & set(CLOCKS) for each in proposals)
        return others if timed and len(muscles) == 1 else []
    single = (len(whole_piece(each.blocks[0], each.layouts[0]).signals) == 1 for each in muscles)
    return proposals if len(muscles) > 1 and "" not in kinds and all(single) else others


def _join_sheets(proposals: list[Proposal]) -> None:
    kinds = list(map(_sheet_kind, proposals))
    for proposal, kind in zip(proposals, kinds, strict=True):
        if kind in _SHEET_KINDS:
            layout, filled = proposal.layouts[0], whole_piece(proposal.blocks[0], proposal.layouts[0]).signals
            roles = [
                kind if at in [each.place for each in filled] else layout.role(at)
                for at in range(proposal.blocks[0].shape.width)
            ]
            proposal.layouts[0] = layout.guessing(columns=tuple(roles))
    joined = [each for each in _recorded_together(proposals, kinds) if "gives" not in each.layouts[0].said]
    for proposal in joined:
        proposal.layouts[0] = proposal.layouts[0].guessing(gives="channels")
        proposal.notes.append(messages.SHEETS_JOINED(sheets=[f"“{each.source.name}”" for each in joined]))


def _of_each_sheet(sources: Sequence[Text], said: Sequence[Layout]) -> Iterator[Proposal]:
    for source in sources:
        own = [each for each in said if each.sheet == source.sheet] or [each for each in said if not each.sheet]
        if own and any(map(str.strip, source.head)):
            yield proposal_for(source, own)


def propose(sources: Sequence[Text], said: Sequence[Layout]) -> tuple[list[Layout], list[Message]]:
    """The layouts of all blocks and sheets, and what the user should know about how they were found."""
    looked_at = list(_of_each_sheet(sources, said))
    if not (proposals := [each for each in looked_at if each.layouts]):
        raise InputError(messages.NO_SHEET_TABLE() if sources[0].sheet else messages.NO_TABLE())
    if len(proposals) > 1:
        _join_sheets(proposals)
    notes = list(dict.fromkeys(note for each in proposals for note in each.notes))
    found = {each.source.sheet: _for_any_count(each) for each in proposals}
    first = found[proposals[0].source.sheet]
    # One layout serves all sheets if they are alike. A sheet of notes is passed over, unless a layout was said for it.
    for_all = not any(each.sheet for each in said) and (len(proposals) == len(looked_at) or said[0].said & PLACES)
    if for_all and all(own == first for own in found.values()):
        return first, notes
    return [replace(layout, sheet=sheet) for sheet, own in found.items() for layout in own], notes
