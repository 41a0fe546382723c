"""Zip archives: unpacking one safely, and a whole study as one file."""

import json
import lzma
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from analysis.earlier import stored
from analysis.errors import InputError
from analysis.formats.common import limits
from analysis.formats.common.isolation import damaged
from analysis.messages import Wording
from analysis.study.scanning import files_under
from analysis.study.storage.disk import place_for, writing
from analysis.study.storage.documents import FORMAT, parsed
from analysis.study.storage.edits import checked
from analysis.study.storage.records import Exported

MANIFEST = "myoscope-study.json"
UNUSABLE_NAME = Wording("unusable-file-name", "“{name}” is not a usable file name. Rename it.")
TOO_MANY_MEMBERS = Wording("too-many-members", "It holds over {most} files, which is the limit. Split it up.")
NO_ROOM_TO_UNPACK = Wording(
    "no-room-to-unpack", "Unpacked, it would overfill your storage on this server. Delete a study, and empty the bin."
)
LOCKED_ARCHIVE = Wording(
    "locked-archive", "It has a password or an unusual compression. Unpack it, and add the folder."
)
_MANIFEST_BYTES = 64 * 2**20
_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)


def safe_path(name: str) -> str:
    """A relative path that stays inside its folder, and is legal on every system."""
    parts = [part for part in re.split(r"[/\\]", name) if part not in ("", ".")]
    if not parts or ".." in parts or len(parts) > 12:
        raise InputError(UNUSABLE_NAME(name=name[:80]))
    cleaned = [re.sub(r'[<>:"|?*\x00-\x1f]', "_", part).rstrip(". ")[-150:] or "_" for part in parts]
    return "/".join(f"_{part}" if _DEVICE.fullmatch(part) else part for part in cleaned)


def _name_of(member: zipfile.ZipInfo) -> str:
    """macOS and Linux write names in UTF-8 without setting the flag that says so."""
    try:
        return member.filename if member.flag_bits & 0x800 else member.filename.encode("cp437").decode()
    except UnicodeError:
        return member.filename


@contextmanager
def _reading(archive: Path) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(archive) as source:
            yield source
    except InputError:
        raise
    except (RuntimeError, NotImplementedError):
        raise InputError(LOCKED_ARCHIVE()) from None
    except (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, ValueError, OSError):
        raise damaged() from None


def member(archive: Path, name: str, most_bytes: int) -> bytes | None:
    """The first bytes of one file in an archive; None if it has no such file."""
    with _reading(archive) as source:
        if name not in source.namelist():
            return None
        with source.open(name) as stream:
            return stream.read(most_bytes)


def contents(archive: Path) -> dict[str, int]:
    """The size that each file will have."""
    with _reading(archive) as source:
        return {each.filename: each.file_size for each in source.infolist() if not each.is_dir()}


def unpack(archive: Path, folder: Path, *, room: float = float("inf")) -> None:
    """Every member becomes a plain file inside `folder`, whatever its name or mode says."""
    with _reading(archive) as source:
        members = [each for each in source.infolist() if not each.is_dir()]
        if len(members) > limits.FILES:
            raise InputError(TOO_MANY_MEMBERS(most=limits.FILES))
        size = sum(each.file_size for each in members)  # zipfile never gives more than a member states
        limits.check_expanded(size)
        if size > room:
            raise InputError(NO_ROOM_TO_UNPACK())
        names = [safe_path(_name_of(each)) for each in members]
        for each, name in zip(members, names, strict=True):
            with source.open(each) as stream, writing(), place_for(folder, name).open("wb") as copy:
                while chunk := stream.read(2**20):
                    copy.write(chunk)


def export(stream: IO[bytes], study: Exported, files: Path) -> None:
    manifest = {**study.model_dump(mode="json"), "format": FORMAT}
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1, strict_timestamps=False) as archive:
        archive.writestr(MANIFEST, json.dumps(manifest, indent=1))
        for file in files_under(files):
            archive.write(files / file, f"files/{file}")


def _manifest(path: Path) -> Exported:
    if path.stat().st_size > _MANIFEST_BYTES:
        raise damaged()
    try:
        document = parsed(path.read_bytes(), "this export")
        return Exported.model_validate(document if document["format"] == FORMAT else stored.table(document))
    except InputError:
        raise
    except (ValueError, TypeError, AttributeError, RecursionError):
        raise damaged() from None


def exported_study(folder: Path) -> Exported | None:
    """The study in an unpacked export; None for any other folder."""
    if not (folder / MANIFEST).is_file():
        return None
    study = _manifest(folder / MANIFEST)
    present = set(files_under(folder / "files"))
    for entry in study.entries:
        settings = [
            ("rate_hz", entry.rate_hz or 1),
            *(item for changes in entry.channels.values() for item in changes.items() if item[0] != "id"),
        ]
        if entry.file not in present or any(checked(field, value) != value for field, value in settings):
            raise damaged()
    return study
