"""Versioned JSON documents, written so that a crash leaves either the old one or the new one."""

import errno
import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from filelock import FileLock

from analysis.errors import InputError

FORMAT = 1


@contextmanager
def writing() -> Iterator[None]:
    """Turns a failure of the disk into a message."""
    try:
        yield
    except OSError as error:
        if error.errno in (errno.ENOSPC, getattr(errno, "EDQUOT", errno.ENOSPC)):
            raise InputError("The disk is full, so nothing was saved. Free some space and try again.") from None
        raise InputError(
            f"Saving failed ({error.strerror}). Check that the folder exists and can be written to."
        ) from None


def read_document(path: Path) -> dict[str, Any]:
    """Empty when there is none."""
    try:
        document = json.loads(path.read_bytes())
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
        draft.replace(path)


@contextmanager
def editing(path: Path) -> Iterator[dict[str, Any]]:
    """Read, change and write back, one thread or process at a time."""
    with writing():
        path.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(path.with_name(f".{path.name}.lock")):
            document = read_document(path)
            yield document
            write_document(path, document)
