"""A view in the user's words: readable names, the titles and labels that its link holds, and its study's names."""

from collections.abc import Sequence
from dataclasses import replace

from analysis.messages import PLAIN
from analysis.pipeline.facts import LONGEST_NAME
from analysis.pipeline.notes import Note
from components.page.captions import about
from components.page.markup import for_page
from components.page.selection import Selection
from components.page.view import View
from components.plots.figure import Axis, Panel, Trace
from components.plots.names import Names, readable_names


class Labelling:
    """Make it after the view, when the run has met the view's channels.

    The query has `title`, `label.OLD` for a panel's title or an axis's label, and `name.OLD` for a name.
    """

    def __init__(self, selection: Selection) -> None:
        self._typed = {
            key: text for key, value in selection.query.items() if (text := " ".join(value.split())[:LONGEST_NAME])
        }
        self.title = self._typed.get("title", "")
        self._selection, run = selection, selection.run
        signals = run.signals_met()
        self._groups = {
            **{signal.muscle: "Muscles and channels" for signal in signals if signal.side},
            **{
                level: "Conditions"
                for study in (run.whole_study, run.study)
                for factor in ("condition", *study.factors)
                for level in study.levels(factor)
            },
            **{segment.label: "Conditions" for trial in run.study.trials if (segment := trial.segment)},
            **{signal.name: "Muscles and channels" for signal in signals},
        }
        self.names = Names(
            {name: name for name in self._groups} | readable_names({signal.name for signal in signals}),
            {name: self._typed[f"name.{name}"] for name in self._groups if f"name.{name}" in self._typed},
        )
        self._labels: dict[str, tuple[str, str]] = {}
        self._heading = ""

    def _label(self, text: str, group: str) -> str:
        usual = self.names(text)
        if text and text not in self._groups:  # a bare name is edited as a name
            self._labels.setdefault(text, (group, usual))
        return self._typed.get(f"label.{text}", usual)

    def _axis(self, axis: Axis) -> Axis:
        ticks = None if axis.ticks is None else [self.names(tick) for tick in axis.ticks]
        return replace(axis, label=self._label(axis.label, "Axes"), ticks=ticks)

    def _trace(self, trace: Trace) -> Trace:
        return replace(trace, name=self._label(trace.name, "Axes") if trace.kind == "heat" else self.names(trace.name))

    def _panel(self, panel: Panel) -> Panel:
        return replace(
            panel,
            x=self._axis(panel.x),
            y=self._axis(panel.y),
            title=self._label(panel.title, "Panels"),
            traces=[self._trace(trace) for trace in panel.traces],
            marks=[
                replace(mark, text=self.names(mark.text), names=[self.names(name) for name in mark.names])
                for mark in panel.marks
            ],
        )

    def view(self, view: View) -> View:
        """Its tables and links keep the real names."""
        figure = [[self._panel(panel) for panel in row] for row in view.figure]
        self._heading = self.names(figure[0][0].heading)
        figure[0][0].heading = self.title or self._heading
        numbers = [
            replace(each, label=self.names(each.label), detail=self.names(each.detail), text=self._value(each.text))
            for each in view.numbers
        ]
        sentence, summary = self.names(view.sentence), self.names.in_prose(view.summary)
        return replace(view, figure=figure, numbers=numbers, sentence=sentence, summary=summary)

    def _value(self, text: str) -> str:
        """A key number of 2 is not the condition “2”."""
        return self.names(text) if any(letter.isalpha() for letter in text) else text

    def about(self, view: View) -> str:
        study, dot, rest = about(self._selection, view).partition(" · ")
        return study + dot + self.names(rest)

    def notes(self, notes: Sequence[Note]) -> list[Note]:
        def reworded(note: Note) -> Note:
            """It keeps its code, by which the page finds its remedy."""
            wording = replace(PLAIN, code=note.message.code)
            message = wording(text=self.names.in_prose(for_page(note.message)), fix=note.fix)
            return replace(note, message=message, where=self.names.in_prose(note.where))

        return list(map(reworded, notes))

    def fields(self) -> list[dict[str, str]]:
        """What can be edited in the view: each text's group, its key in the link, and its wording by default."""
        fields = [
            ("Title", "title", self._heading),
            *((group, f"label.{text}", usual) for text, (group, usual) in self._labels.items()),
            *((self._groups[name], f"name.{name}", self.names.usual[name]) for name in self.names.met),
        ]
        order = ("Title", "Axes", "Conditions", "Muscles and channels", "Panels")
        fields.sort(key=lambda field: order.index(field[0]))
        return [{"group": group, "key": key, "usual": usual} for group, key, usual in fields]
