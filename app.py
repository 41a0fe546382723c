"""Builds the Dash app. `python app.py` serves it and opens the browser."""

import gc
import importlib
import mimetypes
import socket
import sys
import threading
import webbrowser
from collections.abc import Sequence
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
    from dash import Dash

    from components import callbacks, guard, routes
    from components.shell import shell
    from components.site import Site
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

    @server.before_request
    def wait_for_imports() -> None:
        """While `serve` imports in the background, no request may meet a half-imported module."""
        if (path := flask.request.path) in ("/_dash-layout", "/_dash-dependencies"):
            importlib.import_module("pandas")  # Plotly's JSON encoder uses it if it is there at all
        elif path.startswith(("/_dash-update", "/api/")) and not path.startswith("/api/progress"):
            importlib.import_module("components.frame")

    app = Dash(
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


def _warm_up() -> None:
    """Import SciPy while the browser loads its scripts, which short turns keep flowing meanwhile."""
    usual = sys.getswitchinterval()
    sys.setswitchinterval(0.0002)
    try:
        importlib.import_module("components.frame")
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

    if not classroom and host not in ("127.0.0.1", "localhost", "::1"):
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
    gc.disable()  # collecting while a million objects are being imported only wastes time
    import logging

    import waitress

    from analysis.formats.limits import FILE_BYTES

    app = create_app(sources, rate_hz=rate_hz, classroom=classroom, quota_mb=quota_mb)
    threading.Thread(target=_warm_up, daemon=True).start()
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    waitress.serve(
        app.server,
        sockets=[listener],
        threads=8,
        connection_limit=400,
        max_request_body_size=1 + (min(FILE_BYTES, quota_mb * 2**20) if classroom else FILE_BYTES),
        _quiet=True,
    )


if __name__ == "__main__":
    from myoscope.environment import ensure

    ensure(__file__)
    from myoscope.cli import main

    sys.exit(main())
