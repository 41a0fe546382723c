"""What a file may hold. Past these the refusal is quick, and comes before the memory is spent."""

from pathlib import Path

from analysis.errors import InputError
from analysis.messages import Wording

FILE_BYTES = 2**30
CHANNELS = 512
SAMPLES = 250_000_000  # over all channels of a file: 2 GB as float64
EXPANDED_BYTES = 2 * 2**30  # of an archive or a compressed file
FILES = 2000  # in an archive or a study
RATES_HZ = (0.01, 1e6)

EMPTY = Wording("limit.empty", "It is empty. Copy or export it again.")
TOO_LARGE = Wording("limit.bytes", "It has {gigabytes:.1f} GB, and the limit is 1 GB. Export a shorter stretch.")
TOO_MANY_CHANNELS = Wording(
    "limit.channels", "It has {count} channels, and the limit is {limit}. Export only those you need."
)
TOO_MANY_SAMPLES = Wording(
    "limit.samples", "It holds {count:,} samples, and the limit is {limit:,}. Export a shorter stretch."
)
TOO_MANY_RECORDINGS = Wording(
    "limit.recordings", "It holds {count:,} recordings, and the limit is {limit}. Save only those you need."
)
EXPANDS_TOO_FAR = Wording("limit.expanded", "It expands to over {gigabytes} GB, which is the limit. Split it up.")
IMPOSSIBLE_RATE = Wording(
    "limit.rate", "A sampling rate of {rate_hz:g} Hz cannot be right. Give one from 0.01 to 1,000,000 Hz."
)


def check_file(path: Path) -> None:
    """It asks only for the size, so it can come before the file is hashed."""
    size = path.stat().st_size
    if size == 0:
        raise InputError(EMPTY())
    if size > FILE_BYTES:
        raise InputError(TOO_LARGE(gigabytes=size / 2**30))


def check_size(channels: int, samples: int) -> None:
    if channels > CHANNELS:
        raise InputError(TOO_MANY_CHANNELS(count=channels, limit=CHANNELS))
    if samples > SAMPLES:
        raise InputError(TOO_MANY_SAMPLES(count=samples, limit=SAMPLES))


def check_trials(count: int) -> None:
    if count > FILES:
        raise InputError(TOO_MANY_RECORDINGS(count=count, limit=FILES))


def check_expanded(size: int) -> None:
    if size > EXPANDED_BYTES:
        raise InputError(EXPANDS_TOO_FAR(gigabytes=EXPANDED_BYTES // 2**30))


def check_rate(rate_hz: float) -> float:
    if not RATES_HZ[0] <= rate_hz <= RATES_HZ[1]:
        raise InputError(IMPOSSIBLE_RATE(rate_hz=rate_hz))
    return rate_hz
