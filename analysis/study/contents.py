"""Which of a folder's files are recordings, and what each of them holds."""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path, PurePosixPath

from analysis import cache
from analysis.errors import InputError
from analysis.formats import read_file
from analysis.formats.common import limits
from analysis.formats.common.companions import companions, header_for
from analysis.formats.common.events import SIDECARS
from analysis.formats.common.isolation import InterruptedReadError
from analysis.messages import Message, Wording
from analysis.model import Recording
from analysis.study import bids, segments
from analysis.study.results import read_results
from analysis.study.study_table import lists_files

_QUICK = {".edf", ".bdf", ".wav"}  # read faster from the file than from the cache
_NOT_RECORDINGS = re.compile(r"\.(md|pdf|png|jpe?g|gif|svg|html|docx?|pptx?|py|ipynb|ino|m|r|mp4|mov|avi|ini|db|enf)")
_PERHAPS_RECORDINGS = (".json", ".log")  # as often settings, or a program's diary
_HEAD_BYTES, _FEWEST_NUMBERS = 2**16, 200  # a recording has so many numbers in its first bytes
_MOST_NAMED = 4
PASSED_OVER = Wording("passed-over", "Passed over, as not being recordings: {files}.", doubt=True)
CANNOT_OPEN = Wording("contents.cannot-open", "It cannot be opened ({reason}). Check the path.")
NOT_THERE = Wording("contents.not-there", "It cannot be opened ({reason}). Check that it is there.")
Parts = Mapping[str, str]  # the layout by which each was read, if the file takes one


def content_id(path: Path) -> str:
    """The SHA-256 of a file; for a header with data files, a hash over them all."""
    try:
        others = companions(path)
    except InputError:
        others = []  # reading it will say what is wrong
    return cache.digest(*map(cache.file_hash, [path, *others])) if others else cache.file_hash(path)


def _read(path: Path, layout: str) -> tuple[Recording, ...]:
    return (() if layout else read_results(path)) or read_file(path, layout)


def recordings_in(path: Path, layout: str = "") -> tuple[Recording, ...]:
    """The file as it is, parsed once."""
    try:
        key = ("file", content_id(path), path.suffix.casefold(), layout)
        return cache.recordings.remember(
            key, partial(_read, path, layout), on_disk=path.suffix.casefold() not in _QUICK
        )
    except OSError as error:
        raise InputError(CANNOT_OPEN(reason=error.strerror)) from None


def parts_in(path: Path, layout: str, when_read: Callable[[Parts], None]) -> tuple[Parts, Message | None]:
    """The file's parts, or why it cannot be read.

    If the file has to be read for that, `when_read` is given its parts while they are still in memory.
    """

    def names() -> Parts:
        found = recordings_in(path, layout)
        when_read(parts := {each.part: each.layout for each in found})
        return parts

    def look(file: tuple[str, ...]) -> tuple[Parts, Message | None]:
        try:
            return cache.results.remember(("part names", file), names, on_disk=True, brief=True), None
        except InterruptedReadError:
            raise  # so that it is not remembered
        except InputError as error:
            return {}, error.message

    try:
        limits.check_file(path)
        file = content_id(path), path.suffix.casefold(), layout
        return cache.results.remember(("parts", file), partial(look, file))
    except InputError as error:
        return {}, error.message
    except OSError as error:
        return {}, NOT_THERE(reason=error.strerror)


def _is_recording(file: str) -> bool:
    path = PurePosixPath(file.casefold())
    return not (
        _NOT_RECORDINGS.fullmatch(path.suffix)
        or path.name == "study.csv"
        or path.name.endswith((*SIDECARS, segments.SUFFIX))
        or path.stem in ("readme", "license", "licence")
    )


def _holds_few_numbers(path: Path) -> bool:
    try:
        with path.open("rb") as stream:
            return len(re.findall(rb"\d+(?:\.\d+)?", stream.read(_HEAD_BYTES))) < _FEWEST_NUMBERS
    except OSError:
        return False  # reading it will say what is wrong


def sifted(folder: Path, files: Sequence[str]) -> tuple[list[str], list[Message]]:
    """The files to read as recordings, and a word on those that might have been taken for some."""
    wanted = [file for file in files if _is_recording(file) and not header_for(folder / file)]
    passed = []
    if any(bids.is_recording(file) and not bids.is_set_aside(file) for file in wanted):
        wanted = [file for file in wanted if not bids.is_description(file)]
        passed = list(filter(bids.is_set_aside, wanted))
    passed += [
        file for file in wanted if file.casefold().endswith(_PERHAPS_RECORDINGS) and _holds_few_numbers(folder / file)
    ]
    passed += [file for file in wanted if file not in passed and lists_files(folder / file, wanted)]
    named = ", ".join(passed[:_MOST_NAMED])
    if len(passed) > _MOST_NAMED:
        named += f" and {len(passed) - _MOST_NAMED} more"
    notices = [PASSED_OVER(files=named)] if passed else []
    return [file for file in wanted if file not in passed], notices
