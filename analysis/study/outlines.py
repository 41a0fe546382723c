"""A trial's channels without their samples, which is all that a run needs to plan its work."""

from analysis import cache
from analysis.model import Trial

MANY_RECORDINGS = 25  # from here on, a study may not fit in memory, and even small results are worth storing
Outline = tuple[tuple[str, str, str, str, float, int], ...]  # each channel's name, kind, side, unit, rate and length


def outline(trial: Trial, *, on_disk: bool) -> Outline:
    def look() -> Outline:
        channels = trial.load().channels
        return tuple((each.name, each.kind, each.side, each.unit, each.rate_hz, len(each.samples)) for each in channels)

    return cache.results.remember(("outline", trial.key), look, on_disk=on_disk, record=trial.key)
