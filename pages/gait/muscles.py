"""The tabs that set conditions, sides and muscles against each other."""

from dataclasses import replace

import numpy as np

from analysis.methods.stretches import mean_rows, runs
from analysis.model import SIDES
from analysis.pipeline.gait import coordination, cycles, gait_events
from analysis.recipe.gait import SOURCES
from components.page.gait_axis import GAIT_CYCLE, mark_phases, mark_swing, selected_cycle_axis
from components.page.selection import Selection
from components.page.view import Number, Source, View
from components.plots.distribution import add_mean
from components.plots.figure import Axis, Panel, stacked
from components.plots.formatting import counted
from components.tools import compare

_MOST_MUSCLES = 48


def averages(selection: Selection) -> View:
    raw = selection.recipe.averaging.signal == "raw"
    y = Axis("EMG" if raw else "Envelope", from_zero=not raw)
    compared = compare.Compared(
        "cycle",
        "cycle-mean",
        selected_cycle_axis(selection),
        y,
        all_muscles=True,
        decorate=mark_swing,
        means_first=True,
    )
    view = compare.compare_view(selection, compared, "cycle-summary", "cycle-models", "cycle-average")
    source = gait_events.events_of(selection.run, selection.trial).source
    return replace(
        view,
        numbers=[
            *view.numbers,
            Number(
                "Cut by", text=SOURCES[source], detail="textbook swing is shaded" if compared.x == GAIT_CYCLE else ""
            ),
        ],
    )


def sides(selection: Selection) -> View:
    run, signal = selection.run.varied({"cycles.side": "auto"}), selection.signal
    pair = sorted([signal, coordination.opposite(run, signal)], key=lambda each: each.side)
    row, panels = coordination.symmetry_row(run, signal), []
    for title, strides in (
        (f"Both cut by the {signal.side} foot", gait_events.strides_of(run, signal)),
        ("Each cut by its own foot", None),
    ):
        cuts = [cycles.cut(run, each, strides) for each in pair]
        panels.append(
            mark_swing(Panel(selected_cycle_axis(selection), Axis("Envelope", cuts[0].unit, shared="all"), title))
        )
        for each, found in zip(pair, cuts, strict=True):
            spread, colour = selection.recipe.compare.spread, SIDES.index(each.side)
            add_mean(panels[-1], found.percent, cycles.kept_cycles(found), spread, colour, each.name)
    over = f"over {counted(row['n'], 'cycle')}"
    numbers = [
        Number("The other side lags by", row["lag_percent"], "%", f"{over}; about 50 in walking"),
        Number("Likeness after that lag, r", row["r"], detail=over),
        Number(f"Mean, {signal.side} over other", row["mean_ratio"], detail=f"{over}; electrodes differ too"),
    ]
    return View(stacked(*panels), numbers, [selection.source("symmetry", settings={"cycles.side": "auto"})])


def on_off(selection: Selection) -> View:
    source = Source("on-off", [selection.trial.name])
    run = selection.run_for(source)
    signals = selection.first(run.signals(), _MOST_MUSCLES, "muscles")
    shares = run.each(signals, lambda signal: coordination.active_share(run, signal))[::-1]
    names = [signal.name for signal, _ in shares]
    chart = mark_phases(Panel(selected_cycle_axis(selection), Axis(ticks=names, range=(-0.6, len(names) * 1.06))))
    for least, name, opacity in ((0.2, "On in a fifth of the cycles", 0.3), (0.5, "On in most cycles", 1)):
        spans = [
            (at, cycles.PERCENT[span - np.array([0, 1])])
            for at, (_, share) in enumerate(shares)
            for span in runs(share >= least)
        ]
        chart.ranges(
            [span for _, span in spans],
            [at for at, _ in spans],
            selection.colour,
            name=name,
            opacity=opacity,
            width=min(18, 280 / len(names)),
        )
    numbers = [Number("Muscles", len(names))]
    if selection.signal.name in names:
        row = coordination.on_off_rows(run, selection.signal)
        over = f"over {counted(row['n'], 'cycle')}"
        numbers.insert(0, Number(f"{selection.signal.name} is on for", row["total_on_percent"], "%", over))
    return View([[chart]], numbers, [source])


def co_contraction(selection: Selection) -> View:
    run, signal = selection.run, selection.signal
    other, *pair = coordination.pair_outlines(run, signal)
    first, second = map(mean_rows, pair)
    panel, common = (
        mark_phases(Panel(selected_cycle_axis(selection), Axis("Envelope", "%", from_zero=True))),
        np.minimum(first, second) / 2,
    )
    panel.band(cycles.PERCENT, common, common, "ink").line(
        cycles.PERCENT, 2 * common, "muted", name="Active together", width=1
    )
    for each, mean, colour in ((signal, first, 0), (other, second, 1)):
        panel.line(cycles.PERCENT, mean, colour, name=each.name, width=2.4, main=True)
    row = coordination.co_contraction_row(run, signal)
    numbers = [
        Number("Co-contraction index", row["index_percent"], "%", "twice the shared area over both"),
        Number("SD over cycles", row["index_sd_percent"], "%"),
        Number("Cycles", row["n"]),
    ]
    return View([[panel]], numbers, [selection.source("co-contraction")])
