"""Published values for healthy walking, in % of the heel-strike cycle."""

import re

from analysis.methods.anatomy import side_and_muscle

STANCE_PERCENT = 60
PHASES = (
    ("Loading response", 0, 10),
    ("Mid stance", 10, 30),
    ("Terminal stance", 30, 50),
    ("Pre-swing", 50, 60),
    ("Initial swing", 60, 73),
    ("Mid swing", 73, 87),
    ("Terminal swing", 87, 100),
)
# Wavelet activations of 16 adults: the main ones, and those seen less often.
GASTROCNEMIUS_LATERALIS = ([(23.7, 44.9)], [(3.9, 13.1), (58.0, 64.8), (92.8, 99.4)])
TIBIALIS_ANTERIOR = ([(0.9, 13.8), (57.3, 75.0), (78.9, 99.6)], [(13.1, 23.3), (44.7, 54.0)])


def published_activations(channel: str) -> tuple[list[tuple[float, float]], list[tuple[float, float]]] | None:
    muscle = side_and_muscle(channel)[1]
    if re.search(r"\b(ta|tib)\b|tibialis(?! post)", muscle):
        return TIBIALIS_ANTERIOR
    return GASTROCNEMIUS_LATERALIS if re.search(r"\b(gl|lg)\b|gastro.*\blat|\blat.*gastro", muscle) else None
