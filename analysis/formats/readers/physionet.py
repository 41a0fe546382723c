"""WFDB records, through wfdb. The header's comments, which describe the patient, are never kept."""

from pathlib import Path

import wfdb

from analysis.formats.common import limits
from analysis.model import Channel, Recording


def read(path: Path) -> list[Recording]:
    name = str(path.absolute().with_suffix(""))
    header = wfdb.rdheader(name)
    limits.check_size(header.n_sig, (header.sig_len or 0) * sum(header.samps_per_frame))
    record = wfdb.rdrecord(name, smooth_frames=False)
    rows = zip(record.sig_name, record.e_p_signal, record.samps_per_frame, record.units, strict=True)
    return [
        Recording(
            tuple(Channel(label or "", samples, float(record.fs * each), unit) for label, samples, each, unit in rows)
        )
    ]
