"""`study.csv`: a row for each file, with its subject, its condition and any further factors."""

import re
import tempfile
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import Any

from analysis.errors import InputError
from analysis.formats.common.decoding import encoding_of, header_key, read_records
from analysis.messages import IN_FILE, Message, Wording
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
_LABELS = ("part", "subject", "condition")
_TABLE_NAME = re.compile(r"(?:.*[\W_])?(?:labels?|meta ?data|annotations?|index|info|overview|trials|files|list|key)")
_HEAD_BYTES = 2**16

NOT_UNICODE = Wording(
    "study-table-not-unicode",
    "study.csv is not Unicode, and was read as {encoding}. If labels look wrong, save it as UTF-8.",
    doubt=True,
)
NO_FILE_COLUMN = Wording(
    "study-table-no-file-column", "study.csv has no column “file”. Give it the header: file, subject, condition."
)
TWO_COLUMNS = Wording("study-table-two-columns", "study.csv has two columns “{name}”. Remove or rename one.")
FILE_ABSENT = Wording("study-table-file-absent", "Line {line} of study.csv names it, but it is not in the folder.")
EMPTY_CELL = Wording("study-table-empty-cell", "Line {line} of study.csv has no {column}. Fill in the cell.")
LISTED_TWICE = Wording(
    "study-table-listed-twice", "Line {line} of study.csv lists {file} again, with other labels. Keep one of the rows."
)


def factor_name(heading: str) -> str:
    name = " ".join(heading.split()).casefold()[:60]
    return f"{name} (study)" if name in RESERVED else name


def is_remarks(heading: str, cells: Sequence[str]) -> bool:
    """By its heading, or because it holds sentences that do not repeat."""
    filled = [cell for cell in cells if cell]
    sentences = len(set(filled)) == len(filled) and sum(len(cell.split()) > 4 for cell in filled) > len(filled) / 2
    return bool(_REMARKS.fullmatch(plain(header_key(heading)))) or sentences


def lists_files(path: Path, files: Sequence[str]) -> bool:
    """Whether this is a table about the other files, such as `labels.csv`, and so no recording."""
    if not _TABLE_NAME.fullmatch(path.stem.casefold()):
        return False
    try:
        with path.open("rb") as stream:
            cells = set(re.split(r'[,;"\t\r\n/\\]', folded(stream.read(_HEAD_BYTES).decode(errors="replace"))))
    except OSError:
        return False  # reading it will say what is wrong
    others = [PurePosixPath(folded(file)) for file in files]
    # A bare number in a cell is more likely a sample than a file's name.
    return sum(other.name in cells or (other.stem in cells and not other.stem.isdigit()) for other in others) > 1


def _code_page(content: bytes, guessed: str, files: Sequence[str]) -> str:
    """So short a text gives a guess little to go on. The right code page is the one that spells the files' names."""
    names, found = {folded(PurePosixPath(file).stem) for file in files}, {}
    for encoding in (*["gbk"] * bool(_COMMON_HANZI.fullmatch(content)), guessed, *_CODE_PAGES):
        with suppress(UnicodeError):
            text = folded(content.decode(encoding))
            found[encoding] = sum(name in text for name in names)
    return max(found, key=found.__getitem__, default=guessed)


def _records(
    path: Path, files: Sequence[str], problems: list[Message]
) -> tuple[list[str], list[tuple[int, list[str]]]]:
    with path.open("rb") as stream:
        content = stream.read(2**24)
    encoding = encoding_of(content)
    if not encoding.startswith("utf") or (encoding == "utf-8" and "\ufffd" in content.decode(errors="replace")):
        encoding = _code_page(content, "cp1252" if encoding == "utf-8" else encoding, files)
        if encoding != "cp1252" or re.search(rb"[\x80-\xff]{2}", content):
            problems.append(NOT_UNICODE(encoding=encoding))
    with tempfile.TemporaryDirectory(prefix="myoscope") as folder:
        (decoded := Path(folder) / path.name).write_bytes(content.decode(encoding, "replace").encode("utf-8-sig"))
        table = read_records(decoded, "file|filename|file name")
    if table is None:
        raise InputError(NO_FILE_COLUMN())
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


def _row(
    cells: Iterable[tuple[str, str, str]], remarks: set[str], spellings: dict[tuple[str, str], str]
) -> dict[str, Any]:
    """The fields of an entry, from each column's key, heading and cell."""
    row: dict[str, Any] = {"factors": {}, "remarks": {}}
    for key, heading, cell in cells:
        text = " ".join(cell.split())
        if key == "file":
            row[key] = cell
        elif key in _LABELS:
            row[key] = spellings.setdefault((key, text.casefold()), text)
        elif heading and key in remarks:
            row["remarks"][factor_name(heading)] = text
        elif heading:
            row["factors"][factor_name(heading)] = spellings.setdefault((key, text.casefold()), text)
    return row


def read_study_table(path: Path, parent: PurePosixPath, files: list[str]) -> tuple[list[dict[str, Any]], list[Message]]:
    """The rows whose file is there, and a problem for each other row."""
    problems: list[Message] = []
    table = _records(path, files, problems)
    keys = [_ALIASES.get(header_key(cell), header_key(cell)) for cell in table[0]]
    if repeated := next((key for key in keys if key and keys.count(key) > 1), None):
        raise InputError(TWO_COLUMNS(name=repeated))
    rows: dict[tuple[str, str], dict[str, Any]] = {}
    remarks = {key for at, key in enumerate(keys) if is_remarks(key, [cells[at] for _, cells in table[1]])}
    spellings: dict[tuple[str, str], str] = {}  # `Fast` and `fast` are one condition
    for line, cells in table[1]:
        row = _row(zip(keys, table[0], cells, strict=True), remarks, spellings)
        if (file := _match(row["file"], parent, files)) is None:
            problems.append(IN_FILE(file=row["file"] or "A row", cause=FILE_ABSENT(line=line)))
            continue
        for key in ("subject", "condition"):
            if row.get(key) == "":
                raise InputError(EMPTY_CELL(line=line, column=key))
        row["file"] = file
        if rows.setdefault((file, row.get("part", "")), row) != row:
            raise InputError(LISTED_TWICE(line=line, file=file))
    return list(rows.values()), problems
