"""MNE's FIF, continuous or in epochs. Nothing about the subject is kept."""

from pathlib import Path

import mne

from analysis.errors import InputError
from analysis.formats.common import limits
from analysis.formats.readers.mne_objects import recording_of_raw, recordings_of_epochs
from analysis.messages import Wording
from analysis.model import Recording

SPLIT = Wording("fif.split", "It is a piece of a recording that is split over several files. Save it as one file.")


def read(path: Path) -> list[Recording]:
    limits.check_size(0, path.stat().st_size // 8)
    if "FIFFB_REF" in mne.io.show_fiff(path, read_limit=0, verbose="error"):  # MNE would follow it to any folder
        raise InputError(SPLIT())
    try:
        raw = mne.io.read_raw_fif(path, verbose="error")
    except ValueError:
        return recordings_of_epochs(mne.read_epochs(path, proj=False, verbose="error"))
    return [recording_of_raw(raw)]
