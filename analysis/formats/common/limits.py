"""What a file may hold. Past these the refusal is quick, and comes before the memory is spent."""

from pathlib import Path

from analysis.errors import InputError

FILE_BYTES = 2**30
CHANNELS = 512
SAMPLES = 250_000_000  # over all channels of a file: 2 GB as float64
EXPANDED_BYTES = 2 * 2**30  # of an archive or a compressed file
FILES = 2000  # in an archive or a study
RATES_HZ = (0.01, 1e6)


def check_file(path: Path) -> None:
    """It asks only for the size, so it can come before the file is hashed."""
    size = path.stat().st_size
    if size == 0:
        raise InputError("It is empty. Copy or export it again.")
    if size > FILE_BYTES:
        raise InputError(f"It has {size / 2**30:.1f} GB, and the limit is 1 GB. Export a shorter stretch.")


def check_size(channels: int, samples: int) -> None:
    if channels > CHANNELS:
        raise InputError(f"It has {channels} channels, and the limit is {CHANNELS}. Export only those you need.")
    if samples > SAMPLES:
        raise InputError(f"It holds {samples:,} samples, and the limit is {SAMPLES:,}. Export a shorter stretch.")


def check_trials(count: int) -> None:
    if count > FILES:
        raise InputError(f"It holds {count:,} recordings, and the limit is {FILES}. Save only those you need.")


def check_expanded(size: int) -> None:
    if size > EXPANDED_BYTES:
        raise InputError(f"It expands to over {EXPANDED_BYTES // 2**30} GB, which is the limit. Split it up.")


def check_rate(rate_hz: float) -> float:
    if not RATES_HZ[0] <= rate_hz <= RATES_HZ[1]:
        raise InputError(f"A sampling rate of {rate_hz:g} Hz cannot be right. Give one from 0.01 to 1,000,000 Hz.")
    return rate_hz
