"""A C3D file's header and parameters, in the number formats of Intel, DEC and MIPS processors (c3d.org)."""

import math
from dataclasses import dataclass, field
from typing import IO

import numpy as np

from analysis.formats.common.header_text import header_text
from analysis.model import Array

BLOCK = 512
_DEC, _MIPS = 85, 86
_TEXT, _BYTE, _INTEGER, _FLOAT = -1, 1, 2, 4


@dataclass
class Parameters:
    """Values go by `GROUP:NAME`, and are flat, in the order in which they are stored."""

    header: bytes
    processor: int
    entries: dict[str, tuple[int, tuple[int, ...], bytes]] = field(default_factory=dict)

    def integers(self, raw: bytes) -> Array:
        return np.frombuffer(raw, ">i2" if self.processor == _MIPS else "<i2")

    def floats(self, raw: bytes) -> Array:
        if self.processor == _DEC:  # its halves are swapped, and it reads four times too large
            return np.frombuffer(raw, "<u2").reshape(-1, 2)[:, ::-1].copy().view("<f4").ravel() / 4
        return np.frombuffer(raw, ">f4" if self.processor == _MIPS else "<f4")

    def word(self, number: int) -> int:
        """Of the header, counted from 1 as the specification does."""
        return int(self.integers(self.header[2 * number - 2 : 2 * number])[0]) % 2**16

    def real(self, number: int) -> float:
        """The float that starts at that word of the header."""
        return float(self.floats(self.header[2 * number - 2 : 2 * number + 2])[0])

    def _lists(self, name: str) -> list[tuple[int, tuple[int, ...], bytes]]:
        """Past 255 entries a list continues in NAME2."""
        return [self.entries[key] for key in (name, *(f"{name}{at}" for at in range(2, 10))) if key in self.entries]

    def shape(self, name: str) -> tuple[int, ...]:
        return self.entries[name][1] if name in self.entries else ()

    def numbers(self, name: str, *, unsigned: bool = False) -> Array:
        pieces = [np.empty(0)]
        for kind, _, raw in self._lists(name):
            if kind == _FLOAT:
                pieces.append(self.floats(raw))
            elif kind == _INTEGER:
                pieces.append(self.integers(raw).astype(int) % 2**16 if unsigned else self.integers(raw))
            elif kind == _BYTE:
                pieces.append(np.frombuffer(raw, np.uint8))
        return np.concatenate(pieces)

    def number(self, name: str, default: float = 0) -> float:
        """A count, a rate or a scale. No count is negative, so its 16 bits are unsigned."""
        return float(next(iter(self.numbers(name, unsigned=True)), default))

    def texts(self, name: str, count: int = 0) -> list[str]:
        """With empty ones added up to `count`."""
        found = []
        for kind, shape, raw in self._lists(name):
            if kind == _TEXT and raw:
                width = shape[0] if shape else 1
                found += [header_text(raw[at : at + width]) for at in range(0, len(raw), width)]
        return found + [""] * (count - len(found))


def read_parameters(stream: IO[bytes]) -> Parameters:
    """The SUBJECTS group is among them, but nothing asks for it."""
    header = stream.read(BLOCK)
    stream.seek((header[0] - 1) * BLOCK)
    section = stream.read(2**20)  # writers misstate its length; its own chain of links ends it
    if len(header) < BLOCK or header[1] != 0x50:
        raise ValueError("No C3D header")
    found = Parameters(header, section[3])
    if found.word(9) > header[0]:
        section = section[: (found.word(9) - header[0]) * BLOCK]
    groups: dict[int, str] = {}
    members = []
    at = 4
    while at + 4 < len(section) and section[at] and section[at + 1]:
        length, group = (int(each) for each in np.frombuffer(section, np.int8, 2, at))
        link = at + 2 + abs(length)  # a negative length only marks it as locked
        if link + 4 > len(section):
            break
        name = section[at + 2 : link].decode("latin-1").strip().upper()
        if group < 0:
            groups[-group] = name
        else:
            kind, start = int.from_bytes(section[link + 2 : link + 3], signed=True), link + 4 + section[link + 3]
            shape = tuple(section[link + 4 : start])
            size = abs(kind) * math.prod(shape)
            if start + size <= len(section):
                members.append((group, name, (kind, shape, section[start : start + size])))
        step = int(found.integers(section[link : link + 2])[0]) % 2**16
        at = link + step if step else len(section)
    found.entries = {f"{groups.get(group)}:{name}": value for group, name, value in members}
    return found
