"""Conduction velocity, from the latencies of one muscle when its nerve is stimulated at two sites."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from analysis.errors import LackingError
from analysis.messages import Message
from analysis.pipeline.responses import messages
from analysis.pipeline.responses.sweep_measures import kept_rows
from analysis.pipeline.run import Run, Signal

_PLAUSIBLE = (35, 80)  # m/s, in a human motor nerve
_STEADY = 0.5  # the share of its sweeps in which a site that was not chosen must have a latency
_LATEST_MS = 20  # a wave that begins later is no M wave
_UNLIKE = 0.5  # of the other site's size
_FEWEST_STEPS = 8  # samples between the two latencies

Parts = list[tuple[Signal, dict[str, Any]]]  # signals, each with its kept sweeps
Cells = dict[tuple[str, str], dict[str, Parts]]  # by subject and muscle, and then by site


@dataclass(frozen=True)
class Site:
    name: str
    signals: list[Signal]
    latency_ms: float  # the median
    n: int
    size: float
    event: str = ""  # the label of its stimuli, where one recording holds both sites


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


def _by_muscle_and_site(run: Run) -> Cells:
    quiet = run.varied(quiet=True)
    cells: Cells = {}
    for signal, rows in quiet.each(run.signals(), lambda signal: kept_rows(quiet, signal)):
        site = signal.trial.segment.label if signal.trial.segment else signal.trial.condition
        cells.setdefault((signal.trial.subject, signal.name), {}).setdefault(site, []).append((signal, rows))
    return cells


def _site(name: str, parts: Parts, chosen: set[str], event: str = "") -> Site | None:
    """A site counts if the user chose it, or if it has a steady M wave and the user chose fewer than two."""
    own = np.concatenate([rows["event"] == event if event else rows["kept"] for _, rows in parts])
    # Far up a long nerve, the M wave may come as late as a reflex, and lie in that window.
    for prefix in ("m_", ""):
        latencies, sizes = (
            np.concatenate([rows[prefix + column] for _, rows in parts])[own]
            for column in ("latency_ms", "peak_to_peak")
        )
        known = latencies < (np.inf if name in chosen or "m_responded" not in parts[0][1] else _LATEST_MS)
        steady = known.sum() >= _STEADY * len(latencies)
        if known.any() and (name in chosen or (steady and len(chosen) < 2)):
            latency, size = float(np.median(latencies[known])), float(np.median(sizes[known]))
            return Site(name, [signal for signal, _ in parts], latency, int(known.sum()), size, event)
    return None


def _sites(named: dict[str, Parts], chosen: set[str]) -> list[Site]:
    """The conditions or segments; where there is only one, the labels of its stimuli."""
    parts = next(iter(named.values()))
    labels = dict.fromkeys(label for _, rows in parts for label in rows.get("event", [""]))
    if len(named) == 1 and len(labels) == 2 and all(labels):
        return [site for label in labels if (site := _site(label, parts, set(), label))]
    return [site for name, parts in named.items() if (site := _site(name, parts, chosen))]


def _channels_as_sites(cells: Cells) -> dict[tuple[str, str], list[Site]]:
    """A subject whose file has a column for each site."""
    found: dict[tuple[str, str], list[Site]] = {}
    for (subject, channel), named in cells.items():
        if len(named) == 1 and (site := _site(channel, next(iter(named.values())), set())):
            found.setdefault((subject, site.signals[0].trial.name), []).append(site)
    return {(subject, sites[0].name): sites for (subject, _), sites in found.items()}


def _why_none(cells: Cells, sites: dict[tuple[str, str], list[Site]], chosen: set[str]) -> Message:
    if len(most := max(sites.values(), key=len)) > 2:
        return messages.MANY_SITES(sites=[site.name for site in most])
    for key, named in cells.items():
        silent = [name for name in named if name not in {site.name for site in sites[key]}]
        if len(named) > 1 and (silent := [name for name in silent if name in chosen or len(chosen) < 2]):
            return messages.SITE_WITHOUT_M_WAVE(sites=silent)
    if len(apart := [own[0].signals[0].trial.name for own in sites.values() if own]) == 2:
        return messages.SITES_APART(sites=apart)
    return messages.NO_TWO_SITES()


def _check(run: Run, found: Conduction) -> None:
    near, far, row = found.near, found.far, found.row()
    run.each([*near.signals, *far.signals], lambda signal: kept_rows(run, signal))  # for their notes
    if np.isfinite(found.distance_cm) and not _PLAUSIBLE[0] <= row["velocity_m_per_s"] <= _PLAUSIBLE[1]:
        run.warn(messages.IMPLAUSIBLE_VELOCITY())
    if min(near.size, far.size) < _UNLIKE * max(near.size, far.size):
        run.warn(messages.UNLIKE_WAVES())
    if 0 < row["difference_ms"] * near.signals[0].rate_hz / 1000 < _FEWEST_STEPS:
        run.warn(messages.COARSE_DIFFERENCE())


def conductions(run: Run) -> list[Conduction]:
    """For each subject and muscle that has two sites: the named conditions, or the only two with a steady M wave."""
    cells = _by_muscle_and_site(run)
    settings = {trial.subject: run.with_facts_of(trial).recipe.conduction for trial in run.study.trials}
    chosen = {subject: {own.first, own.second} - {""} for subject, own in settings.items()}
    sites = {key: _sites(named, chosen[key[0]]) for key, named in cells.items()}
    if not (pairs := {key: own for key, own in sites.items() if len(own) == 2}):
        pairs = {key: own for key, own in _channels_as_sites(cells).items() if len(own) == 2}
        for own in pairs.values():
            run.inform(messages.CHANNELS_AS_SITES(sites=[site.name for site in own]))
    if not pairs:
        raise LackingError(_why_none(cells, sites, set().union(*chosen.values())))
    found = []
    for (subject, channel), own in pairs.items():
        near, far = sorted(own, key=lambda site: site.latency_ms)
        found.append(Conduction(subject, channel, near, far, settings[subject].distance or np.nan))
        _check(run, found[-1])
    if not all(settings[each.subject].distance for each in found):
        run.warn(messages.NO_DISTANCE())
    elif run.recipe.conduction.distance and len({each.subject for each in found}) > 1:
        run.inform(messages.ONE_DISTANCE())
    run.describe(
        "Conduction velocity was the distance between two sites over the difference of their median latencies."
    )
    return found
