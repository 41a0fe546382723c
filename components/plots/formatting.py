"""Numbers as people read them: rounded to what the data supports, in a handy unit."""

import math
import re
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import ContextVar

from analysis.formats.common.channel_kinds import VOLTS

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_PREFIXED = ("V", "mV", "uV")
_READABLE = (1e-4, 1e5)  # a value that would lie outside these in the page's unit takes its own
_in_use: ContextVar[dict[str, str] | None] = ContextVar("units", default=None)  # by the unit of the values


@contextmanager
def one_unit_each(chosen: Mapping[str, str] | None = None) -> Iterator[None]:
    """Within this, the first value of a quantity decides between V, mV and µV for the rest of the page."""
    token = _in_use.set({unit: shown for unit, shown in (chosen or {}).items() if shown in _PREFIXED})
    try:
        yield
    finally:
        _in_use.reset(token)


def units_in_use() -> dict[str, str]:
    """For `one_unit_each`, where another request draws a part of the same page."""
    return dict(_in_use.get() or {})


def readable_unit(size: float, unit: str) -> tuple[float, str]:
    """The factor and the unit in which a value of this size reads best. Only voltages change."""
    match = re.fullmatch(r"([mu]?V)(²?)(.*)", unit)
    if not match or not math.isfinite(size):
        return 1.0, unit.replace("ADC counts", "counts")
    power = 2 if match[2] else 1
    volts = abs(size) ** (1 / power) * VOLTS[match[1]]
    best = match[1] if not volts else "V" if volts >= 1 else "mV" if volts >= 2e-3 else "uV"
    if (in_use := _in_use.get()) is not None:
        usual = in_use.setdefault(unit, best) if volts else in_use.get(unit, best)
        best = usual if not volts or _READABLE[0] <= volts / VOLTS[usual] < _READABLE[1] else best
    return (VOLTS[match[1]] / VOLTS[best]) ** power, best.replace("u", "µ") + match[2] + match[3]


def rounded(value: float, digits: int = 3) -> str:
    if not math.isfinite(value):
        return "–"
    size = abs(value)
    if size == 0 or (value == int(value) and size < 1e7):
        text = str(int(value))
    elif 1e-4 <= size < 1e7:
        text = f"{value:.{max(0, digits - 1 - math.floor(math.log10(size)))}f}"
    else:
        mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
        text = f"{mantissa}×10{str(int(exponent)).translate(_RAISED)}"
    return text.replace("-", "−")


def quantity(value: float, unit: str, *, like: float | None = None) -> str:
    """`like` is a value whose unit this one should share."""
    factor, unit = readable_unit(value if like is None else like, unit)
    return f"{rounded(value * factor)} {unit}".strip() if math.isfinite(value) else "–"


def p_value(p: float) -> str:
    if not math.isfinite(p):
        return "–"
    if abs(p - 0.05) < 0.0005:  # rounding would hide on which side it lies
        return f"{p:.4g}"
    if p < 1e-4:
        return "< 0.0001"
    decimals = 2 if round(p, 3) >= 0.1 else 3 if round(p, 4) >= 0.001 else 4
    return f"{p:.{decimals}f}"


def p_phrase(p: float, *, at_most: bool = False) -> str:
    """`at_most` is for the smallest p that the shuffles can give: the true one may be far smaller."""
    return f"p {text}" if (text := p_value(p)).startswith("<") else f"p {'≤' if at_most else '='} {text}"


def unbroken(sentence: str) -> str:
    """With each p and its number kept on one line."""
    return re.sub(r"\bp ([=<≤]) (?=\d)", "p\N{NO-BREAK SPACE}\\1\N{NO-BREAK SPACE}", sentence)


def when(seconds: float, form: str = "%Y-%m-%d %H:%M") -> str:
    with suppress(OverflowError, OSError, ValueError):  # a file may state any time
        return time.strftime(form, time.localtime(seconds)) if seconds else ""
    return ""


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"
