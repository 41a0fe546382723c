"""Parameters of the two figures that a lab hands in: a measure by condition, and a measure against a number."""

from typing import Any

from analysis.recipe.fields import Section, choice, switch, text
from analysis.recipe.measures import CHOICES, MEASURES, SENSOR_MEASURES

NO_FACTOR = "none"


def _channel(section: str) -> Any:
    return text(
        "Force or angle channel",
        "Automatic",
        "What a mean, an extreme or a time to half is taken of. It is not filtered.",
        names="sensors",
        when={f"{section}.measure": SENSOR_MEASURES},
    )


class Summary(Section):
    """Summary"""

    measure: str = choice("Measure", CHOICES, "One number for each segment or recording.")
    channel: str = _channel("summary")
    by: str = text("By", "Automatic", "What runs along the bottom.", names="factors")
    groups: str = text("Groups", "Automatic", "A second factor, with a colour for each level.", names="groupings")
    style: str = choice("Show as", {"dots": "Dots", "bars": "Bars"}, "Both give every value, and the mean ± 1 SD.")
    join: str = choice(
        "Join the dots",
        {"auto": "Of a person, or of a repeat", "trial": "By trial: first with first", "none": "Not at all"},
        "With several people, each dot is a person. With one, it is a trial.",
    )
    subject: str = text("Subjects", "All subjects", "Among several, each subject counts once.", names="subjects")


class Relation(Section):
    """Relation"""

    measure: str = choice("Measure", CHOICES, "One point for each segment or recording.")
    channel: str = _channel("relation")
    x: str = text("Against", "Automatic", "A channel, or a factor whose levels are numbers.", names="quantities")
    by: str = text("A line for each", "Automatic", "Each subject always has lines of their own.", names="groupings")
    subject: str = text("Subjects", "All subjects", "Among several, the slopes are tested.", names="subjects")
    without: str = text("Leave out", "Nothing", "Labels with commas between, such as “rest, fatigue”.", lists="levels")
    holds: bool = switch(
        False, "Fit long holds too", "Segments called “long hold”. A tiring muscle leaves the line.", formerly=True
    )
    reading: str = choice(
        "Value of the channel",
        {key: MEASURES[key].name for key in ("mean", "max", "min")},
        "Which number of the force or angle places each point.",
    )
