"""The tabs on burst correlation."""

import numpy as np

from analysis.methods.coupling.bursts import cross_correlations, sliding_correlations
from analysis.model import Array
from analysis.pipeline.coupling import burst_correlation, pairing
from components.page.selection import Selection
from components.page.view import Number, View, steps
from components.plots.figure import Axis, Panel
from components.plots.formatting import counted, p_phrase, quantity, rounded
from pages.coupling.coherence import lead_in_words, source_of


def one_burst(selection: Selection) -> View:
    run, signal = selection.run, selection.signal
    found, pair = burst_correlation.correlations(run, signal), pairing.pair_of(run, signal)
    *envelopes, rate = burst_correlation.envelopes(run, pair)
    count = len(found["rho"])
    at = min(selection.recipe.correlation.burst, count) - 1
    onset, offset = found["onset_s"][at], found["onset_s"][at] + found["length_s"][at]
    burst, around = (
        slice(max(0, round((onset - margin) * rate)), round((offset + margin) * rate)) for margin in (0, 0.4)
    )
    both = Panel(Axis("Time", "s"), Axis("Envelope", "SD")).shade([(onset, offset)], text="Burst")
    low, high = burst_correlation.eeg_band(run)
    for samples, name, colour in zip(
        envelopes, (f"{pair.eeg.name}, {low:g}–{high:g} Hz", pair.emg.name), ("ink", selection.colour), strict=True
    ):
        both.signal(
            samples[around] / (np.nanstd(samples) or 1),
            rate,
            colour,
            start_s=around.start / rate,
            name=name,
            width=2,
            main=True,
        )
    curve = cross_correlations(envelopes[0][burst], envelopes[1][burst])
    chance = found["surrogate_max"][at].mean()
    real = burst_correlation.above_chance(burst_correlation.surrogate_p(found))
    lags = Panel(Axis("Lag, positive when the EEG leads", "ms"), Axis("Cross-correlation", range=(-1.05, 1.05)))
    shifts, top = (np.arange(len(curve)) - len(curve) // 2) / rate * 1000, np.abs(curve).argmax()
    lags.line(shifts, curve, "tint", name="Both cut to the burst").points([shifts[top]], [curve[top]], name="Maximum")
    lags.level(chance, text="Mean maximum by chance").level(-chance).upright(found["lag_ms"][at], "ink", "Lag")
    if selection.recipe.correlation.lag == "sliding":
        longest_lag = round(burst_correlation.longest_lag_s(run) * rate)
        slid, r = sliding_correlations(np.nan_to_num(envelopes[0]), envelopes[1], burst.start, burst.stop, longest_lag)
        lags.line(slid / rate * 1000, r, "manual", name="Sliding the uncut EEG")
    numbers = [
        Number("Burst", text=f"{at + 1} of {count}", detail=f"{rounded(found['length_s'][at])} s long"),
        Number(
            "Pearson ρ",
            found["rho"][at],
            detail=f"|ρ| by chance {rounded(np.abs(found['surrogate_rho'][at]).mean(), 2)}",
        ),
        Number("Maximum", found["max_correlation"][at], detail=f"of either sign; by chance {rounded(chance, 2)}"),
        Number("Lag", found["lag_ms"][at], "ms", lead_in_words(found["lag_ms"][at]) if real else "not meaningful"),
    ]
    return View(
        [[both], [lags]],
        numbers,
        [source_of(selection, "burst-correlation")],
        links=steps("correlation.burst", at, count),
    )


def _histogram(selection: Selection, axis: Axis, values: Array, edges: Array, surrogates: Array | None = None) -> Panel:
    squared = f"{axis.unit}²" if axis.unit else ""
    spread = f", variance {rounded(values.var(ddof=1), 2)} {squared}" if len(values) > 1 else ""
    panel = Panel(axis, Axis("Bursts"), f"Mean {quantity(values.mean(), axis.unit)}{spread}" if len(values) else "None")
    panel.bars(edges, np.histogram(values, edges)[0], selection.colour, opacity=0.8, name="Bursts")
    if surrogates is not None:
        expected = np.histogram(surrogates, edges)[0] / surrogates.shape[1]
        panel.line(np.repeat(edges, 2)[1:-1], np.repeat(expected, 2), "ink", name="By chance", width=1.5)
    return panel


def histograms(selection: Selection) -> View:
    found = burst_correlation.correlations(selection.run, selection.signal)
    plausible = selection.recipe.correlation.plausible
    lags, unit = found["lag_ms"], np.linspace(0, 1 + 1e-9, 21)
    near = burst_correlation.plausible_lags(selection.run, found)
    widest = max(np.abs(lags).max(), 2 * plausible)
    figure = [
        [
            _histogram(selection, Axis("|Pearson ρ|"), np.abs(found["rho"]), unit, np.abs(found["surrogate_rho"])),
            _histogram(
                selection, Axis("Maximum cross-correlation"), found["max_correlation"], unit, found["surrogate_max"]
            ),
        ],
        [
            _histogram(
                selection, Axis("Lag, positive when the EEG leads", "ms"), lags, np.linspace(-widest, widest, 22)
            ).shade([(-plausible, plausible)], "muted", opacity=0.08),
            _histogram(
                selection, Axis("Plausible lags only", "ms"), near, np.linspace(-plausible, plausible, 26)
            ).upright(0, "muted"),
        ],
    ]
    row = burst_correlation.summary_row(selection.run, selection.signal)
    lag = Number("Median plausible lag", text="not meaningful")
    if np.isfinite(median := row["median_lag_ms"]):
        lag = Number(lag.label, median, "ms", f"{lead_in_words(median)}; {counted(row['n_lag_ms'], 'burst')}")
    numbers = [
        Number("Bursts", row["bursts"]),
        Number("Mean |ρ|", row["mean_abs_rho"], detail=f"by chance {rounded(row['surrogate_abs_rho'])}"),
        Number(
            "Mean maximum", row["mean_max_correlation"], detail=f"by chance {rounded(row['surrogate_max_correlation'])}"
        ),
        Number("Mean ρ against chance", text=p_phrase(row["p"], at_most=row["p"] <= burst_correlation.SMALLEST_P)),
        lag,
    ]
    return View(
        figure, numbers, [source_of(selection, table) for table in ("burst-correlation", "burst-correlation-summary")]
    )
