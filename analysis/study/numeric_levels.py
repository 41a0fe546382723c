"""Levels that are numbers: “2.5 kg”, “2,5”, “2 books”, “25 %”."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

_LEVEL = re.compile(r"(\D*?)((?<!\w)[-−+])?(\d+(?:[.,]\d+)?|(?<!\w)\.\d+)(\D*)")
_THOUSANDS = re.compile(r"[1-9]\d{0,2},\d{3}")
# Units that may stand side by side in one factor, each as a multiple of the first of its family.
_FAMILIES = (
    {"kg": 1, "g": 1e-3, "lb": 0.45359237},
    {"n": 1, "kn": 1e3},
    {"s": 1, "ms": 1e-3, "min": 60},
    {"m": 1, "cm": 1e-2, "mm": 1e-3},
)


@dataclass(frozen=True)
class Numbers:
    values: dict[str, float]  # by level; one without a number, such as “rest”, is absent
    unit: str
    name: str  # the words before every number, as in “load 2 kg”

    @property
    def only_count(self) -> bool:
        """“squeeze 1” and “squeeze 2” are in order, but measure nothing."""
        return bool(self.name) and not self.unit


def _stem(unit: str) -> str:
    """“1 book” goes with “2 books”."""
    return re.sub(r"(?<=\w\w)e?s$|(?<=\w\w)e$", "", unit.casefold())


def numbers_in(levels: Iterable[str]) -> Numbers | None:
    """The levels as values in one unit; None unless at least two differ, and all that hold a digit agree in form."""
    numbered = [level for level in dict.fromkeys(levels) if re.search(r"\d", level)]
    found = {level: match for level in numbered if (match := _LEVEL.fullmatch(level.strip()))}
    names = {match[1].strip(" :=_-").casefold() for match in found.values()}
    if len(found) < len(numbered) or len(names) != 1:
        return None
    commas = [match[3] for match in found.values() if "," in match[3]]
    # “1,000 g” beside “500 g” is a thousand; “1,250 kg” beside “2 kg” or “2,5 kg” is not.
    large = any(match[3].isdigit() and int(match[3]) >= 100 for match in found.values())
    comma = "" if large and all(map(_THOUSANDS.fullmatch, commas)) else "."
    values = {
        level: float(match[3].replace(",", comma)) * (-1 if match[2] in ("-", "−") else 1)
        for level, match in found.items()
    }
    units = {level: match[4].strip() for level, match in found.items()}
    stems = {_stem(unit) for unit in units.values() if unit}
    unit = max(units.values(), key=len)
    if len(stems) > 1:
        family = next((family for family in _FAMILIES if stems <= set(family)), None)
        if not family or any(values[level] and not own for level, own in units.items()):
            return None
        unit = max(filter(None, units.values()), key=lambda own: family[_stem(own)])
        values = {
            level: value and value * family[_stem(units[level])] / family[_stem(unit)]
            for level, value in values.items()
        }
    return Numbers(values, unit, names.pop()) if len(set(values.values())) > 1 else None


def in_numeric_order(levels: list[str]) -> list[str]:
    """Numbers rise; any other level keeps its place."""
    if not (numbers := numbers_in(levels)):
        return levels
    rising = iter(sorted(numbers.values, key=numbers.values.__getitem__))
    return [next(rising) if level in numbers.values else level for level in levels]
