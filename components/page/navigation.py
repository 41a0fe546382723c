"""Pages and their tabs, and a visit to one of them by a link."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from analysis.errors import InputError
from analysis.model import Correction
from analysis.pipeline.run import Run, Signal
from components.page.library import Library
from components.page.selection import Selection
from components.page.view import Gesture, View


@dataclass(frozen=True)
class Tab:
    name: str
    label: str
    build: Callable[[Selection], View]
    controls: Sequence[str]  # keys that matter first
    folded: Sequence[str] = ()  # recipe sections
    edit: Callable[[Run, Signal, str, float, float], Correction] | None = None  # from a tool, a start and an end
    mark: Callable[[Selection, Gesture], Mapping[str, object]] | None = None  # in place of that; gives what to show
    whole: bool = False  # it shows a recording with its segments, not one segment
    group: str = ""  # tabs with the same one fold into a single tab of that label
    example: str = ""  # where the page's own does not suit it


@dataclass(frozen=True)
class Page:
    """A page's entry in the navigation."""

    path: str
    label: str
    title: str
    tabs: Sequence[Tab]
    examples: Mapping[str, str]  # by preset; "" for any other

    def example(self, preset: str) -> str:
        return self.examples.get(preset, self.examples[""])


class Visit(Selection):
    """A selection on a page, which knows its tab and so can build its view."""

    def __init__(self, library: Library, page: Page, query: Mapping[str, str]) -> None:
        tab = next((tab for tab in page.tabs if tab.name == query.get("tab")), next(iter(page.tabs), None))
        self.example = (tab and tab.example) or page.example(query.get("preset", ""))
        if not page.tabs:  # the Data page is about the files, whatever cuts them
            query = {**query, "segments.from": "none"}
        super().__init__(library, query, self.example, whole=tab.whole if tab else True)
        self.page = page

    def having(self, changes: Mapping[str, str]) -> "Visit":
        return Visit(self.library, self.page, {**self.query, **changes})

    @cached_property
    def tab(self) -> Tab:
        if not (tabs := {tab.name: tab for tab in self.page.tabs}):
            raise InputError("The Data page has no plot to export. Open another page.")
        return tabs[self.tab_among({name: tab.label for name, tab in tabs.items()})]

    def view(self) -> View:
        return self.tab.build(self)


@dataclass(frozen=True)
class Site:
    """What one running server offers."""

    pages: Sequence[Page]
    library: Library = field(default_factory=Library)

    def page(self, path: str) -> Page:
        if not (page := next((page for page in self.pages if page.path == path), None)):
            raise InputError("There is no page at this address. Pick one above.")
        return page

    def visit(self, path: str, query: Mapping[str, str]) -> Visit:
        return Visit(self.library, self.page(path), query)
