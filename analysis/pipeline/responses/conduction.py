"""Conduction velocity, from the latencies of one muscle when its nerve is stimulated at two sites."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from analysis.errors import LackingError
from analysis.methods.stretches import present
from analysis.pipeline.responses.sweep_measures import kept_rows
from analysis.pipeline.run import Run, Signal

_PLAUSIBLE = (20, 90)  # m/s, in a human motor nerve


@dataclass(frozen=True)
class Site:
    name: str
    signals: list[Signal]
    latency_ms: float  # the median
    n: int


@dataclass(frozen=True)
class Conduction:
    subject: str
    channel: str
    near: Site
    far: Site
    distance_cm: float

    def row(self) -> dict[str, Any]:
        difference = self.far.latency_ms - self.near.latency_ms
        return {
            "subject": self.subject,
            "channel": self.channel,
            "near": self.near.name,
            "far": self.far.name,
            "near_latency_ms": self.near.latency_ms,
            "far_latency_ms": self.far.latency_ms,
            "difference_ms": difference,
            "distance_cm": self.distance_cm,
            "velocity_m_per_s": 10 * self.distance_cm / (difference or np.nan),
        }


def conductions(run: Run) -> list[Conduction]:
    """For each subject and muscle that has two sites: the named conditions, or the only two with a steady M wave."""
    settings, quiet = run.recipe.conduction, run.varied(quiet=True)
    wanted = {settings.first, settings.second} - {""}
    cells: dict[tuple[str, str], dict[str, list[tuple[Signal, dict[str, Any]]]]] = {}
    for signal, rows in quiet.each(run.signals(), lambda signal: kept_rows(quiet, signal)):
        site = signal.trial.segment.label if signal.trial.segment else signal.trial.condition
        cells.setdefault((signal.trial.subject, signal.name), {}).setdefault(site, []).append((signal, rows))
    found = []
    for (subject, channel), own in cells.items():
        sites = []
        for name, parts in own.items():
            column = "m_latency_ms" if "m_responded" in parts[0][1] else "latency_ms"
            latencies = np.concatenate([rows[column] for _, rows in parts])
            known = present(latencies)
            if len(known) and (name in wanted or (len(wanted) < 2 and len(known) >= 0.5 * len(latencies))):
                sites.append(Site(name, [signal for signal, _ in parts], float(np.median(known)), len(known)))
        if len(sites) == 2:
            near, far = sorted(sites, key=lambda site: site.latency_ms)
            found.append(Conduction(subject, channel, near, far, settings.distance or np.nan))
    if not found:
        raise LackingError(
            "A conduction velocity needs one muscle's M waves from two sites of its nerve. Give each site's recordings "
            "or segments a name of their own, such as wrist and elbow; if there are more, choose the two."
        )
    for each in found:
        run.each([*each.near.signals, *each.far.signals], lambda signal: kept_rows(run, signal))  # for their notes
        velocity = each.row()["velocity_m_per_s"]
        if settings.distance and not _PLAUSIBLE[0] <= velocity <= _PLAUSIBLE[1]:
            run.warn(
                "A healthy motor nerve conducts at 45–65 m/s. Check the latencies, and that the distance is in cm."
            )
    if not settings.distance:
        run.warn("Type the distance between the two sites, or pass --set conduction.distance=CM.")
    elif len({each.subject for each in found}) > 1:
        run.inform("One distance serves for every subject here. Type each person's own, and read that row.")
    run.describe(
        "Conduction velocity was the distance between two sites over the difference of their median latencies."
    )
    return found
