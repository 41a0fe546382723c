"""What several readers say in the same words."""

from collections.abc import Sequence

from analysis.messages import Message, Wording

CUT_OFF = Wording("file.cut-off", "It is shorter than its header says, so it was cut off. Copy or export it again.")
ENDS_EARLY = Wording(
    "file.ends-early", "The file is shorter than its header says; it may have been cut off.", doubt=True
)
JOINED = Wording("file.joined", "Separate stretches are joined at {times:list}.", doubt=True)
MOST_LISTED = 8  # of the names or times in one note


def joins_at(times_s: Sequence[float]) -> tuple[Message, ...]:
    """The note for a recording that was put together from several, if it was."""
    return (JOINED(times=[f"{time:.4g} s" for time in times_s[:MOST_LISTED]]),) if times_s else ()
