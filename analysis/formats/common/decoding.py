"""The one place where bytes become text, for recordings, study tables and event tables alike."""

import codecs
import csv
import io
import re
import unicodedata
from pathlib import Path

from analysis.errors import InputError
from analysis.messages import Message, Wording

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1251", "cp1253", "cp932", "gbk", "cp949", "cp950"]

NOT_TEXT = Wording(
    "not-text", "It is neither text nor a format that Myoscope knows. Export it as CSV, C3D, EDF or MAT."
)
CODE_PAGE = Wording(
    "code-page", "The text is not Unicode, and was read as {encoding}. If names look wrong, save it as UTF-8."
)
SURPLUS_CELLS = Wording(
    "surplus-cells",
    "Line {line} of {file} has more cells than its header. Put quotes around a value that holds the separator, or "
    "save the table with semicolons.",
)


def encoding_of(head: bytes) -> str:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) * 0.4 and min(even, odd) < len(head) * 0.02:
        return "utf-16-be" if even > odd else "utf-16-le"
    # A serial log may start with the noise of a board that boots.
    is_log = len(head) > 4096 and re.fullmatch(rb"[\t\r\n -~]+", head[2048:8192])
    if is_log and head[:2048].count(b"\n") > 5 and len(re.findall(rb"[\x00-\x08\x0e-\x19]", head[:2048])) > 8:
        return "utf-8"
    if len(re.findall(rb"[\x00-\x08\x0e-\x19]", head[:4096].rstrip(b"\0"))) > 8:
        raise InputError(NOT_TEXT())
    text = codecs.getincrementaldecoder("utf-8")("replace").decode(head)
    broken = text.count("\ufffd")
    if not broken or (broken < 3 and len(re.findall(r"[^\x00-\x7f]", text)) > 3 * broken):  # or only a stray byte
        return "utf-8"
    # Western text has its accented letters singly; other scripts have runs of high bytes.
    if not re.search(rb"[\x80-\xff]{3}|(?:[\x81-\x9f][\x40-\xff]){3}", head):
        return "cp1252"
    import charset_normalizer

    words = b" ".join(re.findall(rb"[^\s,;]*[\x80-\xff][^\s,;]*", head)[:500])
    best = charset_normalizer.from_bytes(words, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"


def code_page_note(encoding: str) -> list[Message]:
    return [] if encoding.startswith("utf") else [CODE_PAGE(encoding=encoding)]


def tidied(text: str) -> str:
    """Full-width digits and no-break spaces as their plain forms, and no control characters."""
    return (
        text
        if text.isascii() and "\0" not in text
        else unicodedata.normalize("NFKC", text).replace("\0", "").replace("\ufeff", "")
    )


def open_text(path: Path) -> io.TextIOWrapper:
    """The file as text, with any line ending read as a newline."""
    with path.open("rb") as stream:
        encoding = encoding_of(stream.read(2**20))
    return path.open(encoding=encoding, errors="replace")


def cells(line: str, delimiter: str) -> list[str]:
    """A line's cells, trimmed. A space as delimiter stands for any run of white space."""
    line = tidied(line)
    if delimiter == " ":
        return [cell.strip('"') for cell in re.findall(r'"[^"]*"|\S+', line)]
    if '"' not in line:
        return [cell.strip() for cell in line.split(delimiter)]
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))]
    except csv.Error:
        return [line]


def header_key(cell: str) -> str:
    return re.sub(r"[\W_]+", " ", cell).strip().casefold()


def _numbered_rows(content: str, delimiter: str) -> list[tuple[int, list[str]]]:
    """Without empty rows and comments."""
    reader = csv.reader(io.StringIO(content), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [(reader.line_num, [cell.strip() for cell in row]) for row in reader]
    except csv.Error:
        return []
    return [(line, row) for line, row in rows if any(row) and not (len(row) == 1 and row[0].startswith("#"))]


def _unquoted(row: list[str], header: list[str], delimiter: str) -> list[str]:
    """A spreadsheet that took a row for one cell saves it in quotes."""
    inner = cells(row[0], delimiter) if len(row) == 1 else row
    return inner if len(inner) == len(header) else row


def read_records(path: Path, wanted: str) -> tuple[list[str], list[tuple[int, list[str]]]] | None:
    """A small table's header and numbered rows. The header is the first row with a cell that matches `wanted`."""
    with open_text(path) as stream:
        content = tidied(stream.read(2**24))
    found = []
    for delimiter in (each for each in ",;\t| " if each in content or each == ","):
        rows = _numbered_rows(content, delimiter)
        for index, (_, header) in enumerate(rows[:30]):
            if any(re.fullmatch(wanted, header_key(cell)) for cell in header):
                body = [(line, _unquoted(row, header, delimiter)) for line, row in rows[index + 1 :] if row != header]
                fitting = sum(len(row) == len(header) for _, row in body)
                found.append(((fitting * (len(header) > 1), -index, delimiter != " ", len(header)), header, body))
    if not found:
        return None
    _, header, body = max(found, key=lambda candidate: candidate[0])
    for line, row in body:
        if any(row[len(header) :]):
            raise InputError(SURPLUS_CELLS(line=line, file=path.name))
    return header, [(line, (row + [""] * len(header))[: len(header)]) for line, row in body]
