"""Formats whose header names other files. Those must lie beside it: a header never leads out of its folder."""

import re
from pathlib import Path

from analysis.errors import InputError
from analysis.formats.common import limits

HEADERS = (".hea", ".vhdr")
PARTS = (".dat", ".eeg", ".vmrk", ".atr")


def companions(header: Path) -> list[Path]:
    if header.suffix.casefold() not in HEADERS:
        return []
    with header.open(encoding="utf-8", errors="replace") as stream:
        lines = [
            line.strip() for line in stream.read(2**20).splitlines() if line.strip() and line.lstrip()[0] not in "#;"
        ]
    if header.suffix.casefold() == ".vhdr":
        names = [
            match[1] for line in lines if (match := re.match(r"(?:Data|Marker)File\s*[=:]\s*(.+)", line, re.IGNORECASE))
        ]
    elif lines and "/" in lines[0].split()[0]:
        raise InputError("It is a multi-segment WFDB record. Add the segments' own .hea and .dat files instead.")
    else:
        names = [line.split()[0] for line in lines[1:]]
    paths = []
    for name in dict.fromkeys(names):
        if re.search(r"[/\\:%]|^\.\.?$", name):
            raise InputError(
                "Its header names a file in another folder. Put the files together, and name them without a path."
            )
        paths.append(header.with_name(name))
        if paths[-1].is_symlink() or not paths[-1].is_file():
            raise InputError(f"It needs the file “{name[:60]}” beside it. Add both together.")
        if paths[-1].stat().st_size > limits.FILE_BYTES:
            raise InputError("Its data file is over 1 GB, which is the limit. Export a shorter stretch.")
    return paths


def header_for(path: Path) -> Path | None:
    """The header that describes this data file, if there is one."""
    found = (path.with_suffix(suffix) for suffix in HEADERS if path.suffix.casefold() in (*PARTS, ".mat"))
    return next((header for header in found if header.exists()), None)
