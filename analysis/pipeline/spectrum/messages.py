"""The notes and refusals about spectra and fatigue."""

from analysis.messages import Wording

TOO_SHORT = Wording(
    "spectrum.too-short", "The stretch is too short, or too full of gaps, for a spectrum. Choose a longer one."
)
ONE_SEGMENT = Wording(
    "spectrum.one-segment",
    "The segment is longer than the signal, so the whole signal is one segment. Shorten it to average.",
)
POINTS_LIMITED = Wording(
    "spectrum.points-limited",
    "The FFT has {points} points: no fewer than the segment, and no more than {most_padding} times as many.",
)
RAW_HAS_HUM = Wording(
    "spectrum.raw-has-hum",
    "The raw signal still has its mains hum, which pulls MDF and MNF towards it.",
    fix={"spectrum.signal": "filtered"},
)

ARTEFACTS_NOT_FITTED = Wording(
    "fatigue.artefacts-not-fitted",
    "{count} point(s) are far louder and lower than the rest, like artefacts, and are not fitted.",
)
MDF_JUMPS = Wording(
    "fatigue.jump",
    "The MDF jumps by {hz:.0f} Hz near {time_s:.0f} s, which fatigue does not do. Interference, an electrode or the "
    "task may have changed there. Fit an interval on one side of it.",
)
NOISE_MOVES_MDF = Wording(
    "fatigue.noise-moves-mdf",
    "The contraction is weak against the noise, and changes in strength. That alone moves the MDF, so the slope is not "
    "that of fatigue only. Fit a steady stretch.",
)
REST_FITTED = Wording(
    "fatigue.rest-fitted",
    "Rest is in the fit. Its noise has a high MDF, which can hide or flip the slope.",
    fix={"fatigue.active_only": True},
)
NO_SLOPE = Wording(
    "fatigue.no-slope",
    "A slope needs three points of activity, and there are {count}. Shorten the epoch, or use a longer recording.",
)
FEW_POINTS = Wording(
    "fatigue.few-points",
    "The slope rests on under {enough} points, too few to tell fatigue from a change of effort. Use a longer "
    "contraction.",
)
