"""Finds how a text table is written, and where its numbers start."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from itertools import pairwise

from analysis.errors import InputError
from analysis.formats.common.decoding import cells

MISSING = (
    "",
    "nan",
    "-nan",
    "na",
    "n/a",
    "#n/a",
    "null",
    "none",
    "-",
    "--",
    ".",
    "?",
    "inf",
    "-inf",
    "#num!",
    "#value!",
    "#div/0!",
    "#ref!",
    "#name?",
    "#nv",
)
_NUMBER = {
    ".": re.compile(r"[+\-−]?(\d+\.?\d*|\.\d+|[1-9]\d{0,2}([,' \xa0\u202f]\d{3})+(\.\d*)?)([eE][+\-−]?\d+)?"),
    ",": re.compile(r"[+\-−]?(\d+,?\d*|,\d+|[1-9]\d{0,2}([.' \xa0\u202f]\d{3})+(,\d*)?)([eE][+\-−]?\d+)?"),
}
_PLAIN = {mark: re.compile(rf"[+\-−]?(\d+[{mark}]?\d*|[{mark}]\d+)([eE][+\-−]?\d+)?") for mark in ".,"}


@dataclass(frozen=True)
class Layout:
    delimiter: str
    decimal: str
    first_row: int
    width: int
    text_columns: frozenset[int]  # dates, comments and the like
    empty_columns: frozenset[int] = frozenset()  # so far; a marker may come later
    spoilt: bool = False  # its first row is garbled
    may_be_thousands: bool = False  # nothing in its first rows shows that its commas are decimal marks

    def misfits(self, row: list[str]) -> list[str]:
        """Cells that hold text where the table has numbers."""
        return [
            cell
            for column, cell in enumerate(row[: self.width])
            if column not in self.text_columns and cell_type(cell, self.decimal) == "t"
        ]


def cell_type(cell: str, decimal: str) -> str:
    """n for a number, e for empty, t for text."""
    if _NUMBER[decimal].fullmatch(cell):
        return "n"
    return "e" if cell.casefold() in MISSING else "t"


def to_number(cell: str, decimal: str) -> float:
    if not _NUMBER[decimal].fullmatch(cell):
        return float("nan")
    return float(re.sub(rf"[^\deE+\-{decimal}]", "", cell.replace("−", "-")).replace(",", "."))


def _is_label(cell: str) -> bool:
    """It has words, and is no time or voltage with its unit."""
    return bool(re.search(r"[^\W\deE]", re.sub(r"(?<=\d) +(m?s|[mµμu]?V)\b", "", cell)))


def _notation(lines: list[str]) -> tuple[str, str]:
    """The delimiter and decimal mark under which most of the text is plain numbers."""
    sample = [line for line in lines if line.strip()]
    sample = sample[-60:] + sample[:: max(1, len(sample) // 100)]
    numeric = [line for line in sample if len(re.findall(r"[^\W\deE]", line)) < len(line) / 10]
    sample = numeric if len(numeric) > len(sample) / 4 else sample  # a header's prose would vote for spaces

    def score(notation: tuple[str, str]) -> float:
        delimiter, decimal = notation
        total = 0.0
        for line in sample:
            if delimiter == " " and "\t" in line:  # the number in a label such as `2 books` is no vote for spaces
                line = "\t".join(cell for cell in line[:4000].split("\t") if not _is_label(cell))
            row = cells(line[:4000], delimiter)
            numbers = sum(len(cell) + 1 for cell in row if _PLAIN[decimal].fullmatch(cell))
            grouped = sum(len(cell) + 1 for cell in row if _NUMBER[decimal].fullmatch(cell)) - numbers
            # A delimiter that the line lacks is a poor guess, unless the line is one number.
            total += (numbers + 0.9 * grouped) * (1 if len(row) > 1 else 0.99) * (0.98 if delimiter == " " else 1)
        return total

    delimiters = [mark for mark in "\t;|, " if mark == "," or any(mark in line.strip() for line in sample)]
    return max(((delimiter, decimal) for delimiter in delimiters for decimal in ".,"), key=score)


def _one_column_with_commas(lines: list[str], layout: Layout) -> bool:
    """`12,5` is one number or two. The header or the digits have to tell which."""
    body = [line.strip() for line in lines[layout.first_row :] if line.strip()]
    if layout.delimiter != "," or not all(re.fullmatch(r"-?\d+(,\d+([eE][+-]?\d+)?)?", line) for line in body):
        return False
    if not any("," in line for line in body):
        return False
    above = [cells(line, ",") for line in lines[: layout.first_row] if line.strip()]
    if any(re.search(r"^-0,|,0\d|[eE]", line) for line in body):
        return True
    if above and not above[-1][0].startswith(("#", "%")):
        return len(above[-1]) == 1
    firsts = [int(line.split(",")[0]) for line in body]
    if firsts == sorted(set(firsts)):
        return False
    # Of so many different decimals, about one in ten would start with a 0.
    if len({after for line in body if len(after := line.partition(",")[2]) > 1}) >= 50 and len(set(firsts)) >= 10:
        return False
    raise InputError(
        f"“{body[0]}” could be one number with a decimal comma, or two columns. Add a header row that names the "
        "columns, or save the file with decimal points."
    )


def _numbers_the_columns(row: list[str], below: list[list[str]], decimal: str) -> bool:
    """`0,1,2` or `1,2,3` over fractions, beside row numbers or over many columns is a header, as pandas writes one."""
    filled = [cell for cell in row if cell]
    counting = len(filled) > 1 and any(filled == [str(at + first) for at in range(len(filled))] for first in (0, 1))
    if counting and (len(filled) > 4 or (not row[0] and all(later[0] for later in below))):
        return True
    return counting and all(sum(decimal in cell for cell in later) >= len(filled) for later in below)


def is_garbled(cell: str) -> bool:
    """What a bad connection makes of a number, and nobody would write as a name or a comment."""
    if re.search(r"[^\W\d_]{3}", cell) and not re.search(r"[\x00-\x08\x0e-\x1f]|[ÿþ\ufffd⸮]{2}", cell):
        return False
    return bool(re.search(r"[\x00-\x08\x0e-\x1f⸮ÿþ]|\d\ufffd|\ufffd[\d\ufffd]|^[-\d.]*\d[^\d\s:/]{1,2}\d[\d.]*$", cell))


def _is_spoilt(row: list[str], width: int, decimal: str) -> bool:
    """A first row of data with a bad cell, such as `about 0.5`, which must not pass for the header."""
    texts = [cell for cell in row if cell_type(cell, decimal) == "t"]
    numbers = [cell for cell in row if cell_type(cell, decimal) == "n"]
    if texts and all(map(is_garbled, texts)) and (numbers or width == 1 or len(row) == 1):
        return True
    whole = [int(cell) for cell in numbers if cell.removeprefix("-").isdecimal()]
    counting = all(later == earlier + 1 for earlier, later in pairwise(whole))
    return (
        len(row) == width
        and (len(whole) < len(numbers) or not counting)
        and len(texts) == 1
        and (texts[0] != row[0] or bool(re.search(r"\d$", row[0])))
    )


def _leads_on(row: list[str], below: list[list[str]], decimal: str) -> bool:
    """But for one cell with a word before its number, it holds what the next rows hold."""
    if len(below) < 5 or any(len(later) != len(row) for later in below):
        return False
    odd = []
    for cell, *others in zip(row, *below, strict=True):
        values = [to_number(other, decimal) for other in others]
        if cell_type(others[0], decimal) == "t":
            fits = re.sub(r"\d", "0", cell) == re.sub(r"\d", "0", others[0])
        else:
            number, span = to_number(cell.rpartition(" ")[2], decimal), max(values) - min(values)
            fits = abs(number) > 16 and min(values) - span <= number <= max(values) + span
            odd += [cell] * (cell_type(cell, decimal) == "t")
        if not fits:
            return False
    return len(odd) == 1 < len(row)


def _locate(lines: list[str], delimiter: str, decimal: str) -> Layout | None:
    # A LabChart comment is no column, even in the first rows.
    rows = [(index, cells(re.sub(r"(?<=\d)\t#(\*|\d+) .*", "", line), delimiter)) for index, line in enumerate(lines)]
    typed = [(index, "".join(cell_type(cell, decimal) for cell in row)) for index, row in rows]
    typed = [(index, types) for index, types in typed if types.strip("e")]
    for position, (index, types) in enumerate(typed):
        ahead = [later for _, later in typed[position : position + 10]]
        numeric = [later for later in ahead if "n" in later]
        if "n" not in types or len(numeric) < max(2, 0.7 * len(ahead)) or "n" not in "".join(ahead[1:2]):
            continue
        body = [later for _, later in typed[position : position + 400] if "n" in later]
        counts = Counter((column, kind) for later in body for column, kind in enumerate(later))
        width = max(len(later.rstrip("e")) for later in numeric)
        usual = Counter(len(later) for later in body).most_common(1)[0][0]
        longer = sum(len(later.rstrip("e")) > usual for later in body)
        if longer <= min(2, len(body) / 25) and not (position and len(typed[position - 1][1]) >= width):
            width = usual  # two lines that ran together make no new columns
        text = frozenset(column for column in range(max(width, usual)) if counts[column, "t"] > counts[column, "n"])
        strays = [
            sum(kind == "t" and column not in text for column, kind in enumerate(later[:usual])) for later in ahead
        ]
        lone = types.count("n") == 1 and len(types) == 1 < usual  # a rate or a count on a line of its own
        if not (strays[0] or lone) and sum(map(bool, strays)) <= 0.2 * len(ahead):
            if _numbers_the_columns(rows[index][1], [row for _, row in rows[index + 1 : index + 4]], decimal):
                continue
            above = typed[position - 1][0] if position else index
            below = [row for _, row in rows[index : index + 10]]
            spoilt = above < index and (
                _is_spoilt(rows[above][1], usual, decimal) or _leads_on(rows[above][1], below, decimal)
            )
            return Layout(
                delimiter,
                decimal,
                above if spoilt else index,
                max(width, usual),
                text,
                frozenset(column for column in range(max(width, usual)) if not counts[column, "n"]) - text,
                spoilt,
            )
    return None


def _with_thousands(lines: list[str], layout: Layout) -> Layout:
    """`1,008` beside `954` in one column is a thousand. Where all cells are like `1,008`, nothing tells."""
    grouped = re.compile(rf"[+\-−]?([1-9]\d{{0,2}})[{layout.decimal}]\d{{3}}")
    leads: dict[int, list[int]] = {}
    bare: dict[int, list[int]] = {}
    for line in lines[layout.first_row :]:
        for at, cell in enumerate(cells(line, layout.delimiter)):
            if match := grouped.fullmatch(cell):
                leads.setdefault(at, []).append(int(match[1]))
            elif re.fullmatch(r"[+\-−]?\d{3}", cell):
                bare.setdefault(at, []).append(int(cell[-3:]))
            elif layout.decimal in cell and cell_type(cell, layout.decimal) == "n":
                return layout
    if any(min(len(own), len(bare.get(at, []))) >= 5 and 10 * min(own) < min(bare[at]) for at, own in leads.items()):
        return replace(layout, decimal="." if layout.decimal == "," else ",")
    return replace(layout, may_be_thousands=bool(leads) and layout.decimal == ",")


def find_layout(lines: list[str]) -> Layout | None:
    """None when these lines hold no block of numbers."""
    layout = _locate(lines, *_notation(lines))
    if layout and _one_column_with_commas(lines, layout):
        layout = _locate(lines, ";", ",")
    layout = layout and _with_thousands(lines, layout)
    if layout and layout.width == 1 and any("\t" in line for line in lines[: layout.first_row]):
        return replace(layout, delimiter="\t")  # one column shows no delimiter, but its header may
    return layout
