"""Builds a view without a browser."""

from components.frame import answer, table_of
from components.selection import Selection
from components.site import Site
from components.theme import Theme
from components.view import Source
from pages import PAGES


def select(path, query, *sources):
    site = Site(PAGES, [str(source) for source in sources])
    return Selection(site, site.page(path), query)


def shown(path, query, *sources):
    """The figure and the frame. A refusal is fine; a failure is not."""
    figure, frame = answer(select(path, query, *sources), Theme())
    if figure:
        table_of(select(path, query, *sources), Source(**frame["source"]))
    assert "could not compute" not in frame["html"].get("refusal", ""), (path, query)
    return figure, frame
