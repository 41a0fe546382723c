"""Formats whose header names other files. Those must lie beside it: a header never leads out of its folder."""

import os
import re
import unicodedata
from pathlib import Path

from analysis.errors import InputError
from analysis.formats.common import limits
from analysis.formats.common.header_text import header_text
from analysis.messages import Wording

HEADERS = (".hea", ".vhdr", ".set")
PARTS = (".dat", ".eeg", ".vmrk", ".atr", ".fdt")

NAMES_ELSEWHERE = Wording(
    "header-names-elsewhere",
    "Its header names a file in another folder. Put the files together, and name them without a path.",
)
NEEDS_COMPANION = Wording("needs-companion", "It needs the file “{name}” beside it. Add both together.")
COMPANION_TOO_LARGE = Wording(
    "companion-too-large", "Its data file is over 1 GB, which is the limit. Export a shorter stretch."
)
MULTI_SEGMENT = Wording(
    "wfdb-multi-segment", "It is a multi-segment WFDB record. Add the segments' own .hea and .dat files instead."
)


def header_lines(header: Path, most_bytes: int = 2**20) -> list[str]:
    """Without empty lines and comments."""
    with header.open("rb") as stream:
        lines = map(header_text, stream.read(most_bytes).removeprefix(b"\xef\xbb\xbf").splitlines())
    return [line for line in lines if line and line[0] not in "#;"]


def _plain(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


def _beside(header: Path, name: str) -> Path | None:
    """Windows ignores a name's case, and macOS takes its accents apart."""
    names = os.listdir(header.parent)
    found = name if name in names else next((each for each in names if _plain(each) == _plain(name)), None)
    return None if found is None else header.with_name(found)


def _named(header: Path, name: str) -> Path:
    if re.search(r"[/\\:%]|^\.\.?$", name):
        raise InputError(NAMES_ELSEWHERE())
    path = _beside(header, name)
    if path is None and header.suffix.casefold() == ".vhdr":  # all three were renamed, but not the names inside
        path = _beside(header, header.stem + Path(name).suffix)
    if path is None or path.is_symlink() or not path.is_file():
        raise InputError(NEEDS_COMPANION(name=name[:60]))
    if path.stat().st_size > limits.FILE_BYTES:
        raise InputError(COMPANION_TOO_LARGE())
    return path


def named_files(header: Path) -> dict[str, Path]:
    """By BrainVision's `datafile` and `markerfile`, or by the name that the header uses."""
    suffix = header.suffix.casefold()
    if suffix == ".set":  # EEGLAB keeps its samples inside, or else in a file of the same name
        return {".fdt": _named(header, data.name)} if (data := _beside(header, f"{header.stem}.fdt")) else {}
    lines = header_lines(header) if suffix in HEADERS else []
    if suffix == ".vhdr":
        matches = (re.match(r"((?:Data|Marker)File)\s*[=:]\s*(.+)", line, re.IGNORECASE) for line in lines)
        return {match[1].casefold(): _named(header, match[2]) for match in matches if match}
    if lines and "/" in lines[0].split()[0]:
        raise InputError(MULTI_SEGMENT())
    return {name: _named(header, name) for name in dict.fromkeys(line.split()[0] for line in lines[1:])}


def companions(header: Path) -> list[Path]:
    return list(dict.fromkeys(named_files(header).values()))


def header_for(path: Path) -> Path | None:
    """The header that describes this data file, if there is one."""
    suffix = path.suffix.casefold()
    kinds = (".set",) if suffix == ".fdt" else (".hea", ".vhdr") if suffix in (*PARTS, ".mat") else ()
    return next((header for header in map(path.with_suffix, kinds) if header.exists()), None)
