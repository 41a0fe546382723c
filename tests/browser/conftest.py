import logging
import os
import shutil
import threading

import pytest
from playwright.sync_api import expect, sync_playwright
from werkzeug.serving import make_server

from myoscope.application import create_app
from tests.browser.driver import CHROMIUM, FLAGS, App
from tests.support import missing

expect.set_options(timeout=60_000)  # a wait ends when its condition holds, so only a failure takes this long
logging.getLogger("werkzeug").setLevel(logging.WARNING)


@pytest.fixture(scope="session")
def browser():
    # The headless shell has no window to set up, and opens a page in half the time.
    program = os.environ.get("MYOSCOPE_CHROMIUM") or shutil.which("chromium-headless-shell") or CHROMIUM
    if not program:
        missing("Chromium is not on the PATH; install it, or set MYOSCOPE_CHROMIUM")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=FLAGS)


@pytest.fixture
def serve(home):
    """Serves the app on some sources, and gives its address. A thread starts far sooner than a process would."""
    servers = []

    def start(*sources, **options):
        application = create_app([str(each) for each in sources], **options).server
        server = make_server("127.0.0.1", 0, application, threaded=True)
        server.daemon_threads = False  # so that no request outlives its test, and writes into the next one's home
        threading.Thread(target=server.serve_forever, args=(0.02,)).start()
        servers.append(server)
        return f"http://127.0.0.1:{server.port}"

    yield start
    for server in servers:
        server.shutdown()
        server.server_close()


@pytest.fixture
def visit(browser, serve):
    """Opens a fresh browser profile on an address. Its console must stay clean, and its requests local.

    It asks for `serve` so that the profiles close before the servers stop.
    """
    apps = []

    def open_(address, **options):
        apps.append(App(browser.new_context(viewport={"width": 1366, "height": 768}, **options).new_page(), address))
        return apps[-1]

    yield open_
    for app in apps:
        app.page.context.close()
    assert [complaint for app in apps for complaint in app.complaints] == []


@pytest.fixture
def app(serve, visit):
    return visit(serve())
