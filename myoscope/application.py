"""Builds the Dash app from the pages and what they share."""

import importlib
import mimetypes
from collections.abc import Sequence
from contextlib import suppress

import flask
from dash import Dash

from analysis import paths
from components.page.library import Library
from components.page.navigation import Site
from components.page.shell import shell
from components.server import callbacks, guard, routes
from pages import PAGES
from pages.data import callbacks as data_page


def _load_what_plotly_looks_into() -> None:
    """Its encoder looks into these if they are loaded, and fails on one that another request is still loading."""
    for name in ("pandas", "PIL.Image"):
        with suppress(ImportError):
            importlib.import_module(name)


def create_app(
    sources: Sequence[str] = (),
    *,
    layout: str = "",
    rate_hz: float | None = None,
    classroom: bool = False,
    quota_mb: int = 500,
    prefix: str = "/",
) -> Dash:
    """`prefix` is the sub-path under which a reverse proxy shows the app."""
    _load_what_plotly_looks_into()
    # Windows takes these from its registry, where they are often wrong, and browsers then refuse the files.
    for kind, suffix in (("text/javascript", ".js"), ("text/css", ".css"), ("image/svg+xml", ".svg")):
        mimetypes.add_type(kind, suffix)
    site = Site(PAGES, Library(tuple(sources), rate_hz, classroom, quota_mb * 2**20, layout=layout))
    server = flask.Flask("myoscope")
    server.config["SITE"] = site
    guard.protect(server, classroom)
    server.register_blueprint(routes.api)
    app = Dash(
        "myoscope",
        server=server,  # type: ignore[arg-type]
        title="Myoscope",
        update_title=None,
        assets_folder=str(paths.ASSETS),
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
