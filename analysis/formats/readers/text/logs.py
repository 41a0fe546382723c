"""Serial logs whose lines wrap their numbers in labels, brackets or units. Each is rewritten as a plain table."""

import re
from collections import Counter
from collections.abc import Callable

from analysis.formats.common.decoding import cells
from analysis.formats.readers.text.layout import MISSING
from analysis.model import DOUBT

Rewriter = Callable[[list[str], list[str]], list[str]]  # from the lines, and a list for its notes, to new lines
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


def _labelled(lines: list[str], notes: list[str]) -> list[str]:
    """`raw:512,env:3`, on one line or on a line each. A label that comes again starts the next row."""
    parsed = [(stamp, rest, _pairs(rest)) for stamp, rest in map(_stamp_and_rest, lines)]
    kinds = Counter(tuple(label for label, _, _ in pairs) for _, _, pairs in parsed if pairs)
    usual = [kind for kind, count in kinds.items() if count > max(kinds.values()) / 20]
    labels = {label: "" for kind in sorted(usual, key=len, reverse=True) for label in kind}
    one_line = len(usual) == 1
    header: list[str] = []
    rows: list[dict[str, str]] = []
    garbled = []
    for number, (stamp, rest, pairs) in enumerate(parsed, 1):
        own = tuple(label for label, _, _ in pairs)
        if own in usual or (one_line and own == 2 * usual[0]):  # or two, that lost only the end of a line
            for label, value, unit in pairs:
                if not rows or label in rows[-1] or (one_line and label == own[0]):
                    rows.append({"": stamp})
                rows[-1][label], labels[label] = value, unit or labels[label]
        elif not rows:
            header.append(f"# {rest}" if not any(label in rest for label in labels) else "")
        elif rest.strip() and (any(label in rest for label in labels) or not re.search(r"[^\W\d]{4}", rest)):
            garbled.append(number)
            rows += [{"": stamp}] * one_line
    if garbled:
        notes.append(f"{DOUBT}{len(garbled)} garbled line(s) are treated as gaps, first line {garbled[0]}.")
    names = {"": "time"} if rows and rows[len(rows) // 2][""] else {}
    names |= {label: f"{label} ({unit})" if unit else label for label, unit in labels.items()}
    table = ["\t".join(row.get(label) or "nan" for label in names) for row in rows]
    return [*header, "\t".join(names.values()), *table]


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
    usual = next(line for line in lines[len(lines) // 2 :] + lines if _LIST.search(line))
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


def _units_moved_up(lines: list[str], delimiter: str, units: tuple[str, ...]) -> list[str]:
    """`0.001 s` in every cell of a column becomes `0.001` under a row of units."""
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
    notes.append(f"{len(lines) - len(kept)} line(s) of messages among the numbers were skipped.")
    return kept


def rewriter(head: list[str]) -> Rewriter | None:
    """What makes a plain table of a file that starts with these lines, if it is none."""
    sample = [line[:2000] for line in head[-400:] if line.strip()][-40:]
    if len(sample) < 10:
        return None
    most = 0.7 * len(sample)
    if sum(bool(_COLON.fullmatch(line)) for line in sample) > most:
        return _split_at_colons
    if sum(bool(_ESP_LOG.fullmatch(line)) for line in sample) > most:
        return _esp_logged
    if _has_commas_of_both_kinds(sample):
        return lambda lines, notes: [line.replace(", ", ";") for line in lines]
    rests = [_stamp_and_rest(line)[1] for line in sample]
    pairs = [_pairs(rest) if re.search("[:=]", rest) else [] for rest in rests]
    labels = Counter(label for own in pairs for label, _, _ in own)
    repeated = sum(count for count in labels.values() if count > 2) > 0.8 * labels.total()
    plain = sum(not own and bool(re.search(r"\d", rest)) for own, rest in zip(pairs, rests, strict=True))
    if repeated and sum(map(bool, pairs)) > 0.4 * len(sample) > 2 * plain:
        return _labelled
    arrows = sum(
        bool((stamp := _STAMP.match(line)) and (stamp[2] in ("->", ">") or "]" in stamp[0])) for line in sample
    )
    if arrows > most or sum(bool(_WRAPPED.fullmatch(line)) for line in sample) > most:
        return _unwrapped
    if sum(bool(_LIST.search(line)) for line in sample) > most:
        return _flattened
    for delimiter in "\t;,":
        rows = (cells(line, delimiter) for line in sample if delimiter in line)
        found = Counter(
            tuple(match[2] if (match := _WITH_UNIT.fullmatch(cell)) else "" for cell in row) for row in rows
        )
        for units, count in found.most_common(1):
            if any(units) and count > most:
                return lambda lines, notes: _units_moved_up(lines, delimiter, units)
    return _without_chatter if _chatter(head) else None
