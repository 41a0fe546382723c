"""Changes to a study's table and import settings. Each takes the entries and gives new ones."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from analysis.errors import InputError
from analysis.formats.common import limits
from analysis.formats.common.channel_kinds import tidy_unit
from analysis.messages import Wording
from analysis.model import FORMS, KINDS, SIDES
from analysis.study.entries import Entry
from analysis.study.loading import as_read, corrected
from analysis.study.study_table import RESERVED, factor_name

AMBIGUOUS_NUMBER = Wording(
    "ambiguous-typed-number", "“{text}” could mean two {what}s. Type it without a separator: {plain}."
)
NOT_A_RATE = Wording("not-a-typed-rate", "“{text}” is not a sampling rate. Type samples per second, such as 2000.")
NOT_A_GAIN = Wording("not-a-gain", "“{text}” is not a gain. Type how many times the amplifier enlarges, such as 1000.")
LABEL_NEEDED = Wording("label-needed", "Every recording needs a {column}. Type a name.")
FACTOR_NAME_NEEDED = Wording(
    "factor-name-needed", "Type a name for the factor that is not already a column, such as “load”."
)
TICK_SOME_ROWS = Wording(
    "tick-some-rows", "Tick the rows to remove, and leave at least one. To remove them all, delete the study."
)
BAD_CHANNEL_SETTING = Wording(
    "bad-channel-setting", "A channel's {field} cannot be “{text}”. Pick a value from the list."
)
CHANNEL_NAME_NEEDED = Wording("channel-name-needed", "Each channel needs a name of its own. Type another.")
ROW_GONE = Wording("row-gone", "{title} was taken out of the study in another window, so nothing was changed.")
EDITED_ELSEWHERE = Wording(
    "edited-elsewhere",
    "“{seen}” was changed to “{stored}” in another window, so “{typed}” was not saved. Type it again to replace that.",
)


def entry_called(entries: Sequence[Entry], title: str) -> Entry:
    if not (entry := next((entry for entry in entries if entry.title == title), None)):
        raise InputError(ROW_GONE(title=title))
    return entry


def check_unchanged(stored: str, seen: object, typed: object) -> None:
    """An edit of a cell that has since been changed elsewhere must not replace that change unseen."""
    if stored.casefold() not in (_tidy(seen).casefold(), _tidy(typed).casefold()):
        raise InputError(EDITED_ELSEWHERE(seen=_tidy(seen), stored=stored, typed=_tidy(typed)))


def channel_names(folder: Path, entry: Entry) -> list[str]:
    """As in the file. Files with the same names share their channel settings."""
    return [each.name for each in as_read(folder, entry).channels]


def _tidy(value: object) -> str:
    return " ".join(str(value or "").split())[:120]


def parse_rate(value: object) -> float:
    if match := re.fullmatch(r"(?i)([1-9]\d?)[.,](\d{3}) ?(hz)?", _tidy(value)):
        raise InputError(AMBIGUOUS_NUMBER(text=_tidy(value), what="rate", plain=match[1] + match[2]))
    try:
        return limits.check_rate(float(_tidy(value).casefold().removesuffix("hz").replace(",", ".")))
    except ValueError:
        raise InputError(NOT_A_RATE(text=_tidy(value))) from None


def parse_gain(value: object) -> float | None:
    """None for an empty cell."""
    if value is None or not (text := str(value).strip().casefold().strip("x× ")):
        return None
    if isinstance(value, str) and re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", text):
        raise InputError(AMBIGUOUS_NUMBER(text=text, what="gain", plain=re.sub("[.,]", "", text)))
    with suppress(ValueError):
        if 0.001 <= (gain := float(text.replace(",", "."))) <= 1e6:
            return gain
    raise InputError(NOT_A_GAIN(text=_tidy(value)))


def relabelled(entries: Sequence[Entry], titles: Sequence[str], column: str, value: object) -> list[Entry]:
    """One cell of the study table. `column` is subject, condition, mvc, or a factor."""
    if column in ("subject", "condition") and not _tidy(value):
        raise InputError(LABEL_NEEDED(column=column))
    others = (
        getattr(entry, column) if column in ("subject", "condition") else entry.factors.get(column, "")
        for entry in entries
        if entry.title not in titles
    )
    label = next(
        (other for other in others if other.casefold() == _tidy(value).casefold()), _tidy(value)
    )  # `Fast` joins `fast`

    def change(entry: Entry) -> Entry:
        if column == "mvc":
            named = entry.condition.casefold() == "mvc" and not value
            return replace(entry, mvc=bool(value), condition="unlabelled" if named else entry.condition)
        if column in ("subject", "condition"):
            return replace(entry, **{column: label})  # type: ignore[arg-type]
        return replace(entry, factors={**entry.factors, column: label})

    if column == "subject":  # the user has now seen to who is who
        entries = [replace(entry, doubt="") for entry in entries]
    return [change(entry) if entry.title in titles else entry for entry in entries]


def with_factor(entries: Sequence[Entry], name: str) -> list[Entry]:
    if not _tidy(name) or _tidy(name).casefold() in RESERVED:
        raise InputError(FACTOR_NAME_NEEDED())
    return [
        replace(entry, factors={**entry.factors, factor_name(name): entry.factors.get(factor_name(name), "")})
        for entry in entries
    ]


def without(entries: Sequence[Entry], titles: Sequence[str]) -> list[Entry]:
    if not 0 < len(titles) < len(entries):
        raise InputError(TICK_SOME_ROWS())
    return [entry for entry in entries if entry.title not in titles]


def with_rate(entries: Sequence[Entry], rate: object, folder: Path) -> list[Entry]:
    return [replace(entry, rate_hz=parse_rate(rate)) if _lacks_rate(folder, entry) else entry for entry in entries]


def _lacks_rate(folder: Path, entry: Entry) -> bool:
    channels = [corrected(channel, entry) for channel in as_read(folder, entry).channels]
    return any(np.isnan(channel.rate_hz) for channel in channels) and not any(
        channel.rate_hz > 0 and channel.kind == "emg" for channel in channels
    )


def checked(field: str, value: object) -> Any:
    if field == "rate_hz":
        return parse_rate(value)
    if field == "gain":
        return parse_gain(value)
    allowed = {"kind": KINDS, "form": FORMS, "side": (*SIDES, "")}.get(field)
    if field not in ("name", "unit", "kind", "form", "side") or (allowed and _tidy(value) not in allowed):
        raise InputError(BAD_CHANNEL_SETTING(field=field, text=_tidy(value)))
    return tidy_unit(_tidy(value)) if field == "unit" else _tidy(value)


def with_channel_set(
    entries: Sequence[Entry], folder: Path, title: str, channel: str, field: str, value: object, *, alike: bool
) -> list[Entry]:
    """Correct one channel of one file, or of all files that have the same channels."""
    value = checked(field, value)

    model = channel_names(folder, entry_called(entries, title))
    result = []
    for entry in entries:
        if entry.title == title or (alike and channel_names(folder, entry) == model):
            entry = replace(
                entry, channels={**entry.channels, channel: {**entry.channels.get(channel, {}), field: value}}
            )
            shown = [entry.channels.get(name, {}).get("name", name) for name in model]
            if "" in shown or len(set(shown)) < len(shown):
                raise InputError(CHANNEL_NAME_NEEDED())
        result.append(entry)
    return result
