"""The general reader of delimited text."""

from dataclasses import replace
from pathlib import Path

from analysis.errors import InputError
from analysis.formats.common.columns import recording_of
from analysis.formats.readers.text import dialects
from analysis.formats.readers.text.blocks import Block, read_blocks
from analysis.formats.readers.text.header import columns_of
from analysis.model import Recording


def recordings_of(blocks: list[Block]) -> list[Recording]:
    if not blocks:
        raise InputError("It holds no table of numbers. Export the samples with one row each and a column per channel.")
    recordings = []
    for number, block in enumerate(blocks, 1):
        recording = recording_of(
            dialects.adapt(block, columns_of(block)), part=f"block {number}" if len(blocks) > 1 else ""
        )
        recordings.append(replace(recording, notes=(*block.notes, *recording.notes)))
    return [dialects.joined_vicon(blocks, recordings)] if all(map(dialects.vicon_kind, blocks)) else recordings


def read(path: Path) -> list[Recording]:
    return recordings_of(read_blocks(path))
