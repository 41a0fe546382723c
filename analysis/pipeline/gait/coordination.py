"""How muscles work together over the cycle: on and off, co-contraction, and left against right."""

from typing import Any

import numpy as np

from analysis.errors import InputError, LackingError
from analysis.methods import stretches
from analysis.methods.gait import averaging
from analysis.methods.stretches import mean_rows, sd_rows
from analysis.model import Array
from analysis.pipeline.activations.detectors import activations
from analysis.pipeline.envelope.amplitude import partner
from analysis.pipeline.envelope.normalization import scale
from analysis.pipeline.gait import messages
from analysis.pipeline.gait.cycles import PERCENT, kept_outlines, outlines_of, spans_of
from analysis.pipeline.gait.gait_events import strides_of
from analysis.pipeline.run import Run, Signal

_NEARLY_ALWAYS = 0.9  # of the cycle
# The other leg is expected about half a cycle later. A lag there is preferred if it fits well, and nearly as well.
_HALFWAY = slice(35, 66)  # % of the cycle
_GOOD_R, _NEARLY_AS_GOOD_R = 0.5, 0.15


def active_share(run: Run, signal: Signal) -> Array:
    """At each % of the cycle, the share of cycles in which the detector has the muscle on."""
    strides = strides_of(run, signal)
    found = activations(run, signal)
    # A brief, weak burst that comes in every stride is part of the pattern, so what was set aside is on too.
    spans = [*((each.start, each.end) for each in found.activations), *found.set_aside]
    on = stretches.mask_of(np.array(spans), signal.length)
    outlines, kept = kept_outlines(run, signal, strides)
    detected = averaging.interpolated(
        on.astype(float), np.minimum(strides.spans_s[kept] * signal.rate_hz, signal.length - 1), len(PERCENT)
    )
    # In walking many muscles never fall to the noise, and a detector alone then has them on throughout.
    level = run.recipe.averaging.on_level
    run.describe(f"In a cycle, a muscle counted as on while detected and above {level:g} % of its mean cycle's peak.")
    share = np.mean(detected * (outlines > level / 100 * np.nanmax(mean_rows(outlines))), axis=0)
    if share.mean() > _NEARLY_ALWAYS:
        run.warn(messages.ALWAYS_ON(), about=signal)
    return share


def on_off_rows(run: Run, signal: Signal) -> dict[str, Any]:
    """Each stretch in which the muscle is on in most cycles. The total also counts what is on in only some."""
    share, kept = active_share(run, signal), kept_outlines(run, signal, strides_of(run, signal))[1]
    on, off = (stretches.runs(share >= 0.5) - np.array([0, 1])).T
    return {
        "on_percent": PERCENT[on],
        "off_percent": PERCENT[off],
        "total_on_percent": 100 * share.mean(),
        "n": int(kept.sum()),
    }


def pair_outlines(run: Run, signal: Signal) -> tuple[Signal, Array, Array]:
    """The partner, and both envelopes over this muscle's cycles, on scales that can be compared."""
    other, strides = partner(run, signal), strides_of(run, signal)
    kept = kept_outlines(run, signal, strides)[1]
    pair = [outlines_of(run, each, spans_of(strides))[0][kept] * scale(run, each).factor for each in (signal, other)]
    if run.recipe.normalization.method == "none":
        run.inform(messages.SCALED_TO_OWN_PEAKS())
        pair = [100 * outlines / (np.nanmax(mean_rows(outlines)) or np.nan) for outlines in pair]
    return other, pair[0], pair[1]


def co_contraction_row(run: Run, signal: Signal) -> dict[str, Any]:
    other, first, second = pair_outlines(run, signal)
    indices = np.array([[averaging.co_contraction(*pair)] for pair in zip(first, second, strict=True)])
    return {
        "other": other.name,
        "index_percent": mean_rows(indices)[0],
        "index_sd_percent": sd_rows(indices)[0],
        "n": len(indices),
    }


def opposite(run: Run, signal: Signal) -> Signal:
    signals = run.signals_of(signal.trial).values()
    found = (each for each in signals if each.muscle == signal.muscle and {each.side, signal.side} == {"left", "right"})
    if not (other := next(found, None)):
        raise LackingError(messages.ONE_SIDE_ONLY(channel=signal.name))
    return other


def symmetry_row(run: Run, signal: Signal) -> dict[str, Any]:
    """The other side's mean envelope, cut by this side's foot: its lag, and its correlations after that lag."""
    other, strides = opposite(run, signal), strides_of(run, signal)
    own, theirs = (
        mean_rows(outlines_of(run, each, spans_of(strides))[0][strides.kept])[:-1] * scale(run, each).factor
        for each in (signal, other)
    )
    own, theirs = np.nan_to_num(own), np.nan_to_num(theirs)
    if not (np.ptp(own) and np.ptp(theirs)):
        raise InputError(messages.ONE_SIDE_FLAT())
    correlations = np.array([np.corrcoef(own, np.roll(theirs, -lag))[0, 1] for lag in range(len(own))])
    # A muscle that bursts twice a stride fits about as well half a cycle on; then that is the lag meant.
    best = int(correlations.argmax())
    halfway = _HALFWAY.start + int(correlations[_HALFWAY].argmax())
    lag = halfway if correlations[halfway] > max(_GOOD_R, correlations[best] - _NEARLY_AS_GOOD_R) else best
    return {
        "other": other.name,
        "lag_percent": lag,
        "r": correlations[lag],
        "mean_ratio": own.mean() / theirs.mean(),
        "n": int(strides.kept.sum()),
    }
