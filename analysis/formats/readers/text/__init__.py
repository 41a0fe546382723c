"""The general reader of delimited text."""

from dataclasses import replace
from pathlib import Path

from analysis.errors import InputError
from analysis.formats.common.columns import Column, recording_of
from analysis.formats.readers.text import dialects
from analysis.formats.readers.text.blocks import Block, read_blocks
from analysis.formats.readers.text.header import columns_of
from analysis.formats.readers.text.remarks import former_blocks, remarks_of
from analysis.model import Recording


def _recording(block: Block, columns: list[Column], part: str) -> Recording:
    recording = recording_of(columns, part=part, remarks=remarks_of(block))
    return replace(recording, notes=(*block.notes, *recording.notes))


def _formerly_named(block: Block) -> list[Column]:
    columns = dialects.adapt(block, columns_of(block))
    return [column if column.former_name is None else replace(column, name=column.former_name) for column in columns]


def recordings_of(blocks: list[Block]) -> list[Recording]:
    if not blocks:
        raise InputError("It holds no table of numbers. Export the samples with one row each and a column per channel.")
    recordings = []
    pieces = [former_blocks(block) for block in blocks]
    count = sum(map(len, pieces))
    parts = (f"block {number}" if count > 1 else "" for number in range(1, count + 1))
    for number, (block, own) in enumerate(zip(blocks, pieces, strict=True), 1):
        columns = dialects.adapt(block, columns_of(block))
        recording = _recording(block, columns, f"block {number}" if len(blocks) > 1 else "")
        named = [(piece, next(parts)) for piece in own]
        if count > len(blocks) or any(column.former_name is not None for column in columns):
            former = tuple(_recording(piece, _formerly_named(piece), part) for piece, part in named)
            recording = replace(recording, formerly=former)
        recordings.append(recording)
    return [dialects.joined_vicon(blocks, recordings)] if all(map(dialects.vicon_kind, blocks)) else recordings


def read(path: Path) -> list[Recording]:
    return recordings_of(read_blocks(path))
