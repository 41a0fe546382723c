"""WFDB records, through wfdb. The header's comments, which describe the patient, are never kept.

wfdb drops whatever is not ASCII from a header, which makes V of µV. So it gets one with only the numbers.
"""

import os
import shutil
import tempfile
from pathlib import Path

import wfdb

from analysis.formats.common import limits
from analysis.formats.common.companions import header_lines, named_files
from analysis.model import Channel, Recording


def _plain_record(folder: Path, record: list[str], signals: list[list[str]], files: dict[str, Path]) -> str:
    names = {name: f"data{at}.dat" for at, name in enumerate(files)}
    for name, path in files.items():
        try:
            os.link(path, folder / names[name])
        except OSError:
            shutil.copyfile(path, folder / names[name])
    lines = [["record", *record[1:4]]]
    lines += [[names[fields[0]], *(field.partition("/")[0] for field in fields[1:8])] for fields in signals]
    (folder / "record.hea").write_text("".join(" ".join(line) + "\n" for line in lines), "ascii")
    return str(folder / "record")


def _numbers_and_name(line: str) -> tuple[list[str], str]:
    """A signal's line has a file, a format, gain/unit, up to five whole numbers, and then its name."""
    fields = line.split()
    count = next((at for at in range(3, min(8, len(fields))) if not fields[at].lstrip("-").isdigit()), 8)
    return fields[:count], " ".join(fields[count:])


def read(path: Path) -> list[Recording]:
    first, *lines = header_lines(path)
    signals, names = zip(*map(_numbers_and_name, lines), strict=True)
    with tempfile.TemporaryDirectory(prefix="myoscope", ignore_cleanup_errors=True) as folder:
        plain = _plain_record(Path(folder), first.split(), list(signals), named_files(path))
        header = wfdb.rdheader(plain)
        limits.check_size(header.n_sig, (header.sig_len or 0) * sum(header.samps_per_frame))
        record = wfdb.rdrecord(plain, smooth_frames=False)
    units = ["".join(fields[2:3]).partition("/")[2] or "mV" for fields in signals]  # the format's default
    rows = zip(names, record.e_p_signal, record.samps_per_frame, units, strict=True)
    return [
        Recording(tuple(Channel(name, samples, float(record.fs * each), unit) for name, samples, each, unit in rows))
    ]
