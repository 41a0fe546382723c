"""What the band-passed EMG holds in each burst or cycle. Size and spectrum are apart, as most views need one."""

import numpy as np

from analysis.methods import amplitude, spectrum
from analysis.methods.stretches import present
from analysis.model import Array
from analysis.pipeline.envelope import messages
from analysis.pipeline.envelope.conditioning import filtered
from analysis.pipeline.envelope.normalization import scale
from analysis.pipeline.run import Run, Signal, stage

Bounds = tuple[tuple[int, int], ...]  # [start, end) in samples


def _pieces(run: Run, signal: Signal, bounds: Bounds) -> list[Array]:
    whole = filtered(run, signal).samples
    return [present(whole[start:end]) for start, end in bounds]


@stage(filtered, on_disk=True)
def _sizes(run: Run, signal: Signal, bounds: Bounds) -> Array:
    pieces = _pieces(run, signal, bounds)
    return np.reshape([(amplitude.rms(each), np.abs(each).sum() / (len(each) or np.nan)) for each in pieces], (-1, 2))


@stage(filtered, on_disk=True)
def _frequencies(run: Run, signal: Signal, bounds: Bounds) -> Array:
    if filtered(run, signal).was_rectified:
        run.inform(messages.NO_FREQUENCIES())
        return np.full((len(bounds), 2), np.nan)
    return spectrum.stretch_frequencies(_pieces(run, signal, bounds), signal.rate_hz)


def sizes(run: Run, signal: Signal, bounds: Bounds) -> dict[str, Array]:
    rms, arv = _sizes(run, signal, bounds).T
    return {"rms": rms * scale(run, signal, "rms").factor, "arv": arv * scale(run, signal, "arv").factor}


def frequencies(run: Run, signal: Signal, bounds: Bounds) -> dict[str, Array]:
    return dict(zip(("mdf_hz", "mnf_hz"), _frequencies(run, signal, bounds).T, strict=True))
