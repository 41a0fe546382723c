"""A page that is not a figure, besides Data."""

from playwright.sync_api import expect

from components.page.navigation import Page
from myoscope import application
from pages import PAGES


def test_a_plain_page_shows_only_itself_and_asks_for_no_plot(serve, visit, monkeypatch):
    def shown():
        parts = ("#notebook-page", "#data-page", "main > .workbench", ".selection")
        return [part for part in parts if app.settled().page.locator(part).is_visible()]

    plain = Page("/notebook", "Notebook", "My notebook", kind="plain", in_bar=False)
    monkeypatch.setattr(application, "PAGES", (*PAGES, plain))
    app, sent = visit(serve()), []
    app.page.on("request", lambda request: sent.append(f"{request.url} {request.post_data}"))
    app.open("/notebook?envelope.cutoff=3")
    assert (shown(), app.page.title()) == (["#notebook-page"], "My notebook · Myoscope")
    assert app.page.locator(".top nav a").all_inner_texts() == [page.label for page in PAGES if page.in_bar]

    app.press("How it works").press("Report").press("Present")
    expect(app.page.locator("#toast")).to_contain_text("Open a plot first")
    assert [each for each in sent if any(part in each for part in ("plot.figure", "data-page", "shown-table"))] == []

    assert app.press("Envelope").box("envelope.cutoff").input_value() == "3"
    assert shown() == ["main > .workbench", ".selection"]
    app.type("envelope.cutoff", 4).page.evaluate("Myoscope.set({}, {path: '/notebook'})")
    app.page.keyboard.press("Control+z")
    assert (shown(), "envelope.cutoff=4" in app.page.url) == (["#notebook-page"], True)
    app.press("Data")
    assert shown() == ["#data-page"]
    app.page.go_back()
    assert shown() == ["#notebook-page"]
