"""`study.csv`: a row for each file, with its subject, its condition and any further factors."""

from pathlib import Path, PurePosixPath
from typing import Any

from analysis.errors import InputError
from analysis.formats.common.decoding import header_key, read_records

# Result tables use these names themselves.
RESERVED = frozenset({"recording", "subject", "condition", "channel", "muscle", "side", "file", "part", "mvc"})
_ALIASES = {"filename": "file", "file name": "file", "participant": "subject"}


def factor_name(heading: str) -> str:
    name = " ".join(heading.split()).casefold()[:60]
    return f"{name} (study)" if name in RESERVED else name


def _match(written: str, parent: PurePosixPath, files: list[str]) -> str | None:
    """Only ever one of the folder's own files, so that a row cannot reach outside it."""
    target = (parent / written.replace("\\", "/")).as_posix()
    for same in (
        lambda file: file == target,
        lambda file: file.casefold() == target.casefold(),
        lambda file: PurePosixPath(file).with_suffix("").as_posix().casefold() == target.casefold(),
    ):
        if len(found := [file for file in files if same(file)]) == 1:
            return found[0]
    return None


def read_study_table(path: Path, parent: PurePosixPath, files: list[str]) -> tuple[list[dict[str, Any]], list[str]]:
    """The rows whose file is there, and a problem for each other row."""
    table = read_records(path, "file|filename|file name")
    if table is None:
        raise InputError("study.csv has no column “file”. Give it the header: file, subject, condition.")
    keys = [_ALIASES.get(header_key(cell), header_key(cell)) for cell in table[0]]
    if repeated := next((key for key in keys if key and keys.count(key) > 1), None):
        raise InputError(f"study.csv has two columns “{repeated}”. Remove or rename one.")
    rows: dict[tuple[str, str], dict[str, Any]] = {}
    problems = []
    spellings: dict[tuple[str, str], str] = {}  # `Fast` and `fast` are one condition
    for line, cells in table[1]:
        row: dict[str, Any] = {"factors": {}}
        for key, heading, cell in zip(keys, table[0], cells, strict=True):
            cell = " ".join(cell.split()) if key != "file" else cell
            if key != "file":
                cell = spellings.setdefault((key, cell.casefold()), cell)
            if key in ("file", "part", "subject", "condition"):
                row[key] = cell
            elif heading:
                row["factors"][factor_name(heading)] = cell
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
