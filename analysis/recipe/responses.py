"""Parameters of responses to a stimulus."""

from typing import Any

from analysis.recipe.fields import Section, choice, integer, number, switch, text

_EVOKED = {"response.kind": ("evoked", "both")}


def _edge(label: str, help: str, **more: Any) -> Any:
    return number(None, label, "ms", (0, 10_000), None, help, blank="auto", **more)


class Response(Section):
    """Stimuli and windows"""

    trigger: str = choice(
        "Stimuli from",
        {
            "auto": "Automatic",
            "time-zero": "The file's time zero",
            "events": "Events",
            "channel": "A trigger channel",
            "fixed": "A fixed time",
            "columns": "One sweep a column",
        },
        "Each is the time zero of a sweep.",
        fact=True,
    )
    events: str = text(
        "Events", "All", "Their labels, with commas between.", when={"response.trigger": ("auto", "events")}, fact=True
    )
    channel: str = text(
        "Trigger channel",
        "Automatic",
        "A trigger, a hammer or the current.",
        names="sensors",
        fact=True,
        when={"response.trigger": ("auto", "channel")},
    )
    level: float | None = number(
        None,
        "Trigger level",
        "",
        (-1e9, 1e9),
        None,
        "In that channel's unit.",
        fact=True,
        blank="auto",
        when={"response.trigger": ("auto", "channel")},
    )
    gap: float | None = number(
        None,
        "Shortest interval",
        "ms",
        (0, 1e6),
        None,
        "A pulse or an event that follows sooner is a rebound.",
        fact=True,
        blank="auto",
        when={"response.trigger": ("auto", "channel", "events")},
    )
    at: float | None = number(
        None,
        "Stimulus at",
        "ms",
        (0, 1e7),
        None,
        "From the first sample.",
        blank="none",
        fact=True,
        instant=True,
        when={"response.trigger": ("auto", "fixed", "columns")},
    )
    kind: str = choice(
        "Response",
        {"evoked": "Evoked: reflex, M wave, MEP", "voluntary": "Voluntary reaction", "both": "Either, sweep by sweep"},
        "A reaction is found by the burst detector.",
    )
    start: float | None = _edge("Window from", "Type it, or drag on the plot.")
    end: float | None = _edge("Window to", "The response must lie inside.")
    m_start: float | None = _edge("M window from", "A second window, for M beside H.", when=_EVOKED)
    m_end: float | None = _edge("M window to", "Left empty, it is used if there is an M wave.", when=_EVOKED)
    strength: str = text(
        "Stimulus strength", "Automatic", "A channel, or a factor whose levels are numbers.", names="quantities"
    )
    rectify: bool = switch(False, "Draw rectified", "The mean then does not cancel.", when=_EVOKED)
    sweep: int = integer(1, "Sweep", "", (1, 100000), None, "The one whose measures are drawn.", internal=True)


class Conduction(Section):
    """Conduction velocity"""

    distance: float | None = number(
        None, "Distance", "cm", (0.1, 300), None, "Between the two sites, along the nerve.", blank="type it", fact=True
    )
    first: str = text(
        "First site", "Automatic", "The condition that was stimulated there.", names="conditions", fact=True
    )
    second: str = text("Second site", "Automatic", "The order does not matter.", names="conditions", fact=True)
