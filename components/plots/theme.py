"""Colours and sizes of plots. The palette is Okabe and Ito's, which colour-blind readers can tell apart."""

from dataclasses import dataclass

import numpy as np

Colour = str | int | float  # a role such as "ink", a place in the palette, or a share of the way along the ramp

_PALETTES = {
    False: ("#0072B2", "#D55E00", "#009E73", "#B8558F", "#C98A00", "#3B9FD8", "#7A5C1E", "#5D4FA8"),
    True: ("#56B4E9", "#F5894A", "#2FCB9E", "#E39AC4", "#F0C23C", "#A5DBF8", "#C9AE78", "#A99DF0"),
}
# Viridis, less the end that the background would swallow.
_RAMPS = {False: ("#440154", "#3B528B", "#21918C", "#6CC24A"), True: ("#8F7FE8", "#3FA7C9", "#5EC962", "#FDE725")}
_ROLES = {
    False: {
        "ink": "#1C2733",
        "muted": "#66758A",
        "faint": "#A9B4C2",
        "grid": "#E9EDF2",
        "paper": "#FFFFFF",
        "mark": "#B4232F",
        "tint": "#0B6E7F",
        "manual": "#C98A00",
        "highlight": "#FF6FA8",
    },
    True: {
        "ink": "#E6ECF3",
        "muted": "#9AA9BC",
        "faint": "#5C6B7E",
        "grid": "#27323F",
        "paper": "#18212C",
        "mark": "#FF8189",
        "tint": "#4FC7D8",
        "manual": "#F0C23C",
        "highlight": "#FF6FA8",
    },
}


@dataclass(frozen=True)
class Theme:
    dark: bool = False
    size: float = 1.0  # of type and lines; larger for a projector

    def colour(self, colour: Colour, opacity: float = 1.0) -> str:
        if isinstance(colour, float):
            stops = np.array([list(bytes.fromhex(code[1:])) for code in _RAMPS[self.dark]])
            red, green, blue = (round(np.interp(colour, np.linspace(0, 1, len(stops)), part)) for part in stops.T)
        else:
            palette = _PALETTES[self.dark]
            red, green, blue = bytes.fromhex(
                (palette[colour % len(palette)] if isinstance(colour, int) else _ROLES[self.dark][colour])[1:]
            )
        return f"rgba({red},{green},{blue},{opacity:g})"


def dash_for(index: int) -> str:
    """Past the end of the palette, colours repeat with another dash."""
    return ("solid", "dash", "dot", "dashdot")[index // len(_PALETTES[False]) % 4]
