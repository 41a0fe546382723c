"""Conduction velocity, from the latencies of one muscle when its nerve is stimulated at two sites."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from analysis.errors import LackingError
from analysis.methods.stretches import present
from analysis.pipeline.responses import messages
from analysis.pipeline.responses.sweep_measures import kept_rows
from analysis.pipeline.run import Run, Signal

_PLAUSIBLE = (20, 90)  # m/s, in a human motor nerve
_STEADY = 0.5  # the share of its sweeps in which a site that was not chosen must have a latency

Parts = list[tuple[Signal, dict[str, Any]]]  # signals, each with its kept sweeps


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
            "near_n": self.near.n,
            "far_n": self.far.n,
        }


def _by_muscle_and_site(run: Run) -> dict[tuple[str, str], dict[str, Parts]]:
    quiet = run.varied(quiet=True)
    cells: dict[tuple[str, str], dict[str, Parts]] = {}
    for signal, rows in quiet.each(run.signals(), lambda signal: kept_rows(quiet, signal)):
        site = signal.trial.segment.label if signal.trial.segment else signal.trial.condition
        cells.setdefault((signal.trial.subject, signal.name), {}).setdefault(site, []).append((signal, rows))
    return cells


def _site(name: str, parts: Parts, chosen: set[str]) -> Site | None:
    """A site counts if the user chose it, or if it has a steady M wave and the user chose fewer than two."""
    column = "m_latency_ms" if "m_responded" in parts[0][1] else "latency_ms"
    latencies = np.concatenate([rows[column] for _, rows in parts])
    known = present(latencies)
    steady = len(known) >= _STEADY * len(latencies)
    if len(known) and (name in chosen or (steady and len(chosen) < 2)):
        return Site(name, [signal for signal, _ in parts], float(np.median(known)), len(known))
    return None


def conductions(run: Run) -> list[Conduction]:
    """For each subject and muscle that has two sites: the named conditions, or the only two with a steady M wave."""
    settings = run.recipe.conduction
    chosen = {settings.first, settings.second} - {""}
    found = []
    for (subject, channel), own in _by_muscle_and_site(run).items():
        sites = [site for name, parts in own.items() if (site := _site(name, parts, chosen))]
        if len(sites) == 2:
            near, far = sorted(sites, key=lambda site: site.latency_ms)
            found.append(Conduction(subject, channel, near, far, settings.distance or np.nan))
    if not found:
        raise LackingError(messages.NO_TWO_SITES())
    for each in found:
        run.each([*each.near.signals, *each.far.signals], lambda signal: kept_rows(run, signal))  # for their notes
        velocity = each.row()["velocity_m_per_s"]
        if settings.distance and not _PLAUSIBLE[0] <= velocity <= _PLAUSIBLE[1]:
            run.warn(messages.IMPLAUSIBLE_VELOCITY())
    if not settings.distance:
        run.warn(messages.NO_DISTANCE())
    elif len({each.subject for each in found}) > 1:
        run.inform(messages.ONE_DISTANCE())
    run.describe(
        "Conduction velocity was the distance between two sites over the difference of their median latencies."
    )
    return found
