"""Serial logs whose lines wrap their numbers in labels, brackets or units. Each is rewritten as a plain table."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import chain

from analysis.formats.common.decoding import cells
from analysis.formats.common.numbers import MISSING, cell_type
from analysis.formats.tables import messages

HEAD_LINES = 700
_LOOKED_AT = 20_000
_NUMBER = r"[-+]?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?"
_UNIT = r"[mµμu]?V|m?s"
# As the Arduino monitor and terminal programs put it before each line.
_STAMP = re.compile(r"\s*\[?((?:[\d/-]{8,10}[ T])?\d\d?:\d\d:\d\d(?:[.,:]\d+)?)\]?\s*(->|>|[:,;-](?=\s)|[,;])?\s*")
_PAIR = re.compile(
    rf"""([^\W\d][\w ()\[\]%./-]{{0,40}}?)["']?\s*[:=]\s*({_NUMBER})(?: ?({_UNIT}|%)\b(?!\s*[:=]))?(?![\d:]|\.\d)"""
)
_WRAPPED = re.compile(r"""\s*(?:"?b'(.*?)(?:\\r)?(?:\\n)?'"?|"?[\[(<]([^\[\]()<>]*)[\])>]"?,?)\s*""")
_LIST = re.compile(rf'"?[\[({{]\s*({_NUMBER}(?:[,;\s]+{_NUMBER})+)\s*[\])}}]"?')
_COLON = re.compile(rf"\s*(\d+(?:\.\d+)?) ?: ?{_NUMBER}\s*")
_ESP_LOG = re.compile(r"(?:\x1b\[[\d;]+m)?[IDVW] \((\d+)\) ([\w.-]+): (.*?)(?:\x1b\[0m)?")
_QUOTED = re.compile(r'\s*"((?:[^"]|"")*)"[\s,;]*')
_WORDS = re.compile(r"[^\W\d]{4}[^\d,;\t]*\t?")
_WITH_UNIT = re.compile(rf"([-+]?\d+(?:[.,]\d+)?(?:[eE][-+]?\d+)?) ?({_UNIT})")


def _stamp_and_rest(line: str) -> tuple[str, str]:
    stamp = _STAMP.match(line)
    rest = line[stamp.end() :] if stamp else line
    if wrapped := _WRAPPED.fullmatch(rest):
        rest = wrapped[1] or wrapped[2] or ""
    return stamp[1] if stamp else "", rest


def _pairs(text: str) -> list[tuple[str, str, str]]:
    """Labels, values and units; none if stray digits show that the line is garbled."""
    pairs = [(label.strip(), value, unit) for label, value, unit in _PAIR.findall(text)]
    return [] if re.search(r"\d", _PAIR.sub("", text)) else pairs


def _has_a_label(text: str, usual: list[tuple[str, ...]]) -> bool:
    return any(label in text for labels in usual for label in labels)


def _titles(lines: list[str], usual: list[tuple[str, ...]]) -> Iterator[str]:
    """What a log says before its first sample, as comments."""
    for _, rest in map(_stamp_and_rest, lines):
        if tuple(label for label, _, _ in _pairs(rest)) in usual:
            return
        yield "" if _has_a_label(rest, usual) else f"# {rest}"


def _rows_of_pairs(lines: list[str], usual: list[tuple[str, ...]], notes: list[str]) -> list[dict[str, str]]:
    """Each row's values by label, and its stamp under an empty one. A label that comes again starts the next row."""
    one_line = len(usual) == 1
    rows: list[dict[str, str]] = []
    garbled = []
    for number, (stamp, rest) in enumerate(map(_stamp_and_rest, lines), 1):
        pairs = _pairs(rest)
        own = tuple(label for label, _, _ in pairs)
        if own in usual or (one_line and own == 2 * usual[0]):  # or two, that lost only the end of a line
            for label, value, _ in pairs:
                if not rows or label in rows[-1] or (one_line and label == own[0]):
                    rows.append({"": stamp})
                rows[-1][label] = value
        elif rows and rest.strip() and (_has_a_label(rest, usual) or not re.search(r"[^\W\d]{4}", rest)):
            garbled.append(number)
            rows += [{"": stamp}] * one_line
    if garbled:
        notes.append(messages.GARBLED_LOG(count=len(garbled), line=garbled[0]))
    return rows


def _labelled(lines: list[str], notes: list[str]) -> list[str]:
    """`raw:512,env:3`, on one line or on a line each."""
    pairs = [own for line in lines[:_LOOKED_AT] if (own := _pairs(_stamp_and_rest(line)[1]))]
    kinds = Counter(tuple(label for label, _, _ in own) for own in pairs)
    usual = [kind for kind, count in kinds.items() if count > max(kinds.values()) / 20]
    units = {label: unit for label, _, unit in chain(*pairs) if unit}
    rows = _rows_of_pairs(lines, usual, notes)
    names = {"": "time"} if rows and rows[len(rows) // 2][""] else {}
    for label in chain(*sorted(usual, key=len, reverse=True)):
        names[label] = f"{label} ({units[label]})" if label in units else label
    table = ["\t".join(row.get(label) or "nan" for label in names) for row in rows]
    return [*_titles(lines, usual), "\t".join(names.values()), *table]


def _unwrapped(lines: list[str], notes: list[str]) -> list[str]:
    """`10:00:00.123 -> 512,3`, `[512, 3]` and Python's `b'512\\r\\n'`."""
    parts = [_stamp_and_rest(line) for line in lines]
    rows = [(stamp, re.split(r"\s*[,;\t]\s*|\s+(?=[-+\d])", rest.strip())) for stamp, rest in parts]
    stamped = bool(rows[len(rows) // 2][0])
    return [
        "\t".join([stamp if re.fullmatch(_NUMBER, row[0]) else "time"] * stamped + row) if any(row) else ""
        for stamp, row in rows
    ]


def _split_at_colons(lines: list[str], notes: list[str]) -> list[str]:
    """In `12:512` the first number is a clock or a count, unless a few of them recur, as channels' numbers do."""
    firsts = Counter(match[1] for match in map(_COLON.fullmatch, lines) if match)
    common = [first for first, _ in firsts.most_common(16)]
    order = [float(match[1]) for match in map(_COLON.fullmatch, lines[:200]) if match]
    in_turn = len(firsts) == 1 or order != sorted(order)
    if in_turn and sum(firsts[first] for first in common) > 0.95 * firsts.total():
        return _labelled([f"channel {line.strip()}" if _COLON.fullmatch(line) else line for line in lines], notes)
    return [line.replace(":", "\t") for line in lines]


def _esp_logged(lines: list[str], notes: list[str]) -> list[str]:
    """`I (310) tag: raw: 512`, as an ESP32 logs it, with the ms since its start."""
    found = [match.groups() for match in map(_ESP_LOG.fullmatch, lines) if match]
    texts = ((ms, text if _pairs(text) else f"{tag}: {text}") for ms, tag, text in found)
    return _labelled([f"time (ms): {ms}, {text}" for ms, text in texts if _pairs(text)], notes)


def _has_commas_of_both_kinds(sample: list[str]) -> bool:
    """`3, -18,02, 0,50`: a space follows only those that separate. A leading zero shows that the others do not."""
    rows = [line.strip().split(", ") for line in sample]
    return all(
        sum("," in cell for cell in row) > 1 and all(re.fullmatch(r"-?[\d:.]+(,\d+)?", cell) for cell in row)
        for row in rows[:-1]
    ) and any(re.search(r",0\d|-0,\d", line) for line in sample)


def _flattened(lines: list[str], notes: list[str]) -> list[str]:
    """A list in a cell, as `0.005,"[3, -1, 4]"`, becomes a column for each of its numbers."""
    usual = next((line for line in lines[len(lines) // 2 :] + lines if _LIST.search(line)), "")
    masked = _LIST.sub("[]", usual)
    delimiter = next((mark for mark in "\t;," if mark in masked), " ")
    lengths = (len(re.findall(_NUMBER, each)) for each in _LIST.findall(usual))
    sizes = [next(lengths, 1) if cell == "[]" else 1 for cell in cells(masked, delimiter)]
    result = []
    for line in lines:
        row = cells(_LIST.sub("[]", line), delimiter)
        if lists := _LIST.findall(line):
            numbers = ("\t".join(re.findall(_NUMBER, each)) for each in lists)
            row = [next(numbers, cell) if cell == "[]" else cell for cell in row]
        elif len(row) == len(sizes):
            row = [
                f"{cell} {at + 1}" if size > 1 else cell
                for cell, size in zip(row, sizes, strict=True)
                for at in range(size)
            ]
        result.append("\t".join(row))
    return result


def _sample(lines: list[str]) -> list[str]:
    return [line[:2000] for line in lines[-400:] if line.strip()][-40:]


def _units_in_cells(sample: list[str]) -> tuple[str, tuple[str, ...]] | None:
    """The delimiter and each column's unit, if most rows have those."""
    for delimiter in "\t;,":
        rows = (cells(line, delimiter) for line in sample if delimiter in line)
        found = Counter(
            tuple(match[2] if (match := _WITH_UNIT.fullmatch(cell)) else "" for cell in row) for row in rows
        )
        for units, count in found.most_common(1):
            if any(units) and count > 0.7 * len(sample):
                return delimiter, units
    return None


def _units_moved_up(lines: list[str], notes: list[str]) -> list[str]:
    """`0.001 s` in every cell of a column becomes `0.001` under a row of units."""
    if not (usual := _units_in_cells(_sample(lines[:HEAD_LINES])) or _units_in_cells(_sample(lines))):
        return lines
    delimiter, units = usual
    result, moved = [], False
    for row in (cells(line, delimiter) for line in lines):
        found = [_WITH_UNIT.fullmatch(cell) for cell in row]
        own = {at: match[1] for at, match in enumerate(found[: len(units)]) if match and match[2] == units[at]}
        if own and not moved:
            result.append(delimiter.join(unit or "-" for unit in units))
            moved = True
        result.append(delimiter.join(own.get(at, cell) for at, cell in enumerate(row)))
    return result


def _chatter(lines: list[str]) -> set[str]:
    """What a program prints again and again between single samples, such as `Muscle active`."""
    found = Counter(
        line
        for line, sample, then in zip(lines, lines[1:], lines[2:], strict=False)
        if _WORDS.fullmatch(line) and _WORDS.fullmatch(then) and re.fullmatch(r"[-+\d.,;\s]*\d[,;\s]*", sample)
    )
    return {line for line in found if line.strip().casefold() not in MISSING} if found.total() > 2 else set()


def _without_chatter(lines: list[str], notes: list[str]) -> list[str]:
    chatter = _chatter(lines)
    kept = [line for line in lines if line not in chatter]
    notes.append(messages.CHATTER(count=len(lines) - len(kept)))
    return kept


def _unquoted(lines: list[str], notes: list[str]) -> list[str]:
    """A spreadsheet that took each row for one cell saves it in quotes."""
    return [match[1].replace('""', '"') if (match := _QUOTED.fullmatch(line)) else line for line in lines]


def _is_quoted_row(line: str) -> bool:
    if not (match := _QUOTED.fullmatch(line)) or not re.search(r'\d["\s]*[,;\t|]', match[1]):
        return False
    return cell_type(match[1], ".") == cell_type(match[1], ",") == "t"


def _has_labels(sample: list[str]) -> bool:
    rests = [_stamp_and_rest(line)[1] for line in sample]
    pairs = [_pairs(rest) if re.search("[:=]", rest) else [] for rest in rests]
    labels = Counter(label for own in pairs for label, _, _ in own)
    repeated = sum(count for count in labels.values() if count > 2) > 0.8 * labels.total()
    plain = sum(not own and bool(re.search(r"\d", rest)) for own, rest in zip(pairs, rests, strict=True))
    return repeated and sum(map(bool, pairs)) > 0.4 * len(sample) > 2 * plain


def _has_arrow(line: str) -> bool:
    return bool((stamp := _STAMP.match(line)) and (stamp[2] in ("->", ">") or "]" in stamp[0]))


# Each takes the lines and a list for its notes, and gives the lines of a plain table.
UNWRAP: dict[str, Callable[[list[str], list[str]], list[str]]] = {
    "colons": _split_at_colons,
    "esp32": _esp_logged,
    "commas": lambda lines, notes: [line.replace(", ", ";") for line in lines],
    "labels": _labelled,
    "brackets": _unwrapped,
    "lists": _flattened,
    "quotes": _unquoted,
    "units": _units_moved_up,
    "messages": _without_chatter,
}


def likely_wrapper(lines: list[str]) -> str:
    """The first that suits the last of these lines."""
    if len(sample := _sample(lines)) < 10:
        return "none"

    def most(test: Callable[[str], object]) -> bool:
        return sum(bool(test(line)) for line in sample) > 0.7 * len(sample)

    suits = {
        "colons": most(_COLON.fullmatch),
        "esp32": most(_ESP_LOG.fullmatch),
        "commas": _has_commas_of_both_kinds(sample),
        "labels": _has_labels(sample),
        "brackets": most(_has_arrow) or most(_WRAPPED.fullmatch),
        "lists": most(_LIST.search),
        "quotes": most(_is_quoted_row),
        "units": _units_in_cells(sample),
        "messages": _chatter(lines),
    }
    return next((name for name, found in suits.items() if found), "none")
