"""The Synergies tab: weights and patterns, how many there are, and the whole study's."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from analysis.messages import Wording
from analysis.methods.stretches import sd_rows
from analysis.model import Array
from analysis.pipeline.gait import synergies, synergy_groups
from analysis.pipeline.gait.cycles import PERCENT
from analysis.pipeline.gait.muscle_sets import joined_by, muscle_sets
from components.page.gait_axis import cycle_axis, mark_swing
from components.page.selection import Selection
from components.page.view import Number, Source, View
from components.plots.distribution import add_mean, add_whiskers, jitter
from components.plots.figure import Axis, Panel
from components.plots.formatting import counted
from components.plots.theme import Colour
from components.tools.compare import link_to_test

_RULES = {"line": "where R² turns straight", "vaf": "by the level of VAF"}
# A synergy's title names its chief muscles: those with over this share of the largest weight, as far as they fit.
_CHIEF_SHARE, _MOST_CHIEF, _LONGEST_TITLE = 0.6, 4, 60
_MOST_CONDITIONS, _MOST_COUNTS = 8, 4

ONE_LEG_SHOWN = Wording(
    "gait.one-leg-shown", "These are the {side} leg's synergies. For the other's, choose one of its channels."
)


def _selected(selection: Selection, *tables: str) -> tuple[synergies.Extracted, list[Source]]:
    """The set that holds the selected recording, and of two legs the selected muscle's."""
    key = joined_by(selection.run, selection.trial)
    source = Source("", [each.name for each in selection.study.trials if joined_by(selection.run, each) == key])
    run = selection.run_for(source, quiet=True)
    if len(legs := muscle_sets(run)) > 1:
        names = [{signal.name for signal in leg.signals} for leg in legs]
        at = next((at for at, own in enumerate(names) if selection.signal.name in own), 0)
        others = set().union(*names) - names[at]
        source = replace(
            source, channels=list(dict.fromkeys(each.name for each in run.signals() if each.name not in others))
        )
        selection.run.inform(ONE_LEG_SHOWN(side=legs[at].side))
    return synergies.extracted(selection.run_for(source))[0], [replace(source, table=table) for table in tables]


def _is_swept(selection: Selection) -> bool:
    """A sweep draws one panel's main curve at every value, under a title that must hold for them all."""
    return bool(selection.query.get("sweep"))


def _add_bars(panel: Panel, names: Sequence[str], heights: Array, colour: Colour, at: int = 0, of: int = 1) -> Array:
    """Draws one bar over each name, and gives their places. Where `of` series share a name, this is number `at`."""
    slots = of + 1  # one is left empty, between the muscles
    spread = np.full((len(names), slots), np.nan)
    spread[:, at] = heights
    edges = (np.arange(spread.size + 1) - of / 2) / slots
    panel.bars(edges, spread.ravel(), colour, opacity=0.85, more={"labels": np.repeat(names, slots).tolist()})
    return np.arange(len(names)) + (at - (of - 1) / 2) / slots


def _add_tops(selection: Selection, panel: Panel, x: Array, heights: Array, colour: Colour, half_width: float) -> None:
    """A line on top of each bar, since a pin keeps only lines. A sweep follows the pattern instead."""
    across, up = x[:, None] + [-half_width, half_width], np.column_stack([heights, heights])
    panel.lines(across, up, colour, width=2, main=not _is_swept(selection))


def _row(
    selection: Selection, number: int, muscles: Sequence[str], weights: Array, patterns: Array, source: str
) -> list[Panel]:
    """A synergy's two empty panels, titled with its chief muscles and the timing of each of its mean patterns."""
    chief = [muscles[at] for at in np.argsort(-weights)[:_MOST_CHIEF] if weights[at] > _CHIEF_SHARE * weights.max()]
    while len(chief) > 1 and len(", ".join(chief)) > _LONGEST_TITLE:
        chief.pop()
    times = zip(("Peak", "centre", "width"), synergies.timings(patterns, source).values(), strict=True)
    timing = ", ".join(
        f"{name} {' / '.join(f'{value:.0f}' for value in values)} %"
        for name, values in list(times)[: 3 if len(patterns) == 1 else 1]
        if np.isfinite(values).all()
    )
    timing = f"Synergy {number}" if _is_swept(selection) else timing
    y = Axis("Weight", shared="weights", range=(0, 1))
    return [
        Panel(Axis(ticks=muscles), y, f"Synergy {number}: {', '.join(chief)}", width=1.5),
        mark_swing(Panel(cycle_axis(source), Axis("Activity", shared="patterns", from_zero=True), timing)),
    ]


def _numbers(selection: Selection, found: synergies.Extracted) -> list[Number]:
    settings, (chance_r2, chance_vaf) = selection.recipe.synergies, found.chance(found.count)
    return [
        Number("Synergies", found.count, detail="set by hand" if settings.count else _RULES[settings.rule]),
        Number("VAF", 100 * found.fit.vaf, "%", f"by chance {100 * chance_vaf:.1f} %"),
        Number("R²", found.fit.r2, detail=f"by chance {chance_r2:.3f}"),
        Number("VAF of one synergy", 100 * found.fits[0].vaf, "%", "high if all act together"),
    ]


def _cycles(found: synergies.Extracted) -> str:
    return counted(found.of.envelopes.shape[1], "repetition" if found.of.source == "segments" else "cycle")


def weights_and_patterns(selection: Selection) -> View:
    found, sources = _selected(selection, "synergy-weights", "synergy-patterns", "synergies", "synergy-muscles")
    muscles, colour, figure = found.of.muscles, selection.colour, []
    for number, (weights, cycles) in enumerate(zip(found.fit.weights, found.fit.patterns, strict=True), 1):
        bars, curve = _row(selection, number, muscles, weights, cycles.mean(axis=0)[None], found.of.source)
        _add_tops(selection, bars, _add_bars(bars, muscles, weights, colour), weights, colour, 0.25)
        add_mean(curve, PERCENT, cycles, selection.recipe.compare.spread, colour, "")
        figure.append([bars, curve])
    return View(
        figure,
        [*_numbers(selection, found), Number("From", text=f"{len(muscles)} muscles", detail=_cycles(found))],
        sources,
    )


def how_many(selection: Selection) -> View:
    found, sources = _selected(selection, "synergies", "synergy-muscles")
    rows, level, colour = synergies.rank_rows(found), selection.recipe.synergies.vaf, selection.colour
    ranks, curves = rows["rank"], []
    x = Axis("Number of synergies", whole=True, range=(0.5, len(ranks) + 0.5))
    for column, y, factor, rule, title in (
        ("r2", Axis("R²"), 1, "line", "R² turns straight at"),
        ("vaf", Axis("VAF", "%"), 100, "vaf", f"VAF reaches {level:g} % at"),
    ):
        own, count = factor * rows[column], found.counts[rule]
        reached = rule == "line" or own[count - 1] >= level
        verdict = f"{title} {count}" if reached else f"VAF stays under {level:g} %"
        panel = Panel(x, y, "The fit of each number" if _is_swept(selection) else verdict, 1.5)
        if selection.recipe.synergies.count:
            panel.upright(found.count, "manual", "Set by hand")
        panel.line(
            ranks, factor * rows[f"chance_{column}"], "muted", name="Chance: muscles shifted in time", dash="dash"
        )
        panel.line(ranks, own, colour, name="These muscles", width=2.2, main=True).points(ranks, own, colour, width=6)
        panel.points(
            [count], [own[count - 1]], "ink", name="The rule's choice", width=14, more={"symbol": "circle-open"}
        )
        curves.append(panel)
    curves[1].level(level, "muted")
    muscles, vaf = found.of.muscles, 100 * found.fit.muscle_vaf
    title = f"Each muscle, rebuilt from {found.count} {'synergy' if found.count == 1 else 'synergies'}"
    each = Panel(Axis(ticks=muscles), Axis("VAF", "%", range=(0, 102)), title).level(100 * synergies.POOR_VAF, "muted")
    _add_tops(selection, each, _add_bars(each, muscles, vaf, colour), vaf, colour, 0.25)
    chosen, *fit = _numbers(selection, found)
    rules = [
        Number("Count by the line", found.counts["line"], detail=f"from {len(muscles)} muscles, {_cycles(found)}"),
        Number("Count by VAF", found.counts["vaf"], detail=f"at least {level:g} %"),
    ]
    return View([curves, [each]], [chosen, *rules, *fit], sources)


def whole_study(selection: Selection) -> View:
    found = synergy_groups.matched(selection.run)
    conditions = selection.first(found.conditions_in_order(selection.study), _MOST_CONDITIONS, "conditions")
    muscles, spread, source, figure = found.muscles, selection.recipe.compare.spread, found.members[0].of.source, []
    means = np.array([found.rows_of(condition, found.patterns).mean(axis=0) for condition in conditions])
    for at, limit in enumerate(found.chance_limits):
        bars, curve = _row(selection, at + 1, muscles, found.weights[:, at].mean(axis=0), means[:, at], source)
        x, y = Axis(range=(-0.6, len(conditions) - 0.4), ticks=[""] * len(conditions)), Axis("Cosine", range=(0, 1.05))
        alike = Panel(x, y, f"Similarity {found.cosines[:, at].mean():.2f}", width=0.42)
        alike.line(x.range, [limit] * 2, "muted", name="Chance, 95th percentile", dash="dash", width=1.3)
        for place, condition in enumerate(conditions):
            colour = selection.colour_of("condition", condition)
            weights, patterns = (found.rows_of(condition, each[:, at]) for each in (found.weights, found.patterns))
            places = _add_bars(bars, muscles, weights.mean(axis=0), colour, place, len(conditions))
            add_whiskers(bars, places, weights.mean(axis=0), sd_rows(weights), 0, "muted")
            add_mean(curve, PERCENT, patterns, spread, colour, f"{condition} (n = {len(patterns)})")
            own = [index for index, level in enumerate(found.conditions) if level == condition]
            labels = {"labels": [found.members[index].of.name for index in own]}
            alike.points(place + jitter(len(own)), found.cosines[own, at], colour, width=5, opacity=0.75, more=labels)
        figure.append([bars, curve, alike])
    counts = np.array([each.count for each in found.members], float)
    chance = found.permuted.mean(axis=1)
    numbers = [
        Number("Matched synergies", len(figure), detail=f"in {len(found.members)} sets; bars are mean ± SD"),
        Number(
            "Similarity, as a cosine",
            found.cosines.mean(),
            detail=f"by chance {chance.mean():.2f}, rarely over {np.percentile(chance, 95):.2f}",
        ),
        *(
            Number(
                f"Synergies, {level}",
                found.rows_of(level, counts).mean(),
                detail=f"counted in {counted(found.conditions.count(level), 'set')}",
            )
            for level in conditions[:_MOST_COUNTS]
        ),
    ]
    tables = ("synergy-similarity", "synergy-groups", "synergies", "synergy-weights", "synergy-patterns")
    links = [replace(link_to_test(selection, "synergy-count", "condition"), label="Test the number of synergies")]
    return View(figure, numbers, [Source(table) for table in tables], links=links if len(conditions) > 1 else [])
