"""Channels and conditions by the names that a reader should see."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping

from analysis.methods.anatomy import names_a_muscle

_SIDES = {**dict.fromkeys(("l", "lt", "left"), "Left"), **dict.fromkeys(("r", "rt", "right"), "Right")}
_BETWEEN_WORDS = re.compile(r"[_\s]+|(?<=[a-z]{3})(?=[A-Z][a-z]{2})|(?<=^[LR])(?=[A-Z][a-z]{2})")
_BODY_PARTS = re.compile(r"\b(hip|knee|ankle|foot|heel|toe|leg|thigh|calf|shoulder|elbow|wrist|arm|hand)\b", re.I)
# As short as abbreviations, but words.
_SHORT_WORDS = {"head", "long", "left", "back", "neck", "jaw", "side", "deep", "low", "mid", "grip", "raw", "and", "of"}
_HAS_A_LATERAL_HEAD = re.compile(r"(vas|gas|tri|bic|per|fib|add)\w*", re.I)  # there L may be lateralis or longus
# Where a name such as “2” or “A” is certainly the name: as a part of its own, or as a side of a comparison.
_ALONE = r"(?:^|(?<=· )|(?<=: )|(?<=− )|(?<=than in )|(?<=higher in )|(?<=lower in )){0}(?=$| ·| −| \(| than |[,:] )"
# A condition may be called “before”. Where such a word governs the next one, it is the sentence's own.
_PREPOSITIONS = ("before", "after", "during", "with", "without", "on", "off", "in", "out", "up", "down", "over")
_GOVERNS_NOTHING = r"(?! (?!(?:than|and|or|to|vs|minus|against|by|was|is|has|had|does|did)\b)[^\W\d])"


def _side_and_rest(name: str, words: list[str]) -> tuple[str, list[str]]:
    """The word that gives a muscle's or a limb's side, if there is one, and the other words."""
    if not (names_a_muscle(name) or _BODY_PARTS.search(" ".join(words))):
        return "", words
    if words[0].casefold() in _SIDES:
        return words[0], words[1:]
    lateral = words[-1] in "Ll" and len(words) == 2 and _HAS_A_LATERAL_HEAD.fullmatch(words[0])
    if words[-1].casefold() in _SIDES and not lateral:
        return words[-1], words[:-1]
    return "", words


def _in_lower_case(word: str) -> str:
    """Unless it is short enough to be an abbreviation."""
    if word.casefold() == "emg":
        return "EMG"
    if word.casefold() in _SHORT_WORDS or _BODY_PARTS.fullmatch(word):
        return word.lower()
    longest_abbreviation = 2 if word.istitle() else 4
    return word.lower() if word.isalpha() and len(word) > longest_abbreviation else word


def readable(name: str) -> str:
    """`R_tibialis_anterior` gives “Right tibialis anterior”. Abbreviations stay, and so does a name in plain words."""
    if " - " in name:
        return " - ".join(map(readable, name.split(" - ")))
    words = [word for word in _BETWEEN_WORDS.split(name.removeprefix("Voltage.")) if word]
    if len(words) < 2 or not re.fullmatch(r"[\w. ]+", name):
        return name
    side, words = _side_and_rest(name, words)
    if words == [word for word in name.split() if word != side] and len(side) not in (1, 2):
        return name
    words = [_in_lower_case(word) for word in words]
    text = " ".join([_SIDES[side.casefold()], *words] if side else words)
    return text[0].upper() + text[1:] if text.split()[0].islower() else text


def readable_names(channels: Iterable[str]) -> dict[str, str]:
    """Two channels that would read alike keep their own names."""
    names = {name: readable(name) for name in channels}
    taken = Counter(text.casefold() for text in names.values())
    return {name: text if taken[text.casefold()] == 1 else name for name, text in names.items()}


class Names:
    """Rewrites the names in a text. `usual` has every name with its default, and `typed` what the user chose."""

    def __init__(self, usual: Mapping[str, str], typed: Mapping[str, str]) -> None:
        self.usual, self.typed = usual, typed
        self.met: dict[str, None] = {}
        # A label may begin with a name, and so give it a capital.
        self._spellings = {name[:1].upper() + name[1:]: name for name in usual} | {name: name for name in usual}
        patterns = [self._pattern(each) for each in sorted(self._spellings, key=len, reverse=True) if each]
        self._any = re.compile("|".join(patterns) or "(?!)")

    def _pattern(self, spelling: str) -> str:
        if len(spelling) < 2 or not any(letter.isalpha() for letter in spelling):
            return _ALONE.format(re.escape(spelling))
        start = r"(?<!\w)(?<!\w-)" if spelling in self.usual else "^"
        end = _GOVERNS_NOTHING if spelling.casefold() in _PREPOSITIONS else ""
        return rf"{start}{re.escape(spelling)}(?!-?\w){end}"

    def _shown(self, match: re.Match[str]) -> str:
        name = self._spellings[match[0]]
        self.met[name] = None
        if name in self.typed or (text := self.usual[name]) == name:
            return self.typed.get(name, match[0])
        within_sentence = re.search(r"[^\W\d] $", match.string[: match.start()])
        return text[0].lower() + text[1:] if within_sentence and re.match(r"[A-Z][a-z]{2}", text) else text

    def __call__(self, text: str) -> str:
        return self._any.sub(self._shown, text)

    def in_prose(self, text: str) -> str:
        """For warnings and methods, where “rest” or “EMG” is more often a word than a name."""
        return self._any.sub(lambda match: self._shown(match) if _is_no_word(match[0]) else match[0], text)


def _is_no_word(name: str) -> bool:
    return "_" in name or readable(name) != name
