"""The general reader of delimited text."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path

from analysis.errors import InputError
from analysis.formats.common.columns import Column, recording_of
from analysis.formats.common.decoding import code_page_note, open_text
from analysis.formats.readers.text import dialects, stacked
from analysis.formats.readers.text.blocks import HEAD_LINES, Block, blocks_of_lines, read_blocks
from analysis.formats.readers.text.doubts import doubts_of
from analysis.formats.readers.text.header import columns_of
from analysis.formats.readers.text.logs import rewriter
from analysis.formats.readers.text.long_format import widened
from analysis.formats.readers.text.remarks import former_blocks, remarks_of
from analysis.formats.readers.text.runs import runs_of
from analysis.formats.readers.text.sideways import is_on_its_side, upright
from analysis.model import Recording

_LONG = "The table is in long format, and was divided into a channel for each label."
_FEWEST_ROWS = 16


def _columns(block: Block, *, formerly: bool = False) -> list[Column]:
    return dialects.adapt(block, columns_of(block, formerly=formerly), formerly=formerly)


def _recording(block: Block, columns: list[Column], part: str, *, remarks: bool = True) -> Recording:
    recording = recording_of(columns, part=part, remarks=remarks_of(block) if remarks else ())
    return replace(recording, notes=(*block.notes, *recording.notes, *doubts_of(block, recording)))


def _with_former(recording: Recording, former: Callable[[], list[Recording]]) -> Recording:
    with suppress(InputError):  # what never opened is in no stored study
        return replace(recording, formerly=tuple(old for each in former() for old in each.formerly or [each]))
    return recording


def _divided(block: Block, columns: list[Column], part: str) -> list[Recording]:
    """One recording, or those that stand side by side or one below the other."""

    def each_of(blocks: dict[str, Block]) -> list[Recording]:
        return [each for name, own in blocks.items() for each in _divided(own, _columns(own), f"{part} {name}".strip())]

    if runs := runs_of(columns):
        return [_recording(block, own, f"{part} {name}".strip(), remarks=False) for name, own in runs.items()]
    if labelled := stacked.by_labels(block, columns):
        return each_of(labelled)
    if long := widened(block, columns):
        recording = recording_of(long, part=part)
        return [replace(recording, notes=(*block.notes, _LONG, *recording.notes))]
    try:
        return [_recording(block, columns, part)]
    except InputError:
        if not (stretches := stacked.by_restarts(block, columns)):
            raise
    return each_of(stretches)


def _of_block(block: Block, part: str, pieces: list[tuple[Block, str]]) -> list[Recording]:
    """`pieces` are the blocks that the first readers made of it, with their parts."""
    columns = _columns(block)
    first, *others = _divided(block, columns, part)
    names = [each.name for each in _columns(block, formerly=True)]
    alike = pieces[0][0] is block and pieces[0][1] == part and names == [each.name for each in columns]
    if alike and not others and _LONG not in first.notes:
        return [first]
    first = _with_former(
        first, lambda: [_recording(piece, _columns(piece, formerly=True), name) for piece, name in pieces]
    )
    return [first, *others]


def _without_summaries(recordings: list[Recording]) -> list[Recording]:
    """A few rows beside a long table, such as its mean and its maximum, are no recording."""
    lengths = [max((len(channel.samples) for channel in each.channels), default=0) for each in recordings]
    first, *others = [
        each for each, rows in zip(recordings, lengths, strict=True) if rows >= _FEWEST_ROWS
    ] or recordings
    if not (left := len(recordings) - 1 - len(others)):
        return recordings
    note = f"{left} block(s) of under {_FEWEST_ROWS} rows, such as a summary, were left out."
    first = replace(first, notes=(*first.notes, note), part=first.part if others else "")
    return [_with_former(first, lambda: recordings), *others]


def recordings_of(blocks: list[Block]) -> list[Recording]:
    if not blocks:
        raise InputError(
            "It holds no table of numbers. Export the samples with one row each and a column per channel, or state "
            "its layout."
        )
    pieces = [former_blocks(block) for block in blocks]
    count = sum(map(len, pieces))
    parts = (f"block {number}" if count > 1 else "" for number in range(1, count + 1))
    recordings = [
        each
        for number, (block, own) in enumerate(zip(blocks, pieces, strict=True), 1)
        for each in _of_block(block, f"block {number}" * (len(blocks) > 1), [(piece, next(parts)) for piece in own])
    ]
    if all(map(dialects.vicon_kind, blocks)) and len(recordings) == len(blocks):
        return [dialects.joined_vicon(blocks, recordings)]
    return _without_summaries(recordings)


def recordings_of_lines(lines: list[str]) -> list[Recording]:
    """Empty if the lines hold no table."""
    rewrite = rewriter(lines[:HEAD_LINES]) or rewriter(lines)
    notes: list[str] = []
    if not rewrite or not (blocks := blocks_of_lines(rewrite(lines, notes))):
        return recordings_of(blocks) if (blocks := blocks_of_lines(lines)) else []
    blocks[0].notes += notes
    first, *others = recordings_of(blocks)

    def as_written() -> list[Recording]:
        return recordings_of(blocks_of_lines(lines) or blocks_of_lines([line.replace("\t", " ") for line in lines]))

    return [_with_former(first, as_written), *others]


def read(path: Path, *, sideways: bool = True) -> list[Recording]:
    with open_text(path) as stream:
        head = [line.rstrip("\n") for line in islice(iter(lambda: stream.readline(2**17), ""), HEAD_LINES)]
        if sideways and is_on_its_side(head):
            stream.seek(0)
            if found := recordings_of_lines(upright(stream.read())):
                note = "Its few rows are very long, so each row was read as a column."
                return [replace(each, notes=(*each.notes, note)) for each in found]
        # A log whose messages begin further down falls into many blocks.
        if not (blocks := [] if rewriter(head) else read_blocks(path)) or len(blocks) > 2:
            stream.seek(0)
            lines = stream.read().rstrip("\x00\x1a\n").split("\n")
            if (rewriter(head) or rewriter(lines)) and (found := recordings_of_lines(lines)):
                return [replace(each, notes=(*each.notes, *code_page_note(stream.encoding))) for each in found]
    return recordings_of(blocks)
