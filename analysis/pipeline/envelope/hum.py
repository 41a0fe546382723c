"""Mains hum: subtracted where the recipe says so, and warned of wherever it stays."""

from analysis.methods import faults, mains, spectrum, stretches
from analysis.model import Array
from analysis.pipeline.run import Run

_MUCH = 0.05  # of the power


def warn_of_what_stays(run: Run, hum: mains.Hum | None, plain: spectrum.Spectrum) -> None:
    """`hum` is what was found before any subtraction, and `plain` the spectrum after it."""
    notch, line = run.recipe.notch.mains, spectrum.mains_peak(plain)
    if hum and hum.is_tone:
        if notch != str(hum.nominal_hz):
            run.inform(
                f"A steady tone of {hum.clearest * hum.nominal_hz} Hz holds much of the power. It is taken for a test "
                "signal and kept; if it comes from the mains, notch it.",
                {"notch.mains": str(hum.nominal_hz)},
            )
        return
    if hum and hum.matters and notch != "auto":
        nominal, remedy = hum.nominal_hz, "auto"
    elif line and plain.density[abs(plain.frequencies_hz - line[0]) < 2].sum() > _MUCH * _in_band(plain):
        nominal, remedy = line[0], "auto" if hum and notch != "auto" else str(line[0])  # too unsteady to follow
    else:
        return
    if notch != str(nominal):
        run.warn(
            f"There is mains hum at {nominal} Hz. It raises amplitudes, pulls MDF and MNF towards it, and can pass for "
            "activity.",
            {"notch.mains": remedy},
        )


def _in_band(plain: spectrum.Spectrum) -> float:
    return float(plain.density[plain.frequencies_hz >= 20].sum())


def subtracted(run: Run, samples: Array, gaps: Array, rate_hz: float, hum: mains.Hum) -> Array:
    """Gap-free samples less their hum."""
    gapped, still = stretches.masked(samples, gaps), faults.dropouts(samples, rate_hz)
    waveform, jumps = mains.fitted_hum(stretches.masked(gapped, still), rate_hz, hum, run.recipe.notch.harmonics)
    waveform[stretches.mask_of(still, len(samples))] = 0  # silence has no hum to take away
    run.inform(f"Mains hum at {hum.nominal_hz} Hz was found and subtracted.")
    if len(jumps):
        run.warn(
            f"The mains hum changes abruptly {len(jumps)} time(s), first at {jumps[0]:.1f} s. What is left of it there "
            "can pass for activity: mark it as an artefact on the Envelope page."
        )
    run.describe(
        f"Where a mains line was found ({hum.nominal_hz} Hz), it and its harmonics were subtracted as slowly varying "
        "sinusoids, fitted with most weight on the quiet stretches."
    )
    return stretches.bridged(gapped - waveform)[0]
