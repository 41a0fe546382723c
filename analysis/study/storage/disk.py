"""Writing to disk on every system: what Windows and macOS do differently, and failures in plain words."""

import errno
import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar
from unicodedata import normalize

from analysis.errors import InputError
from analysis.messages import Message, Wording

T = TypeVar("T")
_WINDOWS = os.name == "nt"
_PATIENCE_S = 5
_LONGEST_PATH = 248  # of a folder on Windows, unless an administrator has lifted the limit
SAME_BUT_FOR_CASE = Wording(
    "same-but-for-case", "{name} and another file or folder differ only in letter case. Rename one, and try again."
)
DISK_FULL = Wording("disk-full", "The disk is full, so nothing was saved. Free some space and try again.")
PATH_TOO_LONG = Wording(
    "path-too-long", "The names of a file and its folders are too long for this computer. Shorten them, and try again."
)
FILE_IN_USE = Wording(
    "file-in-use",
    "Saving failed. Close any program that has the file open, and check that its folder can be written to.",
)
NOT_SAVED = Wording("not-saved", "Saving failed ({reason}). Check that the folder exists and can be written to.")


class DiskError(InputError):
    """The disk refused. Unlike other refusals, the same request may succeed later."""


def retry(action: Callable[..., T], *arguments: Any) -> T:
    """Windows refuses to move a file while another request, a virus scanner or the search index is reading it."""
    deadline = time.monotonic() + _PATIENCE_S
    while _WINDOWS and time.monotonic() < deadline:
        with suppress(PermissionError):
            return action(*arguments)
        time.sleep(0.01)
    return action(*arguments)


def respelled(folder: Path, name: str) -> bool:
    """Whether the disk takes `name`, or a folder in it, for one that it holds under another spelling."""
    for part in name.split("/"):
        if not os.path.exists(folder / part):
            return False
        if normalize("NFC", part) not in (normalize("NFC", each) for each in os.listdir(folder)):
            return True
        folder /= part
    return False


def place_for(folder: Path, name: str) -> Path:
    """Where a new file goes. On Windows and macOS, `A.csv` would silently replace `a.csv`."""
    if respelled(folder, name):
        raise InputError(SAME_BUT_FOR_CASE(name=name))
    (folder / name).parent.mkdir(parents=True, exist_ok=True)
    return folder / name


@contextmanager
def writing() -> Iterator[None]:
    """Turns a failure of the disk into a message."""
    try:
        yield
    except OSError as error:
        raise DiskError(_why_not_saved(error)) from None


def _why_not_saved(error: OSError) -> Message:
    if error.errno in (errno.ENOSPC, getattr(errno, "EDQUOT", errno.ENOSPC)):
        return DISK_FULL()
    longest = max(len(str(path)) for path in (error.filename, error.filename2))
    # Windows says of a path that is too long only that it was not found.
    too_long = _WINDOWS and isinstance(error, FileNotFoundError) and longest >= _LONGEST_PATH
    if too_long or error.errno == errno.ENAMETOOLONG:
        return PATH_TOO_LONG()
    return FILE_IN_USE() if _WINDOWS and isinstance(error, PermissionError) else NOT_SAVED(reason=error.strerror)
