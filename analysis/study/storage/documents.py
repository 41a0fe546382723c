"""Versioned JSON documents. A crash leaves the old one or the new one, and a damaged one gives way to its copy."""

import json
import os
import shutil
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, TypeVar

import pydantic
from filelock import FileLock

from analysis.errors import InputError
from analysis.messages import Message, Wording
from analysis.study.storage.disk import retry, writing

Content = TypeVar("Content", bound=pydantic.BaseModel)
Json = dict[str, Any]
FORMAT = 2
_TOLD_FOR_S = 7 * 24 * 3600  # how long the user is told of a damaged document
NEWER_FORMAT = Wording(
    "newer-format", "The file of {what} has format {version}, from a newer Myoscope. Update Myoscope to open it."
)
RESTORED = Wording(
    "document-restored",
    "The file of {what} was damaged, and its last good copy is used. The damaged one was set aside as {name}.",
    doubt=True,
)
NOT_RESTORED = Wording(
    "document-not-restored",
    "The file of {what} was damaged and had no good copy, so it starts afresh. The damaged one was set aside as "
    "{name}. If you have an export or a backup, open that.",
    doubt=True,
)


class DamagedError(ValueError):
    """The bytes are not a document of the expected kind."""


def parsed(content: bytes, what: str) -> Json:
    """A document of this format or an earlier one."""
    try:
        document = json.loads(content)
        document["format"] = int(document["format"])
    except (ValueError, KeyError, TypeError, OverflowError):
        raise DamagedError from None
    if document["format"] > FORMAT:
        raise InputError(NEWER_FORMAT(what=what, version=document["format"]))
    return document


def _replace(path: Path, content: bytes) -> None:
    draft = path.with_name(f".{path.name}.draft")
    with draft.open("wb") as stream:
        stream.write(content)
        stream.flush()
        os.fsync(stream.fileno())
    retry(draft.replace, path)


@dataclass(frozen=True)
class Document(Generic[Content]):
    """One stored file. `what` names it for the user, as in "the kept views"."""

    path: Path
    model: type[Content]
    what: str
    upgrade: Callable[[Json], Json] | None = None  # from an earlier format, where that differs
    afresh: Callable[[], Content] | None = None  # what stands in for a lost one, if not an empty one

    @property
    def _copy(self) -> Path:
        return self.path.with_name(f".{self.path.name}.good")

    @contextmanager
    def locked(self) -> Iterator[None]:
        """One thread or process at a time. A thread that has the lock may take it again."""
        with writing():
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with FileLock(self.path.with_name(f".{self.path.name}.lock"), is_singleton=True):
                yield

    def _content_of(self, path: Path) -> tuple[Content, bool]:
        """With whether it is of today's format."""
        document = parsed(retry(path.read_bytes), self.what)
        current = document["format"] == FORMAT or self.upgrade is None
        try:
            return self.model.model_validate(document if current else self.upgrade(document)), current  # type: ignore[misc]
        except (pydantic.ValidationError, AttributeError, KeyError, TypeError):
            raise DamagedError from None

    def read(self) -> Content:
        """Empty where there is none. One of an earlier format is migrated, once."""
        try:
            with suppress(DamagedError):
                content, current = self._content_of(self.path)
                if current:
                    return content
                with suppress(InputError):  # a disk that is full or read-only must not keep it from opening
                    return self._mended()
                return content
            return self._mended()
        except FileNotFoundError:
            return self.model()

    def _mended(self) -> Content:
        with self.locked():
            try:
                content, current = self._content_of(self.path)
            except DamagedError:
                content, current = self._recovered(), False
            if not current:
                self.write(content)
            return content

    def _recovered(self) -> Content:
        try:
            content, outcome = self._content_of(self._copy)[0], "restored"
        except (DamagedError, FileNotFoundError):
            content, outcome = (self.afresh or self.model)(), "lost"
        stamp = time.strftime("%Y-%m-%d-%H%M%S")
        shutil.copyfile(self.path, self.path.with_name(f"{self.path.name}.damaged-{stamp}.{outcome}"))
        return content

    def damage(self) -> list[Message]:
        """What the user should know if this document was lately found damaged."""
        found = sorted(self.path.parent.glob(f"{self.path.name}.damaged-*"))
        return [
            (RESTORED if path.suffix == ".restored" else NOT_RESTORED)(what=self.what, name=path.name)
            for path in found
            if time.time() - path.stat().st_mtime < _TOLD_FOR_S
        ]

    def write(self, content: Content) -> None:
        text = json.dumps({**content.model_dump(mode="json"), "format": FORMAT}, indent=1).encode()
        with writing():
            _replace(self.path, text)
        with suppress(OSError):  # the document itself is saved
            _replace(self._copy, text)

    @contextmanager
    def editing(self) -> Iterator[Content]:
        """Read, change and write back under the lock."""
        with self.locked():
            content = self.read()
            yield content
            self.write(content)

    def remove(self) -> None:
        with writing():
            for path in (self.path, self._copy, *self.path.parent.glob(f"{self.path.name}.damaged-*")):
                retry(path.unlink, True)
