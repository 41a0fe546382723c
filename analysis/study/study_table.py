"""`study.csv`: a row for each file, with its subject, its condition and any further factors."""

import re
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import Any

from analysis.errors import InputError
from analysis.formats.common.decoding import encoding_of, header_key, read_records
from analysis.model import DOUBT
from analysis.study.labels.vocabulary import folded, plain

# Result tables use these names themselves.
RESERVED = frozenset({"recording", "subject", "condition", "channel", "muscle", "side", "file", "part", "mvc"})
_ALIASES = {"filename": "file", "file name": "file", "participant": "subject"}
_REMARKS = re.compile(
    r"(\w+ )?(notes?|remarks?|comments?|observations?|description|memo|notas?|comentarios?|observacion(es)?|"
    r"observac(ao|oes)|obs|remarques?|commentaires?|(be|an)merkung(en)?|kommentare?|notiz(en)?|opmerking(en)?|备注|備考)"
)
_CODE_PAGES = ("gbk", "cp932", "cp949", "cp950", "cp1251", "cp1250", "cp1252", "cp1253", "cp1254")
_COMMON_HANZI = re.compile(rb"(?:[\x00-\x7f]|[\xa1\xa3\xb0-\xd7][\xa1-\xfe])*+")


def factor_name(heading: str) -> str:
    name = " ".join(heading.split()).casefold()[:60]
    return f"{name} (study)" if name in RESERVED else name


def is_remarks(heading: str, cells: Sequence[str]) -> bool:
    """By its heading, or because it holds sentences that do not repeat."""
    filled = [cell for cell in cells if cell]
    sentences = len(set(filled)) == len(filled) and sum(len(cell.split()) > 4 for cell in filled) > len(filled) / 2
    return bool(_REMARKS.fullmatch(plain(header_key(heading)))) or sentences


def _code_page(content: bytes, guessed: str, files: Sequence[str]) -> str:
    """So short a text gives a guess little to go on. The right code page is the one that spells the files' names."""
    names, found = {folded(PurePosixPath(file).stem) for file in files}, {}
    for encoding in (*["gbk"] * bool(_COMMON_HANZI.fullmatch(content)), guessed, *_CODE_PAGES):
        with suppress(UnicodeError):
            text = folded(content.decode(encoding))
            found[encoding] = sum(name in text for name in names)
    return max(found, key=found.__getitem__, default=guessed)


def _records(path: Path, files: Sequence[str], problems: list[str]) -> tuple[list[str], list[tuple[int, list[str]]]]:
    with path.open("rb") as stream:
        content = stream.read(2**24)
    encoding = encoding_of(content)
    if not encoding.startswith("utf") or (encoding == "utf-8" and "\ufffd" in content.decode(errors="replace")):
        encoding = _code_page(content, "cp1252" if encoding == "utf-8" else encoding, files)
        if encoding != "cp1252" or re.search(rb"[\x80-\xff]{2}", content):
            problems.append(
                f"{DOUBT}study.csv is not Unicode, and was read as {encoding}. If labels look wrong, save it as UTF-8."
            )
    with tempfile.TemporaryDirectory(prefix="myoscope") as folder:
        (decoded := Path(folder) / path.name).write_bytes(content.decode(encoding, "replace").encode("utf-8-sig"))
        table = read_records(decoded, "file|filename|file name")
    if table is None:
        raise InputError("study.csv has no column “file”. Give it the header: file, subject, condition.")
    return table


def _match(written: str, parent: PurePosixPath, files: list[str]) -> str | None:
    """Only ever one of the folder's own files, so that a row cannot reach outside it."""
    target = (parent / written.replace("\\", "/")).as_posix()
    for same in (
        lambda file: file == target,
        lambda file: folded(file) == folded(target),
        lambda file: folded(PurePosixPath(file).with_suffix("").as_posix()) == folded(target),
    ):
        if len(found := [file for file in files if same(file)]) == 1:
            return found[0]
    return None


def read_study_table(path: Path, parent: PurePosixPath, files: list[str]) -> tuple[list[dict[str, Any]], list[str]]:
    """The rows whose file is there, and a problem for each other row."""
    problems: list[str] = []
    table = _records(path, files, problems)
    keys = [_ALIASES.get(header_key(cell), header_key(cell)) for cell in table[0]]
    if repeated := next((key for key in keys if key and keys.count(key) > 1), None):
        raise InputError(f"study.csv has two columns “{repeated}”. Remove or rename one.")
    rows: dict[tuple[str, str], dict[str, Any]] = {}
    remarks = {key for at, key in enumerate(keys) if is_remarks(key, [cells[at] for _, cells in table[1]])}
    spellings: dict[tuple[str, str], str] = {}  # `Fast` and `fast` are one condition
    for line, cells in table[1]:
        row: dict[str, Any] = {"factors": {}, "remarks": {}}
        for key, heading, cell in zip(keys, table[0], cells, strict=True):
            cell = " ".join(cell.split()) if key != "file" else cell
            if key != "file" and key not in remarks:
                cell = spellings.setdefault((key, cell.casefold()), cell)
            if key in ("file", "part", "subject", "condition"):
                row[key] = cell
            elif heading:
                row["remarks" if key in remarks else "factors"][factor_name(heading)] = cell
        if (file := _match(row["file"], parent, files)) is None:
            problems.append(
                f"{row['file'] or 'A row'}: Line {line} of study.csv names it, but it is not in the folder."
            )
            continue
        for key in ("subject", "condition"):
            if row.get(key) == "":
                raise InputError(f"Line {line} of study.csv has no {key}. Fill in the cell.")
        row["file"] = file
        if rows.setdefault((file, row.get("part", "")), row) != row:
            raise InputError(f"Line {line} of study.csv lists {file} again, with other labels. Keep one of the rows.")
    return list(rows.values()), problems
