"""Pages and their tabs, and a visit to one of them by a link."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

from analysis.errors import InputError
from analysis.model import Correction
from analysis.pipeline.run import Run, Signal
from components.page import messages
from components.page.library import Library
from components.page.needs import Need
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
    needs: Need | None = None  # it is not offered on a recording that lacks this


def grouped(group: str, *tabs: Tab) -> list[Tab]:
    """Views that answer one question, as one tab."""
    return [replace(tab, group=group) for tab in tabs]


def page_name(path: str) -> str:
    """The word for a page in the names of its lesson and its element."""
    return path[1:] or "data"


@dataclass(frozen=True)
class Page:
    """A `figure` shows one of its tabs, between the selection bar and the controls.

    A `plain` page has none of those. It gets the empty element `#NAME-page`, which its own callback or script fills.
    """

    path: str
    label: str
    title: str
    tabs: Sequence[Tab] = ()
    examples: Mapping[str, str] = field(default_factory=lambda: {"": "example:trunk"})  # by preset; "" for any other
    kind: Literal["figure", "plain"] = "figure"
    in_bar: bool = True  # whether the bar of pages leads to it

    def example(self, preset: str) -> str:
        return self.examples.get(preset, self.examples[""])


class Visit(Selection):
    """A selection on a page, which knows its tab and so can build its view."""

    def __init__(self, library: Library, page: Page, query: Mapping[str, str]) -> None:
        tab = next((tab for tab in page.tabs if tab.name == query.get("tab")), next(iter(page.tabs), None))
        self.example = (tab and tab.example) or page.example(query.get("preset", ""))
        if page.kind == "plain":  # it is about the files, whatever cuts them or joins their columns
            query = {key: value for key, value in query.items() if not key.startswith("response.")}
            query |= {"segments.from": "none", "facts": "none"}
        super().__init__(library, query, self.example, whole=tab.whole if tab else True)
        self.page = page

    def having(self, changes: Mapping[str, str]) -> "Visit":
        return Visit(self.library, self.page, {**self.link, **changes})

    @cached_property
    def tab(self) -> Tab:
        if self.page.kind != "figure":
            raise InputError(messages.NO_PLOT(page=self.page.label))
        tabs = {tab.name: tab for tab in self.page.tabs}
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
            raise InputError(messages.NO_SUCH_PAGE())
        return page

    def visit(self, path: str, query: Mapping[str, str]) -> Visit:
        return Visit(self.library, self.page(path), query)
