"""A result table for reading: headings in words, values rounded. Downloads keep every digit."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np

from analysis.pipeline.compare.origins import Origin
from analysis.pipeline.tables import Rows, length_of
from analysis.recipe.measures import MEASURES
from components.page.markup import part
from components.page.view import rows_in_words
from components.plots.formatting import p_value, readable_unit, rounded

Row = dict[str, Any]
OriginsOf = Callable[[Row, int], Sequence[Origin]]  # of a row, given its place in its part
_UNITS = {
    "m_per_s": "m/s",
    "cm": "cm",
    "hz_per_s": "Hz/s",
    "s": "s",
    "ms": "ms",
    "hz": "Hz",
    "db": "dB",
    "percent": "%",
    "deg": "°",
}
_CAPITALS = re.compile(r"\b(arv|rms|snr|mdf|mnf|fwhm|sd|eeg|emg|f1|emd|vaf|m|h)\b")
IN_SIGNAL_UNITS = {
    "arv": "",
    "rms": "",
    "peak": "",
    "peak_to_peak": "",
    "raw_range": "",
    "height": "",
    "half_level": "",
    "mean": "",
    "min": "",
    "max": "",
    "sd": "",
    "spread": "",
    "iemg": "·s",
    "area": "·ms",
    "m_area": "·ms",
    **dict.fromkeys(("m_peak_to_peak", "background_rms", "h_max", "m_max"), ""),
    "total_power": "",
    "density": "",
    "rms_slope": "/s",
    "rise_slope": "/s",
    "intercept": "",
    "difference": "",
    "difference_low": "",
    "difference_high": "",
}
_NAMES = {
    "iemg": "iEMG",
    "raw_range": "Max − min, unfiltered",
    "peak_percent": "Peak’s place in the cycle",
    "p": "p",
    "p_t": "p, t test",
    "p_rank": "p, rank test",
    "p_permutation": "p, permutation",
    "p_adjusted": "p, adjusted",
    "p_gg": "p, Greenhouse–Geisser",
    "p_trend": "p, trend",
    "p_quoted": "p",
    "df1": "df of the effect",
    "df2": "df of the error",
    "epsilon": "ε, Huynh–Feldt",
    "epsilon_gg": "ε, Greenhouse–Geisser",
    "r": "r",
    "slope_low": "95 % from",
    "slope_high": "95 % to",
    "x": "x",
    "over": "Counting",
    "r_squared": "R²",
    "r2": "R²",
    "chance_r2": "Chance R²",
    "n": "n",
    "difference_low": "95 % from",
    "difference_high": "95 % to",
}
_CAPTIONED = {"recording", "subject", "condition", "channel", "other", "eeg", "levels", "side", "test", "design"}
_SLOPES = ("slope", "slope_low", "slope_high")  # in `slope_unit`
_SHARES = ("weight", "weight_sd")  # of 1, so that further decimals are only what a fit has left of a zero
_HIDDEN = {"half_left_s", "half_right_s", "half_level"}


@dataclass(frozen=True)
class Cell:
    """One that is more than its text."""

    text: str = ""
    is_out: bool = False  # it is left out by hand, and struck through
    origin: Origin | None = None  # what a click on it opens, in place of its row's
    thumbnail: Origin | None = None  # of the small trace that the browser draws into it


def heading_of(column: str, unit: str) -> str:
    suffix = next((suffix for suffix in _UNITS if column.endswith("_" + suffix)), "")
    words = _CAPITALS.sub(lambda match: match[0].upper(), column.removesuffix("_" + suffix).replace("_", " "))
    name, unit = _NAMES.get(column, words[:1].upper() + words[1:]), unit or _UNITS.get(suffix, "")
    return f"{name} ({unit})" if unit else name


def _is_p(column: str) -> bool:
    return column in ("p", "smallest_p") or column.startswith("p_")


def _cell(column: str, value: Any, factor: float) -> str:
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, str):
        return value
    if _is_p(column):
        return p_value(value)
    if column in _SHARES and np.isfinite(value):
        return f"{value:.3f}"
    if column.endswith("_s") and not column.endswith("_per_s"):
        return f"{value:.3f}" if np.isfinite(value) else "not measurable" if column == "fwhm_s" else "–"
    return rounded(value * factor)


def _rows_from(parts: Sequence[Rows], first: int, most: int) -> list[Row]:
    every = (
        {key: value[at] if isinstance(value, np.ndarray) else value for key, value in each.items()}
        for each in parts
        for at in range(length_of(each))
    )
    return list(islice(every, first, first + most))


def _shared_labels(parts: Sequence[Rows], columns: Sequence[str]) -> dict[str, str]:
    """The columns that hold one and the same text throughout."""
    return {
        key: parts[0][key]
        for key in columns
        if all(isinstance(each.get(key), str) and each[key] == parts[0][key] for each in parts)
    }


def _has_values(column: str, rows: Sequence[Row]) -> bool:
    if column == "fwhm_s":  # its cells say that it was not measurable
        return True
    values = (row.get(column) for row in rows)
    return any(value not in ("", None) and value == value for value in values)  # NaN is not equal to itself


def _scales(
    rows: Sequence[Row], columns: Sequence[str], unit: str, slope_unit: str | None
) -> dict[str, tuple[float, str]]:
    """The factor and the unit in which each column reads best. The first in the signal's unit decides for the rest."""
    scaled = [key for key in columns if unit and key in IN_SIGNAL_UNITS]
    size = np.nanmax([0, *(abs(row.get(key, 0)) for row in rows for key in scaled[:1])])
    factor, unit = readable_unit(size, unit)
    scales = {key: (factor, unit + IN_SIGNAL_UNITS[key]) for key in scaled}
    if "p_trend" in columns and unit:
        scales["slope"] = (factor, f"{unit} per unit of the level")
    if slope_unit is not None:
        steepest = max(abs(row["slope"]) for row in rows)
        scales |= dict.fromkeys(_SLOPES, readable_unit(steepest, slope_unit))
    return scales


def _in_readable_units(rows: Sequence[Row]) -> list[Row]:
    """For the rows of segments, where muscles and forces take turns and each row names its unit."""
    sizes: dict[str, float] = {}
    for row in rows:
        sizes[row["unit"]] = np.fmax(sizes.get(row["unit"], 0), abs(row.get("mean", 0)))
    scales = {unit: readable_unit(size, unit) for unit, size in sizes.items()}

    def scaled(row: Row) -> Row:
        factor, unit = scales[row["unit"]]
        sized = {key: row[key] * factor for key in IN_SIGNAL_UNITS if isinstance(row.get(key), float)}
        return {**row, **sized, "unit": unit}

    return list(map(scaled, rows))


def _which_rows(first: int, count: int, total: int) -> str:
    if first:
        return rows_in_words(first, count, total)
    return f"first {count} of {total:,} rows" if total > count else ""


def _caption(name: str, shared: Mapping[str, str], count: str) -> str:
    implied = {"subject", "condition"} if "recording" in shared else set()
    labels = [label for key, label in shared.items() if key in _CAPTIONED - implied]
    if name == "summary" and "measure" in shared:  # its column is headed only “Mean”
        labels.insert(0, MEASURES[shared["measure"]].name)
    return " · ".join(filter(None, [name.replace("-", " ").capitalize(), *labels, count]))


def _cells(row: Row, scales: Mapping[str, float]) -> list[str] | list[Cell]:
    texts = [_cell(key, row.get(key, np.nan), factor) for key, factor in scales.items()]
    return [Cell(text, is_out=True) for text in texts] if row.get("kept") is np.False_ else texts


def _with_origins(rows: Sequence[Row], parts: Sequence[Rows], first: int, origins: OriginsOf) -> dict[str, object]:
    places = islice((at for each in parts for at in range(length_of(each))), first, None)
    found = [origins(row, at) for row, at in zip(rows, places, strict=False)]
    return {"origins": found, "hint": "Click a row to see its signal"} if any(found) else {}


def _pages(first: int | None, most: int, total: int) -> list[tuple[str, int, bool]]:
    """Each button's label, the row that it leads to, and whether that exists."""
    if first is None or total <= most:
        return []
    return [("← Previous", first - most, first > 0), ("Next →", first + most, first + most < total)]


def _columns_of(rows: Sequence[Row]) -> list[str]:
    columns = [key for key in dict.fromkeys(key for row in rows for key in row) if key not in _HIDDEN]
    if "p_quoted" in columns:  # one question has one p on the screen; the download keeps the others
        columns = list(dict.fromkeys("p_quoted" if _is_p(key) else key for key in columns))
    return columns


def table_html(
    name: str, parts: Sequence[Rows], *, most: int = 60, first: int | None = None, origins: OriginsOf | None = None
) -> str:
    """Labels that every row shares move to the caption. With `first`, the rows start there, and can be paged."""
    start, total = first or 0, sum(map(length_of, parts))
    if not (rows := _rows_from(parts, start, most)):
        return ""
    columns = _columns_of(rows)
    shared = _shared_labels(parts, columns)
    unit = shared.get("measure_unit" if "measure_unit" in columns else "unit")
    if unit is None and name == "segments":
        rows = _in_readable_units(rows)
    said_elsewhere = set(shared) if unit is None else {*shared, "unit", "measure_unit"}
    columns = [key for key in columns if key not in said_elsewhere and _has_values(key, rows)]
    scales = dict.fromkeys(columns, (1.0, "")) | _scales(rows, columns, unit or "", shared.get("slope_unit"))
    table: dict[str, object] = {
        "caption": _caption(name, shared, _which_rows(start, len(rows), total)),
        "columns": [(heading_of(key, scales[key][1]), not isinstance(rows[0].get(key), str)) for key in columns],
        "rows": [_cells(row, {key: scales[key][0] for key in columns}) for row in rows],
    }
    table["pages"] = _pages(first, most, total)
    return part("table", table | _with_origins(rows, parts, start, origins) if origins else table)
