"""Splits the names of files into parts, and labels recordings by what the user says each part means."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import PurePosixPath

from analysis.study.labels.vocabulary import AMOUNT, QUANTITIES

_WORD = re.compile(rf"[^\s/_.,-]*?(?:{AMOUNT.pattern})[^\s/_.,-]*|\d+[.,]\d+[^\W\d_]*(?![^\s/_-])|[^\s/_.,-]+")
_PIECE = re.compile(rf"{AMOUNT.pattern}|−?\d+(?:[.,]\d+)?|[A-Z]+(?![^\W\dA-Z_])|[A-Z]?[^\W\dA-Z_]+|[^\w\s()]+")
# A hyphen is a sign only where something else parts the words. After a space, it may still be a dash.
_MINUS = re.compile(rf"(?<![^_/])-(?=\d)|(?<= )-(?=[\d.,]+ ?(?:{QUANTITIES['angle']}))")
CODE_END = "\0"  # no name holds it
_CODED = re.compile(r"(?<![^\W_])(\d+)([A-Z])([a-z]{3,})")


@dataclass(frozen=True)
class Part:
    text: str
    glued: bool = False  # nothing stands between it and the part before


def stem_of(file: str) -> str:
    """With its folders, and without its suffix, which `2.5kg` is not."""
    path = _MINUS.sub("−", unicodedata.normalize("NFC", file)).removesuffix(".gz")
    return path if re.match(r"\.\d", PurePosixPath(path).suffix) else path.removesuffix(PurePosixPath(path).suffix)


def with_codes_apart(names: Sequence[str]) -> list[str]:
    """`10Agait` beside `10Ngait` or `10Asitting` is 10A and gait, while `10Walk` beside `10Run` is 10 and Walk."""
    pairs = {(match[2], match[3]) for name in names for match in _CODED.finditer(name)}
    letters, words = ({pair[at] for pair in pairs} for at in (0, 1))
    coded = len(words) < len(pairs) or len(letters) == 1 < len(words)
    return [_CODED.sub(rf"\1\2{CODE_END}\3", name) if coded else name for name in names]


def words_of(name: str) -> list[str]:
    """A dot or a space parts two words, except in an amount such as 2.5 kg."""
    return _WORD.findall(name)


def parts_of(names: Sequence[str], *, finely: bool) -> list[list[Part]]:
    """Each name's parts. `finely` also splits where letters meet digits or capitals."""
    if not finely:
        return [[Part(word) for word in words_of(name)] for name in names]
    return [
        [
            Part(piece, at > 0)
            for word in words_of(name)
            for at, piece in enumerate(piece for half in word.split(CODE_END) for piece in _PIECE.findall(half))
        ]
        for name in with_codes_apart(names)
    ]


def labels_from(parts: Sequence[Part], meanings: Sequence[str]) -> dict[str, str]:
    """A label for each meaning that is not empty. Parts that share a meaning are joined."""
    labels: dict[str, str] = {}
    for at, (part, meaning) in enumerate(zip(parts, meanings, strict=True)):
        if meaning:
            gap = "" if part.glued and meanings[at - 1] == meaning else " "
            labels[meaning] = f"{labels.get(meaning, '')}{gap}{part.text}".strip()
    return labels
