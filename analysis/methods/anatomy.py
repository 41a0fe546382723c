"""What a channel's name says: its side, its muscle, its place on the scalp."""

import re
from functools import lru_cache

_MUSCLE_WORDS = re.compile(
    r"tibial|gastro|soleus|vastus|rectus|femor|semit|semim|glut|bicep|tricep|delt|trapez|pector|latiss|erector|"
    r"obliq|multif|peron|fibular|hamstr|quad|adduct|abduct|flexor|extensor|brachi|masset|tempor|spinat|serrat|"
    r"sternocl|longiss|tensor|muscle"
)
_MUSCLE_CODES = {
    *("ta", "tib", "gl", "gm", "gas", "lg", "mg", "so", "sol", "pl", "vl", "vm", "vas", "rf", "rec"),
    *("bf", "bic", "st", "sm", "ers", "es", "tfl", "gmax", "gmed", "ham", "isc", "jum", "fdi", "apb"),
}
_SCALP = re.compile(r"(?:eeg[\s_:-]*)?(fp|af|fc|ft|cp|tp|po|f|c|t|p|o)(z|\d{1,2})(?:[\s_-]+\w+)?", re.IGNORECASE)
_SIDE_WORDS = {
    **dict.fromkeys(("l", "lt", "left", "gauche", "links"), "left"),
    **dict.fromkeys(("r", "rt", "right", "droit", "droite", "rechts"), "right"),
}


def words(name: str) -> list[str]:
    """`Voltage.R_tibialisAnterior2` gives voltage, r, tibialis, anterior, 2."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", name)
    return re.findall(r"[^\W\d_]+|\d+", spaced.casefold())


@lru_cache(maxsize=4096)
def side_and_muscle(name: str) -> tuple[str, str]:
    """The side, if the name gives one, and the name without it, which both sides share."""
    parts = [word for word in words(name) if word != "voltage"]
    for index, word in enumerate(parts):
        rest = parts[:index] + parts[index + 1 :]
        if word in _SIDE_WORDS:
            return _SIDE_WORDS[word], " ".join(rest)
        if word[0] in "lr" and word[1:] in _MUSCLE_CODES and word not in _MUSCLE_CODES:
            return _SIDE_WORDS[word[0]], " ".join([*rest, word[1:]])
    return "", " ".join(parts)


def names_a_muscle(name: str) -> bool:
    muscle = side_and_muscle(name)[1]
    return bool(_MUSCLE_WORDS.search(muscle)) or not _MUSCLE_CODES.isdisjoint(muscle.split())


def scalp_position(name: str) -> tuple[float, float] | None:
    """Column and row of a 10–20 electrode, in steps from Cz."""
    if not (match := _SCALP.fullmatch(name.strip())):
        return None
    row = {"fp": 4, "af": 3, "f": 2, "fc": 1, "ft": 1, "c": 0, "t": 0, "cp": -1, "tp": -1, "p": -2, "po": -3, "o": -4}
    number = 0 if match[2].casefold() == "z" else int(match[2])
    return (-(number + 1) / 2 if number % 2 else number / 2), row[match[1].casefold()]
