"""Levels that are numbers: “2.5 kg”, “2,5”, “two books”, “25 %”."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

NUMBER_WORDS = {
    word: number
    for number, words in enumerate(
        (
            "zero zéro cero null nul",
            "one un uno una une ein eine eins um uma een",
            "two dos deux zwei dois duas due twee",
            "three tres três trois drei tre drie",
            "four cuatro quatre vier quatro quattro",
            "five cinco cinq fünf cinque vijf",
            "six seis sechs sei zes",
            "seven siete sept sieben sete sette zeven",
            "eight ocho huit acht oito otto",
            "nine nueve neuf neun nove negen",
            "ten diez dix zehn dez dieci tien",
        )
    )
    for word in words.split()
}
_LEVEL = re.compile(r"(\D*?)((?<!\w)[-−+])?(\d+(?:[.,]\d+)?|(?<!\w)\.\d+)(\D*)")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_GAP_IN_THOUSANDS = re.compile(r"(?<=^[1-9])['’\s](?=\d{3}(?!\d))|(?<=\d)['’\s](?=000(?!\d))")
_SMALL_UNITS = ("g", "gram", "mm", "ms", "hz", "rpm")  # nobody gives thousandths of these
_LARGE = 100  # beside a whole number of this size, “1.000” is a thousand
_NONE = {"no": 0}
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


def _value(digits: str, unit: str, alike: list[str]) -> float:
    """“1.000 g” is a thousand, but “1.250 kg” beside “2 kg” is not. `alike` are all the numbers in this unit."""
    only_thousands = all(number.isdigit() or _THOUSANDS.fullmatch(number) for number in alike)
    large = _stem(unit) in _SMALL_UNITS or any(number.isdigit() and int(number) >= _LARGE for number in alike)
    return float(re.sub("[.,]", "" if only_thousands and large else ".", digits))


def _in_one_unit(values: dict[str, float], units: dict[str, str]) -> tuple[dict[str, float], str] | None:
    """In the largest of the units; None if they measure different things."""
    stems = {_stem(unit) for unit in units.values() if unit}
    if len(stems) < 2:
        return values, max(units.values(), key=len)
    family = next((family for family in _FAMILIES if stems <= set(family)), None)
    if not family or any(values[level] and not own for level, own in units.items()):
        return None
    unit = max(filter(None, units.values()), key=lambda own: family[_stem(own)])
    return {
        level: value * family[_stem(units[level])] / family[_stem(unit)] if value else 0.0
        for level, value in values.items()
    }, unit


def _with_digits(level: str, words: Mapping[str, int]) -> str:
    """“two books” is “2 books”, and “1 000 g” is “1000 g”."""
    first, *others = re.split(r"[\s_-]", level.strip(), maxsplit=1)
    if first.casefold() in words and not re.search(r"\d", level):
        return " ".join([str(words[first.casefold()]), *others])
    return _GAP_IN_THOUSANDS.sub("", level.strip())


def _numbers(texts: Mapping[str, str]) -> Numbers | None:
    numbered = {level: text for level, text in texts.items() if re.search(r"\d", text)}
    found = {level: match for level, text in numbered.items() if (match := _LEVEL.fullmatch(text))}
    names = {match[1].strip(" :=_-").casefold() for match in found.values()}
    if len(found) < len(numbered) or len(names) != 1:
        return None
    units = {level: match[4].strip() for level, match in found.items()}
    by_unit: dict[str, list[str]] = {}
    for level, match in found.items():
        by_unit.setdefault(_stem(units[level]), []).append(match[3])
    values = {}
    for level, match in found.items():
        sign = -1 if match[2] in ("-", "−") else 1
        values[level] = sign * _value(match[3], units[level], by_unit[_stem(units[level])])
    converted = _in_one_unit(values, units)
    return Numbers(*converted, names.pop()) if converted and len(set(converted[0].values())) > 1 else None


def numbers_in(levels: Iterable[str]) -> Numbers | None:
    """The levels as values in one unit; None unless at least two differ, and all that hold a digit agree in form."""
    given = list(dict.fromkeys(levels))
    # A word counts as a number only where it then fits the others: “no books” beside “2 books”, but not “no load”.
    for words in (NUMBER_WORDS | _NONE, NUMBER_WORDS, {}):
        if numbers := _numbers({level: _with_digits(level, words) for level in given}):
            return numbers
    return None


def in_base_unit(level: str) -> str:
    """“2000 g” and “2kg” both give “2 kg”. A level in no known unit stays as it is."""
    if not (match := _LEVEL.fullmatch(_with_digits(level, {}))):
        return level
    unit = match[4].strip(" _")
    if not (family := next((family for family in _FAMILIES if _stem(unit) in family), None)):
        return level
    value = _value(match[3], unit, [match[3]]) * family[_stem(unit)]
    return f"{match[1]}{match[2] or ''}{value:.9g} {next(iter(family))}"


def in_numeric_order(levels: list[str]) -> list[str]:
    """Numbers rise; any other level keeps its place."""
    if not (numbers := numbers_in(levels)):
        return levels
    rising = iter(sorted(numbers.values, key=numbers.values.__getitem__))
    return [next(rising) if level in numbers.values else level for level in levels]
