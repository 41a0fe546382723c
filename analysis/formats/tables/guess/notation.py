"""Proposes how a table is written, which way round it lies, and where its numbers start."""

import re
from collections import Counter
from itertools import pairwise

from analysis.errors import InputError
from analysis.formats.common import limits
from analysis.formats.common.decoding import cells
from analysis.formats.common.numbers import cell_type, to_number
from analysis.formats.tables import messages
from analysis.formats.tables.layout import DECIMALS, SEPARATORS, Layout
from analysis.formats.tables.rows import cell_types, is_garbled, shape_of

_PLAIN = {mark: re.compile(rf"[+\-−]?(\d+[{mark}]?\d*|[{mark}]\d+)([eE][+\-−]?\d+)?") for mark in ".,"}
_PREFERRED = ("tab", "semicolon", "bar", "comma", "spaces")  # a comma may also be the decimal mark
_LONG_ROW = 99
_MOST_CHANNEL_ROWS, _FEWEST_SWEEPS = 64, 5
_MOST_SETTINGS = 8


def _is_label(cell: str) -> bool:
    """It has words, and is no time or voltage with its unit."""
    return bool(re.search(r"[^\W\deE]", re.sub(r"(?<=\d) +(m?s|[mµμu]?V)\b", "", cell)))


def _score(line: str, delimiter: str, decimal: str) -> float:
    """How much of the line is numbers."""
    if delimiter == " " and "\t" in line:  # the number in a label such as `2 books` is no vote for spaces
        line = "\t".join(cell for cell in line.split("\t") if not _is_label(cell))
    row = cells(line, delimiter)
    numbers = sum(len(cell) + 1 for cell in row if _PLAIN[decimal].fullmatch(cell))
    grouped = sum(len(cell) + 1 for cell in row if cell_type(cell, decimal) == "n") - numbers
    # A delimiter that the line lacks is a poor guess, unless the line is one number.
    return (numbers + 0.9 * grouped) * (1 if len(row) > 1 else 0.99) * (0.98 if delimiter == " " else 1)


def _with_notation(lines: list[str], layout: Layout) -> Layout:
    """The separator and decimal mark under which most of the text is plain numbers."""
    sample = [line[:4000] for line in lines if line.strip()]
    sample = sample[-60:] + sample[:: max(1, len(sample) // 100)]
    numeric = [line for line in sample if len(re.findall(r"[^\W\deE]", line)) < len(line) / 10]
    sample = numeric if len(numeric) > len(sample) / 4 else sample  # a header's prose would vote for spaces
    marks = set(",".join(line.strip() for line in sample)) | {","}
    present = [name for name in _PREFERRED if SEPARATORS[name] in marks]
    choices = dict.fromkeys(layout.guessing(separator=name, decimal=mark) for name in present for mark in DECIMALS)
    return max(choices, key=lambda each: sum(_score(line, each.delimiter, each.mark) for line in sample))


def most_regular_separator(lines: list[str]) -> str:
    """For cells that hold more than a number: the one that most often gives the same count of them."""
    lines = [line[:2000] for line in lines[:400] if re.search(r"\d", line)][-100:]

    def regularity(name: str) -> int:
        rows = (cells(line, SEPARATORS[name]) for line in lines)
        whole = (row for row in rows if len(row) > 1 and not any(cell.endswith((",", ";")) for cell in row))
        return max(Counter(map(len, whole)).values(), default=0)

    scores = {name: regularity(name) for name in _PREFERRED}
    return next(name for name, score in scores.items() if score >= 0.8 * max(scores.values()))


def _are_two_columns(body: list[str]) -> bool:
    firsts = [int(line.split(",")[0][:18]) for line in body]
    if firsts == sorted(firsts) and len(set(firsts)) > len(firsts) / 10:  # a clock or a count
        return True
    # Of so many different decimals, about one in ten would start with a 0.
    return len({after for line in body if len(after := line.partition(",")[2]) > 1}) >= 50 and len(set(firsts)) >= 10


def _is_one_column(lines: list[str], layout: Layout) -> bool:
    """`12,5` is one number or two. The header or the digits have to tell which."""
    body = [line.strip() for line in lines[layout.numbers - 1 :] if line.strip()]
    if not all(re.fullmatch(r"-?\d+(,\d+([eE][+-]?\d+)?)?", line) for line in body) or "," not in "".join(body):
        return False
    if "decimal" in layout.said:
        return layout.decimal == "comma"
    if "columns" in layout.said and len(layout.columns) > 1:
        return False
    if any(re.search(r"^-0,|,0\d|[eE]", line) for line in body):
        return True
    if _are_two_columns([line for line in body if "," in line]):  # a log may start and end in the middle of a line
        return False
    above = [cells(line, ",") for line in lines[: layout.numbers - 1] if line.strip()]
    if above and not above[-1][0].startswith(("#", "%")):
        return len(above[-1]) == 1
    raise InputError(messages.COMMA_OR_COLUMNS(line=body[0]))


def _numbers_the_columns(row: list[str], below: list[list[str]], decimal: str) -> bool:
    """`0,1,2` or `1,2,3` over fractions, beside row numbers or over many columns is a header, as pandas writes one."""
    filled = [cell for cell in row if cell]
    counting = len(filled) > 1 and any(filled == [str(at + first) for at in range(len(filled))] for first in (0, 1))
    if counting and (len(filled) > 4 or (not row[0] and all(later[0] for later in below))):
        return True
    return counting and all(sum(decimal in cell for cell in later) >= len(filled) for later in below)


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


def _starts_a_block(rows: list[str], above: str, layout: Layout) -> bool:
    """By the cell types of a row and those after it."""
    ahead = rows[:10]
    if "n" not in ahead[0] or sum("n" in each for each in ahead) < max(2, 0.7 * len(ahead)) or "n" not in ahead[1]:
        return False
    shape = shape_of(rows, above, layout.delimiter, layout.mark)
    usual = Counter(len(each) for each in rows if "n" in each).most_common(1)[0][0]
    strays = [shape.has_strays(each[:usual]) for each in ahead]
    lone = ahead[0] == "n" and usual > 1  # a rate or a count on a line of its own
    return not (strays[0] or lone) and sum(strays) <= 0.2 * len(ahead)


def _located(lines: list[str], layout: Layout) -> Layout | None:
    """With its first line of numbers, which is at or after `layout.numbers`."""
    delimiter, decimal = layout.delimiter, layout.mark
    typed = {at: types for at, line in enumerate(lines) if (types := cell_types(line, delimiter, decimal)).strip("e")}
    places, rows = list(typed), list(typed.values())
    for at, index in enumerate(places):
        if index < layout.numbers - 1 or not _starts_a_block(rows[at : at + 400], rows[at - 1] if at else "", layout):
            continue
        below = [cells(line, delimiter) for line in lines[index : index + 10]]
        if _numbers_the_columns(below[0], below[1:4], decimal):
            continue
        if at and places[at - 1] >= layout.numbers - 1:
            above = cells(lines[places[at - 1]], delimiter)
            width = Counter(map(len, rows[at : at + 400])).most_common(1)[0][0]
            if _is_spoilt(above, width, decimal) or _leads_on(above, below, decimal):
                return layout.guessing(numbers=places[at - 1] + 1)
        return layout.guessing(numbers=index + 1)
    return None


def thousands_in(lines: list[str], layout: Layout) -> bool | None:
    """Whether the decimal mark really groups thousands, as in `1,008` beside `954`. None if all are like `1,008`."""
    grouped = re.compile(rf"[+\-−]?([1-9]\d{{0,2}})[{layout.mark}]\d{{3}}")
    leads: dict[int, list[int]] = {}
    bare: dict[int, list[int]] = {}
    for line in lines[layout.numbers - 1 :]:
        for at, cell in enumerate(cells(line, layout.delimiter)):
            if match := grouped.fullmatch(cell):
                leads.setdefault(at, []).append(int(match[1]))
            elif re.fullmatch(r"[+\-−]?\d{3}", cell):
                bare.setdefault(at, []).append(int(cell[-3:]))
            elif layout.mark in cell and cell_type(cell, layout.mark) == "n":
                return False
    if any(min(len(own), len(bare.get(at, []))) >= 5 and 10 * min(own) < min(bare[at]) for at, own in leads.items()):
        return True
    return None if leads else False


def with_start(lines: list[str], said: Layout) -> Layout | None:
    """With its separator, its decimal mark and its first line of numbers. None if these lines hold no block."""
    if not (layout := _located(lines, _with_notation(lines, said))):
        return None
    if layout.separator == "comma" and "separator" not in said.said and _is_one_column(lines, layout):
        layout = _located(lines, said.guessing(separator="semicolon", decimal="comma")) or layout
    if thousands_in(lines, layout):
        layout = layout.guessing(decimal="point" if layout.decimal == "comma" else "comma")
    widths = Counter(len(cells(line, layout.delimiter)) for line in lines[layout.numbers - 1 :][:20])
    if widths[1] > widths.total() / 2 and any("\t" in line for line in lines[: layout.numbers - 1]):
        return layout.guessing(separator="tab")  # one column shows no separator, but its header may
    return layout


def _separator_of_row(line: str) -> str:
    names = _PREFERRED[:2] if re.search(r"\d +-?\d", line[:200]) else _PREFERRED[:4]  # or the commas are decimal
    return next((name for name in names if line.count(SEPARATORS[name]) >= _LONG_ROW), "spaces")


def _settings(rows: list[list[str]]) -> int:
    """How many cells at the start of each row are no samples: the same in all rows, or whole before fractions."""
    columns = list(zip(*(row[: 4 * _MOST_SETTINGS] for row in rows), strict=False))
    whole = [all(re.fullmatch(r"-?\d+|[^\W\d].*", cell) for cell in column) for column in columns]
    fractions = not any(whole[_MOST_SETTINGS:])
    for at, column in enumerate(columns[: _MOST_SETTINGS + 1]):
        is_same = len(set(column)) == 1 and column[0].strip("0.,-")
        if not (is_same or (fractions and whole[at] and any(cell.strip("0-") for cell in column))):
            return at
    return 0


def _likely_axes(rows: list[list[str]]) -> tuple[str, ...]:
    """Turned, if it is one long line or has more columns than an upright table may. Many short rows are sweeps."""
    length = max(sum(cell[-1:].isdigit() for cell in row) for row in rows)
    if (len(rows) == 1 and length > _LONG_ROW) or (len(rows) <= _MOST_CHANNEL_ROWS and length > 3 * limits.CHANNELS):
        return ("channels", "samples")
    is_named = any(re.search(r"[^\W\d]{2}", cell) for row in rows[:3] for cell in row[10:20])
    if is_named or length <= max(limits.CHANNELS, len(rows)):
        return ()
    return ("recordings" if len(rows) >= _FEWEST_SWEEPS else "channels", "samples")


def with_axes(head: list[str], said: Layout) -> Layout:
    """For a table whose samples run along its rows: with its separator, its titles and the settings of its sweeps."""
    longest = max(head, key=len, default="")
    is_long = len(re.findall(r"\d[\s,;|]", longest)) >= _LONG_ROW
    if not (said.turned if "axes" in said.said else is_long):
        return said
    layout = said.guessing(separator=_separator_of_row(longest) if is_long else _with_notation(head, said).separator)
    rows = [cells(line, layout.delimiter) for line in head]
    shortest = min(16, sum(map(bool, cells(longest, layout.delimiter))) - 1)
    titles = next((at for at, row in enumerate(rows) if sum(map(bool, row)) >= shortest), 0)
    if not (rows := list(filter(any, rows[titles:]))):
        return said
    if not (layout := layout.guessing(axes=_likely_axes(rows), titles=titles)).turned:
        return said
    if layout.has_a_recording_each and len(rows) >= _FEWEST_SWEEPS and (settings := _settings(rows)):
        layout = layout.guessing(numbers=max(layout.numbers, layout.titles + settings + 1))
    return layout.saying(separator=layout.separator)
