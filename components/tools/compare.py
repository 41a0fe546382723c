"""The comparison that every page offers: its own curve by condition, subject, muscle or side."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from analysis.errors import LackingError
from analysis.messages import DATA_PAGE, Wording
from analysis.model import CROSSED, Array
from analysis.pipeline.compare import group_curves
from analysis.pipeline.compare.empty_comparisons import warn_of_empty_comparison
from analysis.pipeline.compare.group_curves import Group
from analysis.pipeline.compare.measures import ACTIVITY_ONLY, observe, repeat_noun
from analysis.pipeline.compare.weighting import weighted_cells
from analysis.pipeline.envelope.amplitude import chosen_stretches
from analysis.recipe.figures import NO_FACTOR
from analysis.recipe.measures import MEASURES
from components.page.selection import Selection
from components.page.view import Link, Number, Source, View
from components.plots.figure import Axis, Figure, Panel, grid
from components.plots.formatting import counted, quantity
from components.plots.theme import dash_for

CONTROLS = ("compare.by", "compare.layout", "compare.scope", "compare.muscles", "compare.spread")
_MOST_PANELS, _MOST_COLUMNS, _MOST_NUMBERS = 32, 6, 6

NO_DIFFERENCE_OF_ONE = Wording(
    "compare.no-difference-of-one",
    "A difference needs two levels of {factor}, and there is one.",
    fix={"compare.layout": "overlay"},
)
ONE_LEVEL = Wording(
    "compare.one-level",
    "There is only one {factor} here, so nothing to compare it with. Add or label recordings on the Data page.",
    place=DATA_PAGE,
)


@dataclass(frozen=True)
class Compared:
    curve: str
    measure: str  # summed up beside the plot, and tested by "Test this difference"
    x: Axis
    y: Axis
    all_muscles: bool = False
    decorate: Callable[[Panel], object] | None = None
    means_first: bool = False  # the table under the plot is that of the key numbers


def scope(selection: Selection, compared: Compared) -> Source:
    settings, factor = selection.recipe.compare, group_curves.compared_factor(selection.run)
    own = settings.scope == "subject" and factor != "subject"
    every = settings.muscles == "all" or (settings.muscles == "auto" and compared.all_muscles)
    return Source(
        "comparison",
        selection.subject_recordings if own else [],
        [] if every else selection.channels_for(factor),
        {"compare.curve": compared.curve},
    )


def _curve(panel: Panel, x: Array, mean: Array, half_width: Array, colour: int, name: str) -> None:
    shown = slice(np.flatnonzero(np.isfinite(mean)).max(initial=0) + 1)  # or the axis would run on past the mean's end
    panel.band(x[shown], mean[shown], half_width[shown], colour)
    panel.line(x[shown], mean[shown], colour, name=name, dash=dash_for(colour), width=2, main=True)


def _log_range(groups: list[Group], x: Axis) -> tuple[float, float] | None:
    """Six decades at most: a filter's stop band would take up twenty."""
    shown = np.concatenate([group.mean[group.x <= (x.range[1] if x.range else np.inf)] for group in groups])
    shown = shown[shown > 0]
    return (max(shown.min() / 2, shown.max() * 1e-6), 3 * shown.max()) if len(shown) else None


def _legend_names(groups: list[Group]) -> dict[str, str]:
    """Each level with its n, which may differ between the panels."""
    names = {}
    for group in groups:
        counts = [len(other.rows) for other in groups if other.level == group.level]
        fewest = f"{min(counts)}–" if min(counts) < max(counts) else ""
        names[group.level] = f"{group.level} ({fewest}{counted(max(counts), group.what)})"
    return names


def _y_axis(compared: Compared, groups: list[Group]) -> Axis:
    first = groups[0]
    if first.quantity:
        return Axis(first.quantity, first.unit, shared=first.panel)
    # Percentages compare across muscles; volts depend on the electrode, so each muscle keeps its scale.
    y = replace(compared.y, unit=first.unit, shared="all" if first.unit == "%" else first.panel)
    return replace(y, range=_log_range(groups, compared.x)) if y.log else y


def _difference_panel(selection: Selection, compared: Compared, groups: list[Group], factor: str) -> Panel:
    first, *others = groups
    y = replace(_y_axis(compared, groups), label="Difference", log=False, from_zero=False, range=None)
    panel = Panel(compared.x, y, first.panel).level(0, "muted")
    for group in others:
        mean, half_width, count = group_curves.difference(first, group, selection.recipe.compare.spread)
        colour, name = selection.colour_of(factor, group.level), f"{group.level} − {first.level} ({count})"
        _curve(panel, group.x, mean, half_width, colour, name)
    return panel


def _figure(selection: Selection, compared: Compared, groups: list[Group], factor: str) -> Figure:
    settings, names = selection.recipe.compare, _legend_names(groups)
    by_panel: dict[str, list[Group]] = {}
    for group in groups:
        by_panel.setdefault(group.panel, []).append(group)

    def panel_with(own: list[Group], y: Axis, title: str) -> Panel:
        panel = Panel(compared.x, y, title)
        for group in own:
            half_width = group_curves.spread(group.rows, settings.spread)
            _curve(panel, group.x, group.mean, half_width, selection.colour_of(factor, group.level), names[group.level])
        return panel

    rows: Figure = []
    for title, own in by_panel.items():
        y = _y_axis(compared, own)
        if settings.layout == "side-by-side":
            lead = f"{title}: " if len(by_panel) > 1 else ""
            rows.append([panel_with([group], y, lead + group.level) for group in own])
        elif settings.layout == "overlay":
            rows.append([panel_with(own, y, title)])
        elif len(own) > 1:
            rows.append([_difference_panel(selection, compared, own, factor)])
    if not rows:
        raise LackingError(NO_DIFFERENCE_OF_ONE(factor=factor))
    panels = [panel for row in rows for panel in row]
    panels = selection.first(panels, _MOST_PANELS, "panels", "Choose one muscle to see the others.")
    if compared.decorate:
        for panel in panels:
            compared.decorate(panel)
    return grid(panels, len(rows[0]) if 1 < len(rows[0]) <= _MOST_COLUMNS and len(rows) > 1 else None)


def _numbers(selection: Selection, compared: Compared, source: Source, factor: str) -> list[Number]:
    """The measure's mean for each level, in the selected muscle; each subject counts once."""
    run, chosen = selection.run_for(source, quiet=True), selection.signal
    same = {"channel": lambda _: True, "side": lambda each: each.muscle == chosen.muscle}.get(
        factor, lambda each: each.name == chosen.name
    )
    signals = [each for each in run.compared_signals() if same(each) and each.level(factor)]
    observed = observe(run, signals, compared.measure)
    selection.run.notes += chosen_stretches(run) + [note for note in run.notes if note.message.is_a(ACTIVITY_ONLY)]
    warn_of_empty_comparison(selection.run, [each.signal for each in observed], compared.measure, factor)
    numbers, noun = [], repeat_noun(observed, compared.measure, "trial") if observed else ""
    for (level,), cell in list(weighted_cells(run, observed, [factor]).items())[:_MOST_NUMBERS]:
        detail = f"SD {quantity(cell.sd, observed[0].unit, like=cell.mean)} over " if len(cell.values) > 1 else ""
        detail += counted(len(cell.values), "subject" if cell.of_subjects else noun)
        numbers.append(Number(level, cell.mean, observed[0].unit, detail))
    about = "" if factor == "channel" else chosen.muscle if factor == "side" else chosen.name
    return [*numbers, Number("Mean of", text=MEASURES[compared.measure].name, detail=about)] if numbers else []


def _table_of_means(source: Source, measure: str, factor: str) -> Source:
    """The table that holds the key numbers, whatever was last chosen on the Summary tab."""
    settings = {"summary.measure": measure, "summary.by": factor, "summary.groups": NO_FACTOR, "summary.subject": ""}
    return replace(source, table="summary", settings=settings)


def link_to_test(selection: Selection, measure: str, factor: str, subject: str = "") -> Link:
    """It clears the levels and the subject that an earlier test may have left in the link."""
    settings = {
        "test.measure": measure,
        "test.factor": "muscle" if factor == "channel" else factor.split(CROSSED)[-1],
        "test.first": "",
        "test.second": "",
        "test.subject": subject,
        "study": selection.study.id,
        "channel": selection.signal.name,
    }
    return Link("Test this difference", settings, "/tests")


def link_to_relation(selection: Selection, measure: str, factor: str, subject: str = "") -> Link:
    settings = {
        "tab": "relation",
        "relation.measure": measure,
        "relation.x": factor,
        "relation.by": "",
        "relation.subject": subject,
        "study": selection.study.id,
    }
    return Link("Fit a line to these levels", settings, "/chart")


def summed_up(selection: Selection, compared: Compared, figure: Figure, levels: int, *sources: str) -> View:
    """A comparison's figure with its numbers and its link. `sources` names further tables; the first is shown."""
    factor, source = group_curves.compared_factor(selection.run), scope(selection, compared)
    test = link_to_test(selection, compared.measure, factor, selection.trial.subject if source.recordings else "")
    if levels < 2:
        selection.run.inform(ONE_LEVEL(factor=factor))
    numbers = _numbers(selection, compared, source, factor)
    tables = [*(replace(source, table=table) for table in sources), source]
    if numbers:
        tables.insert(0 if compared.means_first else len(tables), _table_of_means(source, compared.measure, factor))
    return View(figure, numbers, tables, links=[test] if levels > 1 else [])


def compare_view(selection: Selection, compared: Compared, *sources: str, beside: Sequence[Group] = ()) -> View:
    groups = group_curves.groups(selection.run_for(scope(selection, compared)))
    figure = _figure(selection, compared, [*groups, *beside], group_curves.compared_factor(selection.run))
    return summed_up(selection, compared, figure, len({group.level for group in groups}), *sources)
