"""Parameters of segments, and of the Chart page."""

from analysis.recipe.fields import Section, choice, instant, integer, number, switch, text
from analysis.recipe.measures import in_segments_table

RULES = {
    "marked": "Marked by hand",
    "events": "Events and comments",
    "labels": "A label column",
    "bursts": "Bursts",
    "phases": "Rising and falling phases",
    "windows": "Windows of time",
    "none": "Nothing: whole recordings",
}


def _for(*rules: str) -> dict[str, tuple[object, ...]]:
    return {"segments.from": rules}


class Segments(Section):
    """Segments"""

    from_: str = choice("Segments from", RULES, "Each acts as a recording, everywhere.")
    channel: str = text(
        "In channel",
        "Automatic",
        "The one that the rule reads.",
        names="channels",
        when=_for("labels", "bursts", "phases"),
    )
    only: str = text("Only these labels", "All", "With commas between.", when=_for("events", "labels"))
    delay: float = number(
        0, "Start after", "s", (-600, 600), (-2, 5, 0.1), "Counted from each event.", when=_for("events")
    )
    length: float | None = number(
        None, "Length", "s", (0.01, 1e5), None, "Left empty, up to the next event.", blank="next", when=_for("events")
    )
    speed: float | None = number(
        None, "Moving above", "/s", (1e-9, 1e9), None, "In the channel's unit.", blank="auto", when=_for("phases")
    )
    window: str = choice(
        "Take",
        {"ends": "The first and the last", "first": "The first", "last": "The last", "parts": "Equal parts"},
        "The same for every recording.",
        when=_for("windows"),
    )
    within: str = choice(
        "Of",
        {"recording": "The recording", "activity": "Its activity"},
        "Activity runs from the first onset to the last offset.",
        when=_for("windows"),
    )
    seconds: float = number(
        5,
        "Window length",
        "s",
        (0.01, 1e5),
        (0.5, 30, 0.5),
        "Of each.",
        when={**_for("windows"), "segments.window": ("ends", "first", "last")},
    )
    parts: int = integer(
        3,
        "Parts",
        "",
        (1, 500),
        (2, 12, 1),
        "All of one length.",
        when={**_for("windows"), "segments.window": ("parts",)},
    )
    names: str = text(
        "Name them",
        "such as: light, strong",
        "In turn. For phases: rising, then falling.",
        when=_for("bursts", "phases", "windows"),
    )
    comments: bool = switch(
        True,
        "Sort by comments and length",
        "A burst takes the comment before it and its count since, and a long hold is named as one.",
        when=_for("bursts"),
        formerly=False,
    )
    middle: float = number(
        100,
        "Keep the middle",
        "%",
        (1, 100),
        (10, 100, 5),
        "Leaves out the rise and the release.",
        when=_for("events", "labels", "bursts", "phases"),
    )


class Force(Section):
    """Force"""

    zero: str = choice(
        "Count force from",
        {"recorded": "The sensor's zero", "rest": "Its resting level"},
        "For its mean and extremes. From its rest, an effort is positive whatever the sensor's sign.",
    )
    unit: str = choice(
        "Give force in",
        {"recorded": "The sensor's unit", "percent": "% of each person's maximum"},
        "The maximum is the highest force in any of that person's recordings.",
    )


class Chart(Section):
    """Chart"""

    emg: str = choice(
        "Draw EMG", {"raw": "As recorded", "envelope": "As its envelope"}, "Measures always use the filtered signal."
    )
    channels: str = text(
        "Channels", "Automatic", "Their places in the recording, from 1, with commas between.", internal=True
    )
    start: float | None = instant("Measure from", "none", "Set by dragging.", internal=True)
    end: float | None = instant("Measure to", "none", "Set by dragging.", internal=True)


def _headings(*, of_sensor: bool) -> dict[str, str]:
    return {column: measure.heading for column, measure in in_segments_table(of_sensor=of_sensor).items()}


class Sheet(Section):
    """Table of segments"""

    emg: str = choice("For EMG", _headings(of_sensor=False), "The table below has them all.")
    other: str = choice("For force and angle", _headings(of_sensor=True), "These are never filtered.")
    naming: bool = switch(False, "Name the segments", "Shows their names and factors, to be edited.", internal=True)
    page: int = integer(1, "Page", "", (1, 100_000), None, "Of a long table.", internal=True)
