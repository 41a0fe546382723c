"""The even pace behind a column of time stamps, in the column's own unit: tells jitter and rounding from loss."""

from dataclasses import dataclass, field

import numpy as np

from analysis.errors import InputError
from analysis.messages import Message, Wording
from analysis.model import Array

_STRETCH = 50  # rows, among which at least one stamp is expected to be on time

JUMPS_AHEAD = Wording(
    "clock-jumps", "The time column jumps far ahead. Put each stretch of recording in a file of its own."
)
RUNS_BACKWARDS = Wording(
    "clock-runs-backwards",
    "Time runs backwards after sample {sample} (from {before:g} to {after:g}). Sort the rows by time, or put each "
    "recording in a file of its own.",
)
RESTARTS = Wording(
    "clock-restarts",
    "Time runs backwards after sample {sample} (from {before:g} to {after:g}), and starts again {count} times in all. "
    "If it restarts with each buffer of one recording, say so under File layout{or_flag}. You can also skip that "
    "column and give the rate.",
    flag="--layout clock=buffers (or split=restarts, if each start begins a recording)",
)
SKIPS = Wording("clock-skips", "The time column skips {count} sample(s); they are treated as gaps.")
SKIPS_HELD = Wording(
    "clock-skips-held", "The time column skips ticks. As samples are held, only skips that outlast one are gaps."
)
ROUGH = Wording("clock-rough", "The time column changes only {count} time(s), so its rate is rough.", doubt=True)
UNEVEN = Wording(
    "clock-uneven", "The time steps are uneven. The samples are taken as evenly spaced at the mean rate.", doubt=True
)
ROUNDED = Wording(
    "clock-rounded",
    "The time steps are uneven. They are taken as rounded, but samples may be missing instead.",
    doubt=True,
)
JITTERS = Wording("clock-jitters", "The time stamps jitter or come in bursts. The samples are taken as evenly spaced.")


@dataclass
class Pace:
    step: float
    slots: Array | None = None  # where each row belongs, when samples were lost
    notes: list[Message] = field(default_factory=list)
    uneven: bool = False  # the stamps do not mark each sample's own instant


def _filled(times: Array) -> Array:
    """A row that lacks only its time is still a sample, which follows the one before it."""
    known = np.flatnonzero(np.isfinite(times))
    if not 1 < len(known) < len(times):
        return times
    rows, usual = np.arange(len(times)), np.median(np.diff(times[known]) / np.diff(known))
    before = known[np.maximum(np.searchsorted(known, rows, "right") - 1, 0)]
    after = known[np.minimum(np.searchsorted(known, rows), len(known) - 1)]
    onward = times[before] + usual * (rows - before)
    if np.diff(known).max() > 2 and not usual:  # a stamp for each packet
        return np.interp(rows, known, times[known])
    return np.where(after > before, np.minimum(onward, np.maximum(times[after], times[before])), onward)


def mended(times: Array) -> tuple[Array, int]:
    """Less a counter's overflows and a few stamps that are out of line, with how many of those there were."""
    times = _filled(times)
    steps = np.diff(times)
    if len(steps) < 20:
        return times, 0
    usual = float(np.median(np.abs(steps[steps != 0][:5000]))) if steps.any() else 0.0
    if steps.min() >= 0 and max(steps[0], steps[-1]) <= 100 * usual:
        return times, 0
    for span in (2.0**16, 2.0**32):
        if (wraps := (steps < 0) & (np.abs(steps + span) < min(10 * usual, span / 10))).any():
            times = times + span * np.r_[0, np.cumsum(wraps)]
            steps = np.diff(times)
    before, own, after = times[:-2], times[1:-1], times[2:]
    stray = np.r_[False, (before <= after) & ((own < before) | (own > after)), False]
    stray[0] = not stray[1] and not 0 <= steps[0] <= 100 * usual
    stray[-1] = not stray[-2] and not 0 <= steps[-1] <= 100 * usual
    # Opening a serial port restarts the board, after a few lines of its previous run.
    early = np.flatnonzero(steps[: min(len(steps) // 50, 200)] < 0)
    stray[: max((row + 1 for row in early if not stray[row : row + 2].any()), default=0)] = True
    starts_again = np.count_nonzero((steps < 0) & ~stray[1:] & ~stray[:-1]) > 2
    if starts_again or stray.sum() > max(3, len(times) / 25):
        return times, 0
    return _filled(np.where(stray, np.nan, times)), int(stray.sum())


def continued(times: Array) -> Array:
    """A clock that starts again with each buffer, as if it had run on."""
    times = _filled(times)
    steps = np.diff(times)
    if not (onward := steps[steps >= 0]).size:
        return times
    return times + np.r_[0, np.cumsum(np.where(steps < 0, onward.mean() - steps, 0))]


def _fitted_step(slots: Array, times: Array) -> float:
    """A fit sees through the rounding that the two end points would keep."""
    slots, times = (values[:: len(values) // 50_000 | 1] for values in (slots, times))
    slots = slots - slots.mean()
    return float(slots @ (times - times[0]) / (slots @ slots))


def _with_losses(times: Array, lost: Array, fitted: Array | slice) -> Pace:
    if lost.sum() > 19 * len(times):
        raise InputError(JUMPS_AHEAD())
    slots = np.r_[0, np.cumsum(lost + 1)]
    pace = Pace(_fitted_step(slots[fitted].astype(float), times[fitted]))
    if lost.any():
        pace.slots = slots.astype(int)
        pace.notes.append(SKIPS(count=round(lost.sum())))
    return pace


def _is_exact(steps: Array) -> bool:
    """Each stamp is its sample's own, so that a double step is a lost sample, and no rounding or delay."""
    usual = np.median(steps)
    if not steps.min() > 0.55 * usual or np.mean(np.abs(steps - usual) < 0.3 * usual) < 0.9:
        return False
    doubles = np.flatnonzero(np.abs(steps - 2 * usual) < 0.01 * usual)
    if len(doubles) > 0.05 * len(steps):
        return False
    # Rounding adds its tick at regular intervals, all along.
    apart = np.diff(doubles)
    return not (len(doubles) > 5 and apart.std() < 0.2 * apart.mean() and np.ptp(doubles) > len(steps) / 2)


def _losses(times: Array, step: float, longest: float) -> tuple[Array, float]:
    """The samples lost after each row, and how far the clock wanders by itself.

    A stamp can be late but never early. After a delay the stamps catch up; after a loss even the earliest stay late.
    """
    late, steps = times - step * np.arange(len(times)), np.diff(times)
    stretch = max(_STRETCH, min(round(10 * longest / step), len(times) // 8))
    earliest = late[: len(late) // stretch * stretch].reshape(-1, stretch).min(axis=1)
    wander = float(np.median(np.abs(np.diff(earliest)))) if len(earliest) > 4 else 0.0
    lost, since = np.zeros(len(steps)), 0
    for row in (np.flatnonzero(steps > 1.5 * longest) + 1).tolist():
        if steps[row : row + round(5 * longest / step)].max(initial=0) > 2 * steps[row - 1]:
            continue  # a delay that had no time to be made up before the loss
        reach = stretch + round(2 * steps[row - 1] / step)
        shift = late[row : row + reach].min() - late[max(since, row - stretch) : row].min()
        # Close to either end too few stamps are left to tell a delay from a loss.
        least = 0.75 if stretch / 2 < row < len(times) - stretch else 10
        if shift > max(least * longest, min(6 * wander, 10 * longest)):
            lost[row - 1], since = round(min(shift, 2 * steps[row - 1]) / step), row
    return lost, wander


def _in_bursts(times: Array, step: float, longest: float) -> Array:
    """Rows that waited in a buffer and then arrived at once, as at the start. They say nothing of the pace."""
    rows = max(10, round(4 * longest / step))
    starts = np.cumsum(times[rows:] - times[:-rows] < 0.25 * rows * step)
    if not len(starts):
        return np.zeros(len(times), bool)
    inside = np.pad(starts, (0, rows), "edge") > np.pad(starts, (rows, 0))
    return inside & (inside.mean() < 0.8)


def _through_jitter(times: Array) -> Pace:
    """For stamps that are rounded, or that tell when a sample or a packet of them arrived."""
    steps = np.diff(times)
    ticks = np.flatnonzero(steps > 0) + 1
    if len(ticks) < 3:
        step = np.ptp(times[ticks]) / np.ptp(ticks) if len(ticks) == 2 else steps.mean()
        return Pace(float(step), notes=[ROUGH(count=len(ticks))], uneven=True)
    span = int(np.clip(len(ticks) // 10, 1, 200))
    step = float(np.median((times[ticks[span:]] - times[ticks[:-span]]) / (ticks[span:] - ticks[:-span])))
    longest = max(step, float(np.percentile(steps[ticks - 1], 90, method="lower")))
    calm = ~_in_bursts(times, step, longest)
    fitted = ticks[calm[ticks]] if len(ticks) < len(times) / 4 and calm[ticks].sum() > 2 else calm
    for _ in range(2):  # the first count of losses sharpens the step for the second
        lost, wander = _losses(times, step, longest)
        pace = _with_losses(times, lost, fitted)
        step = pace.step
    slots = np.arange(len(times)) if pace.slots is None else pace.slots
    off = np.ptp(np.percentile((times - step * slots)[calm], [5, 95]))
    pace.uneven = bool(off > 1.1 * steps[ticks - 1].min() or len(ticks) < len(times) / 4)
    if wander > max(1.5 * step, longest / 2) or off > max(5 * longest, 0.02 * np.ptp(times)):
        pace.notes.append(UNEVEN())
    elif pace.uneven and steps.min() > 0 and np.isin(np.round(steps / steps.min(), 2), (1, 2)).mean() > 0.99:
        pace.notes.append(ROUNDED())
    elif pace.uneven:
        pace.notes.append(JITTERS())
    return pace


def pace_of(times: Array, *, held: bool = False) -> Pace:
    """The step from one sample to the next. `held` says that the logger repeats the values of a slower sensor."""
    steps = np.diff(times)
    if (steps < 0).any():
        row = int(np.argmax(steps < 0))
        restarts = np.count_nonzero(times[1:][steps < 0] < times.min() + np.ptp(times) / 10)
        refusal = RESTARTS if restarts > 2 else RUNS_BACKWARDS  # sorting would shuffle the buffers
        raise InputError(refusal(sample=row + 1, before=times[row], after=times[row + 1], count=restarts))
    times = times - times[0]
    if steps.max() < 1.2 * steps.min():  # an even clock, as nearly all are
        return Pace(_fitted_step(np.arange(len(times), dtype=float), times))
    smallest, usual = steps.min(), np.median(steps)
    if held and np.mean(steps < 1.2 * smallest) > 0.6 and times[-1] < 20 * smallest * len(times):
        slots = np.r_[0, np.cumsum(np.rint(steps / usual))]
        return Pace(_fitted_step(slots, times), slots.astype(int), [SKIPS_HELD()])
    if _is_exact(steps):
        jumps = steps > 1.55 * usual
        return _with_losses(times, np.where(jumps, np.rint(steps / steps[~jumps].mean()) - 1, 0), slice(None))
    return _through_jitter(times)
