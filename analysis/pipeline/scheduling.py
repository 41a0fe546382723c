"""The order in which a run works through its recordings, and on how many threads."""

from collections.abc import Callable, Sequence
from contextvars import copy_context
from typing import Any, TypeVar

from analysis import cache
from analysis.errors import InputError
from analysis.model import Trial
from analysis.pipeline import messages
from analysis.pipeline.notes import Note, Notes
from analysis.pipeline.signal import Signal, in_hand, place_of
from analysis.pipeline.threads import parallel_map
from analysis.progress import track

T = TypeVar("T")
_HUGE = 20_000_000  # samples of one recording, of which memory holds only one at a time
Batch = dict[Signal | None, list[int]]  # the items of one recording, by their whole channel


def _by_recording(items: Sequence[Any]) -> list[Batch]:
    """One recording is finished before the next, and one channel's segments before another's, while in memory."""
    batches: dict[object, Batch] = {}
    for at, item in enumerate(items):
        whole = item.whole if isinstance(item, Signal) else None
        batches.setdefault(whole.trial.name if whole else at, {}).setdefault(whole, []).append(at)
    return list(batches.values())


def _worth_threads(items: Sequence[Any], batches: Sequence[Batch], *, large: bool) -> bool:
    if large and all(isinstance(item, Trial) for item in items):
        return True
    sizes = (sum(signal.length for signal in batch if signal) for batch in batches)
    return 0 < max(sizes, default=0) < _HUGE


def work_through(
    items: Sequence[Any], work: Callable[[Any], T], label: str, notes: Notes, *, large: bool
) -> list[tuple[Any, T]]:
    """Each trial or signal with its result. One that is refused is noted, and does not stop the others."""
    done: dict[int, T] = {}
    errors: dict[int, InputError] = {}

    def finish(batch: Batch) -> list[Note]:
        in_hand.set({})
        with cache.gathering(), notes.held_back() as own:
            for at in track([at for places in batch.values() for at in places], label):
                try:
                    done[at] = work(items[at])
                except InputError as error:
                    errors[at] = error
        return own

    batches = _by_recording(items)
    alone = not _worth_threads(items, batches, large=large)
    for own in parallel_map(batches, lambda batch: copy_context().run(finish, batch), label, alone=alone):
        notes += own
    if errors and not done:
        raise errors[min(errors)]
    notes += [Note("warning", messages.LEFT_OUT(cause=errors[at]), place_of(items[at])) for at in sorted(errors)]
    return [(items[at], done[at]) for at in sorted(done)]
