"""Zip archives: unpacking one safely, and a whole study as one file."""

import json
import re
import zipfile
import zlib
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import IO, Any

import pydantic

from analysis.errors import InputError
from analysis.formats.common import limits
from analysis.formats.common.isolation import damaged
from analysis.model import Correction, Marks
from analysis.study.entries import Entry, files_under
from analysis.study.storage.documents import FORMAT, place_for, read_document, writing
from analysis.study.storage.edits import checked

MANIFEST = "myoscope-study.json"
MARKS = pydantic.TypeAdapter(dict[str, Marks])
_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)


def safe_path(name: str) -> str:
    """A relative path that stays inside its folder, and is legal on every system."""
    parts = [part for part in re.split(r"[/\\]", name) if part not in ("", ".")]
    if not parts or ".." in parts or len(parts) > 12:
        raise InputError(f"“{name[:80]}” is not a usable file name. Rename it.")
    cleaned = [re.sub(r'[<>:"|?*\x00-\x1f]', "_", part).rstrip(". ")[-150:] or "_" for part in parts]
    return "/".join(f"_{part}" if _DEVICE.fullmatch(part) else part for part in cleaned)


def _name_of(member: zipfile.ZipInfo) -> str:
    """macOS and Linux write names in UTF-8 without setting the flag that says so."""
    try:
        return member.filename if member.flag_bits & 0x800 else member.filename.encode("cp437").decode()
    except UnicodeError:
        return member.filename


def unpack(archive: Path, folder: Path, *, room: float = float("inf")) -> None:
    """Every member becomes a plain file inside `folder`, whatever its name or mode says."""
    try:
        with zipfile.ZipFile(archive) as source:
            members = [member for member in source.infolist() if not member.is_dir()]
            if len(members) > limits.FILES:
                raise InputError(f"It holds over {limits.FILES} files, which is the limit. Split it up.")
            size = sum(member.file_size for member in members)  # zipfile never gives more than a member states
            limits.check_expanded(size)
            if size > room:
                raise InputError("Unpacked, it would overfill your storage on this server. Delete a study first.")
            names = [safe_path(_name_of(member)) for member in members]
            for member, name in zip(members, names, strict=True):
                with source.open(member) as stream, writing(), place_for(folder, name).open("wb") as copy:
                    while chunk := stream.read(2**20):
                        copy.write(chunk)
    except (RuntimeError, NotImplementedError):
        raise InputError("It has a password or an unusual compression. Unpack it, and add the folder.") from None
    except (zipfile.BadZipFile, zlib.error, EOFError, UnicodeError):
        raise damaged() from None


def export(stream: IO[bytes], document: dict[str, Any], files: Path, corrections: Sequence[Correction]) -> None:
    manifest = {**document, "format": FORMAT, "corrections": [asdict(each) for each in corrections]}
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1, strict_timestamps=False) as archive:
        archive.writestr(MANIFEST, json.dumps(manifest, indent=1))
        for file in files_under(files):
            archive.write(files / file, f"files/{file}")


class Exported(pydantic.BaseModel):
    """An export may come from anyone, so nothing in it is taken on trust."""

    model_config = pydantic.ConfigDict(allow_inf_nan=False)

    name: str
    description: str = ""
    problems: list[str] = []
    entries: list[Entry]
    corrections: list[Correction] = []
    marks: dict[str, Marks] = {}


def stored_study(document: dict[str, Any]) -> Exported:
    """What a `study.json` holds."""
    try:
        return Exported.model_validate(document)
    except pydantic.ValidationError as error:
        fault = error.errors()[0]
        field = next(str(key) for key in fault["loc"][::-1] if isinstance(key, str))
        cause = f"lacks the field “{field}”" if fault["type"] == "missing" else f"has a wrong value for “{field}”"
        raise InputError(f"The stored file study.json {cause}. Restore it from an export or a backup.") from None


def exported_study(folder: Path) -> Exported | None:
    """The study in an unpacked export; None for any other folder."""
    if not (document := read_document(folder / MANIFEST)):
        return None
    try:
        study = Exported.model_validate(document)
    except pydantic.ValidationError:
        raise damaged() from None
    present = set(files_under(folder / "files"))
    for entry in study.entries:
        settings = [
            ("rate_hz", entry.rate_hz or 1),
            *(item for changes in entry.channels.values() for item in changes.items()),
        ]
        if entry.file not in present or any(checked(field, value) != value for field, value in settings):
            raise damaged()
    return study
