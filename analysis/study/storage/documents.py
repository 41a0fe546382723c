"""Versioned JSON documents, written so that a crash leaves either the old one or the new one."""

import errno
import json
import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar
from unicodedata import normalize

from filelock import FileLock

from analysis.errors import InputError

T = TypeVar("T")
FORMAT = 1
_WINDOWS = os.name == "nt"
_PATIENCE_S = 5
_LONGEST_PATH = 248  # of a folder on Windows, unless an administrator has lifted the limit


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
        raise InputError(f"{name} and another file or folder differ only in letter case. Rename one, and try again.")
    (folder / name).parent.mkdir(parents=True, exist_ok=True)
    return folder / name


@contextmanager
def writing() -> Iterator[None]:
    """Turns a failure of the disk into a message."""
    try:
        yield
    except OSError as error:
        if error.errno in (errno.ENOSPC, getattr(errno, "EDQUOT", errno.ENOSPC)):
            raise InputError("The disk is full, so nothing was saved. Free some space and try again.") from None
        longest = max(len(str(path)) for path in (error.filename, error.filename2))
        # Windows says of a path that is too long only that it was not found.
        too_long = _WINDOWS and isinstance(error, FileNotFoundError) and longest >= _LONGEST_PATH
        if too_long or error.errno == errno.ENAMETOOLONG:
            raise InputError(
                "The names of a file and its folders are too long for this computer. Shorten them, and try again."
            ) from None
        if _WINDOWS and isinstance(error, PermissionError):
            raise InputError(
                "Saving failed. Close any program that has the file open, and check that its folder can be written to."
            ) from None
        raise InputError(
            f"Saving failed ({error.strerror}). Check that the folder exists and can be written to."
        ) from None


def read_document(path: Path) -> dict[str, Any]:
    """Empty when there is none."""
    try:
        document = json.loads(retry(path.read_bytes))
        version = int(document["format"])
    except FileNotFoundError:
        return {}
    except (ValueError, KeyError, TypeError):
        raise InputError(f"The stored file {path.name} is damaged. Restore it from an export or a backup.") from None
    if version > FORMAT:
        raise InputError(f"{path.name} has format {version}, from a newer Myoscope. Update Myoscope to open it.")
    return document


def write_document(path: Path, document: dict[str, Any]) -> None:
    draft = path.with_name(f".{path.name}.draft")
    with writing():
        with draft.open("w", encoding="utf-8") as stream:
            json.dump({**document, "format": FORMAT}, stream, indent=1)
            stream.flush()
            os.fsync(stream.fileno())
        retry(draft.replace, path)


@contextmanager
def editing(path: Path) -> Iterator[dict[str, Any]]:
    """Read, change and write back, one thread or process at a time."""
    with writing():
        path.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(path.with_name(f".{path.name}.lock")):
            document = read_document(path)
            yield document
            write_document(path, document)
