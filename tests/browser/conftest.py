import pytest
from playwright.sync_api import sync_playwright

from tests.browser.driver import CHROMIUM, FLAGS, App, served
from tests.support import missing


@pytest.fixture(scope="session")
def browser():
    if not CHROMIUM:
        missing("Chromium is not on the PATH; install it, or set MYOSCOPE_CHROMIUM")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=FLAGS)


@pytest.fixture
def visit(browser):
    """Opens a fresh browser profile on an address. Its console must stay clean, and its requests local."""
    apps = []

    def open_(address, **options):
        apps.append(App(browser.new_context(viewport={"width": 1366, "height": 768}, **options).new_page(), address))
        return apps[-1]

    yield open_
    for app in apps:
        app.page.context.close()
    assert [complaint for app in apps for complaint in app.complaints] == []


@pytest.fixture
def app(home, visit):
    with served(home) as (address, _):
        opened = visit(address)
        yield opened
        opened.page.close()
