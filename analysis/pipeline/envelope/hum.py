"""Mains hum: subtracted where the recipe says so, and warned of wherever it stays."""

from analysis.methods import faults, mains, spectrum, stretches
from analysis.model import Array
from analysis.pipeline.envelope import messages
from analysis.pipeline.run import Run

_MUCH = 0.05  # of the power
_LINE_HALF_WIDTH_HZ = 2
_BAND_FROM_HZ = 20


def warn_of_what_stays(run: Run, hum: mains.Hum | None, plain: spectrum.Spectrum) -> None:
    """`hum` is what was found before any subtraction, and `plain` the spectrum after it."""
    notch, line = run.recipe.notch.mains, spectrum.mains_peak(plain)
    if hum and hum.is_tone:
        if notch != str(hum.nominal_hz):
            run.inform(
                messages.TONE_KEPT(frequency_hz=hum.clearest * hum.nominal_hz, fix={"notch.mains": str(hum.nominal_hz)})
            )
        return
    if hum and hum.matters and notch != "auto":
        nominal, remedy = hum.nominal_hz, "auto"
    elif line and _in_line(plain, line[0]) > _MUCH * _in_band(plain):
        nominal, remedy = line[0], "auto" if hum and notch != "auto" else str(line[0])  # too unsteady to follow
    else:
        return
    if notch != str(nominal):
        run.warn(messages.HUM(mains_hz=nominal, fix={"notch.mains": remedy}))


def _in_line(plain: spectrum.Spectrum, mains_hz: int) -> float:
    return float(plain.density[abs(plain.frequencies_hz - mains_hz) < _LINE_HALF_WIDTH_HZ].sum())


def _in_band(plain: spectrum.Spectrum) -> float:
    return float(plain.density[plain.frequencies_hz >= _BAND_FROM_HZ].sum())


def subtracted(run: Run, samples: Array, gaps: Array, rate_hz: float, hum: mains.Hum) -> Array:
    """Gap-free samples less their hum."""
    gapped, still = stretches.masked(samples, gaps), faults.dropouts(samples, rate_hz)
    waveform, jumps = mains.fitted_hum(stretches.masked(gapped, still), rate_hz, hum, run.recipe.notch.harmonics)
    waveform[stretches.mask_of(still, len(samples))] = 0  # silence has no hum to take away
    run.inform(messages.HUM_SUBTRACTED(mains_hz=hum.nominal_hz))
    if len(jumps):
        run.warn(messages.HUM_JUMPS(count=len(jumps), first_s=jumps[0]))
    run.describe(
        f"Where a mains line was found ({hum.nominal_hz} Hz), it and its harmonics were subtracted as slowly varying "
        "sinusoids, fitted with most weight on the quiet stretches."
    )
    return stretches.bridged(gapped - waveform)[0]
