"""What a recording's comments and the bursts' own lengths say about each burst."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from statistics import median_low

from analysis.formats.common.events import meaning
from analysis.model import Event, Segment, Trial
from analysis.study.segments import REPEAT

COMMENT = "comment"  # a factor
BURST, HOLD = "burst", "long hold"  # labels
LATE_S = 0.5  # a comment is often entered just as its effort begins
HOLD_S, HOLD_TIMES = 8, 2.5  # a hold lasts at least this long, and this many times as long as the usual burst


def comments_of(trial: Trial) -> list[Event]:
    """Its events in order, but for those of gait."""
    return sorted(each for each in trial.load().events if each.label.strip() and not (each.side or meaning(each.label)))


def is_hold(trial: Trial) -> bool:
    return bool(trial.segment and trial.segment.label == HOLD)


def are_holds(lengths_s: Sequence[float]) -> list[bool]:
    usual = median_low(lengths_s) if lengths_s else 0
    return [length >= max(HOLD_S, HOLD_TIMES * usual) for length in lengths_s]


def under_comments(bursts: Sequence[Segment], comments: Sequence[Event]) -> list[Segment]:
    """Each burst with the comment before it, and its count since. A factor that was typed in its name comes first."""
    times, counts, found = [each.time_s for each in comments], Counter[int](), []
    for burst in bursts:
        latest_s = min(burst.start_s + LATE_S, (burst.start_s + burst.end_s) / 2)
        factors = {}
        if before := bisect_right(times, latest_s):
            counts[before] += 1
            factors = {COMMENT: " ".join(comments[before - 1].label.split()), REPEAT: str(counts[before])}
        found.append(replace(burst, factors={**factors, **burst.factors}))
    return found


def with_telling_factors(found: Mapping[str, Sequence[Segment]]) -> dict[str, list[Segment]]:
    """Over a whole study. One comment, such as “start”, tells no bursts apart; nor does a count that is always 1."""
    every = [each for own in found.values() for each in own if COMMENT in each.factors]
    spellings: dict[str, str] = {}
    for each in every:
        spellings.setdefault(each.factors[COMMENT].casefold(), each.factors[COMMENT])
    idle = {COMMENT, REPEAT} if len(spellings) == 1 else set()
    if len({each.factors.get(REPEAT) for each in every}) == 1:
        idle.add(REPEAT)

    def told(segment: Segment) -> Segment:
        if COMMENT not in segment.factors:
            return segment
        factors = {**segment.factors, COMMENT: spellings[segment.factors[COMMENT].casefold()]}
        return replace(segment, factors={name: level for name, level in factors.items() if name not in idle})

    return {name: list(map(told, own)) for name, own in found.items()}
