"""The tabs that sum sweeps up: by condition, against the stimulus, and between two sites."""

from dataclasses import replace

import numpy as np

from analysis.methods.stretches import mean_rows
from analysis.pipeline.compare.origins import left_out_values, origin_of, origins_of
from analysis.pipeline.responses import conduction, messages, recruitment
from analysis.pipeline.responses.windows import last_ms, windows_of
from analysis.pipeline.run import Run
from components.page.selection import Selection
from components.page.view import Link, Number, Source, View
from components.plots.distribution import add_left_out
from components.plots.figure import Axis, Panel, grid
from components.plots.formatting import counted, quantity
from components.tools import compare
from pages.responses.sweeps import gathered, time_axis, value_range

_WAVES = ("response-size", "m-size")  # the measures of a recruitment curve
_WAVE_MS = 15  # about as long as an M wave


def compared(selection: Selection) -> View:
    settings, window = selection.recipe.response, windows_of(selection.run, selection.signal)[0]
    window, voluntary = (window[0], last_ms(selection.run, [selection.signal])), settings.kind != "evoked"
    y = Axis("Rectified EMG" if voluntary or settings.rectify else "EMG", from_zero=voluntary or settings.rectify)
    x, measure = replace(time_axis(selection, window[1]), range=None), "latency" if voluntary else "response-size"
    view = compare.compare_view(
        selection,
        compare.Compared("sweep", measure, x, y, decorate=lambda panel: panel.shade([window], opacity=0.08)),
        "responses",
    )
    if not voluntary:
        selection.run.inform(messages.MEAN_OF_SIZES())
    links = [
        Link(
            f"Plot {name}",
            {"tab": "summary", "summary.measure": key, "study": selection.study.id},
            "/chart",
            quiet=True,
        )
        for name, key in (("latencies", "latency"), ("sizes", "response-size"))
    ]
    return replace(view, links=[*view.links, *links])


def _m_numbers(curve: recruitment.Recruitment) -> list[Number]:
    row = curve.row()
    low, high = ("", "") if curve.has_plateau else ("at least: no plateau", "at most")
    return [Number("M max", row["m_max"], curve.unit, low), Number("H max / M max", row["h_over_m"], detail=high)]


def _add_rejected(panel: Panel, run: Run, curve: recruitment.Recruitment, measure: str) -> None:
    own = [
        each
        for each in left_out_values(run, measure, [curve.labels["channel"]])
        if all(each.signal.level(key) == level for key, level in curve.labels.items())
    ]
    x, y = [each.strength for each in own], [each.values[0] for each in own]
    add_left_out(panel, x, y, [each.signal.trial.name for each in own], [origins_of([each], measure) for each in own])


def recruitment_view(selection: Selection) -> View:
    source = selection.source("recruitment", recordings=selection.subject_recordings)
    curves = recruitment.recruitments(selection.run_for(source))
    curves = [each for each in curves if each.labels.get("condition") == selection.trial.condition] or curves
    panels, numbers = [], list[Number]()
    for curve in selection.first(curves, 6, "curves"):
        (strengths, *means), row, stimulus = curve.means(), curve.row(), curve.stimulus
        both = bool(np.isfinite(row["m_max"]))
        name = stimulus.name if stimulus.name not in ("condition", "segment") else "stimulus"
        title = ", ".join(level for key, level in curve.labels.items() if key != "channel")
        panel = Panel(
            Axis(name.capitalize(), stimulus.unit),
            Axis("Peak to peak", curve.unit, from_zero=True, shared="all"),
            title,
        )
        waves = zip(("H-reflex" if both else "Response", "M wave"), (curve.sizes, curve.m_sizes), means, strict=True)
        for colour, (wave, sizes, mean) in enumerate(list(waves)[: 2 if both else 1]):
            origins = [[origin_of(signal, _WAVES[colour], "sweep", time_s)] for signal, time_s in curve.sweeps]
            panel.line(strengths, mean, colour, name=wave, width=2.2, main=True)
            panel.points(stimulus.values, sizes, colour, opacity=0.7, origins=origins)
        for measure in _WAVES[: 2 if both else 1]:
            _add_rejected(panel, selection.run_for(source), curve, measure)
        panels.append(panel)
        at = f"at {quantity(row['strength_at_h_max'], stimulus.unit)}"
        numbers = numbers or [
            Number("H max" if both else "Largest response", row["h_max"], curve.unit, at),
            *(_m_numbers(curve) if both else []),
            Number("Sweeps", row["n"], detail=title),
        ]
    panels[0].heading = f"Recruitment of {selection.signal.name}"
    return View(grid(panels), numbers, [source, replace(source, table="responses")])


def conduction_view(selection: Selection) -> View:
    source = Source("conduction", selection.subject_recordings)
    found = conduction.conductions(selection.run_for(source))
    own = next((each for each in found if each.channel == selection.signal.name), found[0])
    row, windows = own.row(), [windows_of(selection.run, site.signals[0]) for site in (own.near, own.far)]
    end = max(1.25 * max((second or window)[1] for window, second in windows), own.far.latency_ms + _WAVE_MS)
    curves = []
    for site in (own.near, own.far):
        recordings = [each.trial.name for each in site.signals]
        shown = gathered(selection, Source("responses", recordings, [site.signals[0].name]), end)
        kept = shown.columns["kept"] & (shown.columns["event"] == site.event if site.event else True)
        curves.append((site, shown, mean_rows(shown.rows[kept])))
    lows, highs = zip(*(value_range(shown.time_ms, mean[None]) for _, shown, mean in curves), strict=True)
    panel = Panel(time_axis(selection, end), Axis("EMG", curves[0][1].unit, range=(min(lows), max(highs))))
    muscle = f" of {own.channel}" if own.near.signals[0].name == own.far.signals[0].name else ""
    panel.heading = f"Mean M wave{muscle} from two sites"
    for site, shown, mean in curves:
        colour = selection.colour_of("condition", site.name)
        colour = colour if site.name in selection.study.levels("condition") else int(site is own.far)
        panel.line(shown.time_ms, mean, colour, name=site.name, width=2.2, main=True).upright(site.latency_ms, colour)
    panel.shade([(own.near.latency_ms, own.far.latency_ms)], "muted", quantity(row["difference_ms"], "ms"), 0.1)
    known = np.isfinite(row["velocity_m_per_s"])
    numbers = [
        Number(
            "Conduction velocity",
            row["velocity_m_per_s"],
            "m/s",
            f"over {own.distance_cm:g} cm" if known else "type the distance",
        ),
        *(
            Number(f"Latency, {site.name}", site.latency_ms, "ms", f"median of {counted(site.n, 'sweep')}")
            for site in (own.near, own.far)
        ),
        Number("Difference", row["difference_ms"], "ms"),
    ]
    return View([[panel]], numbers, [source])
