"""Builds the Dash app. `python app.py` serves it and opens the browser."""

import gc
import logging
import mimetypes
import socket
import sys
import threading
import webbrowser
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from dash import Dash


def create_app(
    sources: Sequence[str] = (),
    *,
    rate_hz: float | None = None,
    classroom: bool = False,
    quota_mb: int = 500,
    prefix: str = "/",
) -> "Dash":
    """`prefix` is the sub-path under which a reverse proxy shows the app."""
    # Imported here: on a first `python app.py` these are not installed yet.
    import flask

    from components import callbacks, guard, routes
    from components.shell import LeanDash, shell
    from components.site import Site
    from components.starting import Start
    from pages import PAGES
    from pages.data import callbacks as data_page

    # Windows takes these from its registry, where they are often wrong, and browsers then refuse the files.
    for kind, suffix in (("text/javascript", ".js"), ("text/css", ".css"), ("image/svg+xml", ".svg")):
        mimetypes.add_type(kind, suffix)
    site = Site(PAGES, tuple(sources), rate_hz, classroom, quota_mb * 2**20)
    server = flask.Flask("myoscope")
    server.config["SITE"] = site
    guard.protect(server, site)
    server.register_blueprint(routes.api)
    server.config["START"] = Start(server, site)
    app = LeanDash(
        "myoscope",
        server=server,  # type: ignore[arg-type]
        title="Myoscope",
        update_title=None,
        assets_folder=str(Path(__file__).with_name("assets")),
        requests_pathname_prefix=prefix,
        routes_pathname_prefix="/",
        external_stylesheets=[f"{prefix}vendor/bootstrap.min.css", f"{prefix}vendor/font/bootstrap-icons.min.css"],
        suppress_callback_exceptions=True,
        shared_storage=None,
        # Not a clientside callback, which would paint the numbers one frame after the plot.
        hooks={"request_post": "(_, response) => response?.frame && Myoscope.showFrame(response.frame.data)"},
    )
    icon = f'<link rel="icon" href="{prefix}assets/logo.svg">'
    app.index_string = app.index_string.replace("<html>", '<html lang="en">').replace("{%favicon%}", icon)
    app.layout = shell(PAGES, prefix)
    callbacks.register(app, site)
    data_page.register(app, site)
    return app


def _listen(host: str, port: int) -> socket.socket:
    """On the given port, or the next free one."""
    from analysis.errors import InputError

    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    reason = None
    for candidate in range(port, min(port + 50, 65536)):
        try:
            return socket.create_server((host, candidate), family=family, backlog=256)
        except OSError as error:
            reason = error.strerror
    raise InputError(f"Cannot listen on {host} from port {port} on ({reason}). Choose another with --host or --port.")


@contextmanager
def _importing() -> Iterator[None]:
    """Short turns keep the browser's scripts flowing; collecting among a million new objects only wastes time."""
    usual = sys.getswitchinterval()
    sys.setswitchinterval(0.0002)
    gc.disable()
    try:
        yield
    finally:
        sys.setswitchinterval(usual)
        gc.freeze()
        gc.enable()


def serve(
    sources: Sequence[str],
    *,
    host: str,
    port: int,
    browser: bool,
    classroom: bool,
    rate_hz: float | None,
    quota_mb: int,
) -> None:
    from analysis.errors import InputError
    from components.doorway import Doorway
    from components.policy import LOOPBACK

    if not classroom and host not in LOOPBACK:
        raise InputError(f"On {host}, anyone on the network could open your studies. To serve a lab, add --classroom.")
    for source in sources:
        from analysis.sources import open_study

        for problem in open_study(source, rate_hz=rate_hz).problems:
            print(f"warning: {problem}", file=sys.stderr)
    listener = _listen(host, port)
    shown = {"0.0.0.0": "127.0.0.1", "::": "[::1]"}.get(host, f"[{host}]" if ":" in host else host)
    address = f"http://{shown}:{listener.getsockname()[1]}/"
    print(f"Myoscope is running at {address} (Ctrl+C stops it)", flush=True)
    # The socket already queues requests, so the browser can start while the imports run.
    if browser:
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
    with _importing():
        import waitress

        logging.getLogger("waitress.queue").setLevel(logging.ERROR)
        doorway = Doorway(early=not classroom)  # a classroom's first response must set its visitor's cookie
        server = waitress.create_server(doorway, sockets=[listener], threads=8, connection_limit=400)
        (serving := threading.Thread(target=server.run, daemon=True)).start()
        application = create_app(sources, rate_hz=rate_hz, classroom=classroom, quota_mb=quota_mb).server
        from analysis.formats.limits import FILE_BYTES  # only now, since it brings NumPy with it

        server.adj.max_request_body_size = 1 + (min(FILE_BYTES, quota_mb * 2**20) if classroom else FILE_BYTES)
        application.config["START"].run(lambda: doorway.open(application))
    with suppress(KeyboardInterrupt):
        while serving.is_alive():
            serving.join(0.5)  # on Windows, Ctrl+C cannot end an endless wait


if __name__ == "__main__":
    from myoscope.environment import ensure

    ensure(__file__)
    from myoscope.cli import main

    sys.exit(main())
